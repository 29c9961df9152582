//! Putting off the analysis, which costs as much as thousands of calls, until it may pay.
//!
//! A recursive predicate starts *cold*. Each call from outside passes through here, and runs on the twin
//! unless it looks deep. That, many calls, or a twin that runs for long make the predicate warm.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::arith::Evaluator;
use rrvm_runtime::{Cell, Heap, Tag};

use super::call_graph::CallGraph;
use crate::database::Database;

/// These lie below the depths at which any rule applies.
const LARGE_INTEGER: u64 = 32;
const LARGE_IF_BRANCHING: u64 = 6;
const LONG_LIST: usize = 32;
const MANY_CALLS: u32 = 500;

#[derive(Default)]
pub(super) struct ColdPredicates(HashMap<PredicateId, Cold>);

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

impl ColdPredicates {
    pub fn contains(&self, id: PredicateId) -> bool {
        self.0.contains_key(&id)
    }

    /// The state of a recursive predicate that has not been analysed.
    pub fn entry(&mut self, id: PredicateId, db: &Database, graph: &mut CallGraph) -> &mut Cold {
        self.0.entry(id).or_insert_with(|| {
            let large = if graph.branches(db, id) { LARGE_IF_BRANCHING } else { LARGE_INTEGER };
            // The bound of a counter may stand in the clauses.
            let has_bound =
                db[id].table.iter().flat_map(|clause| clause.record.scan()).any(|cell| is_large(cell, large));
            Cold { calls: if has_bound { 0 } else { MANY_CALLS }, large, has_polled: false }
        })
    }

    /// Called when the twin of a predicate has polled. Tells whether that has ended its being cold.
    pub fn warms_up(&mut self, id: PredicateId) -> bool {
        let Some(cold) = self.0.get_mut(&id) else { return false };
        let is_warm = std::mem::replace(&mut cold.has_polled, true);
        if is_warm {
            cold.calls = 0;
        }
        is_warm
    }

    /// Drops the code that the predicate has had while it was cold.
    pub fn forget(&mut self, id: PredicateId, db: &mut Database) {
        if self.0.remove(&id).is_some() {
            db.unlink(id);
        }
    }

    pub fn forget_all(&mut self, db: &mut Database) {
        self.0.drain().for_each(|(id, _)| db.unlink(id));
    }
}

impl Cold {
    /// Counts a call, and tells whether it is to run on the twin.
    pub fn admits(&mut self, args: &[Cell], heap: &Heap, evaluator: &Evaluator) -> bool {
        let looks_deep = |&arg: &Cell| {
            let mut parts = heap.args(arg).iter().take(8).chain([&arg]).map(|&part| heap.deref(part));
            if heap.deref(arg).tag() == Tag::List {
                heap.iter_list(arg).nth(LONG_LIST).is_some()
            } else {
                // The clauses may evaluate an expression, as in `fib(5*5*5, F)`.
                let is_expression = |functor| evaluator.function(functor).is_some();
                (self.large == LARGE_IF_BRANCHING && heap.functor(arg).is_some_and(is_expression))
                    || parts.any(|part| is_large(part, self.large))
            }
        };
        let is_admitted = self.calls > 0 && !args.iter().any(looks_deep);
        self.calls -= u32::from(is_admitted);
        is_admitted
    }
}
