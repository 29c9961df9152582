//! What a look at the text of the clauses tells.
//!
//! What it says of an argument holds only for a pure predicate. Another may be redefined by its own base case.

use super::refusal::Site;
use super::{Analysis, Callee};
use crate::bytecode::PredicateId;
use crate::ir::{Call, Clause, Primitive, Term, Var};

impl Analysis<'_> {
    pub(super) fn is_call_of(&mut self, call: &Call, predicate: PredicateId) -> bool {
        matches!(self.program.callee(call), Callee::Static(id) if id == predicate)
    }

    /// The arguments that the predicate only hands on among themselves, like the pegs of a Tower of Hanoi
    /// that counts its moves.
    pub(super) fn dead_arguments(&mut self, predicate: PredicateId) -> Vec<usize> {
        let clauses = self.clauses(predicate).unwrap_or_default();
        let mut dead: Vec<usize> = (0..clauses.first().map_or(0, |clause| clause.head.len())).collect();
        loop {
            let still = |&position: &usize| {
                clauses.iter().all(|clause| self.only_hands_on(clause, position, &dead, predicate))
            };
            let still: Vec<usize> = dead.iter().copied().filter(still).collect();
            if still.len() == dead.len() {
                return if dead.is_empty() || self.program.is_pure(predicate) { dead } else { Vec::new() };
            }
            dead = still;
        }
    }

    fn only_hands_on(
        &mut self,
        clause: &Clause,
        position: usize,
        dead: &[usize],
        predicate: PredicateId,
    ) -> bool {
        let Term::Var(var) = clause.head[position] else { return false };
        let mut is_used = clause.head.iter().filter(|arg| arg.contains(var)).count() > 1;
        clause.body.each_call(&mut |call| {
            let mut places = (0..call.args.len()).filter(|&at| call.args[at].contains(var));
            is_used = is_used || places.any(|at| !dead.contains(&at) || !self.is_call_of(call, predicate));
        });
        !is_used
    }

    /// Whether the predicate does nothing with this argument but evaluate it, so that `N-1` and its value
    /// are all the same there.
    pub(super) fn is_only_evaluated(&mut self, predicate: PredicateId, position: usize) -> bool {
        self.clauses(predicate).unwrap_or_default().iter().all(|clause| {
            let Term::Var(var) = clause.head[position] else { return false };
            let mut is_evaluated = clause.head.iter().filter(|arg| arg.contains(var)).count() == 1;
            clause.body.each_call(&mut |call| {
                for at in (0..call.args.len()).filter(|&at| call.args[at].contains(var)) {
                    is_evaluated &= self.is_expression(&call.args[at], var)
                        && match call.primitive {
                            Some(Primitive::Compare(_)) => true,
                            Some(Primitive::Is) => at == 1,
                            _ => at == position && self.is_call_of(call, predicate),
                        };
                }
            });
            is_evaluated
        }) && self.program.is_pure(predicate)
    }

    /// Whether only arithmetic functions stand above `var` in `term`.
    fn is_expression(&self, term: &Term, var: Var) -> bool {
        let Term::Compound(functor, args) = term else { return true };
        !term.contains(var)
            || (self.program.function(*functor).is_some()
                && args.iter().all(|arg| self.is_expression(arg, var)))
    }

    pub(super) fn first_impure_call(&mut self, predicate: PredicateId) -> Option<Site> {
        let mut found = None;
        for (index, clause) in self.clauses(predicate)?.iter().enumerate() {
            let mut position = 0;
            clause.body.each_call(&mut |call| {
                let is_pure = match self.program.callee(call) {
                    Callee::Pure => true,
                    Callee::Static(id) => id == predicate || self.program.is_pure(id),
                    Callee::Refused(_) => false,
                };
                found =
                    found.or((!is_pure).then_some(Site { predicate, clause: index, call: Some(position) }));
                position += 1;
            });
        }
        found
    }
}
