//! The one clock that decides when to look at the interrupts: all work burns *fuel*, and whoever finds it
//! gone looks.
//!
//! A call costs one unit, and so do a return that pops a frame, a turn to another branch of a clause, and a
//! redo. No loop of Prolog can do without one of those. Native code counts each, and the interpreter counts
//! them by the rounds of a landing's heat. An operation that can take long by itself is handed the
//! [`Interrupts`](super::Interrupts).
//!
//! The clock also tells how much *work* has been done, by which the optimisers are paid. Its unit is about the
//! least that a step of native code takes, some 2 ns. It counts too little rather than too much: a built-in or an
//! operation on large integers has a small, fixed price, however long it takes.

use rrvm_runtime::{Error, Result};

use super::{ChoicePoint, Machine};

/// One less than a prime, so that the looks do not keep falling on the same turn of a loop.
const FUEL: isize = 16_380;
const COST_OF_WALK: isize = FUEL / 32;
/// A walk may go through the whole heap, so it costs one more unit for this many cells there.
const CELLS_PER_UNIT: usize = 1 << 13;
/// Fuel that runs out at a landing leads to a poll. Built-ins may keep it from ever doing so.
const LOOKS_PER_POLL: u32 = 256;

/// An interpreted step takes at least this many units.
pub(super) const INTERPRETED_STEP: u64 = 4;

#[derive(Default)]
pub(super) struct Clock {
    /// The steps so far, plus the fuel that is left.
    base: i64,
    /// How many of the steps were interpreted.
    interpreted: u64,
    /// The work that burns no fuel of its own.
    extra: u64,
    /// See [`Machine::limit_work`].
    limit: Option<(u64, ChoicePoint)>,
    /// At the interrupts, so far.
    looks: u32,
}

impl Machine {
    /// How many steps have been interpreted, and how many others there have been.
    pub(super) fn steps(&self) -> (u64, u64) {
        (self.clock.interpreted, self.all_steps() - self.clock.interpreted)
    }

    /// The least that the work so far would come to in any tier.
    #[inline]
    pub fn all_steps(&self) -> u64 {
        (self.clock.base - self.fuel as i64) as u64
    }

    pub fn work(&self) -> u64 {
        let (interpreted, others) = self.steps();
        INTERPRETED_STEP * interpreted + others + self.clock.extra
    }

    pub(super) fn count_interpreted(&mut self, steps: u16) {
        self.fuel -= steps as isize;
        self.clock.interpreted += u64::from(steps);
    }

    /// For memory that is in use for the first time.
    pub(super) fn count_new_memory(&mut self, bytes: usize) {
        const BYTES_PER_UNIT: usize = 8;
        self.clock.extra += (bytes / BYTES_PER_UNIT) as u64;
    }

    /// For an operation that machine integers do not suffice for.
    #[inline(always)]
    pub(super) fn count_arithmetic(&mut self) {
        self.clock.extra += 8;
    }

    /// Raises a resource error within the `catch` of this choice point once it has done `more` work, unless
    /// an outer one has a limit already.
    pub fn limit_work(&mut self, more: u64, catch: ChoicePoint) {
        let end = self.work() + more;
        self.clock.limit.get_or_insert((end, catch));
    }

    /// The choice points from this one on are gone.
    pub fn lift_work_limit(&mut self, first: ChoicePoint) {
        self.clock.limit.take_if(|limit| limit.1 >= first);
    }

    fn set_fuel(&mut self, fuel: isize) {
        self.clock.base += (fuel - self.fuel) as i64;
        self.fuel = fuel;
    }

    /// Pays for an operation that may go through a large term, and whose length nothing counts.
    #[inline]
    pub fn spend_on_walk(&mut self) -> Result<()> {
        self.clock.extra += 4;
        self.spend(COST_OF_WALK + (self.heap.top / CELLS_PER_UNIT) as isize)
    }

    /// For one step.
    #[inline]
    pub(super) fn spend(&mut self, units: isize) -> Result<()> {
        self.fuel -= units;
        self.clock.base -= units as i64 - 1;
        if self.fuel < 0 { self.look() } else { Ok(()) }
    }

    #[cold]
    fn look(&mut self) -> Result<()> {
        self.clock.looks = self.clock.looks.wrapping_add(1);
        if self.clock.looks.is_multiple_of(LOOKS_PER_POLL) || self.heap.limit == 0 || self.are_atoms_due() {
            self.request_poll();
            return self.interrupts.check();
        }
        self.refuel()
    }

    pub(super) fn refuel(&mut self) -> Result<()> {
        self.set_fuel(FUEL);
        let (work, newest) = (self.work(), self.newest());
        if self.clock.limit.is_some_and(|(end, catch)| work > end && newest >= catch) {
            // It is raised again at once if a catch further in takes it.
            self.set_fuel(0);
            return Error::OUT_OF_MEMORY.into();
        }
        self.interrupts.check()
    }

    /// Makes the next call or return poll. Native code that builds nothing looks only at the fuel.
    pub fn request_poll(&mut self) {
        self.heap.limit = 0;
        self.set_fuel(0);
    }
}
