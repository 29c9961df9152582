//! A step on integers, solved for any number of repetitions.
//!
//! The inputs are one [`System`], which runs forwards from the call. The guard may depend only on those
//! that have closed forms, so that the machine can solve it for K. The results are a second system, which
//! runs backwards from the remaining calls. Its variables are the results at the next few positions.

use rrvm_runtime::arith::Binary;

use super::blocks::mirrored_step;
use super::differences::extrapolated;
use super::offsets::Line;
use super::system::System;
use super::transition::{Flow, Transition};
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::refusal::{Reason, Refusal};

pub(super) struct Solution<'s> {
    pub step: &'s Transition<'s>,
    pub line: Line,
    pub forward: System,
    /// The parts of the guard that are the same at every step, and what the closed forms require of the first.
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

impl Analysis<'_> {
    pub(super) fn solve<'s>(&mut self, step: &'s Transition<'s>) -> Result<Solution<'s>, Refusal> {
        let (site, symbols) = (step.path.site, &mut self.symbols);
        let line =
            Line::of(step).ok_or(Reason::Offsets.at(step.path.calls[step.path.calls.len() - 1].site))?;
        let (mut forward, mut premises) = (System::solve(line.updates.clone(), symbols), Formula::TRUE);
        if step.is_extrapolated {
            (forward, premises) =
                extrapolated(&line.updates, &forward, symbols).ok_or(Reason::GuardNotClosed.at(site))?;
        }

        // A power may be too large to compute, so it is left to the solver, which does so only where the clauses would.
        let varies_or_is_power = |sym| step.is_input(sym) || symbols.operands(sym, Binary::Caret).is_some();
        let is_invariant = |part: &Formula| {
            matches!(part, Formula::Integer(_))
                || !part.mentions(&|sym| symbols.involves(sym, &varies_or_is_power))
        };
        let (invariant, moving): (Vec<_>, Vec<_>) =
            step.guard.conjuncts().iter().cloned().partition(is_invariant);
        let mut unsolved = Reason::GuardNotClosed.at(site);
        let moving = Formula::all(moving).map_atoms(&mut |atom| match atom {
            Formula::Bound(bound) => {
                let at_step = symbols.substitute(&bound.excess(), &forward.closed);
                let opaque = symbols.opaque_in(&at_step, &|sym| sym == Sym::STEP);
                unsolved.site = opaque.and_then(|sym| symbols.definition(sym)?.site).or(unsolved.site);
                atom.clone()
            }
            Formula::Integer(_) => atom.clone(),
            _ => Formula::FALSE,
        });
        let condition = forward.at_every_step(&moving, symbols);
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
        let checks = backward.at_every_step(&checks, symbols);
        if checks == Formula::FALSE {
            return Err(Reason::ResultTested.at(site));
        }
        Ok(Solution {
            step,
            line,
            forward,
            invariant: Formula::all(invariant.into_iter().chain([premises])),
            condition,
            windows,
            backward,
            sums,
            checks,
        })
    }
}
