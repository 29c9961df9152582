//! Adding and removing clauses, and dropping the code that a change makes stale.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{self, MetaSpec};
use rrvm_runtime::error::{Action, Limit, Object};
use rrvm_runtime::{Atom, Cell, Error, Functor, Record, Result, atom};

use super::clause::{Clause, Origin};
use super::{Database, Kind, Link};
use crate::machine::{Machine, prepare_body, strip_module};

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

impl Database {
    /// Drops the predicate's code, and what was concluded from its clauses.
    pub fn invalidate(&mut self, id: PredicateId) {
        self.version += 1;
        self.unlink(id);
    }

    /// Drops the code of the predicate and of its companions.
    pub fn unlink(&mut self, id: PredicateId) {
        let predicate = &mut self[id];
        if let Link::Table = std::mem::take(&mut predicate.link) {
            predicate.table.iter().for_each(|clause| clause.form.set(None));
        }
        predicate.entry.unlink();
        predicate.companions.into_iter().flatten().for_each(|companion| self.unlink(companion));
    }

    /// For when a name has changed its meaning.
    pub fn invalidate_all(&mut self) {
        self.version += 1;
        self.meanings += 1;
        std::mem::take(&mut self.linked).into_iter().for_each(|id| self.unlink(id));
    }
}

impl Machine {
    /// Checks a clause that is to go into `module`, and copies it off the heap.
    pub fn check_clause(&mut self, clause: Cell, module: Atom) -> Result<NewClause> {
        let (clause, body_module) = strip_module(&self.heap, clause, module);
        let [head, body] = ir::Clause::split(&self.heap, clause);
        let (head, module) = strip_module(&self.heap, head, body_module);
        let functor = self.callable(head)?;
        if self.heap.is_cyclic(clause) {
            return Error::Representation(Limit::AcyclicTerm).into();
        }
        let mut term = head;
        if body != Cell::TRUE {
            let mut body = prepare_body(&mut self.heap, body)?;
            if module != body_module {
                body = self.heap.compound(atom::COLON, &[body_module.cell(), body]);
            }
            term = self.heap.compound(atom::NECK, &[head, body]);
        }
        let record = self.recorder.record(&mut self.state.heap, term)?;
        self.admit(record.bytes())?;
        Ok(NewClause { module, functor, record })
    }

    pub fn refuse_to_modify<T>(&mut self, functor: Functor) -> Result<T> {
        Error::Permission(Action::Modify, Object::StaticProcedure, self.heap.indicator(functor)).into()
    }

    /// The module's own predicate of this name, which becomes `kind` if it is not defined yet.
    /// A dynamic predicate may also be one that it has imported.
    pub fn define(&mut self, module: Atom, functor: Functor, kind: Kind) -> Result<PredicateId> {
        let may_modify = module != atom::SYSTEM || self.loader.is_in_library();
        if let Some(id) = self.db.defined(module, functor).filter(|_| may_modify) {
            return if self.db[id].kind == Kind::Foreign { self.refuse_to_modify(functor) } else { Ok(id) };
        }
        if let Some(id) =
            self.db.imported(module, functor).filter(|&id| kind == Kind::Dynamic && self.db[id].kind == kind)
        {
            return Ok(id);
        }
        let hidden = self.db.lookup(module, functor).filter(|_| module != atom::SYSTEM);
        if !may_modify || functor == Functor::NECK || hidden.is_some_and(|id| self.db[id].is_core) {
            return self.refuse_to_modify(functor);
        }
        let id = self.db.declare(module, functor);
        if hidden.is_some() || self.db[id].meta != MetaSpec::PLAIN {
            self.db.invalidate_all();
        }
        self.db[id].kind = kind;
        self.db.invalidate(id);
        Ok(id)
    }

    pub fn add_clause(&mut self, id: PredicateId, clause: NewClause, origin: Origin, end: End) -> Rc<Clause> {
        let db = &mut self.db;
        db.generation += 1;
        let rank = if end == End::Back { db.generation as i64 } else { -(db.generation as i64) };
        let clause = Rc::new(Clause::new(clause.record, origin, rank));
        db.table_bytes += clause.bytes();
        db[id].table.add(clause.clone());
        if db[id].kind == Kind::Static {
            db.invalidate(id);
        }
        clause
    }

    /// `assertz/1` and `asserta/1`.
    pub fn assert(&mut self, clause: Cell, end: End) -> Result<()> {
        let clause = self.check_clause(clause, atom::USER)?;
        let id = self.define(clause.module, clause.functor, Kind::Dynamic)?;
        if self.db[id].kind != Kind::Dynamic {
            return self.refuse_to_modify(clause.functor);
        }
        self.add_clause(id, clause, Origin::ASSERTED, end);
        Ok(())
    }

    /// Does nothing to a clause that is already erased.
    pub fn erase_clause(&mut self, id: PredicateId, clause: &Rc<Clause>) {
        if clause.is_erased() {
            return;
        }
        let db = &mut self.db;
        db.generation += 1;
        db.table_bytes -= clause.bytes();
        let generation = db.generation;
        db[id].table.erase(clause, generation);
        if db[id].kind == Kind::Static {
            db.invalidate(id);
        }
        if db[id].table.has_many_ghosts() {
            self.sweep_ghosts(id);
        }
    }

    /// Erases the clauses that `select` picks.
    pub fn erase_clauses(&mut self, id: PredicateId, select: impl Fn(&Clause) -> bool) {
        let selected: Vec<_> = self.db[id].table.iter().filter(|clause| select(clause)).cloned().collect();
        selected.iter().for_each(|clause| self.erase_clause(id, clause));
    }

    /// Makes the predicate as if it had never been defined.
    pub fn abolish(&mut self, id: PredicateId) {
        self.erase_clauses(id, |_| true);
        let predicate = &mut self.db[id];
        (predicate.kind, predicate.file, predicate.directive) = (Kind::Undefined, None, None);
        (predicate.is_multifile, predicate.is_discontiguous) = (false, false);
        if std::mem::take(&mut predicate.meta) != MetaSpec::PLAIN {
            self.db.invalidate_all();
        }
        self.db.invalidate(id);
    }
}
