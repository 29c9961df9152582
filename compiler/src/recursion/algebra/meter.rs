//! Counting the work of one derivation, so that it can be held to a budget whatever the program.
//!
//! Nearly all of that work is done by operators and `clone`, which take no context. So the count is the
//! thread's, for as long as [`within`] runs. Its unit is that of the machine's clock.

use std::cell::Cell;

thread_local! {
    static LEFT: Cell<i64> = const { Cell::new(i64::MAX) };
}

/// Runs `work`, and tells what it has spent. That passes `budget` only if the meter has run out.
pub fn within<T>(budget: u64, work: impl FnOnce() -> T) -> (T, u64) {
    let budget = i64::try_from(budget).unwrap_or(i64::MAX);
    let outer = LEFT.replace(budget);
    let result = work();
    (result, budget.abs_diff(LEFT.replace(outer)))
}

/// False once the budget is spent.
#[inline]
pub fn charge(units: usize) -> bool {
    LEFT.with(|left| {
        left.set(left.get() - units as i64);
        left.get() >= 0
    })
}
