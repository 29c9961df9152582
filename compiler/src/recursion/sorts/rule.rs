//! The rule of a recursion that sorts. It stands for the whole call, so none remains.
//!
//! The proof is about the first answer. If the clauses may have more, backtracking replays the call past that one.

use rrvm_runtime::{Cell, atom};

use super::contract::{Contract, Output, Redo, Slot};
use super::{Demands, Prover};
use crate::ir::{Term, TypeTest};
use crate::recursion::algebra::{Formula, Sym};
use crate::recursion::assembly::assemble_whole;
use crate::recursion::assumptions::Assumption;
use crate::recursion::classes::{Class, Draft, Gate, Kind, Order, Price, order_term};
use crate::recursion::derivation::Subject;
use crate::recursion::paths::OrderKind;
use crate::recursion::refusal::Site;
use crate::recursion::writer::{Writer, compound};

impl Prover<'_, '_> {
    pub(super) fn rule(self, contract: &Contract, subject: &Subject) -> Option<Draft> {
        let [(output, Output::Sorted { direction, is_stable, tail })] = contract.outputs[..] else {
            return None;
        };
        let list = subject.args[contract.slots.iter().position(|slot| *slot == Slot::List)?];
        let Demands { numbers, terms, identical_ties } = self.demands;
        let kind = match (numbers, terms) {
            (true, true) => OrderKind::Identity,
            (true, false) => OrderKind::Arithmetic,
            (false, _) => OrderKind::Standard,
        };
        let order = Order { kind, is_descending: direction.is_gt(), is_new_first: !is_stable, key: self.key };
        let has_pass = self.contracts.iter().any(|contract| contract.pass.is_some());
        let gate = Gate::List(list, if subject.is_eager { 2 } else { TypeTest::LONG });

        let mut writer = Writer::new(self.analysis, &subject.args, subject.names);
        let (output, sorted) = (subject.args[output], writer.var_like(subject.args[output]));
        let args = [
            order_term(&mut writer, &order),
            writer.goal(if identical_ties { "identical_ties" } else { "any_ties" }, []),
            writer.goal(if has_pass { "by_passes" } else { "by_parts" }, []),
            writer.sym(list),
            tail.map_or(Term::Immediate(Cell::NIL), |at| writer.sym(subject.args[at])),
            sorted.clone(),
            writer.sym(Sym::COUNT),
        ];
        let mut assumptions = vec![
            Assumption::NothingMutates,
            Assumption::Sorts,
            Assumption::SortsIntoVariable(output),
            Assumption::Sortable { goal: writer.goal("$sort", args), identical_ties },
        ];
        assumptions.extend(match contract.redo {
            Redo::Fails => Vec::new(),
            Redo::FailsIfUnchanged => {
                vec![Assumption::RivalsStillFail { is_cut: false }, Assumption::NoHandler]
            }
            Redo::Unknown => vec![Assumption::FirstAnswerSuffices, Assumption::NoHandler],
        });
        let (guard, result) = (gate.test(&mut writer)?, compound(atom::UNIFY, [writer.sym(output), sorted]));
        Some(Draft {
            class: Class {
                kind: Kind::Sort,
                order: None,
                is_modular: false,
                period: 1,
                is_mutual: false,
                is_nested: false,
            },
            assembled: assemble_whole(writer, subject, guard, result, &assumptions).ok()?,
            helper: Vec::new(),
            gate,
            is_deep: Formula::FALSE,
            price: Price::default(),
            is_batched: false,
            is_gate_optional: false,
            site: Some(Site { predicate: subject.predicate, clause: 0, call: None }),
        })
    }
}
