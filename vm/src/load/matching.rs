//! Single-sided rules, `Head, Guard => Body`, as clauses.
//!
//! The head becomes tests that take the call apart without binding it, so matching costs the size of the
//! head and not that of the call.

use hashbrown::HashSet;
use rrvm_runtime::error::Limit;
use rrvm_runtime::{Cell, Error, Result, atom};

use crate::database::strip_module;
use crate::machine::Machine;

/// The rule's clause, and the clause that must follow all the rules of its predicate.
pub(super) fn translate(m: &mut Machine, head: Cell, body: Cell) -> Result<[Cell; 2]> {
    let [head, guard] = m.heap.unpack(head, atom::COMMA).unwrap_or([m.heap.deref(head), Cell::TRUE]);
    let (pattern, module) = strip_module(&m.heap, head, atom::USER);
    let functor = m.callable(pattern)?;
    if m.heap.is_cyclic(pattern) {
        return Error::Representation(Limit::AcyclicTerm).into();
    }
    let heap = &mut m.state.heap;
    let call = heap.skeleton(functor);
    let (mut goals, mut seen, mut waiting) = (Vec::new(), HashSet::new(), vec![(pattern, call)]);
    while let Some((pattern, copy)) = waiting.pop() {
        for position in 0..heap.args(pattern).len() {
            let [part, given] = [pattern, copy].map(|term| heap.deref(heap.args(term)[position]));
            if part.is_var() && seen.insert(part) {
                heap.bind(given, part);
            } else if let Some(functor) = heap.functor(part).filter(|_| part.is_compound()) {
                heap.reserve(heap.skeleton_size(functor.arity()) + 16)?;
                let copy = heap.skeleton(functor);
                goals.extend([
                    heap.compound(atom::NONVAR, &[given]),
                    heap.compound(atom::UNIFY, &[given, copy]),
                ]);
                waiting.push((part, copy));
            } else {
                goals.push(heap.compound(atom::IDENTICAL, &[given, part]));
            }
        }
    }
    goals.extend((guard != Cell::TRUE).then_some(guard));
    goals.push(atom::CUT.cell());
    let body = goals.into_iter().rfold(body, |rest, goal| heap.compound(atom::COMMA, &[goal, rest]));

    let (unmatched, indicator, note) = (heap.skeleton(functor), heap.indicator(functor), heap.var());
    let kind = m.atom("matching_rule").cell();
    let parts =
        [m.term("existence_error", &[kind, unmatched]), m.heap.compound(atom::CONTEXT, &[indicator, note])];
    let ball = m.heap.compound(atom::ERROR, &parts);
    let complaint = m.term("throw", &[ball]);
    Ok([(call, body), (unmatched, complaint)].map(|(own, body)| {
        let own = if pattern == head { own } else { m.heap.compound(atom::COLON, &[module.cell(), own]) };
        m.heap.compound(atom::NECK, &[own, body])
    }))
}
