//! A path that cannot repeat itself, such as one that swaps two arguments, as a rule for a single step.
//!
//! It applies only next to a rule that gains, so that it is never the slow way round a loop.

use rrvm_runtime::atom;

use super::arithmetic::{fill, or_replay, or_short_run, strict_outputs};
use super::transition::{Flow, Transition};
use super::{Class, Draft, Gate, Kind, Risk};
use crate::ir::Term;
use crate::recursion::Analysis;
use crate::recursion::algebra::{Formula, Poly, Sym};
use crate::recursion::derivation::Subject;
use crate::recursion::writer::{self, Writer, and, compound, integer};

impl Analysis<'_> {
    /// `gains` says when one of the other rules is likely to.
    pub(in crate::recursion) fn swap_rule(
        &mut self,
        step: &Transition,
        gains: &Formula,
        subject: &Subject,
        tag: usize,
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
        let mut before =
            vec![writer.goal("$_covered", [integer(tag), integer(1), integer(path.extra_rounds + 1)])];
        let mut slots: Vec<(Sym, Term)> =
            next.iter().map(|(sym, value)| (*sym, writer.computed(value, Some(*sym), &mut before))).collect();
        for output in &step.outputs {
            let answer = writer.var_like(output.sym);
            writer.set(output.answers[0], answer.clone());
            slots.push((output.sym, answer));
        }
        let (mut conditions, mut after) = (strict_outputs(&mut writer, path), Vec::new());
        for output in &step.outputs {
            let (own, answer) = (writer.sym(output.sym), writer.sym(output.answers[0]));
            match &output.flow {
                Flow::Unbound => {}
                Flow::Copied => after.push(compound(atom::UNIFY, [own, answer])),
                Flow::Computed(value) => {
                    conditions.push(compound(atom::INTEGER, [answer]));
                    after.push(compound(atom::IS, [own, writer.poly(value)]));
                }
            }
        }
        let risk = if conditions.is_empty() { Risk::None } else { Risk::Other };
        let call = compound(
            subject.functor.name(),
            path.args.iter().map(|arg| fill(&mut writer, arg, &slots)).collect::<Vec<_>>(),
        );
        let (head, after) = (subject.head(&mut writer), or_replay(&mut writer, conditions, and(after)));
        let rule = writer.finish(writer::rule(head, [tests, before, vec![call], vec![after]]));
        let gate = Gate::of(&guard, &step.guard, &subject.args);
        Some(Draft {
            class: Class::of(Kind::Swap, path),
            rule,
            helper: Vec::new(),
            gate,
            is_deep: Formula::FALSE,
            risk,
            site: path.site,
        })
    }
}
