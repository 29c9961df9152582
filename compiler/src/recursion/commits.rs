//! Spelling a condition that holds a recursive call with a cut, so that all that is known of cuts applies to it.
//!
//! `(C -> T ; E)` is `(C, Cut, T ; E)` within a barrier of its own, and `once(C)` is the same without `E`. The calls
//! keep their order in the text, by which a [`Site`](super::refusal::Site) names them.

use std::rc::Rc;

use super::{Analysis, Callee};
use crate::bytecode::PredicateId;
use crate::ir::{Clause, Goal, Var};

impl Analysis<'_> {
    pub(super) fn with_cuts(&mut self, predicate: PredicateId, clauses: Rc<[Clause]>) -> Rc<[Clause]> {
        if !clauses.iter().any(|clause| self.has_commit(&clause.body, predicate)) {
            return clauses;
        }
        let respelled = |clause: &Clause| {
            let mut vars = clause.vars;
            let body = self.respell(&clause.body, predicate, &mut vars);
            Clause { head: clause.head.clone(), body, vars, ..*clause }
        };
        clauses.iter().map(respelled).collect()
    }

    /// A negation is left as it is, since no path leads on from its condition.
    fn is_commit(&mut self, goal: &Goal, predicate: PredicateId) -> bool {
        let Goal::If(parts) = goal else { return false };
        let mut recurses = false;
        parts[0].each_call(&mut |call| {
            recurses = recurses
                || matches!(self.program.callee(call), Callee::Static(id) if self.program.cycle(predicate).contains(&id));
        });
        recurses && parts[1] != Goal::Fail
    }

    fn has_commit(&mut self, goal: &Goal, predicate: PredicateId) -> bool {
        self.is_commit(goal, predicate)
            || goal.children().iter().any(|child| self.has_commit(child, predicate))
    }

    fn respell(&mut self, goal: &Goal, predicate: PredicateId, vars: &mut usize) -> Goal {
        let is_commit = self.is_commit(goal, predicate);
        let mut inner = |goal| self.respell(goal, predicate, vars);
        match goal {
            Goal::Fail | Goal::Cut(_) | Goal::Call(_) => goal.clone(),
            Goal::And(goals) => Goal::and(goals.iter().map(inner)),
            Goal::Or(goals) => Goal::Or(goals.each_ref().map(inner).into()),
            Goal::SoftIf(goals) => Goal::SoftIf(goals.each_ref().map(inner).into()),
            Goal::Barrier(level, goal) => Goal::Barrier(*level, inner(goal).into()),
            Goal::If(goals) if !is_commit => Goal::If(goals.each_ref().map(inner).into()),
            Goal::If(goals) => {
                let [condition, then, otherwise] = goals.each_ref().map(inner);
                let level = Var(*vars as u32);
                *vars += 1;
                let first = Goal::and([condition, Goal::Cut(level), then]);
                let both = if otherwise == Goal::Fail { first } else { Goal::Or([first, otherwise].into()) };
                Goal::Barrier(level, both.into())
            }
        }
    }
}
