//! A helper whose special cases agree with its general one, as the one polynomial that it computes.
//!
//! `add(0, Y, Y) :- !.` before `add(X, Y, Z) :- Z is X+Y.` leaves a hole in the guard of the second clause, at which
//! the steps would stop. The helper is explored again with that value for the argument. If it gives there what the
//! general case would, the hole is closed. All of this is for integer inputs and an unbound output.

use std::rc::Rc;

use super::agenda::Invocation;
use super::explore::{Aim, Explorer, Path, Progress, State};
use super::value::{Value, World};
use crate::bytecode::PredicateId;
use crate::ir::Goal;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Bound, Formula, Poly, Relation, Sym};
use crate::recursion::assumptions::Assumption;
use crate::recursion::refusal::Site;

const MAX_INPUTS: usize = 3;

/// Where the guard holds, the helper has exactly one answer, this value, and does nothing else.
pub struct Summary {
    /// One for each argument, the output too.
    pub formals: Vec<Sym>,
    pub guard: Formula,
    pub value: Poly,
}

/// The same for some inputs, and whether a hole was closed.
type Function = (Formula, Poly, bool);

fn has_branches(goal: &Goal) -> bool {
    matches!(goal, Goal::If(_) | Goal::Or(_)) || goal.children().iter().any(has_branches)
}

impl Analysis<'_> {
    fn summary(&mut self, helper: PredicateId, arity: usize, output: usize) -> Option<Rc<Summary>> {
        if let Some(known) = self.summaries.get(&(helper, output)) {
            return known.clone();
        }
        let formals: Vec<Sym> = (0..arity).map(|_| self.symbols.fresh()).collect();
        let inputs: Vec<Poly> = formals.iter().map(|&sym| sym.into()).collect();
        let summary = self
            .function(helper, &inputs, output)
            .filter(|function| function.2)
            .map(|(guard, value, _)| Rc::new(Summary { formals, guard, value }));
        self.summaries.insert((helper, output), summary.clone());
        summary
    }

    fn function(&mut self, helper: PredicateId, inputs: &[Poly], output: usize) -> Option<Function> {
        let (mut world, mut args) =
            (World::default(), Vec::from_iter(inputs.iter().cloned().map(Value::Int)));
        args[output] = world.new_var();
        let mut paths = self.explore(helper, &args, world, Aim::AllPaths).paths;
        let guard_of = |path: &Path| Formula::all(path.guard.clone()).simplified();
        paths.retain(|path| guard_of(path).fixed_values().is_empty());
        let [general] = &paths[..] else { return None };
        let (guard, Value::Int(value)) = (guard_of(general), &general.args[output]) else { return None };
        // An operation might raise an error just in a hole.
        let is_operation = |sym| self.symbols.definition(sym).is_some();
        // Only a bound can be put in terms of a call's arguments.
        let bounds = guard
            .map_atoms(&mut |atom| if let Formula::Bound(_) = atom { atom.clone() } else { Formula::FALSE });
        if !general.assumptions.is_empty()
            || bounds != guard.map_atoms(&mut Formula::clone)
            || guard.mentions(&is_operation)
            || value.symbols().any(is_operation)
        {
            return None;
        }
        let with_special = |part: &Formula| (part.clone(), self.in_hole(helper, inputs, output, part, value));
        let (holes, others): (Vec<_>, Vec<_>) =
            guard.conjuncts().iter().map(with_special).partition(|part| part.1.is_some());
        // What holds in one hole cannot rest on another, since the inputs may be in both.
        let (others, has_closed) = (Formula::all(others.into_iter().map(|part| part.0)), !holes.is_empty());
        let closed = holes.into_iter().filter_map(|(part, special)| {
            special.filter(|special| !others.implies(special)).map(|special| Formula::any([part, special]))
        });
        Some((Formula::all([others.clone()].into_iter().chain(closed)), value.clone(), has_closed))
    }

    /// If `part` excludes one value of an input, the guard under which the helper gives `value` there too.
    fn in_hole(
        &mut self,
        helper: PredicateId,
        inputs: &[Poly],
        output: usize,
        part: &Formula,
        value: &Poly,
    ) -> Option<Formula> {
        let Formula::Bound(Bound { base, relation: Relation::Unequal, value: hole }) = part else {
            return None;
        };
        let (sym, hole) = (base.as_symbol()?, Poly::from(hole.clone()));
        let inputs: Vec<Poly> = inputs.iter().map(|input| input.at(sym, &hole)).collect();
        let (guard, special, _) = self.function(helper, &inputs, output)?;
        (!special.is_overflowed() && special == value.at(sym, &hole)).then_some(guard)
    }
}

impl<'a> Explorer<'_, 'a> {
    /// `None` if the helper, which is not recursive, is to be opened instead.
    pub(super) fn summarised(
        &mut self,
        state: &mut State<'a>,
        call: &Invocation<'a>,
        site: Option<Site>,
    ) -> Option<Progress> {
        let has_cases =
            call.clauses.len() > 1 || call.clauses.iter().any(|clause| has_branches(&clause.body));
        if self.aim != Aim::RecursivePaths || !has_cases || call.args.len() > MAX_INPUTS + 1 {
            return None;
        }
        let args: Vec<Value> =
            call.args.iter().map(|arg| state.agenda.world.resolve(arg)).collect::<Option<_>>()?;
        let outputs = &state.path.outputs;
        let is_input = |arg: &Value| {
            arg.as_poly().is_some() && outputs.iter().all(|output| *arg != Value::Unknown(output.0))
        };
        let mut others = (0..args.len()).filter(|&at| !is_input(&args[at]));
        let (output, None) = (others.next()?, others.next()) else { return None };
        let unbound = match args[output] {
            Value::Var(_) => None,
            Value::Unknown(sym) if outputs.len() == 1 => Some(Assumption::Unbound(sym)),
            _ => return None,
        };
        let summary = self.analysis.summary(call.predicate, args.len(), output)?;
        // Its clauses may take other terms than integers for an input that they do not compute with.
        let is_operand = |at: usize| summary.value.symbols().any(|sym| sym == summary.formals[at]);
        if (0..args.len()).any(|at| at != output && matches!(args[at], Value::Unknown(_)) && !is_operand(at))
        {
            return None;
        }
        unbound.into_iter().for_each(|assumption| state.path.assume(assumption));
        Some(self.leaf(state, site, call.in_condition, |leaf| leaf.apply(&summary, &args, output)))
    }
}
