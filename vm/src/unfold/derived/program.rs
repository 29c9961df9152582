//! The database, as the analysis of recursions sees it.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Call, Clause};
use rrvm_compiler::recursion::{Callee, Program, Reason};
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Dialect, Functor, atom};

use super::cycle_of;
use crate::database::Kind;
use crate::machine::Machine;
use crate::unfold::purity::{is_must_be, is_pure_predicate};

pub(super) struct Analysable<'m>(pub &'m mut Machine);

/// Where memory runs out, the analysis learns less and the predicate runs as it is written.
impl Program for Analysable<'_> {
    fn callee(&mut self, call: &Call) -> Callee {
        if call.primitive.is_some() {
            return Callee::Pure;
        }
        let Some(id) = self.0.db.lookup(call.module, call.functor) else {
            return Callee::Refused(Reason::Undefined);
        };
        // The analysis knows this one of the library, whose clauses it could not follow.
        if is_must_be(self.0, id) {
            return Callee::Pure;
        }
        let kind = self.0.db[id].kind;
        match kind {
            Kind::Builtin(builtin) if self.0.builtins[builtin].is_pure() => Callee::Pure,
            Kind::Builtin(_) if call.functor.name() == atom::CALL => Callee::Refused(Reason::UnknownGoal),
            Kind::Unloaded(_) if self.0.ensure_loaded(id).is_ok() => Callee::Static(id),
            Kind::Static => Callee::Static(id),
            Kind::Dynamic => Callee::Refused(Reason::Dynamic),
            _ => Callee::Refused(Reason::SideEffect),
        }
    }

    fn clauses(&mut self, predicate: PredicateId) -> Option<Vec<Clause>> {
        self.0.predicate_ir(predicate).ok()?
    }

    fn cycle(&mut self, predicate: PredicateId) -> Rc<[PredicateId]> {
        cycle_of(self.0, predicate)
    }

    fn is_pure(&mut self, predicate: PredicateId) -> bool {
        is_pure_predicate(self.0, predicate).unwrap_or(false)
    }

    fn is_in_library(&self, predicate: PredicateId) -> bool {
        self.0.db[predicate].module == atom::SYSTEM
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        self.0.evaluator.function(functor)
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.0.atoms.system(name)
    }

    fn name(&self, atom: Atom) -> Rc<str> {
        self.0.atoms.text(atom)
    }

    fn dialect(&self) -> Dialect {
        self.0.options.dialect
    }

    fn is_interrupted(&self) -> bool {
        self.0.interrupts.are_due()
    }
}
