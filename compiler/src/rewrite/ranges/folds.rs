//! The program's own recursions over a list, as sinks.
//!
//! One is a fold if each way through a clause for `[X|Xs]` calls it once on `Xs`, and uses `Xs` for nothing else. Each
//! other argument is only handed on, or is a value that the steps update on their way down, or is the one result that they
//! add to on their way up. Integers may be added in any order, so the model adds to that on the way down as well.

use rrvm_runtime::atom;

use super::pipeline::{Pipeline, Stage};
use super::source::Source;
use crate::ir::{Call, Clause, Goal, Primitive, Term, Var, VarSet};
use crate::rewrite::build::{
    self, NIL, add, clause, count_in_terms, if_else, int, is, mentions, pair, recall, sole_position, test,
    unify, unify_all,
};
use crate::rewrite::{Definition, Reason, Rewriter};

/// How many predicates that only call another are looked through.
const MAX_WRAPPERS: usize = 2;

pub(super) struct OwnFold {
    /// The generated predicate of an item, the values before it and those after it.
    pub step: usize,
    /// The call of the recursion itself.
    call: Call,
    definition: Definition,
    shape: Shape,
}

/// The positions of the arguments.
struct Shape {
    list: usize,
    updated: Vec<usize>,
    /// Its value comes after the others.
    total: Option<usize>,
}

/// What a step is made of, for one clause.
struct Step<'s> {
    head: &'s [Term],
    tail: Var,
    /// For the updated values.
    after: &'s [Term],
    /// For the total before the step.
    sum: &'s Term,
}

/// Whether the expression is `part` plus something else.
fn is_sum(expression: &Term, part: Var) -> bool {
    match (expression.functor().map(|functor| functor.name()), expression.args()) {
        (Some(atom::PLUS), [left, right]) => is_sum(left, part) || is_sum(right, part),
        (Some(atom::MINUS), [left, _]) => is_sum(left, part),
        _ => expression.as_var() == Some(part),
    }
}

/// Whether each way through the goals ends by giving `total` the value of `part` plus something, and uses neither otherwise.
fn adds(goals: &[Goal], part: Var, total: Var) -> bool {
    let is_apart = |goals: &[Goal]| {
        !mentions(goals, part)
            && !mentions(goals, total)
            && !goals.iter().any(|goal| goal.cuts_to(Clause::LEVEL))
    };
    let Some((last, others)) = goals.split_last() else { return false };
    is_apart(others)
        && match (last, last.as_primitive()) {
            (Goal::If(parts), _) => {
                is_apart(&parts[..1]) && parts[1..].iter().all(|branch| adds(branch.conjuncts(), part, total))
            }
            (_, Some((primitive, args))) if count_in_terms(args, part) == 1 => {
                match (primitive, sole_position(args, total)) {
                    (Primitive::Is, Some(0)) => is_sum(&args[1], part),
                    (Primitive::Unify, Some(_)) => sole_position(args, part).is_some(),
                    _ => false,
                }
            }
            _ => false,
        }
}

impl Rewriter<'_> {
    /// Also gives the values that it starts with.
    pub(super) fn own_fold(&mut self, call: &Call, list: Var) -> Result<(OwnFold, Vec<Term>), Reason> {
        let mut call = call.clone();
        for _ in 0..MAX_WRAPPERS {
            if let Some(Goal::Call(inner)) = self.unwrap(&call) {
                call = inner;
            }
        }
        let definition = self.definition(&call).ok_or(Reason::ListInUse)?;
        let shape = self.shape(&definition, sole_position(&call.args, list).ok_or(Reason::ListInUse)?);
        let (ends, steps): (Vec<&Clause>, _) =
            definition.clauses.iter().partition(|clause| clause.head[shape.list] == NIL);
        let [end] = ends[..] else { return Err(Reason::SeveralAnswers) };
        // The rest of the list is added up into a fresh variable, whatever the caller has given.
        let is_plain = |goal: &Goal| {
            matches!(
                (goal, goal.as_primitive()),
                (Goal::Cut(_), _) | (_, Some((Primitive::Unify | Primitive::Is, _)))
            )
        };
        let evaluates = |var| {
            end.body.conjuncts().iter().any(|goal| matches!(goal.as_primitive(), Some((Primitive::Is, [_, value])) if value.functor().is_some() || value.contains(var)))
        };
        if let Some(total) = shape.total
            && (!end.body.conjuncts().iter().all(is_plain) || end.head[total].as_var().is_some_and(evaluates))
        {
            return Err(Reason::ListInUse);
        }
        self.require_quiet(&end.body)?;

        let mut starts: Vec<Term> = shape.updated.iter().map(|&at| call.args[at].clone()).collect();
        starts.extend(shape.total.map(|_| int(0)));
        let step = self.declare(1 + 2 * starts.len(), definition.shown_as)?;
        let clauses: Option<Vec<Clause>> =
            steps.into_iter().map(|source| self.step_clause(source, &definition, &shape)).collect();
        self.define(step, clauses.ok_or(Reason::ListInUse)?, Vec::new());
        let args = self.fresh_list(1 + 2 * starts.len());
        self.require_quiet(&self.call_generated(step, args))?;
        Ok((OwnFold { step, call, definition, shape }, starts))
    }

    fn shape(&mut self, definition: &Definition, list: usize) -> Shape {
        let mut shape = Shape { list, updated: Vec::new(), total: None };
        for at in (0..definition.functor.arity()).filter(|&at| at != list) {
            let (mut is_handed_on, mut is_computed) = (true, false);
            for clause in definition.clauses.iter().filter(|clause| clause.head[list] != NIL) {
                let own = clause.head[at].as_var().filter(|&var| count_in_terms(&clause.head, var) == 1);
                is_handed_on &= own.is_some();
                clause.body.each_call(&mut |call| {
                    let Some(own) = own else { return };
                    is_computed |=
                        call.primitive == Some(Primitive::Is) && call.args[0].as_var() == Some(own);
                    is_handed_on &= if self.calls(call, definition) {
                        sole_position(&call.args, own) == Some(at)
                    } else {
                        count_in_terms(&call.args, own) == 0
                    };
                });
            }
            if is_computed && shape.total.is_none() {
                shape.total = Some(at);
            } else if !is_handed_on {
                shape.updated.push(at);
            }
        }
        shape
    }

    fn step_clause(&mut self, source: &Clause, definition: &Definition, shape: &Shape) -> Option<Clause> {
        let (head, (items, tail)) = (&source.head[..], build::split_list(&source.head[shape.list]));
        let (&[item], tail) = (&items[..], tail.as_var().filter(|&tail| count_in_terms(head, tail) == 1)?)
        else {
            return None;
        };
        let (after, sum) = (self.fresh_list(shape.updated.len()), self.fresh());
        let step = Step { head, tail, after: &after, sum: &sum };
        let body =
            self.step_goal(&source.body, &step, &VarSet::default().with_terms(head), definition, shape)?;
        let before = shape.updated.iter().map(|&at| head[at].clone()).chain(shape.total.map(|_| sum.clone()));
        let after = after.iter().cloned().chain(shape.total.map(|at| head[at].clone()));
        Some(clause(Vec::from_iter([item.clone()].into_iter().chain(before).chain(after)), [body]))
    }

    /// The goal, with the new values in place of its recursive call.
    fn step_goal(
        &mut self,
        goal: &Goal,
        step: &Step,
        seen: &VarSet,
        definition: &Definition,
        shape: &Shape,
    ) -> Option<Goal> {
        let goals = goal.conjuncts();
        let at = (0..goals.len()).find(|&at| mentions(&goals[at..=at], step.tail))?;
        let (before, after, seen) = (&goals[..at], &goals[at + 1..], seen.with_all(&goals[..at]));
        let total = match shape.total {
            Some(at) => Some(
                step.head[at]
                    .as_var()
                    .filter(|&var| count_in_terms(step.head, var) == 1 && !mentions(before, var))?,
            ),
            None => None,
        };
        let own = match &goals[at] {
            Goal::If(parts)
                if after.is_empty()
                    && !total.iter().chain([&step.tail]).any(|&var| mentions(&parts[..1], var)) =>
            {
                let seen = seen.with(&parts[0]);
                let then = self.step_goal(&parts[1], step, &seen, definition, shape)?;
                Goal::If(
                    [parts[0].clone(), then, self.step_goal(&parts[2], step, &seen, definition, shape)?]
                        .into(),
                )
            }
            Goal::Call(call)
                if self.calls(call, definition)
                    && sole_position(&call.args, step.tail) == Some(shape.list) =>
            {
                let passed: Vec<Term> = shape.updated.iter().map(|&at| call.args[at].clone()).collect();
                let mut goals = vec![unify_all(step.after, &passed)];
                if let Some((at, total)) = shape.total.zip(total) {
                    let part =
                        call.args[at].as_var().filter(|&part| count_in_terms(&call.args, part) == 1)?;
                    let is_added = !seen.contains(part)
                        && count_in_terms(&call.args, total) == 0
                        && adds(after, part, total);
                    (if part == total { after.is_empty() } else { is_added }).then_some(())?;
                    goals.push(unify(&call.args[at], step.sum));
                    // What the call gets must have its value by then.
                    goals.extend(
                        passed.iter().filter(|_| !after.is_empty()).map(|value| test(atom::ATOMIC, value)),
                    );
                } else if !after.is_empty() {
                    return None;
                }
                Goal::and(goals)
            }
            _ => return None,
        };
        (!mentions(after, step.tail)).then(|| Goal::and([before, &[own], after].concat()))
    }

    /// The call on the items from `from` on.
    pub(super) fn resumed_fold(
        &mut self,
        source: &Source,
        pipeline: &Pipeline,
        stage: &Stage,
        fold: &OwnFold,
        from: &Term,
    ) -> Result<Goal, Reason> {
        let (OwnFold { call, shape, .. }, values) = (fold, &pipeline.results[stage.values.clone()]);
        let mut changes: Vec<(usize, &Term)> = shape.updated.iter().copied().zip(values).collect();
        let Some(total) = shape.total else { return Ok(recall(call, &changes)) };
        let [part, last, counter, item, skipped] = [(); 5].map(|()| self.fresh());
        changes.push((total, &part));

        // A float rounds at each step, so the steps that were skipped are then run after all.
        let (items, onto) = (self.items(source, pipeline, stage)?, self.version_onto(fold, total)?);
        let each = Goal::and([
            self.call_system("between", [source.low.clone(), last.clone(), counter.clone()]),
            self.call_generated(items, [&[counter, item.clone()], &pipeline.context[..]].concat()),
        ]);
        let each = build::qualified(self.request.module, &each.to_term(self.request.module));
        let mut args = [&call.args[..], std::slice::from_ref(&part)].concat();
        args[shape.list] = skipped.clone();
        let slowly = [
            add(&last, from, -1),
            build::call(atom::SYSTEM, atom::FINDALL, [item, each, skipped]),
            self.call_generated(onto, args),
        ];
        let at_once = is(&call.args[total], pair(atom::PLUS, &part, &values[shape.updated.len()]));
        Ok(Goal::and([
            recall(call, &changes),
            if_else(test(atom::INTEGER, &part), at_once, Goal::and(slowly)),
        ]))
    }

    /// The recursion with one more argument, which is its total at the end of the list.
    fn version_onto(
        &mut self,
        OwnFold { definition, shape, .. }: &OwnFold,
        total: usize,
    ) -> Result<usize, Reason> {
        let (own, start) = (self.declare(definition.functor.arity() + 1, definition.shown_as)?, self.fresh());
        let extended = |args: &[Term]| [args, std::slice::from_ref(&start)].concat();
        let mut end = self.fresh_list(definition.functor.arity());
        (end[shape.list], end[total]) = (NIL, start.clone());
        let mut clauses = vec![clause(extended(&end), [])];
        for source in definition.clauses.iter().filter(|clause| clause.head[shape.list] != NIL) {
            let tail = build::split_list(&source.head[shape.list]).1;
            let body = source.body.map_calls(&mut |call| {
                if call.args.contains(tail) {
                    self.call_generated(own, extended(&call.args))
                } else {
                    Goal::Call(call.clone())
                }
            });
            clauses.push(clause(extended(&source.head), [body]));
        }
        self.define(own, clauses, Vec::new());
        Ok(own)
    }
}
