//! Rewritten clauses, and the predicates that were generated for them.
//!
//! A *rewriting* belongs to one predicate, its owner, whose stored clauses stay as they were written. It rests on the
//! clauses of some predicates and on the meanings of all names. It *expires* as soon as one of those changes: each of
//! its generated predicates then gets its fallback for clauses, so that calls which are running see the change.
//!
//! The generated predicates of an expired rewriting are freed together, once no code and no kept answer can reach one.
//! Their numbers and names are then used again.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Atoms, Functor, Record};

use super::{Database, End, Kind, NewClause, Origin, Predicate};

#[derive(Clone, Copy, Debug)]
pub struct Generated {
    pub owner: PredicateId,
    /// The predicate that its errors name.
    pub shown_as: Functor,
    pub is_model: bool,
}

pub struct NewPredicate {
    /// Its name is from [`Database::unused_name`].
    pub functor: Functor,
    pub generated: Generated,
    pub clauses: Vec<Record>,
    /// Empty if it keeps its clauses.
    pub fallback: Vec<Record>,
}

struct Rewriting {
    clauses: Vec<ir::Clause>,
    /// Each with its fallback.
    members: Vec<(PredicateId, Vec<Record>)>,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Rewritings {
    by_owner: HashMap<PredicateId, Rewriting>,
    /// For a predicate, the owners of the rewritings that may rest on it.
    dependents: HashMap<PredicateId, HashSet<PredicateId>>,
    /// The members of each expired rewriting.
    expired: Vec<Vec<PredicateId>>,
    /// The number of those at which to try freeing them.
    sweep_at: usize,
    free: Vec<PredicateId>,
    /// Every name that has been given out.
    by_name: HashMap<Atom, PredicateId>,
    bytes: usize,
}

impl Rewritings {
    pub fn bytes(&self) -> usize {
        self.bytes + 64 * (self.dependents.len() + self.by_name.len())
    }
}

impl Mark for Rewritings {
    fn mark_atoms(&self, marks: &mut Marks) {
        for Rewriting { clauses, members, .. } in self.by_owner.values() {
            marks.keep_all(clauses.iter().map(|clause| (&clause.head[..], &clause.body)));
            marks.keep_all(members.iter().flat_map(|member| &member.1));
        }
    }
}

impl Predicate {
    pub fn is_model(&self) -> bool {
        self.generated.is_some_and(|generated| generated.is_model)
    }
}

impl Database {
    /// The clauses that run in place of the predicate's. The past runs as it was written.
    pub fn rewritten(&self, id: PredicateId) -> Option<&[ir::Clause]> {
        self.rewritings
            .by_owner
            .get(&id)
            .filter(|_| !self.is_in_past())
            .map(|rewriting| &rewriting.clauses[..])
    }

    /// The predicates that were generated for its rewritten clauses, in their order.
    pub fn generated_for(&self, id: PredicateId) -> Vec<PredicateId> {
        let members = self.rewritings.by_owner.get(&id).into_iter().flat_map(|rewriting| &rewriting.members);
        members.map(|member| member.0).collect()
    }

    /// The predicate of the program's that this one is a companion of or was generated for, or else itself.
    pub fn owner_of(&self, id: PredicateId) -> PredicateId {
        let id = self.original(id);
        self[id].generated.map_or(id, |generated| generated.owner)
    }

    /// The name that errors give for a predicate.
    pub fn shown_as(&self, functor: Functor) -> Functor {
        let generated = self.rewritings.by_name.get(&functor.name()).and_then(|&id| self[id].generated);
        generated.map_or(functor, |generated| generated.shown_as)
    }

    /// The name for the generated predicate at this position of the next rewriting.
    pub fn unused_name(&self, position: usize, atoms: &mut Atoms) -> Atom {
        let Rewritings { free, by_name, .. } = &self.rewritings;
        match free.iter().rev().nth(position) {
            Some(&id) => self[id].functor().name(),
            None => atoms.system(&format!("$rewritten {}", by_name.len() + position - free.len() + 1)),
        }
    }

    /// `basis` has the predicates whose clauses it rests on, and `bytes` is what the clauses and fallbacks take.
    pub fn add_rewriting(
        &mut self,
        owner: PredicateId,
        clauses: Vec<ir::Clause>,
        generated: Vec<NewPredicate>,
        basis: impl IntoIterator<Item = PredicateId>,
        bytes: usize,
    ) {
        // No conclusion about the program can have involved them yet.
        let (version, module, mut members) = (self.version, self[owner].module, Vec::new());
        for NewPredicate { functor, generated, clauses, fallback } in generated {
            let id = self.take_number(module, functor);
            self[id].generated = Some(generated);
            self.set_clauses(id, clauses);
            members.push((id, fallback));
        }
        self.rewind_version(version);
        for id in basis.into_iter().chain([owner]) {
            self[id].is_relied_on = true;
            self.rewritings.dependents.entry(id).or_default().insert(owner);
        }
        self.rewritings.bytes += bytes;
        self.rewritings.by_owner.insert(owner, Rewriting { clauses, members, bytes });
        self.recompile(owner);
    }

    fn take_number(&mut self, module: Atom, functor: Functor) -> PredicateId {
        let id = self.rewritings.free.pop().unwrap_or_else(|| self.declare(module, functor));
        // A count that went back could pass for one that was noted before.
        let Predicate { changes, recompilations, companions, .. } = self[id];
        self[id] = Predicate {
            changes,
            recompilations,
            companions,
            ..Predicate::new(id, module, functor, Kind::Static)
        };
        for companion in companions.into_iter().flatten() {
            self[companion] = Predicate::new(companion, module, functor, self[companion].kind);
        }
        self.by_name.insert((module, functor), id);
        self.rewritings.by_name.insert(functor.name(), id);
        id
    }

    fn set_clauses(&mut self, id: PredicateId, records: Vec<Record>) {
        self.erase_clauses(id, |_| true);
        let (module, functor) = (self[id].module, self[id].functor());
        for record in records {
            self.add_clause(id, NewClause { module, functor, record }, Origin::ASSERTED, End::Back);
        }
    }

    /// Drops the predicate's code and all that was made with it, though its clauses are as they were.
    pub fn recompile(&mut self, id: PredicateId) {
        self[id].recompilations += 1;
        self.unlink(id);
    }

    /// Has the predicate run as it is written, until it changes. False if it did so anyway.
    pub fn drop_rewriting(&mut self, id: PredicateId) -> bool {
        let was_rewritten = self.rewritings.by_owner.contains_key(&id);
        self.expire(vec![id]);
        self[id].considered_at = Some(self.version_of_code(id));
        was_rewritten
    }

    pub(super) fn expire_rewritings_on(&mut self, id: PredicateId) {
        self.expire(self.rewritings.dependents.get(&id).into_iter().flatten().copied().collect());
        self.rewritings.dependents.remove(&id);
    }

    pub(super) fn expire_all_rewritings(&mut self) {
        if !self.rewritings.by_owner.is_empty() {
            self.expire(self.rewritings.by_owner.keys().copied().collect());
            (self.rewritings.by_owner, self.rewritings.dependents) = Default::default();
        }
    }

    fn expire(&mut self, mut owners: Vec<PredicateId>) {
        // So that a run is repeatable.
        owners.sort_unstable();
        for owner in owners {
            let Some(Rewriting { members, bytes, .. }) = self.rewritings.by_owner.remove(&owner) else {
                continue;
            };
            self.rewritings.bytes -= bytes;
            self.rewritings.expired.push(members.iter().map(|member| member.0).collect());
            for (id, fallback) in members.into_iter().filter(|member| !member.1.is_empty()) {
                self.set_clauses(id, fallback);
            }
            self.recompile(owner);
        }
    }

    /// Now and then, frees what it can of the expired rewritings. `forget` must let go of the code of a predicate.
    pub fn sweep_rewritings(&mut self, mut forget: impl FnMut(PredicateId)) {
        if self.rewritings.expired.len() <= self.rewritings.sweep_at {
            return;
        }
        // Answers are kept under the number of their predicate, which must not come to mean another.
        self.end_era();
        self.forget_unnamed_eras();
        for members in std::mem::take(&mut self.rewritings.expired) {
            // A fallback may call another member, whose entry its code then holds.
            for &id in &members {
                forget(id);
                self.unlink(id);
            }
            let entries =
                members.iter().flat_map(|&id| self[id].companions.into_iter().flatten().chain([id]));
            if self.eras.have_pasts() || entries.into_iter().any(|id| Rc::strong_count(&self[id].entry) > 1) {
                self.rewritings.expired.push(members);
                continue;
            }
            for id in members {
                self.set_clauses(id, Vec::new());
                self.invalidate(id);
                self.by_name.remove(&(self[id].module, self[id].functor()));
                self.rewritings.free.push(id);
            }
        }
        self.rewritings.sweep_at = self.rewritings.expired.len() * 9 / 8 + 8;
    }
}
