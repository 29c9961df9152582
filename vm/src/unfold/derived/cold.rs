//! Putting off the analysis, which costs as much as thousands of calls, until it may pay.
//!
//! A recursive predicate starts *cold*. Each call from outside passes through here, and runs on the twin
//! unless it looks deep. That, many calls, or a twin that runs for long make the predicate warm.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Tag};

use super::call_graph::{branches, cycle_of};
use crate::machine::Machine;
use crate::options::Mode;
use crate::unfold::Unfolding;

/// These lie below the depths at which any rule applies.
const LARGE_INTEGER: u64 = 32;
const LARGE_IF_BRANCHING: u64 = 6;
const LONG_LIST: usize = 32;
const MANY_CALLS: u32 = 500;

pub(super) struct Cold {
    /// How many more calls it may get.
    calls: u32,
    large: u64,
    /// Whether the twin has had its first poll, which comes with its first call.
    has_polled: bool,
}

fn is_large(cell: Cell, large: u64) -> bool {
    cell.as_small().map_or(cell.tag() == Tag::Boxed, |value| value.unsigned_abs() >= large)
}

/// Counts a call with the arguments in the registers, and tells whether it is to run on the twin.
pub fn stays_cold(m: &mut Machine, id: PredicateId) -> bool {
    if m.options.unfold != Mode::Auto
        || m.stores.get::<Unfolding>().derived.analysed.contains_key(&id)
        || cycle_of(m, id).is_empty()
    {
        return false;
    }
    if !m.stores.get::<Unfolding>().derived.cold.contains_key(&id) {
        let large = if branches(m, id) { LARGE_IF_BRANCHING } else { LARGE_INTEGER };
        // The bound of a counter may stand in the clauses.
        let has_bound =
            m.db[id].table.iter().flat_map(|clause| clause.record.scan()).any(|cell| is_large(cell, large));
        let calls = if has_bound { 0 } else { MANY_CALLS };
        m.stores.get_mut::<Unfolding>().derived.cold.insert(id, Cold { calls, large, has_polled: false });
    }
    let (heap, args) = (&m.state.heap, &m.state.x[..m.db[id].functor().arity()]);
    let Some(cold) = m.stores.get_mut::<Unfolding>().derived.cold.get_mut(&id) else { return false };
    let looks_deep = |&arg: &Cell| {
        let mut parts = heap.args(arg).iter().take(8).chain([&arg]).map(|&part| heap.deref(part));
        if heap.deref(arg).tag() == Tag::List {
            heap.iter_list(arg).nth(LONG_LIST).is_some()
        } else {
            // The clauses may evaluate an expression, as in `fib(5*5*5, F)`.
            let is_expression = |functor| m.evaluator.function(functor).is_some();
            (cold.large == LARGE_IF_BRANCHING && heap.functor(arg).is_some_and(is_expression))
                || parts.any(|part| is_large(part, cold.large))
        }
    };
    if cold.calls == 0 || args.iter().any(looks_deep) {
        return false;
    }
    cold.calls -= 1;
    true
}

/// Called when the twin of a cold predicate has polled. Tells whether the predicate is now warm.
pub(super) fn warms_up(m: &mut Machine, id: PredicateId) -> bool {
    let Some(cold) = m.stores.get_mut::<Unfolding>().derived.cold.get_mut(&id) else { return false };
    let is_warm = std::mem::replace(&mut cold.has_polled, true);
    if is_warm {
        cold.calls = 0;
    }
    is_warm
}
