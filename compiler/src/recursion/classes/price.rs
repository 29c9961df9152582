//! What applying a rule costs, and from how many steps on that is less than the steps.
//!
//! The unit is that of the machine's clock: about the least that a step of native code takes. The size of the
//! numbers is left out on both sides. The figures only set the gate and keep the account. Where they are
//! wrong for a program, the account closes the gate.

use super::Kind;
use super::blocks::Block;

/// A step on large integers, against one on small ones.
const LARGE_STEP: f64 = 16.0;
/// A call that has a frame to push and pop, and a sibling to come.
const BRANCHING_STEP: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Price {
    /// Beyond [`Price::TRY`].
    fixed: f64,
    per_doubling: f64,
    per_step: f64,
    /// If steps branch, how many times as many calls one more of them makes.
    growth: Option<f64>,
}

impl Price {
    /// Taking a call to a rule and back, with a simple guard.
    pub const TRY: u64 = 1000;

    pub(super) fn new<'b>(blocks: impl Iterator<Item = &'b Block>, growth: Option<f64>) -> Price {
        let mut price = Price { growth, ..Price::default() };
        for block in blocks {
            let size = block.size() as f64;
            if block.kind == Kind::Product {
                price.fixed += 1000.0 + 200.0 * size * size;
                price.per_step += 10.0 * size * size * size;
            } else {
                price.fixed += 3000.0 + 100.0 * size * size * size;
                price.per_doubling += 600.0 + 100.0 * size * size;
            }
        }
        price
    }

    /// Of a rule for this many steps, once it is being tried. What costs by the step is billed as it runs.
    pub fn of(&self, steps: f64) -> f64 {
        self.fixed + self.per_doubling * steps.max(1.0).log2().min(f64::from(u32::MAX))
    }

    /// The least that the clauses would do in its place. `work` counts the steps of recursive helpers too.
    pub fn saving(&self, steps: f64, work: f64) -> f64 {
        self.growth.map_or(work, |growth| (BRANCHING_STEP * growth.powf(steps)).max(work))
    }

    /// The rounds of `period` steps from which the rule is likely to take half the time.
    pub(super) fn break_even(&self, period: usize, has_large_numbers: bool) -> usize {
        let weight = if has_large_numbers { LARGE_STEP + self.per_step * 2.0 } else { 1.0 };
        let pays = |&rounds: &usize| {
            let steps = (rounds * period) as f64;
            self.saving(steps, steps * weight)
                >= 2.0 * (Self::TRY as f64 + self.of(steps) + self.per_step * steps)
        };
        // By single steps at first, and later by quarters of an octave.
        let next = |&rounds: &usize| Some(rounds + if rounds < 64 { 1 } else { 1 << (rounds.ilog2() - 2) });
        std::iter::successors(Some(2), next).find(pays).unwrap_or(usize::MAX)
    }
}
