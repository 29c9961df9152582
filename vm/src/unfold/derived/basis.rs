//! The part of the program that a verdict rests on, as it was then.
//!
//! The analysis reads the database through a [`Survey`], which notes all that it has seen. That tells when a
//! verdict is stale, and holds the clauses that a call which is still running on old rules began with.

use std::cell::Cell as Mutable;
use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_compiler::bytecode::{Entry, MAX_ARITY, PredicateId};
use rrvm_compiler::ir::{Call, Clause, Goal, MetaSpec};
use rrvm_compiler::recursion::{Callee, Program, Reason};
use rrvm_compiler::rewrite::MAY_SKIP;
use rrvm_runtime::arith::Function;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Dialect, Functor, atom};

use super::cycle_of;
use super::former::EXTRA_ARGUMENTS;
use crate::database::{Database, Kind};
use crate::machine::Machine;
use crate::unfold::purity::{is_must_be, is_pure_predicate};

/// The most predicates that are kept beyond those that the analysis has read.
const MAX_REACHED: usize = 64;

/// Of a member's clauses. So they are sure to fit a block of code as former clauses too.
const MAX_CELLS: usize = 8000;

pub(super) struct Member {
    pub id: PredicateId,
    pub clauses: Rc<[Clause]>,
    /// A generated predicate keeps its number for as long as its entry is held.
    _entry: Rc<Entry>,
}

#[derive(Default)]
pub(super) struct Basis {
    pub members: Vec<Member>,
    /// What each name that was looked up meant.
    pub names: HashMap<(Atom, Functor), Option<PredicateId>>,
    /// The same for all that the members call, whether or not the verdict rests on it.
    pub links: HashMap<(Atom, Functor), PredicateId>,
    /// How often each predicate that was seen had changed.
    changes: HashMap<PredicateId, u64>,
    meanings: usize,
    /// Whether the verdict rests on predicates that are not listed here.
    pub is_partial: bool,
    /// The last version of the database for which it was found to be current.
    version: Mutable<u64>,
}

impl Basis {
    fn keeps_names(&self, db: &mut Database) -> bool {
        self.names.iter().all(|(&(module, functor), &id)| db.lookup(module, functor) == id)
    }

    /// Whether the analysis would see the same again.
    pub fn is_current(&self, db: &mut Database) -> bool {
        let is_current = self.version.get() == db.version()
            || (!self.is_partial
                && self.meanings == db.meanings()
                && self.changes.iter().all(|(&id, &changes)| db[id].changes() == changes)
                && self.keeps_names(db));
        if is_current {
            self.version.set(db.version());
        }
        is_current
    }

    /// Whether the members still do what they did.
    pub fn is_intact(&self, db: &mut Database) -> bool {
        self.version.get() == db.version()
            || (self.members.iter().all(|member| db[member.id].changes() == self.changes[&member.id])
                && self.keeps_names(db))
    }

    /// Roughly.
    pub fn bytes(&self, db: &Database) -> usize {
        let clauses = self.members.iter().flat_map(|member| db[member.id].table.iter());
        clauses.map(|clause| 8 * clause.record.bytes()).sum::<usize>()
            + 64 * (self.names.len() + self.links.len())
    }
}

impl Mark for Basis {
    fn mark_atoms(&self, marks: &mut Marks) {
        let clauses = self.members.iter().flat_map(|member| member.clauses.iter());
        marks.keep_all(clauses.map(|clause| (&clause.head[..], &clause.body)));
        marks.keep_all(self.names.keys().chain(self.links.keys()));
    }
}

/// The database, as the analysis of recursions sees it.
pub(super) struct Survey<'m> {
    m: &'m mut Machine,
    basis: Basis,
    /// Whether the verdict may rest on a predicate being pure.
    pub has_found_purity: bool,
}

impl<'m> Survey<'m> {
    pub fn new(m: &'m mut Machine) -> Survey<'m> {
        Survey { m, basis: Basis::default(), has_found_purity: false }
    }

    /// Takes in all that the members can call. Tells how many goals that took.
    pub fn reach_all(&mut self) -> usize {
        let (mut at, mut goals, most) = (0, 0, self.basis.members.len() + MAX_REACHED);
        while let Some(clauses) = self.basis.members.get(at).map(|member| member.clauses.clone()) {
            for clause in clauses.iter() {
                clause.body.each_call(&mut |call| {
                    goals += 1;
                    if let Callee::Static(id) = self.callee(call) {
                        self.basis.is_partial |=
                            self.basis.members.len() >= most || self.clauses(id).is_none();
                    }
                });
            }
            at += 1;
        }
        goals
    }

    pub fn finish(self) -> Basis {
        Basis { meanings: self.m.db.meanings(), version: self.m.db.version().into(), ..self.basis }
    }
}

/// Where memory runs out, the analysis learns less and the predicate runs as it is written.
impl Program for Survey<'_> {
    fn callee(&mut self, call: &Call) -> Callee {
        if call.primitive.is_some() {
            return Callee::Pure;
        }
        let (id, m) = (self.m.db.lookup(call.module, call.functor), &mut *self.m);
        self.basis.names.insert((call.module, call.functor), id);
        let Some(id) = id else { return Callee::Refused(Reason::Undefined) };
        let kind = m.db[id].kind;
        let callee = match kind {
            // The analysis knows this one of the library, whose clauses it could not follow.
            _ if is_must_be(m, id) => {
                let hook = Functor::new(m.atom("has_type"), 2);
                self.basis.names.insert((atom::ERROR, hook), m.db.lookup(atom::ERROR, hook));
                return Callee::Pure;
            }
            Kind::Builtin(builtin) if m.builtins[builtin].is_pure() => Callee::Pure,
            Kind::Builtin(_) if call.functor.name() == atom::CALL => Callee::Refused(Reason::UnknownGoal),
            Kind::Unloaded(_) if m.ensure_loaded(id).is_ok() => Callee::Static(id),
            Kind::Static => Callee::Static(id),
            Kind::Dynamic => Callee::Refused(Reason::Dynamic),
            _ => Callee::Refused(Reason::SideEffect),
        };
        self.basis.changes.insert(id, m.db[id].changes());
        callee
    }

    fn clauses(&mut self, id: PredicateId) -> Option<Rc<[Clause]>> {
        if let Some(member) = self.basis.members.iter().find(|member| member.id == id) {
            return Some(member.clauses.clone());
        }
        self.basis.changes.insert(id, self.m.db[id].changes());
        let sizes = || self.m.db[id].table.iter().map(|clause| clause.record.cells().len());
        let has_room = self.m.db[id].functor().arity() + EXTRA_ARGUMENTS <= MAX_ARITY
            && self.m.db[id].is_small_and_static()
            && sizes().all(|size| size <= MAX_CELLS / 4)
            && sizes().sum::<usize>() <= MAX_CELLS;
        has_room.then_some(())?;
        let mut clauses = self.m.predicate_ir(id).ok()??;
        if self.m.db[id].is_model() {
            let marker = Functor::new(self.m.atoms.system(MAY_SKIP), 0);
            let mut pass =
                |call: &Call| if call.functor == marker { Goal::TRUE } else { Goal::Call(call.clone()) };
            clauses.iter_mut().for_each(|clause| clause.body = clause.body.map_calls(&mut pass));
        }
        let clauses: Rc<[Clause]> = clauses.into();
        for clause in clauses.iter() {
            clause.body.each_call(&mut |&Call { module, functor, primitive, .. }| {
                let callee = primitive.is_none().then(|| self.m.db.lookup(module, functor)).flatten();
                self.basis.links.extend(callee.map(|callee| ((module, functor), callee)));
            });
        }
        self.basis.members.push(Member { id, clauses: clauses.clone(), _entry: self.m.db[id].entry.clone() });
        Some(clauses)
    }

    fn cycle(&mut self, predicate: PredicateId) -> Rc<[PredicateId]> {
        cycle_of(self.m, predicate)
    }

    fn is_pure(&mut self, predicate: PredicateId) -> bool {
        let is_pure = is_pure_predicate(self.m, predicate).unwrap_or(false);
        self.has_found_purity |= is_pure;
        is_pure
    }

    fn may_mutate(&self) -> bool {
        self.m.db.may_mutate()
    }

    fn is_in_library(&self, predicate: PredicateId) -> bool {
        self.m.db[predicate].module == atom::SYSTEM
    }

    fn takes_goals(&self, predicate: PredicateId) -> bool {
        self.m.db[predicate].meta != MetaSpec::PLAIN
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        self.m.evaluator.function(functor)
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.m.atoms.system(name)
    }

    fn name(&self, atom: Atom) -> Rc<str> {
        self.m.atoms.text(atom)
    }

    fn dialect(&self) -> Dialect {
        self.m.options.dialect
    }

    fn is_interrupted(&self) -> bool {
        self.m.interrupts.are_due()
    }
}
