//! A path that cannot repeat itself, such as one that swaps two arguments, as a rule for a single step.
//!
//! It applies only next to a rule that gains, so that it is never the slow way round a loop.

use rrvm_runtime::atom;

use super::arithmetic::{answer_with, call_with, or_short_run, results};
use super::transition::{Flow, Output, Transition};
use super::{Class, Draft, Gate, Kind, Price};
use crate::ir::Term;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::assembly::{Outline, assemble};
use crate::recursion::assumptions::{Assumption, strict_outputs};
use crate::recursion::derivation::Subject;
use crate::recursion::writer::{Writer, compound, integer};

impl Analysis<'_> {
    /// `gains` says when one of the other rules is likely to.
    pub(in crate::recursion) fn swap_rule(
        &mut self,
        step: &Transition,
        gains: &Formula,
        subject: &Subject,
        position: usize,
    ) -> Option<Draft> {
        let path = step.path;
        let next: Vec<(Sym, Poly)> = step.inputs.iter().map(|(sym, next)| (*sym, next[0].clone())).collect();
        let is_foreign = |sym| {
            self.symbols.definition(sym).is_some() || !(step.is_input(sym) || step.unchanged.contains(&sym))
        };
        let gains = gains.without(&is_foreign).map_atoms(&mut |atom| match atom {
            Formula::Bound(bound) => bound.with(|excess| self.symbols.substitute(excess, &next)),
            Formula::Integer(_) => atom.clone(),
            _ => Formula::FALSE,
        });
        let guard = Formula::all([step.guard.clone(), gains.clone()]).simplified();
        let is_simple = path.calls.len() == 1
            && path.shifted_outputs == 0
            && !path.is_once
            && step.checks == Formula::TRUE;
        if !is_simple || next.is_empty() || guard == Formula::FALSE {
            return None;
        }

        let mut writer = Writer::new(self, &subject.args, subject.names);
        let mut tests = writer.shapes(&path.world.shapes);
        tests.extend(step.guard.conjuncts().iter().map(|part| writer.test(part)));
        let gains = writer.condition(&gains.simplified());
        tests.push(or_short_run(&mut writer, gains));
        let mut before = Vec::new();
        let inputs: Vec<(Sym, Term)> =
            next.iter().map(|(sym, value)| (*sym, writer.computed(value, Some(*sym), &mut before))).collect();
        let mut answers = Vec::new();
        for output in &step.outputs {
            let answer = writer.var_like(output.sym);
            writer.set(output.answers[0], answer.clone());
            answers.push((output.sym, answer));
        }
        let mut assumptions = strict_outputs(path);
        assumptions
            .extend(step.computed().map(|(output, _)| Assumption::Integer(writer.sym(output.answers[0]))));
        let results = results(&mut writer, step, &mut assumptions, |writer| {
            let goal = |output: &Output| match &output.flow {
                Flow::Unbound => None,
                Flow::Copied => {
                    Some(compound(atom::UNIFY, [writer.sym(output.sym), writer.sym(output.answers[0])]))
                }
                Flow::Computed(value) => {
                    Some(compound(atom::IS, [writer.sym(output.sym), writer.poly(value)]))
                }
            };
            step.outputs.iter().filter_map(goal).collect()
        });
        let (answer, steps) =
            (answer_with(&mut writer, subject, path, &answers), integer(path.extra_rounds + 1));
        let call = call_with(&mut writer, subject, path, &[inputs, answers].concat());
        let outline = Outline {
            position,
            guard: tests,
            before,
            calls: vec![(call, Vec::new())],
            answer,
            results,
            reports_later: false,
            work: steps.clone(),
            steps,
            assumptions,
        };
        Some(Draft {
            class: Class::of(Kind::Swap, path),
            assembled: assemble(writer, subject, &[path], outline).ok()?,
            helper: Vec::new(),
            gate: Gate::of(&guard, &step.guard, &subject.args),
            is_deep: Formula::FALSE,
            price: Price::default(),
            is_batched: false,
            is_gate_optional: true,
            site: path.site,
        })
    }
}
