//! Adding and removing clauses, and dropping the code that a change makes stale.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::MetaSpec;
use rrvm_runtime::{Atom, Functor, Record, atom};

use super::clause::{Clause, Origin};
use super::{Compiled, Database, Kind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A clause that has been checked, and has no predicate yet.
pub struct NewClause {
    pub module: Atom,
    pub functor: Functor,
    pub record: Record,
}

/// The only predicates of `system` that a program may define.
pub fn expansion_hooks() -> [Functor; 4] {
    let (term, goal) = (atom::TERM_EXPANSION, atom::GOAL_EXPANSION);
    [(term, 2), (term, 4), (goal, 2), (goal, 4)].map(|(name, arity)| Functor::new(name, arity))
}

impl Database {
    /// Drops the predicate's code, and what was concluded from its clauses.
    pub fn invalidate(&mut self, id: PredicateId) {
        self.version += 1;
        self[id].changes += 1;
        self.observed_changes += u64::from(std::mem::take(&mut self[id].is_observed));
        self.unlink(id);
        if std::mem::take(&mut self[id].is_relied_on) {
            self.expire_rewritings_on(id);
        }
    }

    /// Drops the code of the predicate and of its companions.
    pub fn unlink(&mut self, id: PredicateId) {
        self.drop_code(id);
        self[id].companions.into_iter().flatten().for_each(|companion| self.drop_code(companion));
    }

    /// Of the predicate alone.
    pub fn drop_code(&mut self, id: PredicateId) {
        let predicate = &mut self[id];
        if let Compiled::ByClause = std::mem::take(&mut predicate.compiled) {
            predicate.table.iter().for_each(|clause| clause.set_form(None));
        }
        predicate.is_linked = false;
        predicate.entry.unlink();
    }

    /// Comes before a name changes its meaning.
    pub fn invalidate_all(&mut self) {
        self.begin_revision();
        self.drop_all_code();
        self.expire_all_rewritings();
    }

    pub(super) fn drop_all_code(&mut self) {
        self.version += 1;
        self.meanings += 1;
        self.observed_changes += 1;
        std::mem::take(&mut self.compiled).into_iter().for_each(|id| self.unlink(id));
    }

    /// Takes back the changes of version since it was `version`, on which no conclusion about the program depends.
    pub fn rewind_version(&mut self, version: u64) {
        self.version = version;
    }

    /// The module's own predicate of this name, which becomes `kind` if it is not defined yet.
    /// A dynamic predicate may also be one that it has imported. `None` if it may not be changed.
    pub fn define(&mut self, module: Atom, functor: Functor, kind: Kind) -> Option<PredicateId> {
        let is_system_hook = module == atom::SYSTEM && expansion_hooks().contains(&functor);
        let may_modify = module != atom::SYSTEM || self.is_system_open || is_system_hook;
        if let Some(id) = self.defined(module, functor).filter(|_| may_modify) {
            return (self[id].kind != Kind::Foreign).then_some(id);
        }
        if let Some(id) =
            self.imported(module, functor).filter(|&id| kind == Kind::Dynamic && self[id].kind == kind)
        {
            return Some(id);
        }
        let hidden = self.lookup(module, functor).filter(|_| module != atom::SYSTEM);
        if !may_modify || functor == Functor::NECK || hidden.is_some_and(|id| self[id].is_core) {
            return None;
        }
        let id = self.declare(module, functor);
        if hidden.is_some() || self[id].meta != MetaSpec::PLAIN {
            self.invalidate_all();
        }
        self[id].kind = if is_system_hook { Kind::Dynamic } else { kind };
        self.invalidate(id);
        Some(id)
    }

    pub fn add_clause(&mut self, id: PredicateId, clause: NewClause, origin: Origin, end: End) -> Rc<Clause> {
        self.begin_change(id);
        self.generation += 1;
        let rank = if end == End::Back { self.generation as i64 } else { -(self.generation as i64) };
        let clause = Rc::new(Clause::new(clause.record, origin, rank));
        self.table_bytes += clause.bytes();
        self[id].table.add(clause.clone());
        if self[id].kind == Kind::Static {
            self.invalidate(id);
        }
        clause
    }

    /// Does nothing to a clause that is already erased.
    pub fn erase_clause(&mut self, id: PredicateId, clause: &Rc<Clause>) {
        if clause.is_erased() {
            return;
        }
        self.begin_change(id);
        if self.eras.have_pasts() {
            self[id].table.note_open_call();
        }
        self.generation += 1;
        self.table_bytes -= clause.bytes();
        let generation = self.generation;
        self[id].table.erase(clause, generation);
        if self[id].kind == Kind::Static {
            self.invalidate(id);
        }
    }

    /// Erases the clauses that `select` picks.
    pub fn erase_clauses(&mut self, id: PredicateId, select: impl Fn(&Clause) -> bool) {
        let selected: Vec<_> = self[id].table.iter().filter(|clause| select(clause)).cloned().collect();
        selected.iter().for_each(|clause| self.erase_clause(id, clause));
    }

    /// Makes the predicate as if it had never been defined.
    pub fn abolish(&mut self, id: PredicateId) {
        if self[id].module != atom::SYSTEM {
            self.begin_revision();
        }
        self.erase_clauses(id, |_| true);
        let predicate = &mut self[id];
        (predicate.kind, predicate.file, predicate.directive) = (Kind::Undefined, None, None);
        (predicate.is_multifile, predicate.is_discontiguous) = (false, false);
        if std::mem::take(&mut predicate.meta) != MetaSpec::PLAIN {
            self.invalidate_all();
        }
        self.invalidate(id);
    }
}
