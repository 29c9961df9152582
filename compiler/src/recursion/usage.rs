//! What a look at the text of the clauses tells.
//!
//! What it says of an argument holds only for a pure predicate. Another may be redefined by its own base case.

use rrvm_runtime::Functor;

use super::algebra::meter;
use super::paths::Value;
use super::refusal::Site;
use super::{Analysis, Callee};
use crate::bytecode::PredicateId;
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var};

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

    /// Whether one of `args` is a list of known length, of which the predicate passes a tail to each call of itself.
    pub(super) fn walks_known_list(&mut self, predicate: PredicateId, args: &[Value]) -> bool {
        let mut known = (0..args.len()).filter(|&at| *args[at].split_list().1 == Value::NIL).peekable();
        if known.peek().is_none() || self.program.cycle(predicate).len() != 1 {
            return false;
        }
        let clauses = self.clauses(predicate).unwrap_or_default();
        known.any(|at| {
            clauses.iter().all(|clause| {
                let tail = if let Term::Compound(Functor::LIST, pair) = &clause.head[at] {
                    pair.last()
                } else {
                    None
                };
                let mut walks = true;
                clause.body.each_call(&mut |call| {
                    meter::charge(20);
                    walks &= !self.is_call_of(call, predicate) || Some(&call.args[at]) == tail;
                });
                walks
            })
        })
    }

    /// Whether some clause may answer with no side effect and no call of the predicate. If none can, muting never helps.
    pub(super) fn has_quiet_base(&mut self, predicate: PredicateId) -> bool {
        let clauses = self.clauses(predicate).unwrap_or_default();
        clauses.iter().any(|clause| self.may_pass_quietly(&clause.body, predicate))
    }

    fn may_pass_quietly(&mut self, goal: &Goal, predicate: PredicateId) -> bool {
        meter::charge(20);
        let mut passes = |goal: &Goal| self.may_pass_quietly(goal, predicate);
        match goal {
            Goal::Fail => false,
            Goal::Or(branches) => branches.iter().any(passes),
            Goal::If(parts) | Goal::SoftIf(parts) => parts[..2].iter().all(&mut passes) || passes(&parts[2]),
            Goal::Cut(_) | Goal::And(_) | Goal::Barrier(..) => goal.children().iter().all(passes),
            Goal::Call(call) => match self.program.callee(call) {
                Callee::Pure => true,
                Callee::Static(id) => {
                    id != predicate && (!self.program.is_in_library(id) || self.program.is_pure(id))
                }
                Callee::Refused(_) => false,
            },
        }
    }

    /// Reads all that the predicate can call, but for the impure parts of the library. False if that is too much.
    pub(super) fn read_callees(&mut self, predicate: PredicateId) -> bool {
        const MOST: usize = 32;
        let (mut reached, mut next) = (vec![predicate], 0);
        while let Some(&caller) = reached.get(next).filter(|_| reached.len() <= MOST) {
            for clause in self.clauses(caller).unwrap_or_default() {
                clause.body.each_call(&mut |call| {
                    if let Callee::Static(id) = self.program.callee(call)
                        && !reached.contains(&id)
                        && (!self.program.is_in_library(id) || self.program.is_pure(id))
                    {
                        reached.push(id);
                    }
                });
            }
            next += 1;
        }
        reached.len() <= MOST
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
