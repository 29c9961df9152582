//! What happens now and then on entry to a predicate and on return: interrupts, garbage collection
//! and the memory limit.

use std::time::Instant;

use rrvm_runtime::machine::{CodePtr, address_space};
use rrvm_runtime::{Error, Result};

use super::interpreter::live_slots;
use super::{Machine, Next};

#[derive(Default)]
pub(super) struct Pacing {
    /// The size of the heap, in bytes, at which it is next collected.
    next_collection: usize,
    /// How much garbage that allows for.
    allowance: usize,
    /// Counts for [`Machine::count_walk`].
    walks: u32,
}

/// Small enough to stay in the cache, large enough that the roots are seldom scanned.
const MIN_ALLOWANCE: usize = 8 << 20;
const GROWTH_WHILE_BUILDING: usize = 3;
/// Native calls, or redos, between two looks at the interrupts. One less than a prime, so that the
/// polls do not keep falling on the same place in a loop.
const FUEL: isize = 16_380;
const WALKS_PER_LOOK: u32 = 32;

/// The stacks survive a refusal by the system, but Rust's collections abort. So the limit must come first,
/// with room for spare capacity, temporaries and the program's own code.
pub(super) fn highest_memory_limit() -> usize {
    (address_space().saturating_sub(64 << 20) / 7 * 2).max(1 << 20)
}

impl Machine {
    pub fn check_interrupts(&mut self) -> Result<()> {
        self.fuel = FUEL;
        self.interrupts.check()
    }

    /// Notes an operation that may go through a large term. Fuel alone would let thousands of those pass,
    /// so every few of them look at the interrupts, and bring the next poll forward if one is due.
    #[inline]
    pub fn count_walk(&mut self) {
        self.pacing.walks = self.pacing.walks.wrapping_add(1);
        if self.pacing.walks.is_multiple_of(WALKS_PER_LOOK) && self.interrupts.are_due() {
            (self.heap.limit, self.fuel) = (0, 0);
        }
    }

    /// The memory that counts against the limit and that no collection can free.
    fn bytes_beside_heap(&self) -> usize {
        self.stack_bytes()
            + self.db.bytes()
            + self.atoms.bytes()
            + self.bags.bytes()
            + self.globals.bytes()
            + self.streams.bytes()
    }

    pub fn memory_in_use(&self) -> usize {
        self.heap.bytes() + self.bytes_beside_heap()
    }

    /// Refuses to let the database or another store grow by `bytes` if that comes close to the limit.
    /// Unwinding does not shrink the database, so the handler of the error needs the rest to run in.
    pub fn admit(&mut self, bytes: usize) -> Result<()> {
        let most = self.options.memory_limit - self.options.memory_limit / 16;
        if self.bytes_beside_heap().saturating_add(bytes) > most && !self.loader.is_in_library() {
            return Error::OUT_OF_MEMORY.into();
        }
        Ok(())
    }

    /// The poll of the `Enter` at `code`. It may send the call elsewhere first.
    #[cold]
    pub(super) fn poll_on_entry(&mut self, code: CodePtr, arity: usize) -> Result<Option<Next>> {
        if self.cleanups.are_due() {
            return self.run_due_handlers_before(code, arity).map(Some);
        }
        self.poll(arity).map(|()| self.recheck(code))
    }

    /// The same for the `Resume` at `code`.
    #[cold]
    pub(super) fn poll_on_return(&mut self, code: CodePtr) -> Result<Option<Next>> {
        self.continuation = code;
        if self.cleanups.are_due() {
            return self.run_due_handlers().map(Some);
        }
        self.poll(0).map(|()| None)
    }

    /// `continuation` must describe the current frame, and only the first `registers` may be live.
    fn poll(&mut self, registers: usize) -> Result<()> {
        self.check_interrupts()?;
        self.heap.prune_blobs();
        let used = self.memory_in_use();
        self.stats.peak_memory = self.stats.peak_memory.max(used);
        if self.heap.bytes() >= self.pacing.next_collection
            || used > self.options.memory_limit
            || self.options.stress_gc
        {
            self.collect_garbage(registers, used > self.options.memory_limit / 2 || self.options.stress_gc)?;
        }
        self.plan_heap()
    }

    pub fn collect_garbage(&mut self, registers: usize, is_thorough: bool) -> Result<()> {
        let (start, before) = (Instant::now(), self.heap.top);
        self.state.collect(registers, [&mut self.roots, &mut self.globals.holders], live_slots, is_thorough);
        self.stats.collections += 1;
        self.stats.gc_time += start.elapsed();
        // Data that is all still live is being built, and will be live at the next collection too.
        self.pace(if self.heap.top > before - before / 4 { GROWTH_WHILE_BUILDING } else { 1 });
        // With less room than this, nearly all the time would go into collecting.
        if self.memory_in_use() + self.marking_work() / 16 > self.options.memory_limit {
            return Error::OUT_OF_MEMORY.into();
        }
        Ok(())
    }

    /// The bytes that a collection goes through.
    fn marking_work(&self) -> usize {
        size_of_val(self.heap.cells()) + self.stack_bytes()
    }

    /// Lets as much garbage arise as there is live data to go through, which makes collection cost a
    /// constant per cell built.
    fn pace(&mut self, growth: usize) {
        let wanted = (growth * self.marking_work()).max(self.heap.bytes() / 2).max(MIN_ALLOWANCE);
        let allowance =
            wanted.min(self.options.memory_limit.saturating_sub(self.memory_in_use())).max(1 << 16);
        self.pacing = Pacing { next_collection: self.heap.bytes() + allowance, allowance, ..self.pacing };
        self.trim_stacks();
    }

    fn plan_heap(&mut self) -> Result<()> {
        // A request is refused for the data that may be live, not for the garbage around it.
        let ceiling =
            self.options.memory_limit.saturating_sub(self.bytes_beside_heap()) + self.pacing.allowance;
        let until_collection = self.pacing.next_collection.saturating_sub(self.heap.bytes());
        self.heap.plan(until_collection, ceiling)?;
        if self.options.stress_gc || self.cleanups.are_due() {
            self.heap.limit = 0;
        }
        Ok(())
    }

    /// Starts afresh after the stacks have been unwound.
    pub(super) fn repace(&mut self) {
        self.heap.prune_blobs();
        self.pace(1);
        if self.plan_heap().is_err() {
            self.heap.limit = 0;
        }
    }
}
