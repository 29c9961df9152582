//! Folds over ranges: derived rules jump over the start of a range, and the goals as they are written do the rest.
//!
//! ```text
//! findall(X, (between(L, H, X), p(X)), Xs), sum_list(Xs, S)
//!
//! ( H-L >= 2048 -> skip(L, H, From, A) ; From = L ),
//! findall(X, (between(From, H, X), p(X)), Xs),
//! ( From == L -> sum_list(Xs, S) ; sum_list([A|Xs], S) )
//! ```
//!
//! The [`model`] runs all stages on one item after another, where the program runs one stage on all items. That is the
//! same on a stretch where no goal raises an error, has an effect or has a second answer, and a rule covers no other.
//! The last item is never skipped, so the rest of the range is not empty.
//!
//! Nothing may change the program between the skip and the last goal that it has stood for. So all goals from the range
//! up to that one are pure, and those after the range leave no choice point.

mod folds;
mod model;
mod pipeline;
mod source;

use rrvm_runtime::arith::Comparison::GreaterEqual;
use rrvm_runtime::atom;

use self::pipeline::{Pipeline, Role, Stage};
use self::source::{Kind, Source};
use super::build::{self, compare, cons, identical, if_else, int, is, pair, recall, test, unify};
use super::flow::{Change, Place};
use super::{Reason, Rewriter, Technique};
use crate::ir::{Goal, Term};

/// No rule gains on a shorter range.
const LEAST_LENGTH: i64 = 2048;
/// The same, if each step has a range of its own.
const LEAST_NESTED_LENGTH: i64 = 8;

impl Rewriter<'_> {
    pub(super) fn skip_range(&mut self, place: &Place) -> Option<Change> {
        let source = self.source(place)?;
        let least = match &source {
            _ if self.request.is_eager => 2,
            Ok(source)
                if self.inner_range(&source.rest, &place.seen.with_terms([&source.counter])).is_some() =>
            {
                LEAST_NESTED_LENGTH
            }
            _ => LEAST_LENGTH,
        };
        if let Ok(source) = &source {
            let is_short = source
                .low
                .as_small()
                .zip(source.high.as_small())
                .is_some_and(|(low, high)| high - low < least);
            if is_short || !self.needs_model(source, place) {
                return None;
            }
        }
        self.attempt(Technique::SkippedRange, |this| this.skipping(&source?, place, least))
    }

    fn skipping(&mut self, source: &Source, place: &Place, least: i64) -> Result<Change, Reason> {
        let pipeline = self.pipeline(source, place)?;
        let Source { low, high, .. } = source;
        let (from, mut goals) = (self.fresh(), place.goals.to_vec());
        let skip = self.skip(source, &pipeline, &from)?;
        let mut tests = vec![test(atom::INTEGER, low), test(atom::INTEGER, high)];
        tests.push(compare(&pair(atom::MINUS, high, low), GreaterEqual, &int(least)));
        // The goals then share nothing that a step could bind.
        tests.extend(pipeline.context.iter().map(|var| test(atom::ATOMIC, var)));
        let start = if_else(Goal::and(tests), skip, unify(&from, low));

        source.start_at(&from, &mut goals);
        for stage in &pipeline.stages {
            let Goal::Call(written) = &place.goals[stage.at] else { continue };
            let is_whole = identical(&from, low);
            goals[stage.at] = match (&stage.role, &goals[stage.at]) {
                (Role::Map(_) | Role::Filter(..), _) => continue,
                (Role::Fold(_), _) => {
                    let value = &pipeline.results[stage.values.start];
                    Goal::and([
                        if_else(is_whole, unify(value, &written.args[2]), Goal::TRUE),
                        recall(written, &[(2, value)]),
                    ])
                }
                (_, shortened) => {
                    let resumed = self.resumed(source, &pipeline, stage, shortened, &from)?;
                    if_else(is_whole, Goal::Call(written.clone()), resumed)
                }
            };
        }
        let rest = goals.split_off(source.goals);
        let rest = Goal::and(rest).conjuncts().to_vec();
        Ok(Change { done: [vec![start], goals].concat(), rest })
    }

    /// The goal of a sink, for when it gets only the items from `from` on.
    fn resumed(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        stage: &Stage,
        goal: &Goal,
        from: &Term,
    ) -> Result<Goal, Reason> {
        let Goal::Call(call) = goal else { return Err(Reason::ListInUse) };
        let (args, values) = (&call.args, &pipeline.results[stage.values.clone()]);
        Ok(match (&stage.role, source.kind) {
            (Role::Own(fold), _) => return self.resumed_fold(source, pipeline, stage, fold, from),
            (Role::Extreme, Kind::Aggregate) => {
                let spec = [args[0].clone(), args[1].clone(), values[0].clone(), args[2].clone()];
                self.call_system("$aggregate_extreme", spec)
            }
            (_, Kind::Aggregate) => self.call_system(
                "$aggregate_sum",
                [source.item.clone(), args[1].clone(), values[0].clone(), args[2].clone()],
            ),
            (Role::Extreme, _) => {
                let all = self.fresh();
                Goal::and([
                    self.call_system("append", [values[0].clone(), args[0].clone(), all.clone()]),
                    recall(call, &[(0, &all)]),
                ])
            }
            (Role::Length, _) => {
                let (count, wanted) = (self.fresh(), &args[1]);
                // The call as it is written raises the errors about the length, whatever the list.
                let check = if_else(
                    test(atom::VAR, wanted),
                    Goal::TRUE,
                    if_else(goal.clone(), Goal::TRUE, Goal::TRUE),
                );
                Goal::and([
                    check,
                    recall(call, &[(1, &count)]),
                    is(wanted, build::pair(atom::PLUS, &count, &values[0])),
                ])
            }
            _ => recall(call, &[(0, &cons(&values[0], &args[0]))]),
        })
    }
}
