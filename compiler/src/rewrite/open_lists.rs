//! Lists with an open end, and which variables of a clause have that form.
//!
//! An [`Open`] list is a proper run of cells from `start` to an unbound *hole*. Where the clauses show that the list ends
//! there, `end` is that hole. Where they do not, `end` is `Hole-Rest`, and the list goes on with `Rest`, which may be any
//! term. The first case costs no more variables than an expert's difference list, and the second makes it exact.

use rrvm_runtime::atom;

use super::Rewriter;
use super::build::{self, NIL, count_in_terms, if_else, mentions, test, unify};
use crate::ir::{Goal, Primitive, Term, Var, VarSet};

#[derive(Clone)]
pub(super) struct Open {
    pub start: Term,
    pub end: Term,
    /// Whether only the caller reads it, so that its parts may be filled in any order.
    pub is_outward: bool,
}

impl Open {
    pub fn parts(&self) -> [&Term; 2] {
        [&self.start, &self.end]
    }

    /// Makes the list go on with `rest`, or takes the end apart if it does.
    pub fn goes_on(&self, hole: &Term, rest: &Term) -> Goal {
        unify(&self.end, &build::pair(atom::MINUS, hole, rest))
    }

    /// This must be asked before the cells are unified with anything, which could fill the hole.
    pub fn if_ends(&self, then: Goal, otherwise: Goal) -> Goal {
        if_else(test(atom::VAR, &self.end), then, otherwise)
    }
}

/// The open variables at a place.
#[derive(Clone, Default)]
pub(super) struct Lists {
    /// They have their value, in this form.
    pub ready: Vec<(Var, Open)>,
    /// They are fresh, and the value that they get is wanted in this form.
    pub owed: Vec<(Var, Open)>,
}

/// The open form of an argument, if that is a variable that occurs nowhere else among them.
pub(super) fn take(lists: &mut Vec<(Var, Open)>, term: &Term, args: &[Term]) -> Option<Open> {
    let at =
        lists.iter().position(|(var, _)| term.as_var() == Some(*var) && count_in_terms(args, *var) == 1)?;
    Some(lists.remove(at).1)
}

impl Lists {
    pub fn is_empty(&self) -> bool {
        self.ready.is_empty() && self.owed.is_empty()
    }

    pub fn split_off(&mut self, which: impl Fn(Var) -> bool) -> Lists {
        let split = |lists: &mut Vec<(Var, Open)>| lists.extract_if(.., |(var, _)| which(*var)).collect();
        Lists { ready: split(&mut self.ready), owed: split(&mut self.owed) }
    }
}

impl Rewriter<'_> {
    pub(super) fn open(&mut self, is_outward: bool) -> Open {
        Open { start: self.fresh(), end: self.fresh(), is_outward }
    }

    /// After this goal they are ordinary variables.
    pub(super) fn close(&mut self, lists: Lists) -> Goal {
        let mut goals = Vec::new();
        for (var, open) in &lists.ready {
            let rest = self.fresh();
            goals.push(open.if_ends(unify(&open.end, &NIL), open.goes_on(&rest, &rest)));
            goals.push(unify(&Term::Var(*var), &open.start));
        }
        goals.extend(lists.owed.iter().map(|(var, open)| open.goes_on(&open.start, &Term::Var(*var))));
        Goal::and(goals)
    }
}

/// Lets the goals that build a list write straight into the one that it becomes part of.
///
/// The variables of `unset` are unbound before the goals, and nothing looks at them until the goals have set them. Those
/// of `local` occur nowhere else. So where one of the first is set to one of the second, it can stand for that all along.
pub(super) fn build_in_place(body: Goal, unset: &VarSet, local: &VarSet) -> Goal {
    let (mut goals, mut at) = (body.conjuncts().to_vec(), 0);
    while at < goals.len() {
        match goals[at].as_primitive() {
            Some((Primitive::Unify, &[Term::Var(whole), Term::Var(part)]))
                if unset.contains(whole) && local.contains(part) && !mentions(&goals[..at], whole) =>
            {
                goals.remove(at);
                let mut rename = |var| Term::Var(if var == part { whole } else { var });
                goals.iter_mut().for_each(|goal| *goal = build::substitute(goal, &mut rename));
            }
            _ => at += 1,
        }
    }
    Goal::and(goals)
}
