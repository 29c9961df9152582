//! What the derived rules have gained, and how much trying in vain that pays for.

use num_bigint::BigUint;

const LONG_RUN_BITS: u64 = 9;
const SHORT_RUNS: u32 = 12;
/// After this many tries with no rule applied, the gate is taken to be wrong about the calls of a branching step.
const MAX_VAIN_TRIES: u32 = 1024;

#[derive(Default)]
pub(super) struct Gains {
    steps: BigUint,
    /// How many rules that gain nothing may still be applied. Each long run pays for a few.
    short_runs: u32,
    /// How often the rules of a branching recursion have been tried since any rule applied.
    vain_tries: u32,
}

impl Gains {
    pub fn steps(&self) -> &BigUint {
        &self.steps
    }

    pub fn note_covered(&mut self, steps: &BigUint) {
        self.steps += steps;
        self.vain_tries = 0;
        if steps.bits() > LONG_RUN_BITS {
            self.short_runs = SHORT_RUNS;
        }
    }

    /// Tells whether one was left.
    pub fn take_short_run(&mut self) -> bool {
        let was_left = self.short_runs > 0;
        self.short_runs -= u32::from(was_left);
        was_left
    }

    /// Counts a try of a branching recursion's rules, and tells whether its gate is still trusted.
    pub fn note_branching_try(&mut self) -> bool {
        self.vain_tries = self.vain_tries.saturating_add(1);
        self.vain_tries < MAX_VAIN_TRIES
    }
}
