//! How much native code an engine keeps, and what makes room for more.
//!
//! Native code goes with its block, so its growth brings the sweep of dead blocks forward. If live blocks fill the
//! room, compilations are turned down. Each was paid for by time in the interpreter, and once those add up to
//! more than it takes to fill the room, all native code goes, and what is still hot is compiled again.

/// However high the memory limit is.
const MAX_BYTES: usize = 64 << 20;
/// The part of the memory limit that native code may take, and the part of that which may be dead.
const PART: usize = 8;
/// Half of what a small compilation takes.
const BYTES_PER_REFUSAL: usize = 2048;

pub(super) struct NativeRoom {
    bytes: usize,
    /// The bytes in use at which to look for dead blocks.
    sweep_at: usize,
    refusals: usize,
}

pub(super) enum Admission {
    Granted,
    Refused,
    /// Granted once all native code has been discarded.
    AfterClearing,
}

impl NativeRoom {
    pub fn new(memory_limit: usize) -> NativeRoom {
        NativeRoom { bytes: (memory_limit / PART).min(MAX_BYTES), sweep_at: 0, refusals: 0 }
    }

    /// Whether one more compilation may take place.
    pub fn admit(&mut self, used: usize) -> Admission {
        if used < self.bytes {
            return Admission::Granted;
        }
        self.refusals += 1;
        if self.refusals <= self.bytes / BYTES_PER_REFUSAL {
            return Admission::Refused;
        }
        (self.refusals, self.sweep_at) = (0, 0);
        Admission::AfterClearing
    }

    pub fn is_due_for_sweep(&self, used: usize) -> bool {
        used > self.sweep_at
    }

    /// `allowance` is the growth that pays for the next sweep.
    pub fn note_sweep(&mut self, used: usize, allowance: usize) {
        self.sweep_at = used + allowance.min(self.bytes / PART);
    }
}
