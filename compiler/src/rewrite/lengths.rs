//! A list of answers that is only measured: the answers are counted instead.
//!
//! That keeps no list, and lets the table of calls count for calls that repeat.

use rrvm_runtime::atom;

use super::build::{self, NIL, clause, count_in_terms, if_else, mentions, qualified, test, unify};
use super::flow::{Change, Place, as_bag_call};
use super::{Rewriter, Technique};
use crate::ir::{Goal, Term, VarSet};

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
            let position = this.declare(head.len(), this.request.functor)?;
            let clauses = vec![clause(head.clone(), goals.to_vec())];
            this.define(position, clauses.clone(), clauses);
            let goal =
                qualified(this.request.module, &Term::new(this.generated[position].functor.name(), head));
            let (count, wanted) = (this.fresh(), &length.args[1]);
            // The call as it is written raises the errors about the length, whatever the list.
            let errors = if_else(build::recall(length, &[(0, &NIL)]), Goal::TRUE, Goal::TRUE);
            let check = if_else(test(atom::VAR, wanted), Goal::TRUE, errors);
            Ok(vec![this.call_system("$count", [goal, count.clone()]), check, unify(wanted, &count)])
        })?;
        Some(Change { done, rest: rest.to_vec() })
    }
}
