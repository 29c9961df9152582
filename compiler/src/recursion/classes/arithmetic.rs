//! The rule for K steps of a path on integers.

use num_traits::{One, Zero};
use rrvm_runtime::atom;

use super::blocks::{self, Block};
use super::gate::{Gate, at_both_ends, likely_cases};
use super::solution::Solution;
use super::transition::{Flow, Transition};
use super::{Class, Draft, Kind, Price};
use crate::ir::Term;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Bound, Formula, Poly, Relation, Sym};
use crate::recursion::assembly::{Outline, assemble};
use crate::recursion::assumptions::{Assumption, strict_outputs};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::{Path, Value};
use crate::recursion::refusal::{Reason, Refusal};
use crate::recursion::writer::{self, Writer, compound, if_then_else, integer};

/// The gate cannot tell how long a recursive helper runs, and takes it to be about as long as the recursion.
const NESTED_STEPS: usize = 24;

/// Terms for some of the symbols in a path's arguments.
type Slots = Vec<(Sym, Term)>;

impl Analysis<'_> {
    pub(in crate::recursion) fn arithmetic_rule(
        &mut self,
        step: &Transition,
        subject: &Subject,
        position: usize,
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
        let price = Price::new(blocks(), line.growth());
        let is_small = |modulus: &Poly| modulus.as_integer().is_some_and(|modulus| modulus.bits() <= 31);
        let may_be_large = blocks().any(|block| !block.modulus.as_ref().is_some_and(is_small));
        let worthwhile = match price.break_even(class.period, may_be_large) {
            _ if subject.is_eager => 2,
            rounds if class.is_nested => rounds.min(NESTED_STEPS),
            rounds => rounds,
        };
        let (frontier, span) = line.frontier();
        // Only an inner step is sure to have unbound outputs, which a cut after the call would notice.
        let sound = 1 + usize::from(path.is_once) * line.order() + path.shifted_outputs;
        // The first call alone must come to the whole frontier, since a bound output may keep the others from being made.
        let span = if branches { span + line.offsets[0] } else { span };
        let least = blocks().map(Block::min_steps).fold(sound.max(span), usize::max);
        let min_steps = least.max(worthwhile).max(2).next_multiple_of(line.offsets[0]);
        let (own_guard, work) = (self.own_guard(step), self.work_of(&solution));
        // The state of the last step is at hand only if the remaining call makes that step.
        let needs_last_state =
            own_guard.mentions(&|sym| self.symbols.involves(sym, &|sym| forward.is_open(sym)));

        // That is also how a cut after the call gets to run a cleanup handler just where the clauses would.
        let is_cut_pure = path.is_once && !branches && self.program.is_pure(subject.predicate);
        let leaves_last = needs_last_state || (path.is_once && !branches && !is_cut_pure);

        let evaluated = self.only_evaluated(step, &subject.args);
        let mut gate = Gate::counter(&solution.condition, min_steps, &solution.invariant, &subject.args);
        // Otherwise a poll finds a long call with an expression, and short ones pay nothing.
        if subject.is_eager && !evaluated.is_empty() {
            gate = Gate::OrCompound(gate.into(), evaluated.clone());
        }

        let mut writer = Writer::new(self, &subject.args, subject.names);
        evaluated.iter().for_each(|&sym| writer.evaluate(sym));
        let mut guard = solution.guard(&mut writer, leaves_last);
        let at_least = |writer: &mut Writer, steps| {
            compound(atom::GREATER_EQUAL, [writer.sym(Sym::COUNT), integer(steps)])
        };
        let is_deep = at_least(&mut writer, min_steps);
        if has_others && !branches {
            guard.extend([at_least(&mut writer, least), or_short_run(&mut writer, is_deep)]);
        } else {
            guard.push(is_deep);
        }
        let (mut descent, states) = solution.descent(&mut writer, &before, &frontier);
        let mut assumptions = solution.shared_terms();
        assumptions.extend(evaluated.into_iter().map(Assumption::HasValue));
        let last = leaves_last.then(|| &states[0][..]);
        assumptions.push(solution.spot_check(&mut writer, &own_guard, last));
        if leaves_last {
            guard.append(&mut descent);
        }
        let (calls, answer) = solution.calls(&mut writer, subject, states, &frontier);
        assumptions.extend(solution.of_results(&mut writer, &Vec::from_iter(0..line.order())));
        assumptions.extend(strict_outputs(path));
        assumptions.extend(is_cut_pure.then_some(Assumption::Pure(subject.predicate)));
        let results = results(&mut writer, step, &mut assumptions, |writer| solution.ascent(writer, &after));
        let grows = after.iter().any(|block| block.modulus.is_none());
        let outline = Outline {
            position,
            guard,
            before: descent,
            calls,
            answer,
            results,
            reports_later: !after.is_empty(),
            steps: writer.poly(&(&Poly::from(Sym::COUNT) * &(class.period as i64).into())),
            work: writer.poly(&work),
            assumptions,
        };
        Ok(Draft {
            class,
            assembled: assemble(writer, subject, &[path], outline)?,
            helper: Vec::new(),
            gate,
            is_deep: Formula::all([
                solution.invariant.clone(),
                at_both_ends(&likely_cases(&solution.condition, &solution.invariant), min_steps),
            ]),
            price,
            is_batched: false,
            is_gate_optional: branches || !(grows || class.is_nested),
            site: path.site,
        })
    }

    /// The guard as the clauses and their rivals gave it, before anything was solved, as far as it speaks of inputs.
    fn own_guard(&self, step: &Transition) -> Formula {
        let is_result = |sym| step.is_answer(sym) || step.path.outputs.iter().any(|output| output.0 == sym);
        Formula::all(step.path.guard.clone()).map_atoms(&mut |atom| {
            if atom.mentions(&|sym| self.symbols.involves(sym, &is_result)) {
                Formula::TRUE
            } else {
                atom.clone()
            }
        })
    }

    /// The calls that K rounds make, with those of recursive helpers where they are known in advance.
    fn work_of(&mut self, Solution { step, forward, .. }: &Solution) -> Poly {
        let mut per_round = Poly::from(step.path.extra_rounds as i64 + 1);
        for steps in &step.path.inner_steps {
            let steps = self.symbols.substitute(steps, &forward.closed);
            let is_known = |sym| {
                sym == Sym::STEP
                    || (step.guard.conjuncts().contains(&Formula::Integer(sym)) && !forward.is_open(sym))
            };
            if steps.symbols().all(is_known) {
                per_round = &per_round + &steps;
            }
        }
        let total = per_round.sum_below(Sym::STEP).at(Sym::STEP, &Sym::COUNT.into());
        if total.is_overflowed() { Sym::COUNT.into() } else { total }
    }
}

/// The goals that bind the outputs. If the rule's arithmetic may raise an error, those of `write` that compute are
/// made an assumption, so that an error can be told from an output that does not unify.
pub(super) fn results(
    writer: &mut Writer,
    step: &Transition,
    assumptions: &mut Vec<Assumption>,
    write: impl Fn(&mut Writer) -> Vec<Term>,
) -> Vec<Term> {
    let goals = write(writer);
    if !writer.has_operation {
        return goals;
    }
    let apart: Slots = step.computed().map(|(output, _)| (output.sym, writer.var_like(output.sym))).collect();
    let is_copy = |goal: &Term| matches!(goal, Term::Compound(functor, _) if functor.name() == atom::UNIFY);
    let (mut goals, computed): (Vec<_>, Vec<_>) = writer.with(&apart, write).into_iter().partition(is_copy);
    goals.extend(apart.into_iter().map(|(sym, value)| compound(atom::UNIFY, [writer.sym(sym), value])));
    assumptions.push(Assumption::NoError(writer::and(computed)));
    goals
}

/// Among several rules, a few may be applied that gain nothing, as a bridge from one that does to the next.
pub(super) fn or_short_run(writer: &mut Writer, gains: Term) -> Term {
    if_then_else(gains, writer::TRUE, writer.goal("$short_run", []))
}

/// The call that has `slots` in the open places of the path's arguments.
pub(super) fn call_with(writer: &mut Writer, subject: &Subject, path: &Path, slots: &[(Sym, Term)]) -> Term {
    writer.with(&[slots, &writer.unevaluated].concat(), |writer| {
        let args: Vec<Term> = path.args.iter().map(|arg| writer.value(arg, &mut Vec::new())).collect();
        compound(subject.functor.name(), args)
    })
}

/// The same with a new variable for each part that holds none of the `results`.
pub(super) fn answer_with(
    writer: &mut Writer,
    subject: &Subject,
    path: &Path,
    results: &[(Sym, Term)],
) -> Term {
    fn part(writer: &mut Writer, pattern: &Value, results: &[(Sym, Term)]) -> Term {
        let result = |sym| results.iter().find(|result| result.0 == sym);
        match pattern {
            Value::Unknown(sym) if let Some((_, term)) = result(*sym) => term.clone(),
            Value::Compound(functor, args) if pattern.mentions(&|sym| result(sym).is_some()) => {
                Term::Compound(*functor, args.iter().map(|arg| part(writer, arg, results)).collect())
            }
            _ => writer.var("Any"),
        }
    }
    compound(
        subject.functor.name(),
        path.args.iter().map(|arg| part(writer, arg, results)).collect::<Vec<_>>(),
    )
}

impl Solution<'_> {
    fn guard(&self, writer: &mut Writer, leaves_last: bool) -> Vec<Term> {
        let mut goals = writer.shapes(&self.step.path.world.shapes);
        goals.extend(self.invariant.conjuncts().iter().map(|part| writer.test(part)));
        let (step, condition, count) =
            (writer.sym(Sym::STEP), writer.condition(&self.condition), writer.sym(Sym::COUNT));
        let stride = self.line.offsets[0];
        let most = if stride.is_one() && !leaves_last { count.clone() } else { writer.var("Most") };
        goals.push(writer.goal("$steps", [step, condition, most.clone()]));
        if most != count {
            // Inputs with no closed form are the same in all calls, so then the stride is 1.
            let excess =
                if leaves_last { integer(1) } else { compound(atom::MOD, [most.clone(), integer(stride)]) };
            goals.push(compound(atom::IS, [count, compound(atom::MINUS, [most, excess])]));
        }
        goals
    }

    fn shared_terms(&self) -> Vec<Assumption> {
        let is_shared = |&sym: &Sym| {
            self.step.path.calls.len() > 1 && !self.invariant.conjuncts().contains(&Formula::Integer(sym))
        };
        self.step.unchanged.iter().copied().filter(is_shared).map(Assumption::Ground).collect()
    }

    /// `last` is the state of the last step for which the guard was solved, unless the closed forms give it.
    fn spot_check(
        &self,
        writer: &mut Writer,
        own_guard: &Formula,
        last: Option<&[(Sym, Term)]>,
    ) -> Assumption {
        let mut tests = vec![writer.test(own_guard)];
        let symbols = &writer.analysis.symbols;
        let varies =
            |part: &&Formula| part.mentions(&|sym| symbols.involves(sym, &|sym| self.step.is_input(sym)));
        let moving = Formula::all(own_guard.conjuncts().iter().filter(varies).cloned());
        let mut state = last.map_or_else(Vec::new, Vec::from);
        for (sym, value) in self.forward.after(&(&Poly::from(Sym::COUNT) - &1.into())) {
            let symbols = &writer.analysis.symbols;
            if last.is_none() && moving.mentions(&|other| symbols.involves(other, &|other| other == sym)) {
                state.push((sym, writer.computed(&value, Some(sym), &mut tests)));
            }
        }
        tests.push(writer.with(&state, |writer| writer.test(&moving)));
        Assumption::GuardHoldsAtEnds(tests)
    }

    /// The goals that compute the inputs at each position of the frontier, and those inputs.
    fn descent(&self, writer: &mut Writer, blocks: &[Block], frontier: &[usize]) -> (Vec<Term>, Vec<Slots>) {
        let (mut goals, mut from_blocks) = (Vec::new(), Slots::new());
        self.sums.iter().for_each(|&(_, sum)| writer.set(sum, integer(0)));
        for block in blocks {
            let results: Vec<Term> = block.wanted.iter().map(|&sym| writer.var_like(sym)).collect();
            from_blocks.extend(block.wanted.iter().copied().zip(results.clone()));
            goals.extend(block.goals(writer, results));
        }
        for (sum, total) in from_blocks.extract_if(.., |(sym, _)| !self.step.is_input(*sym)) {
            writer.set(sum, total);
        }
        let state = |&beyond: &usize| {
            let closed = self.forward.after(&(&Poly::from(Sym::COUNT) + &(beyond as i64).into()));
            let closed =
                closed.iter().map(|(sym, value)| (*sym, writer.computed(value, Some(*sym), &mut goals)));
            from_blocks.iter().cloned().chain(closed).collect()
        };
        let states = frontier.iter().map(state).collect();
        (goals, states)
    }

    /// The remaining calls, and the answer of the first.
    fn calls(
        &self,
        writer: &mut Writer,
        subject: &Subject,
        states: Vec<Slots>,
        frontier: &[usize],
    ) -> (Vec<(Term, Vec<Assumption>)>, Term) {
        let (mut calls, mut first) = (Vec::new(), None);
        for (visited, (state, &beyond)) in states.into_iter().zip(frontier).enumerate() {
            let mut results = Slots::new();
            for (output, window) in self.step.outputs.iter().zip(&self.windows) {
                let answer = writer.var_like(output.sym);
                writer.set(window[beyond], answer.clone());
                results.push((output.sym, answer));
            }
            first.get_or_insert_with(|| answer_with(writer, subject, self.step.path, &results));
            let call = call_with(writer, subject, self.step.path, &[state, results].concat());
            // Plain execution might stop at a bad result, and the next call might not end.
            calls.push((call, self.of_results(writer, &frontier[..=visited])));
        }
        (calls, first.unwrap_or(writer::TRUE))
    }

    /// What the skipped steps assume of the results at these positions of the frontier.
    fn of_results(&self, writer: &mut Writer, positions: &[usize]) -> Vec<Assumption> {
        let computed = self
            .step
            .outputs
            .iter()
            .zip(&self.windows)
            .filter(|(output, _)| matches!(output.flow, Flow::Computed(_)));
        let known: Vec<Sym> =
            computed.flat_map(|(_, window)| positions.iter().map(|&at| window[at])).collect();
        let mut assumptions: Vec<_> = known.iter().map(|&sym| Assumption::Integer(writer.sym(sym))).collect();
        let is_unknown =
            |sym| !known.contains(&sym) && self.windows.iter().any(|window| window.contains(&sym));
        let symbols = &writer.analysis.symbols;
        let checks = self.checks.map_atoms(&mut |atom| {
            if atom.mentions(&|sym| symbols.involves(sym, &is_unknown)) {
                Formula::TRUE
            } else {
                atom.clone()
            }
        });
        if checks != Formula::TRUE {
            let args = [writer.sym(Sym::STEP), writer.condition(&checks), writer.sym(Sym::COUNT)];
            assumptions.push(Assumption::ResultsPass(writer.goal("$holds_for", args)));
        }
        assumptions
    }

    /// The goals that bind the outputs.
    fn ascent(&self, writer: &mut Writer, blocks: &[Block]) -> Vec<Term> {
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
                    goals.extend(value.map(|value| compound(atom::IS, [own, writer.poly_in_count(&value)])));
                }
            }
        }
        for block in blocks {
            let output =
                |&sym: &Sym| self.step.outputs.iter().zip(&self.windows).find(|(_, window)| window[0] == sym);
            let results =
                block.wanted.iter().filter_map(output).map(|(output, _)| writer.sym(output.sym)).collect();
            goals.extend(block.goals(writer, results));
        }
        goals
    }
}
