//! The *model* of a fold over a range: a recursion on its counter that the analysis reads, and that makes no step itself.
//!
//! ```text
//! model(I, H, A, From, R) :- '$may_skip', I < H, !, (Goal *-> B is A+I ; B = A), J is I+1, model(J, H, B, From, R).
//! model(I, _, A, I, A).
//! ```
//!
//! So a call gets exactly as far as derived rules take it. A step in which a stage fails has no recursive call, and no
//! rule covers it.

use rrvm_runtime::arith::Comparison::{Greater, GreaterEqual, Less, LessEqual, NotEqual};
use rrvm_runtime::atom;

use super::pipeline::{Pipeline, Role, Stage};
use super::source::{Kind, Source};
use crate::ir::{Clause, Goal, Primitive, Term, VarSet};
use crate::rewrite::build::{
    self, NIL, add, clause, compare, if_else, int, is, once, pair, test, unify, unify_all,
};
use crate::rewrite::{MAY_SKIP, Reason, Rewriter, SKIPPED};

/// The values of the sinks before and after some items.
#[derive(Clone, Copy)]
struct Values<'v> {
    before: &'v [Term],
    after: &'v [Term],
}

impl Rewriter<'_> {
    /// The goal that skips what it can, and gives `from` and the pipeline's results.
    pub(super) fn skip(&mut self, source: &Source, pipeline: &Pipeline, from: &Term) -> Result<Goal, Reason> {
        let (bounds, values) = (self.fresh_list(2), self.fresh_list(pipeline.starts.len()));
        let head = |bounds: &[Term]| {
            [bounds, &pipeline.context, std::slice::from_ref(from), &pipeline.results].concat()
        };
        let own = self.declare(head(&bounds).len(), self.request.functor)?;
        let model = self.model(source, pipeline)?;
        let args =
            [&bounds, &bounds[..1], &pipeline.context, &pipeline.starts, std::slice::from_ref(from), &values]
                .concat();
        let mut goals = Vec::new();
        for stage in
            pipeline.stages.iter().filter(|stage| !matches!(stage.role, Role::Map(_) | Role::Filter(..)))
        {
            let (values, results) = (&values[stage.values.clone()], &pipeline.results[stage.values.clone()]);
            goals.push(if let Role::Extreme = stage.role {
                let ends = self.ends(source, pipeline, stage, [&bounds[0], from], &results[0])?;
                if_else(compare(&values[0], Greater, &int(0)), ends, unify(&results[0], &NIL))
            } else {
                unify_all(results, values)
            });
        }
        goals.push(self.call_system(SKIPPED, []));
        let body = [
            once(self.call_generated(model, args)),
            if_else(build::identical(from, &bounds[0]), Goal::TRUE, Goal::and(goals)),
        ];
        self.define(
            own,
            vec![clause(head(&bounds), body)],
            vec![clause(head(&bounds), [unify(from, &bounds[0])])],
        );
        Ok(self.call_generated(own, head(&[source.low.clone(), source.high.clone()])))
    }

    /// Its arguments are the counter, the upper bound, the lower bound, the context, the values, and where they all end.
    fn model(&mut self, source: &Source, pipeline: &Pipeline) -> Result<usize, Reason> {
        let (counter, [high, low, next]) = (&source.counter, [(); 3].map(|()| self.fresh()));
        let [before, after] = [(); 2].map(|()| self.fresh_list(pipeline.starts.len()));
        let ends = self.fresh_list(1 + before.len());
        let head = |counter: &Term, values: &[Term], ends: &[Term]| {
            [&[counter.clone(), high.clone(), low.clone()], &pipeline.context[..], values, ends].concat()
        };
        let own = self.declare(head(counter, &before, &ends).len(), self.request.functor)?;
        let mut goals =
            vec![self.call_system(MAY_SKIP, []), compare(counter, Less, &high), Goal::Cut(Clause::LEVEL)];
        for stage in pipeline.stages.iter().filter(|stage| matches!(stage.role, Role::Extreme)) {
            goals.push(self.keeps_direction(source, pipeline, stage, &low)?);
        }
        let seen = VarSet::default().with_terms(&pipeline.context).with_terms([counter]);
        goals.push(self.each_answer(
            source,
            pipeline,
            &source.rest,
            &seen,
            Values { before: &before, after: &after },
        )?);
        goals.extend([add(&next, counter, 1), self.call_generated(own, head(&next, &after, &ends))]);
        let stop = clause(head(counter, &before, &[std::slice::from_ref(counter), &before].concat()), []);
        self.define(own, vec![clause(head(counter, &before, &ends), goals), stop.clone()], vec![stop]);
        self.generated[own].is_model = true;
        Ok(own)
    }

    /// Takes the values through the one answer of `goals`, or through all those of a range among them.
    fn each_answer(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        goals: &[Goal],
        seen: &VarSet,
        values: Values,
    ) -> Result<Goal, Reason> {
        let inner = self.inner_range(goals, seen);
        let (filter, rest) = goals.split_at(inner.unwrap_or(goals.len()));
        let (mut step, mut may_fail) = match rest {
            [] => (self.each_stage(pipeline, None, &source.item, values), false),
            _ => (self.inner_loop(source, pipeline, rest, &seen.with_all(filter), values)?, true),
        };
        if filter.is_empty() {
            return Ok(step);
        }
        may_fail |= pipeline.stages.len() > 1
            || matches!(
                pipeline.stages[..],
                [Stage { role: Role::Fold(_) | Role::Own(_) | Role::Map(_), .. }]
            );
        if may_fail {
            // A second answer of the filter on which the step fails must not pass for none.
            step = Goal::SoftIf([step, Goal::TRUE, self.call_system("throw", [NIL])].into());
        }
        Ok(Goal::SoftIf([Goal::and(filter.to_vec()), step, unify_all(values.after, values.before)].into()))
    }

    /// For goals that start with `between/3`. The analysis uses the closed form of this recursion, or derives no rule.
    fn inner_loop(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        goals: &[Goal],
        seen: &VarSet,
        values: Values,
    ) -> Result<Goal, Reason> {
        let [low, high, counter] = self.between(&goals[0], seen).ok_or(Reason::TooLarge)?;
        let used =
            VarSet::default().with_all(&goals[1..]).with_terms([&source.item]).with_terms(&pipeline.context);
        let known: Vec<Term> = used.iter().filter(|&var| seen.contains(var)).map(Term::Var).collect();
        let ([last, next], [before, after, ends]) =
            ([(); 2].map(|()| self.fresh()), [(); 3].map(|()| self.fresh_list(values.before.len())));
        let head = |counter: &Term, last: &Term, values: &[Term], ends: &[Term]| {
            [&[counter.clone(), last.clone()], &known[..], values, ends].concat()
        };
        let own = self.declare(head(counter, &last, &before, &ends).len(), self.request.functor)?;
        let step = self.each_answer(
            source,
            pipeline,
            &goals[1..],
            &seen.with_terms([counter]),
            Values { before: &before, after: &after },
        )?;
        let goals = [
            compare(counter, LessEqual, &last),
            step,
            add(&next, counter, 1),
            self.call_generated(own, head(&next, &last, &after, &ends)),
        ];
        let end = clause(head(counter, &last, &before, &before), [compare(counter, Greater, &last)]);
        self.define(own, vec![end, clause(head(counter, &last, &before, &ends), goals)], Vec::new());
        // Backtracking would undo a binding between two turns, and the recursion would not.
        let tests = [low, high].into_iter().chain(&known).map(|term| test(atom::INTEGER, term));
        Ok(Goal::and(tests.chain([self.call_generated(own, head(low, high, values.before, values.after))])))
    }

    /// Hands one item to the stages that get the list of `parent`.
    fn each_stage(
        &mut self,
        pipeline: &Pipeline,
        parent: Option<usize>,
        item: &Term,
        values: Values,
    ) -> Goal {
        let stages: Vec<_> =
            pipeline.stages.iter().enumerate().filter(|(_, stage)| stage.parent == parent).collect();
        // They come in another order here, so none may bind what another sees.
        let mut goals = vec![if stages.len() > 1 { test(atom::INTEGER, item) } else { Goal::TRUE }];
        for (at, stage) in stages {
            let (before, after) = (&values.before[stage.values.clone()], &values.after[stage.values.clone()]);
            goals.push(match &stage.role {
                Role::Sum => is(&after[0], pair(atom::PLUS, &before[0], item)),
                Role::Length | Role::Extreme => add(&after[0], &before[0], 1),
                Role::Fold(closure) => closure.apply(&[item.clone(), before[0].clone(), after[0].clone()]),
                Role::Own(fold) => {
                    self.call_generated(fold.step, [std::slice::from_ref(item), before, after].concat())
                }
                Role::Map(closure) => {
                    let image = self.fresh();
                    Goal::and([
                        closure.apply(&[item.clone(), image.clone()]),
                        self.each_stage(pipeline, Some(at), &image, values),
                    ])
                }
                Role::Filter(closure, keeps) => {
                    let mut branches =
                        [self.each_stage(pipeline, Some(at), item, values), unify_all(after, before)];
                    branches.rotate_left(usize::from(!keeps));
                    let [then, otherwise] = branches;
                    if_else(closure.apply(std::slice::from_ref(item)), then, otherwise)
                }
            });
        }
        Goal::and(goals)
    }

    /// The test that the items of a stage, filtered out or not, go the same way at this step as at the first.
    fn keeps_direction(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        stage: &Stage,
        low: &Term,
    ) -> Result<Goal, Reason> {
        let known = VarSet::default().with_terms(&pipeline.context).with_terms([&source.counter]);
        let mut formula = source.item.clone();
        for goal in source.rest.iter().rev() {
            if let Some((Primitive::Is, [Term::Var(defined), value])) = goal.as_primitive()
                && !known.contains(*defined)
                && formula.size() < 100
            {
                formula =
                    formula.map_vars(&mut |var| if var == *defined { value.clone() } else { Term::Var(var) });
            }
        }
        // Only `aggregate_all/3` evaluates an item that is alone.
        let is_number = source.kind == Kind::Aggregate || source.item.as_var().is_some();
        if !is_number || VarSet::default().with_terms([&formula]).iter().any(|var| !known.contains(var)) {
            return Err(Reason::NoOrder);
        }
        let way = pipeline.way_to(stage);
        if formula == source.counter && !way.iter().any(|role| matches!(role, Role::Map(_))) {
            return Ok(Goal::TRUE);
        }
        let mut goals = Vec::new();
        let mut value_at = |counter: Term| {
            let mut value = self.fresh();
            goals.push(is(
                &value,
                formula.map_vars(&mut |var| {
                    if source.counter.as_var() == Some(var) { counter.clone() } else { Term::Var(var) }
                }),
            ));
            for role in &way {
                if let Role::Map(closure) = role {
                    let image = self.fresh();
                    goals.extend([closure.apply(&[value, image.clone()]), test(atom::INTEGER, &image)]);
                    value = image;
                }
            }
            value
        };
        let [here, first] = [&source.counter, low]
            .map(|at| pair(atom::MINUS, &value_at(pair(atom::PLUS, at, &int(1))), &value_at(at.clone())));
        goals.extend([
            compare(&first, NotEqual, &int(0)),
            compare(&pair(atom::STAR, &here, &first), GreaterEqual, &int(0)),
        ]);
        Ok(Goal::and(goals))
    }

    /// A predicate of a counter, an item and the context, whose answers are the items that a stage gets for that value of
    /// the counter. It is only run where a rule has been.
    pub(super) fn items(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        stage: &Stage,
    ) -> Result<usize, Reason> {
        let (mut item, mut goals) = (source.item.clone(), source.rest.clone());
        for role in pipeline.way_to(stage) {
            match role {
                Role::Map(closure) => {
                    let image = self.fresh();
                    goals.push(closure.apply(&[std::mem::replace(&mut item, image.clone()), image]));
                }
                Role::Filter(closure, true) => goals.push(once(closure.apply(std::slice::from_ref(&item)))),
                Role::Filter(closure, false) => {
                    goals.push(Goal::negation(closure.apply(std::slice::from_ref(&item))))
                }
                _ => {}
            }
        }
        let context = pipeline.context.clone();
        let own = self.declare(context.len() + 2, self.request.functor)?;
        self.define(
            own,
            vec![clause([&[source.counter.clone(), item], &context[..]].concat(), goals)],
            Vec::new(),
        );
        Ok(own)
    }

    /// Gives a list of the first and the last item that were skipped. One of them is the greatest, and the other the least.
    fn ends(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        stage: &Stage,
        [low, from]: [&Term; 2],
        ends: &Term,
    ) -> Result<Goal, Reason> {
        let items = self.items(source, pipeline, stage)?;
        let [high, up, down, counter, first, last, least, most] = [(); 8].map(|()| self.fresh());
        let search = |this: &mut Self, step: &Term, counter: &Term, turn: Goal, item: &Term| {
            let count = this.call_system("between", [low.clone(), high.clone(), step.clone()]);
            once(Goal::and([
                count,
                turn,
                this.call_generated(
                    items,
                    [&[counter.clone(), item.clone()], &pipeline.context[..]].concat(),
                ),
            ]))
        };
        let backwards = is(&counter, pair(atom::MINUS, &pair(atom::PLUS, low, &high), &down));
        Ok(Goal::and([
            add(&high, from, -1),
            search(self, &up, &up, Goal::TRUE, &first),
            search(self, &down, &counter, backwards, &last),
            is(&least, first.clone()),
            is(&most, last.clone()),
            unify(ends, &build::list(&[&least, &most], &NIL)),
        ]))
    }
}
