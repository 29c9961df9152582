//! The database, as the analysis of recursions sees it.

use std::rc::Rc;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Call, Clause};
use rrvm_compiler::recursion::{Callee, Program, Reason};
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Atom, Dialect, Functor, atom};

use crate::database::Kind;
use crate::machine::Machine;

/// Where memory runs out, the analysis learns less and the predicate runs as it is written.
impl Program for Machine {
    fn callee(&mut self, call: &Call) -> Callee {
        if call.primitive.is_some() {
            return Callee::Pure;
        }
        let Some(id) = self.db.lookup(call.module, call.functor) else {
            return Callee::Refused(Reason::Undefined);
        };
        // The analysis knows this one of the library, whose clauses it could not follow.
        if self.is_must_be(id) {
            return Callee::Pure;
        }
        let kind = self.db[id].kind;
        match kind {
            Kind::Builtin(builtin) if self.builtins[builtin].is_pure() => Callee::Pure,
            Kind::Builtin(_) if call.functor.name() == atom::CALL => Callee::Refused(Reason::UnknownGoal),
            Kind::Unloaded(file) if self.load_library(file).is_ok() => Callee::Static(id),
            Kind::Static => Callee::Static(id),
            Kind::Dynamic => Callee::Refused(Reason::Dynamic),
            _ => Callee::Refused(Reason::SideEffect),
        }
    }

    fn clauses(&mut self, predicate: PredicateId) -> Option<Vec<Clause>> {
        self.predicate_ir(predicate).ok()?
    }

    fn cycle(&mut self, predicate: PredicateId) -> Rc<[PredicateId]> {
        self.cycle_of(predicate)
    }

    fn is_pure(&mut self, predicate: PredicateId) -> bool {
        self.is_pure_predicate(predicate).unwrap_or(false)
    }

    fn is_in_library(&self, predicate: PredicateId) -> bool {
        self.db[predicate].module == atom::SYSTEM
    }

    fn function(&self, functor: Functor) -> Option<Function> {
        self.evaluator.function(functor)
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.atoms.intern(name)
    }

    fn name(&self, atom: Atom) -> Rc<str> {
        self.atoms.text(atom)
    }

    fn dialect(&self) -> Dialect {
        self.options.dialect
    }

    fn is_interrupted(&self) -> bool {
        self.interrupts.are_due()
    }
}
