//! Stretches of time in which a pure goal means one and the same, and the way back to one that is over.
//!
//! An optimiser may give an answer without leaving the choice points that the clauses would. If backtracking asks
//! for those, it runs the goal after all, up to that answer. The program may have changed by then, so it notes
//! the *era* of the answer. A change that could matter ends the era, and keeps what it takes to see the program as it was.
//!
//! An era is named by a big integer that nothing else makes. Those are counted by reference, which tells when no
//! choice point has it any more.

use std::rc::{Rc, Weak};

use num_bigint::BigInt;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::MetaSpec;
use rrvm_runtime::arith::FloatFlags;
use rrvm_runtime::atom;

use super::modules::Imports;
use super::{Clause, Database, Directive, Kind};

#[derive(Default)]
pub(super) struct Eras {
    /// `None` until someone asks for it.
    present: Option<(Rc<BigInt>, FloatFlags)>,
    /// How many have ended.
    count: u64,
    /// Oldest first.
    pasts: Vec<Past>,
    /// The number of pasts at which to look for those that nothing names.
    sweep_at: usize,
    /// Counts the changes that compiled code can notice, other than to the library.
    revision: u64,
    /// With the database's version when they were taken.
    newest_names: Option<(u64, Rc<Names>)>,
    visit: Option<Visit>,
    /// Whether a goal is running whose answers may be kept. The dynamic predicates that it calls become part of the era.
    is_recording: bool,
}

/// The last moment of an era.
struct Past {
    name: Weak<BigInt>,
    number: u64,
    generation: u64,
    revision: u64,
    floats: FloatFlags,
    names: Rc<Names>,
}

/// What names meant.
#[derive(Clone)]
struct Names {
    /// By predicate. No scheme is used in the past, so the directives only wait here during a visit.
    predicates: Vec<(Kind, MetaSpec, Option<Directive>)>,
    imports: Imports,
}

struct Visit {
    generation: u64,
    /// Those of the present, if they have had to make way.
    names: Option<Names>,
}

impl Eras {
    pub fn bytes(&self) -> usize {
        let names = self.pasts.chunk_by(|a, b| Rc::ptr_eq(&a.names, &b.names)).map(|run| &run[0].names);
        let entries: usize = names.map(|names| names.predicates.len() + names.imports.len()).sum();
        size_of_val(&*self.pasts) + entries * size_of::<(Kind, MetaSpec, Option<Directive>)>()
    }

    pub fn have_pasts(&self) -> bool {
        !self.pasts.is_empty()
    }

    fn past(&self, name: &Rc<BigInt>) -> Option<&Past> {
        let number = name.iter_u64_digits().next().unwrap_or(0);
        self.pasts.binary_search_by_key(&number, |past| past.number).ok().map(|at| &self.pasts[at])
    }
}

impl Database {
    /// The name of the present era. Whoever changes `floats` must end it.
    #[inline]
    pub fn era(&mut self, floats: FloatFlags) -> &Rc<BigInt> {
        let number = self.eras.count;
        &self.eras.present.get_or_insert_with(|| (Rc::new((BigInt::from(1) << 64) + number), floats)).0
    }

    /// Changes when an era that was asked for ends.
    #[inline]
    pub fn era_number(&self) -> u64 {
        self.eras.count
    }

    #[inline]
    pub fn is_present(&self, era: &Rc<BigInt>) -> bool {
        self.eras.present.as_ref().is_some_and(|present| Rc::ptr_eq(&present.0, era))
    }

    /// Those of an era that is over.
    pub fn floats_of(&self, era: &Rc<BigInt>) -> Option<FloatFlags> {
        self.eras.past(era).map(|past| past.floats)
    }

    /// Comes before a change to what a name means, or to a static predicate.
    pub fn begin_revision(&mut self) {
        self.end_era();
        self.eras.revision += 1;
    }

    /// Comes before a change to the predicate's clauses.
    #[inline]
    pub(super) fn begin_change(&mut self, id: PredicateId) {
        let predicate = &mut self[id];
        if predicate.generated.is_some() {
            // It does the same job with either set of clauses.
            return;
        }
        if std::mem::take(&mut predicate.is_recorded) && predicate.kind == Kind::Dynamic {
            self.end_era();
        } else if predicate.kind != Kind::Dynamic && predicate.module != atom::SYSTEM {
            self.begin_revision();
        }
    }

    pub fn end_era(&mut self) {
        let Some((name, floats)) = self.eras.present.take() else { return };
        let number = self.eras.count;
        self.eras.count += 1;
        if self.eras.pasts.len() >= self.eras.sweep_at {
            self.forget_unnamed_eras();
        }
        if Rc::strong_count(&name) > 1 {
            let (names, generation, revision) = (self.names(), self.generation, self.eras.revision);
            self.eras.pasts.push(Past {
                name: Rc::downgrade(&name),
                number,
                generation,
                revision,
                floats,
                names,
            });
        }
    }

    pub fn forget_unnamed_eras(&mut self) {
        self.eras.pasts.retain(|past| past.name.strong_count() > 0);
        self.eras.sweep_at = 2 * self.eras.pasts.len();
    }

    fn names(&mut self) -> Rc<Names> {
        let known = self.eras.newest_names.take().filter(|known| known.0 == self.version);
        let names = known.map(|known| known.1).unwrap_or_else(|| {
            let predicates = self.predicates.iter().map(|it| (it.kind, it.meta, None)).collect();
            Rc::new(Names { predicates, imports: self.modules.imports.clone() })
        });
        self.eras.newest_names.insert((self.version, names)).1.clone()
    }

    /// The generations whose clauses a visit may want.
    pub fn past_generations(&self) -> impl Iterator<Item = u64> {
        self.eras.pasts.iter().filter(|past| past.name.strong_count() > 0).map(|past| past.generation)
    }

    /// Lets calls see the program as it was in that era. Nothing may change it until [`Database::end_visit`].
    pub fn visit(&mut self, era: &Rc<BigInt>) {
        let past = self.eras.past(era);
        let generation = past.map_or(self.generation, |past| past.generation);
        let mut names =
            past.filter(|past| past.revision != self.eras.revision).map(|past| (*past.names).clone());
        names.iter_mut().for_each(|names| self.swap_names(names));
        self.eras.visit = Some(Visit { generation, names });
    }

    pub fn end_visit(&mut self) {
        if let Some(Visit { names: Some(mut names), .. }) = self.eras.visit.take() {
            self.swap_names(&mut names);
        }
    }

    fn swap_names(&mut self, names: &mut Names) {
        self.drop_all_code();
        names.predicates.resize(self.predicates.len(), (Kind::Undefined, MetaSpec::PLAIN, None));
        for (own, other) in self.predicates.iter_mut().zip(&mut names.predicates) {
            if own.module != atom::SYSTEM
                && !matches!(own.kind, Kind::Companion(..))
                && own.generated.is_none()
            {
                let present = (own.kind, own.meta, own.directive);
                (own.kind, own.meta, own.directive) = std::mem::replace(other, present);
            }
        }
        std::mem::swap(&mut self.modules.imports, &mut names.imports);
    }

    #[inline]
    pub fn is_in_past(&self) -> bool {
        self.eras.visit.is_some()
    }

    /// The generation whose clauses a call of the predicate sees. The library only ever grows, and a generated
    /// predicate is only reached from code that is right for the era.
    #[inline]
    pub fn generation_for(&self, id: PredicateId) -> u64 {
        match &self.eras.visit {
            Some(_) if self[id].generated.is_some() => self.generation,
            Some(visit) if self[id].module != atom::SYSTEM || self[id].kind == Kind::Dynamic => {
                visit.generation
            }
            _ => self.generation,
        }
    }

    /// Those that a call would see now.
    pub fn clauses_of(&self, id: PredicateId) -> Vec<Rc<Clause>> {
        self[id].table.as_of(self.generation_for(id))
    }

    /// Gives what it was before.
    #[inline]
    pub fn set_recording(&mut self, is_on: bool) -> bool {
        std::mem::replace(&mut self.eras.is_recording, is_on)
    }

    /// The predicate is about to run from its table.
    #[inline]
    pub fn note_walk(&mut self, id: PredicateId) {
        self[id].is_recorded |= self.eras.is_recording;
    }
}
