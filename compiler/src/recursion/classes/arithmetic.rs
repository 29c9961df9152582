//! The rule for K steps of a path on integers.
//!
//! The inputs are one [`System`], which runs forwards from the call. The guard may depend only on those
//! that have closed forms, so that the machine can solve it for K. The results are a second system, which
//! runs backwards from the remaining calls. Its variables are the results at the next few positions.

use num_traits::{One, Zero};
use rrvm_runtime::arith::Comparison;
use rrvm_runtime::atom;

use super::blocks::{self, Block, mirrored_step};
use super::gate::{Gate, at_both_ends, likely_cases};
use super::offsets::Line;
use super::system::System;
use super::transition::{Flow, Transition};
use super::{Class, Draft, Kind, Risk};
use crate::ir::Term;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Bound, Formula, Poly, Relation, Sym};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::{Path, Value};
use crate::recursion::refusal::{Reason, Refusal};
use crate::recursion::writer::{self, Writer, and, compound, if_then_else, integer};

const LONG_PERIOD: usize = 32;

/// A step, solved for any number of repetitions.
pub(super) struct Solution<'s> {
    pub step: &'s Transition<'s>,
    pub line: Line,
    pub forward: System,
    /// The parts of the guard that are the same at every step.
    pub invariant: Formula,
    /// The others, in terms of the first inputs and [`Sym::STEP`].
    pub condition: Formula,
    /// For each output of the step, its variable at each position of the frontier.
    pub windows: Vec<Vec<Sym>>,
    pub backward: System,
    /// Outputs that only add up values that have no closed form. Each has a sum that runs forwards from 0.
    pub sums: Vec<(Sym, Sym)>,
    /// On the variables of the frontier, and the steps counted from there.
    pub checks: Formula,
}

impl<'a> Analysis<'a> {
    pub(super) fn solve<'s>(&mut self, step: &'s Transition<'s>) -> Result<Solution<'s>, Refusal> {
        let (site, symbols) = (step.path.site, &mut self.symbols);
        let line =
            Line::of(step).ok_or(Reason::Offsets.at(step.path.calls[step.path.calls.len() - 1].site))?;
        let mut forward = System::solve(line.updates.clone(), symbols);

        let varies = |part: &Formula| part.mentions(&|sym| symbols.involves(sym, &|sym| step.is_input(sym)));
        let is_invariant = |part: &Formula| matches!(part, Formula::Integer(_)) || !varies(part);
        let (invariant, moving): (Vec<_>, Vec<_>) =
            step.guard.conjuncts().iter().cloned().partition(is_invariant);
        let mut unsolved = Reason::GuardNotClosed.at(site);
        let condition = Formula::all(moving).map_atoms(&mut |atom| match atom {
            Formula::Bound(bound) => {
                let at_step = symbols.substitute(&bound.excess(), &forward.closed);
                let opaque = symbols.opaque_in(&at_step, &|sym| sym == Sym::STEP);
                unsolved.site = opaque.and_then(|sym| symbols.definition(sym)?.site).or(unsolved.site);
                forward.at_every_step(bound, symbols)
            }
            Formula::Integer(_) => atom.clone(),
            _ => Formula::FALSE,
        });
        let condition = condition.simplified();
        if condition == Formula::FALSE {
            return Err(unsolved);
        }
        if !condition.mentions(&|sym| sym == Sym::STEP) {
            return Err(Reason::Endless.at(site));
        }

        let windows: Vec<Vec<Sym>> =
            step.outputs.iter().map(|_| (0..line.order()).map(|_| symbols.fresh()).collect()).collect();
        let mut from_frontier = forward.after(&mirrored_step());
        for (output, window) in step.outputs.iter().zip(&windows) {
            from_frontier.extend(
                output
                    .answers
                    .iter()
                    .zip(&line.offsets)
                    .map(|(&answer, offset)| (answer, window[offset - 1].into())),
            );
        }
        let (mut updates, mut sums) = (Vec::new(), Vec::new());
        for (output, window) in step.outputs.iter().zip(&windows) {
            let Flow::Computed(value) = &output.flow else { continue };
            if !symbols.depends(value, &|sym| forward.is_open(sym)) {
                updates.push((window[0], symbols.substitute(value, &from_frontier)));
                updates.extend(window.windows(2).map(|pair| (pair[1], pair[0].into())));
                continue;
            }
            let gain = value - &output.answers[0].into();
            let is_answer = |sym| symbols.involves(sym, &|sym| output.answers.contains(&sym));
            let is_shared = step.computed().filter(|(_, value)| value.symbols().any(is_answer)).count() > 1
                || step.checks.mentions(&is_answer);
            if output.answers.len() > 1 || is_shared || symbols.depends(&gain, &|sym| step.is_answer(sym)) {
                return Err(Reason::Nonlinear.at(site));
            }
            let sum = symbols.fresh();
            forward.open.push((sum, &Poly::from(sum) + &symbols.substitute(&gain, &forward.closed)));
            sums.push((output.sym, sum));
        }
        let checks =
            step.checks.map_bounds(|bound| bound.with(|excess| symbols.substitute(excess, &from_frontier)));
        let backward = System::solve(updates, symbols);
        let checks = checks.without(&|sym| symbols.involves(sym, &|sym| forward.is_open(sym)));
        let checks = checks.map_bounds(|bound| backward.at_every_step(bound, symbols));
        if checks == Formula::FALSE {
            return Err(Reason::ResultTested.at(site));
        }
        Ok(Solution {
            step,
            line,
            forward,
            invariant: Formula::all(invariant),
            condition,
            windows,
            backward,
            sums,
            checks,
        })
    }

    pub(in crate::recursion) fn arithmetic_rule(
        &mut self,
        step: &Transition,
        subject: &Subject,
        tag: usize,
        has_others: bool,
    ) -> Result<Draft, Refusal> {
        let (solution, path) = (self.solve(step)?, step.path);
        let Solution { line, forward, backward, windows, .. } = &solution;
        let wanted: Vec<Sym> = forward.open.iter().map(|open| open.0).collect();
        let before = blocks::plan(&forward.open, &wanted, &mut self.symbols, path.site)?;
        let wanted: Vec<Sym> =
            windows.iter().map(|window| window[0]).filter(|&sym| backward.is_open(sym)).collect();
        let after = blocks::plan(&backward.open, &wanted, &mut self.symbols, path.site)?;

        let blocks = || before.iter().chain(&after);
        let branches = path.calls.len() > 1;
        let holds_once = |part: &Formula| {
            matches!(part, Formula::Bound(Bound { base, relation: Relation::Equal, .. })
                if base.difference(Sym::STEP).as_integer().is_some_and(|slope| !slope.is_zero()))
        };
        if (branches || !has_others) && solution.condition.conjuncts().iter().any(holds_once) {
            return Err(Reason::SingleStep.at(path.site));
        }
        let class = Class {
            order: branches.then(|| line.order()),
            is_modular: blocks().any(|block| block.modulus.is_some()),
            ..Class::of(blocks().map(|block| block.kind).max().unwrap_or(Kind::Polynomial), path)
        };
        let worthwhile = match class.kind {
            _ if subject.is_eager => 2,
            _ if branches => line.break_even(),
            // Each residue has a rule of its own, and deriving a step costs as much as running thousands.
            _ if class.period > LONG_PERIOD => 4096,
            _ if class.is_nested => 32,
            Kind::Linear if class.is_modular => 2048 / class.period,
            _ => 512 / class.period,
        };
        let (frontier, span) = line.frontier();
        // Only an inner step is sure to have unbound outputs, which a cut after the call would notice.
        let sound = 1 + usize::from(path.is_once) + path.shifted_outputs;
        let least = blocks().map(Block::min_steps).fold(sound.max(span), usize::max);
        let min_steps = least.max(worthwhile).max(2).next_multiple_of(line.offsets[0]);

        let mut writer = Writer::new(self, &subject.args, subject.names);
        let mut guard = solution.guard(&mut writer);
        let at_least = |writer: &mut Writer, steps| {
            compound(atom::GREATER_EQUAL, [writer.sym(Sym::COUNT), integer(steps)])
        };
        let is_deep = at_least(&mut writer, min_steps);
        if has_others && !branches {
            guard.extend([at_least(&mut writer, least), or_short_run(&mut writer, is_deep)]);
        } else {
            guard.push(is_deep);
        }
        let [mut before, calls] = solution.descent(&mut writer, subject, &before, &frontier);
        before.insert(0, covered(&mut writer, tag, class.period));
        let (ascent, is_checked) = solution.ascent(&mut writer, &after);
        let after = commit(&mut writer, path, &mut before, ascent);
        let head = subject.head(&mut writer);
        let risk = match () {
            _ if branches => Risk::Reordering,
            _ if path.needs_success || solution.checks != Formula::TRUE || !path.strict.is_empty() => {
                Risk::Other
            }
            _ if is_checked => Risk::ResultType,
            _ => Risk::None,
        };
        Ok(Draft {
            class,
            rule: writer.finish(writer::rule(head, [guard, before, calls, after])),
            helper: Vec::new(),
            gate: Gate::counter(&solution.condition, min_steps, &solution.invariant, &subject.args),
            is_deep: Formula::all([
                solution.invariant.clone(),
                at_both_ends(&likely_cases(&solution.condition, &solution.invariant), min_steps),
            ]),
            risk,
            site: path.site,
        })
    }
}

/// Among several rules, a few may be applied that gain nothing, as a bridge from one that does to the next.
pub(super) fn or_short_run(writer: &mut Writer, gains: Term) -> Term {
    if_then_else(gains, writer::TRUE, writer.goal("$short_run", []))
}

/// Tells the machine that the rule with this tag has covered K steps of `period` each.
pub(super) fn covered(writer: &mut Writer, tag: usize, period: usize) -> Term {
    let count = writer.sym(Sym::COUNT);
    writer.goal("$_covered", [integer(tag), count, integer(period)])
}

/// Puts the cuts of the path, and the watch on its recursive calls, around `after`.
pub(super) fn commit(writer: &mut Writer, path: &Path, before: &mut Vec<Term>, after: Term) -> Vec<Term> {
    let is_watched = path.needs_success || path.calls.len() > 1;
    if !is_watched && !path.is_once {
        return vec![after];
    }
    let level = writer.var("Level");
    before.push(writer.goal(if is_watched { "$_watch" } else { "$_level" }, [level.clone()]));
    let mut goals = Vec::from_iter(path.is_once.then(|| writer.goal("$_cut", [level.clone()])));
    let arrive = is_watched.then(|| writer.goal("$_arrive", [level]));
    // Where the cut comes last, a result that does not unify sends the call to the next clause.
    if path.is_once && path.needs_success {
        goals.extend([after].into_iter().chain(arrive));
    } else {
        goals.extend(arrive.into_iter().chain([after]));
    }
    goals
}

/// The arguments of the path with `slots` put into their open places.
pub(super) fn fill(writer: &mut Writer, pattern: &Value, slots: &[(Sym, Term)]) -> Term {
    match pattern {
        Value::Unknown(sym) if let Some((_, term)) = slots.iter().find(|slot| slot.0 == *sym) => term.clone(),
        Value::Compound(functor, args) => {
            Term::Compound(*functor, args.iter().map(|arg| fill(writer, arg, slots)).collect())
        }
        other => writer.value(other, &mut Vec::new()),
    }
}

/// `then`, or a replay unless all `conditions` hold.
pub(super) fn or_replay(writer: &mut Writer, conditions: Vec<Term>, then: Term) -> Term {
    if conditions.is_empty() { then } else { if_then_else(and(conditions), then, writer.goal("$replay", [])) }
}

/// That the outputs which `succ/2` or `plus/3` computes would raise no error there.
pub(super) fn strict_outputs(writer: &mut Writer, path: &Path) -> Vec<Term> {
    let test = |&sym: &Sym| {
        let is_natural = writer.test(&Formula::all([
            Formula::Integer(sym),
            Formula::sign(&sym.into(), Comparison::GreaterEqual),
        ]));
        if_then_else(compound(atom::VAR, [writer.sym(sym)]), writer::TRUE, is_natural)
    };
    if path.strict.is_empty() {
        return Vec::new();
    }
    let outputs: Vec<Sym> = path.outputs.iter().map(|output| output.0).collect();
    // What the caller has bound a shifted output to reaches the other places further down.
    let mut tests: Vec<Term> =
        if path.shifted_outputs > 0 { &outputs } else { &path.strict }.iter().map(test).collect();
    tests.extend(distinct(writer, &outputs));
    tests
}

/// That binding one of the outputs binds no other.
pub(super) fn distinct(writer: &mut Writer, outputs: &[Sym]) -> Vec<Term> {
    let pairs = outputs
        .iter()
        .enumerate()
        .flat_map(|(at, &first)| outputs[at + 1..].iter().map(move |&second| [first, second]));
    let are_apart = |pair: [Sym; 2]| {
        let [first, second] = pair.map(|sym| writer.sym(sym));
        if_then_else(
            compound(atom::VAR, [first.clone()]),
            compound(atom::NOT_IDENTICAL, [first, second]),
            writer::TRUE,
        )
    };
    pairs.map(are_apart).collect()
}

impl Solution<'_> {
    fn guard(&self, writer: &mut Writer) -> Vec<Term> {
        let mut goals = writer.shapes(&self.step.path.world.shapes);
        goals.extend(self.invariant.conjuncts().iter().map(|part| writer.test(part)));
        if self.step.path.calls.len() > 1 {
            // One call must not bind what another sees.
            let shared = self
                .step
                .unchanged
                .iter()
                .filter(|&&sym| !self.invariant.conjuncts().contains(&Formula::Integer(sym)));
            for &sym in shared {
                let term = writer.sym(sym);
                goals.push(writer.goal("ground", [term]));
            }
        }
        let (step, condition, count) =
            (writer.sym(Sym::STEP), writer.condition(&self.condition), writer.sym(Sym::COUNT));
        let stride = self.line.offsets[0];
        let most = if stride.is_one() { count.clone() } else { writer.var("Most") };
        goals.push(writer.goal("$steps", [step, condition, most.clone()]));
        if !stride.is_one() {
            let excess = compound(atom::MOD, [most.clone(), integer(stride)]);
            goals.push(compound(atom::IS, [count, compound(atom::MINUS, [most, excess])]));
        }
        goals
    }

    /// `Before` and `Calls`.
    fn descent(
        &self,
        writer: &mut Writer,
        subject: &Subject,
        blocks: &[Block],
        frontier: &[usize],
    ) -> [Vec<Term>; 2] {
        let (mut goals, mut calls, mut from_blocks) = (Vec::new(), Vec::new(), Vec::new());
        self.sums.iter().for_each(|&(_, sum)| writer.set(sum, integer(0)));
        for block in blocks {
            let results: Vec<Term> = block.wanted.iter().map(|&sym| writer.var_like(sym)).collect();
            from_blocks.extend(block.wanted.iter().copied().zip(results.clone()));
            goals.push(block.goal(writer, results));
        }
        for (visited, &beyond) in frontier.iter().enumerate() {
            if visited > 0 {
                // Plain execution might stop at a bad result, and the next call might not end.
                let conditions = self.conditions(writer, &frontier[..visited]);
                let check = or_replay(writer, conditions, writer::TRUE);
                calls.push(compound(atom::CALL, [check]));
            }
            let mut slots = from_blocks.clone();
            for (sym, value) in self.forward.after(&(&Poly::from(Sym::COUNT) + &(beyond as i64).into())) {
                slots.push((sym, writer.computed(&value, Some(sym), &mut goals)));
            }
            for (output, window) in self.step.outputs.iter().zip(&self.windows) {
                let answer = writer.var_like(output.sym);
                writer.set(window[beyond], answer.clone());
                slots.push((output.sym, answer));
            }
            let args: Vec<Term> = self.step.path.args.iter().map(|arg| fill(writer, arg, &slots)).collect();
            calls.push(compound(subject.functor.name(), args));
        }
        for (sum, total) in from_blocks.into_iter().filter(|(sym, _)| !self.step.is_input(*sym)) {
            writer.set(sum, total);
        }
        [goals, calls]
    }

    /// What the skipped steps require of the results at these positions of the frontier.
    fn conditions(&self, writer: &mut Writer, positions: &[usize]) -> Vec<Term> {
        let computed = self
            .step
            .outputs
            .iter()
            .zip(&self.windows)
            .filter(|(output, _)| matches!(output.flow, Flow::Computed(_)));
        let known: Vec<Sym> =
            computed.flat_map(|(_, window)| positions.iter().map(|&at| window[at])).collect();
        let mut conditions: Vec<Term> =
            known.iter().map(|&sym| writer.test(&Formula::Integer(sym))).collect();
        let is_unknown =
            |sym| !known.contains(&sym) && self.windows.iter().any(|window| window.contains(&sym));
        let checks = self
            .checks
            .map_atoms(&mut |atom| if atom.mentions(&is_unknown) { Formula::TRUE } else { atom.clone() });
        if checks != Formula::TRUE {
            let args = [writer.sym(Sym::STEP), writer.condition(&checks), writer.sym(Sym::COUNT)];
            conditions.push(writer.goal("$holds_for", args));
        }
        conditions
    }

    /// `After`, and whether it can ask for a replay.
    fn ascent(&self, writer: &mut Writer, blocks: &[Block]) -> (Term, bool) {
        let mut conditions = self.conditions(writer, &Vec::from_iter(0..self.line.order()));
        let mut goals = Vec::new();
        let closed = self.backward.after(&Sym::COUNT.into());
        for (output, window) in self.step.outputs.iter().zip(&self.windows) {
            let (own, answer) = (writer.sym(output.sym), writer.sym(window[0]));
            match output.flow {
                Flow::Unbound => {}
                Flow::Copied => goals.push(compound(atom::UNIFY, [own, answer])),
                Flow::Computed(_) => {
                    let sum = self
                        .sums
                        .iter()
                        .find(|sum| sum.0 == output.sym)
                        .map(|sum| &Poly::from(window[0]) + &sum.1.into());
                    let value = sum.or_else(|| {
                        closed.iter().find(|closed| closed.0 == window[0]).map(|closed| closed.1.clone())
                    });
                    goals.extend(value.map(|value| compound(atom::IS, [own, writer.poly(&value)])));
                }
            }
        }
        for block in blocks {
            let output =
                |&sym: &Sym| self.step.outputs.iter().zip(&self.windows).find(|(_, window)| window[0] == sym);
            let results =
                block.wanted.iter().filter_map(output).map(|(output, _)| writer.sym(output.sym)).collect();
            goals.push(block.goal(writer, results));
        }
        conditions.extend(strict_outputs(writer, self.step.path));
        let is_checked = !conditions.is_empty();
        (or_replay(writer, conditions, and(goals)), is_checked)
    }
}
