//! What remains to be run on a path, or in a rival.

use std::rc::Rc;

use super::stack::Stack;
use super::value::{Value, World};
use crate::bytecode::PredicateId;
use crate::ir::{Call, Clause, Goal};
use crate::recursion::classes::Results;
use crate::recursion::refusal::Site;

/// One use of a clause.
#[derive(Clone)]
pub struct Frame<'a> {
    pub clause: &'a Clause,
    /// In the library, the call that led there.
    pub site: Site,
    /// The number of its first variable.
    pub base: usize,
    /// The predicates that are open, this one last.
    pub ancestors: Rc<[PredicateId]>,
    pub in_condition: bool,
}

impl Frame<'_> {
    pub fn site_of(&self, call: &Call) -> Site {
        let (mut position, mut found) = (0, None);
        self.clause.body.each_call(&mut |other| {
            found = found.or(std::ptr::eq(other, call).then_some(position));
            position += 1;
        });
        Site { call: self.site.call.or(found), ..self.site }
    }

    pub fn args_of(&self, call: &Call) -> Rc<[Value]> {
        call.args.iter().map(|arg| Value::of(arg, self.base)).collect()
    }

    pub fn as_condition(&self) -> Self {
        Frame { in_condition: true, ..self.clone() }
    }
}

#[derive(Clone)]
pub enum Task<'a> {
    Goal(&'a Goal, Frame<'a>),
    /// Unifies the clause's head with these arguments.
    Head(Rc<[Value]>, Frame<'a>),
    /// The end of a condition. Cuts back to this many rivals.
    Commit(usize),
    /// Computes the outputs of a helper from its closed form, and tells whether it stands in a condition.
    Finish(Rc<Results>, bool),
}

/// The next task last.
#[derive(Clone, Default)]
pub struct Agenda<'a> {
    pub tasks: Stack<Task<'a>>,
    pub world: World,
}

/// A call of a predicate that has clauses.
#[derive(Clone)]
pub struct Invocation<'a> {
    pub predicate: PredicateId,
    pub clauses: &'a [Clause],
    pub args: Rc<[Value]>,
    /// Without this predicate.
    pub ancestors: Rc<[PredicateId]>,
    pub in_condition: bool,
    /// The place to name for all that happens in it, if its own clauses would mean nothing to the user.
    pub blame: Option<Site>,
}

impl<'a> Agenda<'a> {
    pub fn then(&self, goal: &'a Goal, frame: &Frame<'a>) -> Self {
        let mut agenda = self.clone();
        agenda.tasks.push(Task::Goal(goal, frame.clone()));
        agenda
    }

    /// Just `goal`, with nothing after it.
    pub fn only(&self, goal: &'a Goal, frame: &Frame<'a>) -> Self {
        Agenda { tasks: Task::Goal(goal, frame.clone()).into(), world: self.world.clone() }
    }

    /// This agenda after one clause of the call, whose cuts go back to `level`.
    pub fn entering(&self, call: &Invocation<'a>, index: usize, level: usize) -> Self {
        let (mut agenda, clause) = (self.clone(), &call.clauses[index]);
        let base = agenda.world.new_vars(clause.vars);
        agenda.world.bind(base + Clause::LEVEL.index(), Value::Level(level));
        let site = call.blame.unwrap_or(Site { predicate: call.predicate, clause: index, call: None });
        let ancestors = call.ancestors.iter().copied().chain([call.predicate]).collect();
        let frame = Frame { clause, site, base, ancestors, in_condition: call.in_condition };
        agenda.tasks.extend([Task::Goal(&clause.body, frame.clone()), Task::Head(call.args.clone(), frame)]);
        agenda
    }

    /// Where the next task stands.
    pub fn site(&self) -> Option<Site> {
        let (Task::Goal(_, frame) | Task::Head(_, frame)) = self.tasks.iter().next_back()? else {
            return None;
        };
        Some(frame.site)
    }
}
