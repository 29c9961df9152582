//! Whether a goal can change the program, and whether it can leave a choice point.

use hashbrown::HashSet;
use rrvm_runtime::{Atom, Functor};

use super::{Callee, Rewriter};
use crate::ir::{Call, Clause, Goal};

/// A goal that reaches more predicates is taken to do anything.
const MAX_REACHED: usize = 32;

type Reached = HashSet<(Atom, Functor)>;

impl Rewriter<'_> {
    /// Whether it calls only static predicates, and built-ins without a side effect.
    pub(super) fn is_pure(&mut self, goal: &Goal) -> bool {
        self.is_pure_within(goal, &mut Reached::new())
    }

    fn is_pure_within(&mut self, goal: &Goal, reached: &mut Reached) -> bool {
        let Goal::Call(call) = goal else {
            return goal.children().iter().all(|child| self.is_pure_within(child, reached));
        };
        self.holds_of_call(
            call,
            reached,
            |callee| callee.is_pure_builtin,
            |this, clause, _, reached| this.is_pure_within(&clause.body, reached),
        )
    }

    /// Whether it leaves no choice point, whatever its arguments are.
    pub(super) fn is_determinate(&mut self, goal: &Goal) -> bool {
        self.is_determinate_within(goal, &mut Reached::new())
    }

    fn is_determinate_within(&mut self, goal: &Goal, reached: &mut Reached) -> bool {
        let parts = match goal {
            Goal::Call(call) => {
                return self.holds_of_call(
                    call,
                    reached,
                    |callee| callee.is_inline,
                    |this, clause, is_last, reached| {
                        let goals = clause.body.conjuncts();
                        let cut = goals.iter().rposition(|goal| *goal == Goal::Cut(Clause::LEVEL));
                        (is_last || cut.is_some())
                            && goals[cut.unwrap_or(0)..]
                                .iter()
                                .all(|goal| this.is_determinate_within(goal, reached))
                    },
                );
            }
            Goal::Or(_) => return false,
            Goal::If(parts) => &parts[1..],
            goal => goal.children(),
        };
        parts.iter().all(|part| self.is_determinate_within(part, reached))
    }

    /// By induction: it is taken to hold of a predicate that is being looked at. `of_clause` is told which is the last.
    fn holds_of_call(
        &mut self,
        call: &Call,
        reached: &mut Reached,
        of_builtin: fn(Callee) -> bool,
        of_clause: fn(&mut Self, &Clause, bool, &mut Reached) -> bool,
    ) -> bool {
        if call.primitive.is_some() || self.callee(call).is_some_and(of_builtin) {
            return true;
        }
        let Some(definition) = self.definition(call).filter(|_| reached.len() < MAX_REACHED) else {
            return false;
        };
        let clauses = &definition.clauses;
        !reached.insert(definition.key())
            || (1..)
                .zip(clauses.iter())
                .all(|(number, clause)| of_clause(self, clause, number == clauses.len(), reached))
    }
}
