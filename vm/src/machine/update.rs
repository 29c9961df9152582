//! Changes to the database that a running program asks for, with their errors.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::error::{Action, Limit, Object};
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, atom};

use super::{Machine, prepare_body};
use crate::database::{Clause, End, Kind, NewClause, Origin, strip_module};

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
        let record = self.recorder.record_clause(&mut self.state.heap, term)?;
        self.admit(record.bytes())?;
        Ok(NewClause { module, functor, record })
    }

    pub fn refuse_to_modify<T>(&mut self, functor: Functor) -> Result<T> {
        Error::Permission(Action::Modify, Object::StaticProcedure, self.heap.indicator(functor)).into()
    }

    /// [`Database::define`](crate::database::Database::define), or else a permission error.
    pub fn define(&mut self, module: Atom, functor: Functor, kind: Kind) -> Result<PredicateId> {
        self.db.define(module, functor, kind).map_or_else(|| self.refuse_to_modify(functor), Ok)
    }

    /// `assertz/1` and `asserta/1`.
    pub fn assert(&mut self, clause: Cell, end: End) -> Result<()> {
        let clause = self.check_clause(clause, atom::USER)?;
        let id = self.define(clause.module, clause.functor, Kind::Dynamic)?;
        if self.db[id].kind != Kind::Dynamic {
            return self.refuse_to_modify(clause.functor);
        }
        self.db.add_clause(id, clause, Origin::ASSERTED, end);
        Ok(())
    }

    pub fn erase_clause(&mut self, id: PredicateId, clause: &Rc<Clause>) {
        self.db.erase_clause(id, clause);
        self.sweep_ghosts(id);
    }

    pub fn abolish(&mut self, id: PredicateId) {
        self.db.abolish(id);
        self.sweep_ghosts(id);
    }

    /// Makes changes that no conclusion about the program depends on.
    pub fn unnoticed<T>(&mut self, change: impl FnOnce(&mut Machine) -> T) -> T {
        let version = self.db.version();
        let result = change(self);
        self.db.rewind_version(version);
        result
    }
}
