//! How much work a call might do, going by the size of its arguments.
//!
//! It is a guess, and only decides who gets an advance from the purse first.

use rrvm_runtime::arith::Evaluator;
use rrvm_runtime::{Cell, Heap, Tag, View};

use super::accounts::amount;
use crate::database::Predicate;

/// How many parts of a compound argument are looked at.
const PARTS: usize = 8;

/// What a recursion's clauses tell.
#[derive(Clone, Copy)]
pub(super) struct Build {
    /// The largest integer in them, which may be the bound of a counter.
    bound: u64,
    /// Whether a step makes several recursive calls.
    branches: bool,
}

impl Build {
    pub fn of(predicate: &Predicate, branches: bool) -> Build {
        let size =
            |cell: Cell| cell.as_small().map_or(u64::from(cell.tag() == Tag::Boxed) << 16, i64::unsigned_abs);
        let cells = predicate.table.iter().flat_map(|clause| clause.record.scan());
        Build { bound: cells.map(size).max().unwrap_or(0), branches }
    }

    /// The promise of a call, and the list cells that it took to tell. A list counts as far as `most_cells` plain items would.
    pub fn promise(self, args: &[Cell], most_cells: usize, heap: &Heap, evaluator: &Evaluator) -> (u64, u64) {
        let magnitude = |cell| match heap.view(cell) {
            View::Int(value) => value.unsigned_abs(),
            View::Big(_) => u64::MAX,
            _ => 0,
        };
        let (mut number, mut area, mut walked) = (self.bound, 0, 0);
        for &arg in args {
            if heap.deref(arg).tag() == Tag::List {
                // Its items may be lists that the steps join.
                let (mut items, mut cells) = (0, 0);
                for item in heap.iter_list(arg) {
                    let is_list = item.tag() == Tag::List;
                    items += 1;
                    cells +=
                        1 + if is_list { heap.iter_list(item).take(most_cells).count() as u64 } else { 0 };
                    if items * cells >= (most_cells * most_cells) as u64 || cells > 16 * most_cells as u64 {
                        break;
                    }
                }
                (area, walked) = (area.max(items * cells), walked + cells);
            } else if self.branches
                && heap.functor(arg).is_some_and(|functor| evaluator.function(functor).is_some())
            {
                // The clauses may evaluate it, as in `fib(5*5*5, F)`.
                number = number.max(32);
            } else {
                let parts = heap.args(arg).iter().take(PARTS).chain([&arg]);
                number = parts.map(|&part| magnitude(part)).fold(number, u64::max);
            }
        }
        // A step may take as long as the recursion is deep.
        let number = number as f64;
        let by_number = if self.branches { number.exp2() } else { number * number };
        (amount(by_number.max(area as f64)), walked)
    }
}
