//! What becomes of the items of a range: a tree of *stages* that make other lists of them, with *sinks* for leaves.
//!
//! Every use of each list is a stage or a sink. A sink has *values*, which are all that it keeps of the items so far.

use std::ops::Range;

use super::folds::OwnFold;
use super::source::{Kind, Source};
use crate::ir::{Call, Goal, Term, Var, VarSet};
use crate::rewrite::build::{self, count_in_terms, int, mentions, sole_position};
use crate::rewrite::closures::Closure;
use crate::rewrite::flow::Place;
use crate::rewrite::{Reason, Rewriter};

pub(super) enum Role {
    Map(Closure),
    /// With whether the items that pass go on.
    Filter(Closure, bool),
    Sum,
    Length,
    /// A maximum or a minimum. The model counts its items, and its result is a list of the first and the last.
    Extreme,
    Fold(Closure),
    Own(OwnFold),
}

pub(super) struct Stage {
    /// The position of its goal.
    pub at: usize,
    pub role: Role,
    /// The stage whose list it gets, unless that is the source's.
    pub parent: Option<usize>,
    /// Its own, or those of all the sinks that it leads to.
    pub values: Range<usize>,
}

#[derive(Default)]
pub(super) struct Pipeline {
    /// Each before those that it leads to.
    pub stages: Vec<Stage>,
    /// The values before the first item.
    pub starts: Vec<Term>,
    /// Variables for the values after the skip.
    pub results: Vec<Term>,
    /// The variables that the steps get from the clause.
    pub context: Vec<Term>,
}

impl Pipeline {
    /// The stages on the way from the source to this one.
    pub fn way_to(&self, stage: &Stage) -> Vec<&Role> {
        let mut way: Vec<&Role> = std::iter::successors(stage.parent, |&at| self.stages[at].parent)
            .map(|at| &self.stages[at].role)
            .collect();
        way.reverse();
        way
    }
}

impl Rewriter<'_> {
    /// False if its list is surely no fold, or if a counter does as well.
    pub(super) fn needs_model(&mut self, source: &Source, place: &Place) -> bool {
        let (Kind::Numlist(list) | Kind::Findall(list)) = source.kind else { return true };
        place.goals[source.goals..].iter().any(|goal| match goal {
            Goal::Call(call) if sole_position(&call.args, list).is_some() => {
                match self.system_name(call).as_deref() {
                    Some("length" | "max_list" | "min_list" | "include" | "exclude") => true,
                    Some("maplist") => call.args.len() == 3,
                    Some("sum_list" | "sumlist" | "foldl") | None => source.kind == Kind::Findall(list),
                    Some(_) => false,
                }
            }
            _ => false,
        })
    }

    pub(super) fn pipeline(&mut self, source: &Source, place: &Place) -> Result<Pipeline, Reason> {
        if !self.is_pure(&Goal::and(source.rest.clone())) {
            return Err(Reason::Impure);
        }
        let mut pipeline = Pipeline::default();
        if let Kind::Numlist(list) | Kind::Findall(list) = source.kind {
            self.add_uses(&mut pipeline, list, None, source.goals, place)?;
        } else if let Goal::Call(call) = &place.goals[0] {
            let is_extreme = call.args[0]
                .functor()
                .is_some_and(|spec| matches!(&*self.program.name(spec.name()), "max" | "min"));
            let role = if is_extreme { Role::Extreme } else { Role::Sum };
            pipeline.stages.push(Stage { at: 0, role, parent: None, values: 0..1 });
            pipeline.starts.push(int(0));
        }
        pipeline.results = self.fresh_list(pipeline.starts.len());

        let (mut needed, mut last) = (VarSet::default().with_terms(&pipeline.starts), 0);
        for Stage { at, role, .. } in &pipeline.stages {
            match role {
                Role::Map(closure) | Role::Filter(closure, _) | Role::Fold(closure) => {
                    needed = needed.with_terms(&closure.context)
                }
                Role::Own(_) => {}
                Role::Sum | Role::Length | Role::Extreme => continue,
            }
            last = last.max(*at);
        }
        if needed.with_terms([&source.low, &source.high]).iter().any(|var| !place.seen.contains(var)) {
            return Err(Reason::LateValue);
        }
        for at in (source.goals..last).filter(|&at| pipeline.stages.iter().all(|stage| stage.at != at)) {
            self.require_quiet(&place.goals[at])?;
        }
        let used = needed.with_all(&source.rest).with_terms([&source.item]);
        pipeline.context = used.iter().filter(|&var| place.seen.contains(var)).map(Term::Var).collect();
        Ok(pipeline)
    }

    pub(super) fn require_quiet(&mut self, goal: &Goal) -> Result<(), Reason> {
        match () {
            _ if !self.is_pure(goal) => Err(Reason::Impure),
            _ if !self.is_determinate(goal) => Err(Reason::SeveralAnswers),
            _ => Ok(()),
        }
    }

    /// For the list that is made before the goal at `start`.
    fn add_uses(
        &mut self,
        pipeline: &mut Pipeline,
        list: Var,
        parent: Option<usize>,
        start: usize,
        place: &Place,
    ) -> Result<(), Reason> {
        if place.later.contains(list) {
            return Err(Reason::ListInUse);
        }
        for at in (start..place.goals.len()).filter(|&at| mentions(&place.goals[at..=at], list)) {
            let Goal::Call(call) = &place.goals[at] else { return Err(Reason::ListInUse) };
            let mut seen = place.seen.clone();
            place.goals[..at].iter().for_each(|goal| self.note_bindings(goal, &mut seen));
            let (role, starts) = self.role(call, list, &seen)?;
            let (own, first, makes_list) = (
                pipeline.stages.len(),
                pipeline.starts.len(),
                matches!(role, Role::Map(_) | Role::Filter(..)),
            );
            pipeline.stages.push(Stage { at, role, parent, values: 0..0 });
            pipeline.starts.extend(starts);
            if makes_list {
                let made = call.args[2]
                    .as_var()
                    .filter(|&var| !seen.contains(var) && count_in_terms(&call.args, var) == 1);
                self.add_uses(pipeline, made.ok_or(Reason::ListInUse)?, Some(own), at + 1, place)?;
            }
            pipeline.stages[own].values = first..pipeline.starts.len();
        }
        Ok(())
    }

    /// Also gives the values that it starts with.
    fn role(&mut self, call: &Call, list: Var, seen: &VarSet) -> Result<(Role, Vec<Term>), Reason> {
        let position = sole_position(&call.args, list).ok_or(Reason::ListInUse)?;
        let Some(name) = self.system_name(call) else {
            return self.own_fold(call, list).map(|(fold, starts)| (Role::Own(fold), starts));
        };
        let mut closure = |extra, is_test| {
            let closure = self.closure(call, extra, seen)?;
            let goal = closure.apply(&self.fresh_list(extra));
            self.require_quiet(&if is_test { build::once(goal) } else { goal }).map(|()| closure)
        };
        Ok(match (&*name, call.args.len(), position) {
            ("sum_list" | "sumlist", 2, 0) => (Role::Sum, vec![int(0)]),
            ("length", 2, 0) => (Role::Length, vec![int(0)]),
            ("max_list" | "min_list", 2, 0) => (Role::Extreme, vec![int(0)]),
            ("foldl", 4, 1) => (Role::Fold(closure(3, false)?), vec![call.args[2].clone()]),
            ("maplist", 3, 1) => (Role::Map(closure(2, false)?), Vec::new()),
            ("include" | "exclude", 3, 1) => {
                (Role::Filter(closure(1, true)?, &*name == "include"), Vec::new())
            }
            _ => return Err(Reason::ListInUse),
        })
    }
}
