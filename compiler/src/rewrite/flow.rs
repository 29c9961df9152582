//! Going through a body with what is known of its variables.
//!
//! A variable is *fresh* at a place if nothing on the way there can have bound it, or made it share with another.

use rrvm_runtime::atom;

use super::Rewriter;
use crate::ir::{Call, Clause, Goal, VarSet};

/// A goal of a conjunction.
pub(super) struct Place<'p> {
    /// The goal, and those after it.
    pub goals: &'p [Goal],
    /// The variables that are not fresh.
    pub seen: &'p VarSet,
    /// The variables that may be used after the conjunction.
    pub later: &'p VarSet,
}

/// What takes the place of [`Place::goals`].
pub(super) struct Change {
    /// These are not visited again.
    pub done: Vec<Goal>,
    pub rest: Vec<Goal>,
}

pub(super) type Visit<'a> = fn(&mut Rewriter<'a>, &Place) -> Option<Change>;

fn always_fails(goal: &Goal) -> bool {
    goal.conjuncts().last() == Some(&Goal::Fail)
}

impl<'a> Rewriter<'a> {
    /// The body with the changes that `visit` makes, inner goals first.
    pub(super) fn each_place(&mut self, clause: &Clause, visit: Visit<'a>) -> Goal {
        let none = VarSet::default();
        self.visit_conjunction(&clause.body, none.with_terms(&clause.head), &none, visit)
    }

    fn visit_conjunction(&mut self, body: &Goal, mut seen: VarSet, later: &VarSet, visit: Visit<'a>) -> Goal {
        let (mut goals, mut at) = (body.conjuncts().to_vec(), 0);
        while at < goals.len() {
            if !goals[at].children().is_empty() {
                goals[at] = self.visit_construct(&goals[at], &seen, &later.with_all(&goals[at + 1..]), visit);
            }
            let mut next = at + 1;
            if let Some(Change { done, rest }) =
                visit(self, &Place { goals: &goals[at..], seen: &seen, later })
            {
                next = at + done.len();
                goals.splice(at.., done.into_iter().chain(rest));
            }
            goals[at..next].iter().for_each(|goal| self.note_bindings(goal, &mut seen));
            at = next;
        }
        Goal::and(goals)
    }

    fn visit_construct(&mut self, goal: &Goal, seen: &VarSet, later: &VarSet, visit: Visit<'a>) -> Goal {
        let (Goal::If(parts) | Goal::SoftIf(parts)) = goal else {
            return goal.map_children(|child| self.visit_conjunction(child, seen.clone(), later, visit));
        };
        let mut after_condition = seen.clone();
        self.note_bindings(&parts[0], &mut after_condition);
        let before_then = later.with(&parts[1]);
        let mut places =
            [(seen.clone(), &before_then), (after_condition, later), (seen.clone(), later)].into_iter();
        goal.map_children(|child| match places.next() {
            Some((seen, later)) => self.visit_conjunction(child, seen, later, visit),
            None => child.clone(),
        })
    }

    /// Adds the variables that are no longer fresh once the goal has succeeded.
    pub(super) fn note_bindings(&mut self, goal: &Goal, seen: &mut VarSet) {
        match goal {
            Goal::Call(call) => self.note_call(call, seen),
            Goal::If(parts) | Goal::SoftIf(parts) if always_fails(&parts[1]) => {
                self.note_bindings(&parts[2], seen)
            }
            goal if always_fails(goal) => {}
            goal => goal.children().iter().for_each(|child| self.note_bindings(child, seen)),
        }
    }

    fn note_call(&mut self, call: &Call, seen: &mut VarSet) {
        let args = match (self.system_name(call).as_deref(), &call.args[..]) {
            (Some("aggregate_all" | "$aggregate_sum" | "$aggregate_extreme"), [.., result]) => {
                std::slice::from_ref(result)
            }
            (Some(name), [closure, others @ ..])
                if super::closures::is_loop(name, call.args.len())
                    && let Some(lambda) = self.lambda(closure, call.module) =>
            {
                *seen = seen.with_terms(lambda.free);
                others
            }
            (_, args) => args,
        };
        args.iter().for_each(|arg| arg.each_var(&mut |var| _ = seen.insert(var)));
    }
}

/// Whether the goal is the system's call of this name. Only the reader writes those.
pub(super) fn as_bag_call(goal: &Goal, name: rrvm_runtime::Atom) -> Option<&Call> {
    let Goal::Call(call) = goal else { return None };
    (call.module == atom::SYSTEM && call.functor.name() == name).then_some(call)
}
