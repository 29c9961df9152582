//! A list of answers that is only measured: the answers are counted instead.
//!
//! That keeps no list, and lets the table of calls count for calls that repeat.

use rrvm_runtime::atom;

use super::build::{self, NIL, clause, count_in_terms, if_else, mentions, qualified, test, unify};
use super::flow::{Change, Place, as_bag_call};
use super::{Reason, Rewriter, Technique};
use crate::ir::{Call, Goal, Term, VarSet};

impl Rewriter<'_> {
    pub(super) fn count_answers(&mut self, place: &Place) -> Option<Change> {
        let [open, Goal::Or(branches), Goal::Call(length), rest @ ..] = place.goals else { return None };
        let list = as_bag_call(open, atom::BAG_OPEN)?.args[0].as_var()?;
        let [goals @ .., add, Goal::Fail] = branches[0].conjuncts() else { return None };
        as_bag_call(add, atom::BAG_ADD)?;
        (as_bag_call(&branches[1], atom::BAG_CLOSE)?.args[1] == NIL).then_some(())?;
        let is_measured = self.is_system(length, "length", 2) && length.args[0].as_var() == Some(list);
        let is_used = place.seen.contains(list) || place.later.contains(list) || mentions(rest, list);
        if !is_measured || is_used || mentions(&branches[..1], list) || count_in_terms(&length.args, list) > 1
        {
            return None;
        }
        let done = self.attempt(Technique::CountedAnswers, |this| {
            let shared = VarSet::default().with_all(goals);
            let head: Vec<Term> =
                shared.iter().filter(|&var| place.seen.contains(var)).map(Term::Var).collect();
            let (count, wanted) = (this.fresh(), &length.args[1]);
            let counter = this.counter(&Goal::and(goals.to_vec()), &head, &count)?;
            // The call as it is written raises the errors about the length, whatever the list.
            let errors = if_else(build::recall(length, &[(0, &NIL)]), Goal::TRUE, Goal::TRUE);
            let check = if_else(test(atom::VAR, wanted), Goal::TRUE, errors);
            Ok(vec![counter, check, unify(wanted, &count)])
        })?;
        Some(Change { done, rest: rest.to_vec() })
    }

    /// A call that counts the answers of `goal`. Only a call keeps generated predicates alive, and their names do not.
    fn counter(&mut self, goal: &Goal, head: &[Term], count: &Term) -> Result<Goal, Reason> {
        let request = self.request;
        // A clause that is running keeps the predicates that it was linked to, whatever the names come to mean.
        let linked = goal.map_calls(&mut |call| {
            let home = self.callee(call).map_or((call.module, call.functor), |it| (it.module, it.functor));
            Goal::Call(Call { module: home.0, functor: home.1, ..call.clone() })
        });
        let answers = self.declare(head.len(), request.functor)?;
        self.define(answers, vec![clause(head, [goal.clone()])], vec![clause(head, [linked])]);
        let term =
            qualified(request.module, &Term::new(self.generated[answers].functor.name(), head.to_vec()));
        let args = [head, std::slice::from_ref(count)].concat();
        let counter = self.declare(args.len(), request.functor)?;
        let clauses = vec![clause(args.clone(), [self.call_system("$count", [term, count.clone()])])];
        self.define(counter, clauses.clone(), clauses);
        Ok(self.call_generated(counter, args))
    }
}
