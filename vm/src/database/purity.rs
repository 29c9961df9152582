//! Whether a goal's answers depend on its arguments alone, and it does nothing else.

use hashbrown::{HashMap, HashSet};
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Call, Goal, Primitive, Term};
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Functor, Result, atom};

use super::Kind;
use crate::machine::Machine;

#[derive(Default)]
pub(super) struct Cache {
    version: u64,
    known: HashMap<PredicateId, bool>,
}

impl Machine {
    /// The verdict holds until [`Database::version`](super::Database::version) changes.
    pub fn is_pure_goal(&mut self, goal: &Goal) -> Result<bool> {
        let mut callees = Vec::new();
        Ok(self.calls_of(goal, &mut callees) && self.are_pure(callees)?)
    }

    pub fn is_pure_predicate(&mut self, id: PredicateId) -> Result<bool> {
        self.are_pure(vec![id])
    }

    /// Whether this is the library's `must_be/2`. It is pure, though it calls its tests as terms.
    pub fn is_must_be(&self, id: PredicateId) -> bool {
        self.db[id].module == atom::SYSTEM && self.atoms.name(self.db[id].functor().name()) == "must_be"
    }

    fn are_pure(&mut self, mut waiting: Vec<PredicateId>) -> Result<bool> {
        if self.db.purity.version != self.db.version {
            self.db.purity = Cache { version: self.db.version, known: HashMap::new() };
        }
        let (mut is_pure, mut seen) = (true, HashSet::new());
        while is_pure && let Some(id) = waiting.pop() {
            if let Some(&known) = self.db.purity.known.get(&id) {
                is_pure = known;
            } else if seen.insert(id) {
                is_pure = self.is_pure_but_for_calls(id, &mut waiting)?;
                if !is_pure {
                    self.db.purity.known.insert(id, false);
                }
            }
        }
        if is_pure {
            self.db.purity.known.extend(seen.into_iter().map(|id| (id, true)));
        }
        Ok(is_pure)
    }

    fn is_pure_but_for_calls(&mut self, id: PredicateId, callees: &mut Vec<PredicateId>) -> Result<bool> {
        if let Kind::Unloaded(file) = self.db[id].kind {
            self.load_library(file)?;
        }
        Ok(match self.db[id].kind {
            Kind::Companion(of, _) => {
                callees.push(of);
                true
            }
            Kind::Builtin(builtin) => self.builtins[builtin].is_pure(),
            Kind::Static if self.is_must_be(id) => true,
            Kind::Static if self.db[id].table.iter().all(|clause| clause.is_fact()) => true,
            _ => self
                .predicate_ir(id)?
                .is_some_and(|clauses| clauses.iter().all(|clause| self.calls_of(&clause.body, callees))),
        })
    }

    /// Collects the predicates that `goal` calls, and tells whether the rest of it is pure.
    fn calls_of(&mut self, goal: &Goal, callees: &mut Vec<PredicateId>) -> bool {
        let mut is_pure = true;
        goal.each_call(&mut |Call { module, functor, args, primitive, .. }| match primitive {
            Some(Primitive::Is | Primitive::Compare(_)) => {
                is_pure &= args.iter().all(|arg| self.is_pure_expression(arg))
            }
            Some(_) => {}
            None => callees.push(self.db.resolve(*module, *functor)),
        });
        is_pure
    }

    fn is_pure_expression(&self, term: &Term) -> bool {
        let functor = match term {
            Term::Compound(functor, _) => *functor,
            Term::Immediate(cell) if cell.as_atom().is_some() => Functor::from_cell(*cell),
            _ => return true,
        };
        let is_pure = match self.evaluator.function(functor) {
            Some(Function::Constant(constant)) => constant.is_pure(),
            Some(Function::Unary(op)) => op.is_pure(),
            Some(Function::Binary(_)) | None => true,
        };
        is_pure && term.args().iter().all(|arg| self.is_pure_expression(arg))
    }
}
