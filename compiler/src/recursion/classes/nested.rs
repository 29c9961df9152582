//! A recursive helper whose steps have a polynomial closed form, so that a path can call it.
//!
//! If a test of the helper's guard runs out after a polynomial number of steps, the path skips that many,
//! opens the helper's clauses there, and must find a base case. What that takes joins its guard.

use num_traits::One;
use rrvm_runtime::arith::Comparison;

use super::gate::likely_cases;
use super::solution::Solution;
use super::system::throughout;
use super::transition::{Flow, Transition};
use crate::bytecode::PredicateId;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Bound, Formula, Poly, Relation, Sym};
use crate::recursion::assumptions::Assumption;
use crate::recursion::paths::{Aim, Value, World};

pub struct Shortcut {
    pub guard: Formula,
    /// How many it skips.
    pub steps: Poly,
    /// Of the call that remains.
    pub args: Vec<Value>,
    pub results: Results,
}

pub struct Results {
    /// The symbol for each result of the remaining call.
    pub answers: Vec<(Sym, Value)>,
    /// The value of each result of the whole call.
    pub outputs: Vec<(Value, Poly)>,
    /// What the skipped steps require of the answers.
    pub checks: Formula,
}

/// How many steps a bound on [`Sym::STEP`] lasts, if that is a polynomial.
fn lifetime(bound: &Bound) -> Option<Poly> {
    let (first, slope) =
        (bound.excess().at(Sym::STEP, &0.into()), bound.base.difference(Sym::STEP).as_integer()?);
    let steps = (-&first).divided_by(&slope);
    match bound.relation {
        _ if !steps.is_integer_valued() => None,
        Relation::Unequal => Some(steps),
        Relation::AtMost if slope.is_one() => Some(&steps + &1.into()),
        _ => None,
    }
}

impl Analysis<'_> {
    /// `args` are resolved, and `outputs` are those of the calling path. The new variables of the shortcuts go into `world`.
    pub(in crate::recursion) fn shortcuts(
        &mut self,
        helper: PredicateId,
        args: &[Value],
        outputs: &[Sym],
        world: &mut World,
    ) -> Vec<Shortcut> {
        let formal: Vec<Sym> = args.iter().map(|_| self.symbols.fresh()).collect();
        let unknowns: Vec<Value> = formal.iter().copied().map(Value::Unknown).collect();
        let mut shortcuts = Vec::new();
        for path in self.explore(helper, &unknowns, World::default(), Aim::RecursivePaths).paths {
            let Ok(step) = Transition::of(&path, &mut self.symbols) else { continue };
            let Ok(mut solution) = self.solve(&step) else { continue };
            solution.condition = likely_cases(&solution.condition, &solution.invariant);
            let is_polynomial = solution.forward.open.is_empty() && solution.backward.open.is_empty();
            // The path that calls it makes sure of these, and of no others.
            let is_plain = |assumption: &Assumption| {
                matches!(
                    assumption,
                    Assumption::AnswersAreApart
                        | Assumption::NothingMutates
                        | Assumption::HelpersAreUnchanged
                        | Assumption::RivalsStillFail { is_cut: false }
                )
            };
            if is_polynomial
                && path.assumptions.iter().all(is_plain)
                && path.calls.len() == 1
                && path.world.shapes.is_empty()
            {
                for part in solution.condition.conjuncts() {
                    shortcuts.extend(self.shortcut(&solution, part, &formal, args, outputs, world));
                }
            }
        }
        shortcuts
    }

    /// The shortcut to where `limit`, a part of the guard, runs out.
    fn shortcut(
        &mut self,
        solution: &Solution,
        limit: &Formula,
        formal: &[Sym],
        args: &[Value],
        outputs: &[Sym],
        world: &mut World,
    ) -> Option<Shortcut> {
        let Formula::Bound(bound) = limit else { return None };
        let (count, step) = (lifetime(bound)?, solution.step);
        let others =
            Formula::all(solution.condition.conjuncts().iter().filter(|part| *part != limit).cloned());
        // With no step, no test is made. But an operation in a closed form is, and must be safe.
        let mut forms = solution.forward.closed.iter().chain(&solution.backward.closed);
        let has_operation =
            forms.any(|(_, form)| self.symbols.depends(form, &|sym| self.symbols.definition(sym).is_some()));
        let is_idle = |count: &Poly| {
            if has_operation { Formula::FALSE } else { Formula::sign(count, Comparison::Equal) }
        };
        let others = Formula::any([is_idle(&count), others.map_bounds(|bound| throughout(bound, &count))]);
        let guard = Formula::all([
            solution.invariant.clone(),
            Formula::sign(&count, Comparison::GreaterEqual),
            others,
        ]);

        let actual = |sym| formal.iter().position(|&formal| formal == sym).map(|position| &args[position]);
        let mut values: Vec<(Sym, Poly)> =
            formal.iter().zip(args).filter_map(|(&sym, arg)| Some((sym, arg.as_poly()?))).collect();
        let mut guard = guard.map_atoms(&mut |atom| match atom {
            Formula::Integer(sym) => match actual(*sym) {
                Some(Value::Unknown(sym)) => Formula::Integer(*sym),
                other => matches!(other, Some(Value::Int(_))).into(),
            },
            Formula::Bound(bound) => bound.with(|excess| self.symbols.substitute(excess, &values)),
            _ => Formula::FALSE,
        });
        let count = self.symbols.substitute(&count, &values);
        values.extend([(Sym::COUNT, count.clone()), (Sym::STEP, count.clone())]);

        let (mut rest, mut results) =
            (args.to_vec(), Results { answers: Vec::new(), outputs: Vec::new(), checks: Formula::TRUE });
        for (sym, form) in &solution.forward.closed {
            rest[formal.iter().position(|formal| formal == sym)?] =
                Value::Int(self.symbols.substitute(form, &values));
        }
        for (output, window) in step.outputs.iter().zip(&solution.windows) {
            let position = formal.iter().position(|&formal| formal == output.sym)?;
            let is_new = matches!(args[position], Value::Var(_))
                && args.iter().filter(|arg| arg.any(&|part| *part == args[position])).count() == 1;
            // The caller may have bound an output, which only a skipped step may get to see.
            let is_plain =
                !step.path.is_once && step.path.strict.is_empty() && step.path.shifted_outputs == 0;
            let is_output = is_plain && outputs.iter().any(|&sym| args[position] == Value::Unknown(sym));
            if is_output {
                guard = Formula::all([guard, Formula::sign(&count, Comparison::Greater)]);
            }
            match output.flow {
                Flow::Copied if is_new => {}
                Flow::Computed(_) if is_new || is_output => {
                    let (_, form) = solution.backward.closed.iter().find(|closed| closed.0 == window[0])?;
                    rest[position] = world.new_var();
                    results.answers.push((window[0], rest[position].clone()));
                    results.outputs.push((args[position].clone(), self.symbols.substitute(form, &values)));
                }
                _ => return None,
            }
        }
        values.retain(|value| value.0 != Sym::STEP);
        let checks =
            solution.checks.map_bounds(|bound| bound.with(|excess| self.symbols.substitute(excess, &values)));
        let checks = checks.map_atoms(&mut |atom| {
            if let Formula::Bound(bound) = atom { throughout(bound, &count) } else { Formula::FALSE }
        });
        results.checks = Formula::any([is_idle(&count), checks]);
        (guard != Formula::FALSE).then_some(Shortcut { guard, steps: count, args: rest, results })
    }
}
