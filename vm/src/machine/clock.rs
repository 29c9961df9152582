//! The one clock that decides when to look at the interrupts: all work burns *fuel*, and whoever finds it
//! gone looks.
//!
//! A call costs one unit, and so do a return that pops a frame, a turn to another branch of a clause, and a
//! redo. No loop of Prolog can do without one of those. Native code counts each, and the interpreter counts
//! them by the rounds of a landing's heat. An operation that can take long by itself is handed the
//! [`Interrupts`](super::Interrupts).

use rrvm_runtime::Result;

use super::Machine;

/// One less than a prime, so that the looks do not keep falling on the same turn of a loop.
const FUEL: isize = 16_380;
const COST_OF_WALK: isize = FUEL / 32;
/// A walk may go through the whole heap, so it costs one more unit for this many cells there.
const CELLS_PER_UNIT: usize = 1 << 13;
/// Fuel that runs out at a landing leads to a poll. Built-ins may keep it from ever doing so.
const LOOKS_PER_POLL: u32 = 256;

impl Machine {
    /// Pays for an operation that may go through a large term, and whose length nothing counts.
    #[inline]
    pub fn spend_on_walk(&mut self) -> Result<()> {
        self.spend(COST_OF_WALK + (self.heap.top / CELLS_PER_UNIT) as isize)
    }

    #[inline]
    pub(super) fn spend(&mut self, units: isize) -> Result<()> {
        self.fuel -= units;
        if self.fuel < 0 { self.look() } else { Ok(()) }
    }

    #[cold]
    fn look(&mut self) -> Result<()> {
        self.looks = self.looks.wrapping_add(1);
        if self.looks.is_multiple_of(LOOKS_PER_POLL) || self.heap.limit == 0 || self.are_atoms_due() {
            self.request_poll();
            return self.interrupts.check();
        }
        self.refuel()
    }

    pub(super) fn refuel(&mut self) -> Result<()> {
        self.fuel = FUEL;
        self.interrupts.check()
    }

    /// Makes the next call or return poll. Native code that builds nothing looks only at the fuel.
    pub(super) fn request_poll(&mut self) {
        (self.heap.limit, self.fuel) = (0, 0);
    }
}
