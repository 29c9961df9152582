//! What the arguments that a path only hands on are to it.

use super::Analysis;
use super::algebra::{Formula, Relation, Sym};
use super::classes::Transition;
use super::paths::{Path, Value};
use crate::ir::{Primitive, TypeTest};

impl Analysis<'_> {
    /// Those of `args` that the step and its rivals only evaluate, so that an expression does what its value would.
    pub(super) fn only_evaluated(&self, step: &Transition, args: &[Sym]) -> Vec<Sym> {
        let stays = |at: usize, own: &Value| {
            let is_only_there = |(place, arg): (usize, &Value)| {
                if place == at { arg == own } else { !arg.any(&|part| part == own) }
            };
            let mut results = step.path.outputs.iter().filter_map(|output| output.1.as_ref());
            step.path.calls.iter().all(|call| call.args.iter().enumerate().all(is_only_there))
                && !results.any(|result| result.any(&|part| part == own))
        };
        let is_evaluated = |&(at, sym): &(usize, Sym)| {
            step.guard.mentions(&|other| other == sym)
                && !self.inspected.contains(&sym)
                && self.residues.of(sym).is_none()
                && stays(at, &Value::Unknown(sym))
        };
        let args = args.iter().copied().enumerate().filter(|_| !self.program.may_mutate());
        args.filter(is_evaluated).map(|(_, sym)| sym).collect()
    }

    /// Whether the steps only hand the argument on, and yet the guard fails if it is unbound. Most often it is a result.
    pub(super) fn must_be_bound(&self, path: &Path, guard: &Formula, sym: Sym) -> bool {
        let own = Value::Unknown(sym);
        let involves = |other| self.symbols.involves(other, &|other| other == sym);
        let passed = || path.calls.iter().flat_map(|call| &call.args);
        let results = path.outputs.iter().filter_map(|output| output.1.as_ref());
        let mut is_operand = passed().chain(results).any(|value| *value != own && value.mentions(&involves));
        guard.map_bounds(|bound| {
            is_operand |= matches!(bound.relation, Relation::AtLeast | Relation::AtMost)
                && bound.base.symbols().any(involves);
            Formula::Bound(bound.clone())
        });
        let if_unbound = guard.map_atoms(&mut |atom| match atom {
            _ if !atom.mentions(&involves) => Formula::TRUE,
            Formula::Test { functor, expected, .. } => match Primitive::of(*functor) {
                Some(Primitive::Type(test)) => (*expected == (test == TypeTest::Var)).into(),
                Some(Primitive::Identical(are_identical)) => (*expected != are_identical).into(),
                _ => (!expected || self.program.name(functor.name()).starts_with('@')).into(),
            },
            _ => Formula::FALSE,
        });
        if_unbound == Formula::FALSE && !is_operand && passed().any(|value| *value == own)
    }
}
