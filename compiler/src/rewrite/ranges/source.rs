//! The goals that go through a range: `numlist/3`, and `between/3` at the start of `findall/3` or `aggregate_all/3`.

use rrvm_runtime::atom;

use crate::ir::{Call, Goal, Term, Var, VarSet};
use crate::rewrite::build::{self, count_in_terms, recall, strip_module, unpack};
use crate::rewrite::flow::{Place, as_bag_call};
use crate::rewrite::{Reason, Rewriter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Numlist(Var),
    Findall(Var),
    /// It is its own sink.
    Aggregate,
}

pub(super) struct Source {
    pub kind: Kind,
    /// How many goals of the IR it is.
    pub goals: usize,
    pub low: Term,
    pub high: Term,
    /// A fresh variable.
    pub counter: Term,
    /// What runs for each value of the counter.
    pub rest: Vec<Goal>,
    /// What each answer of that gives.
    pub item: Term,
}

/// The same conjunction, with another first argument for its first goal.
fn starting_at(goal: &Term, from: &Term) -> Term {
    let Term::Compound(functor, args) = goal else { return goal.clone() };
    let mut args = args.clone();
    match (functor.name(), args.len()) {
        (atom::COMMA, 2) => args[0] = starting_at(&args[0], from),
        (atom::COLON, 2) => args[1] = starting_at(&args[1], from),
        _ => args[0] = from.clone(),
    }
    Term::Compound(*functor, args)
}

fn first_goal(goal: &Term) -> &Term {
    let goal = strip_module(goal, atom::USER).0;
    unpack(goal, atom::COMMA).map_or(goal, |[first, _]| first_goal(first))
}

impl Source {
    /// Changes the lower bound in the goals that it was found at.
    pub fn start_at(&self, from: &Term, goals: &mut [Goal]) {
        let mut is_first = true;
        let goal = &mut goals[self.goals - 1];
        *goal = goal.map_calls(&mut |call| match self.kind {
            _ if !std::mem::take(&mut is_first) => Goal::Call(call.clone()),
            Kind::Aggregate => recall(call, &[(1, &starting_at(&call.args[1], from))]),
            _ => recall(call, &[(0, from)]),
        });
    }
}

impl Rewriter<'_> {
    /// `None` if the goals at the place are no source at all.
    pub(super) fn source(&mut self, place: &Place) -> Option<Result<Source, Reason>> {
        let Goal::Call(call) = &place.goals[0] else { return None };
        let output = call.args.last()?.as_var();
        let list = output.filter(|&list| !place.seen.contains(list) && count_in_terms(&call.args, list) == 1);
        match (&*self.system_name(call)?, &call.args[..]) {
            ("numlist", [low, high, _]) => {
                let (kind, counter) = (Kind::Numlist(list?), self.fresh());
                let (low, high, item) = (low.clone(), high.clone(), counter.clone());
                Some(Ok(Source { kind, goals: 1, low, high, counter, rest: Vec::new(), item }))
            }
            ("$bag_open", [_]) => {
                let Goal::Or(branches) = place.goals.get(1)? else { return None };
                let [goals @ .., add, Goal::Fail] = branches[0].conjuncts() else { return None };
                let item = &as_bag_call(add, atom::BAG_ADD)?.args[0];
                let list = list.filter(|&list| !build::mentions(&branches[..1], list))?;
                if let [Goal::Barrier(_, inner)] = goals {
                    return self.between(inner.conjuncts().first()?, place.seen).map(|_| Err(Reason::Cut));
                }
                self.answers(Kind::Findall(list), goals, item, place.seen).map(Ok)
            }
            ("aggregate_all", [spec, goal, _]) => {
                let item = match (&*self.program.name(spec.functor()?.name()), spec.args()) {
                    ("count", []) => build::int(1),
                    ("sum" | "max" | "min", [item]) => item.clone(),
                    _ => return None,
                };
                first_goal(goal)
                    .functor()
                    .filter(|first| first.arity() == 3 && &*self.program.name(first.name()) == "between")?;
                let vars = build::variables([goal]);
                let read = self.program.read(&vars, goal, call.module)?;
                let Some(body) = self.instantiate(&read, &vars) else { return Some(Err(Reason::Cut)) };
                self.answers(Kind::Aggregate, body.conjuncts(), &item, place.seen).map(Ok)
            }
            _ => None,
        }
    }

    fn answers(&mut self, kind: Kind, goals: &[Goal], item: &Term, seen: &VarSet) -> Option<Source> {
        let (first, rest) = goals.split_first()?;
        let [low, high, counter] = self.between(first, seen)?.clone();
        let goals = if kind == Kind::Aggregate { 1 } else { 2 };
        Some(Source { kind, goals, low, high, counter, rest: rest.to_vec(), item: item.clone() })
    }

    /// The arguments, if the goal counts with a fresh variable.
    pub(super) fn between<'g>(&mut self, goal: &'g Goal, seen: &VarSet) -> Option<&'g [Term; 3]> {
        let Goal::Call(call @ Call { args, .. }) = goal else { return None };
        let counter = args.get(2)?.as_var()?;
        let counts = !seen.contains(counter)
            && count_in_terms(args, counter) == 1
            && self.is_system(call, "between", 3);
        args[..].try_into().ok().filter(|_| counts)
    }

    /// The position of the first of these goals that counts.
    pub(super) fn inner_range(&mut self, goals: &[Goal], seen: &VarSet) -> Option<usize> {
        (0..goals.len()).find(|&at| self.between(&goals[at], &seen.with_all(&goals[..at])).is_some())
    }
}
