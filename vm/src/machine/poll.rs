//! What happens now and then on entry to a predicate and on return: interrupts, garbage collection
//! and the memory limit.

use std::time::Instant;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::{CodePtr, Collection, Reach, address_space};
use rrvm_runtime::{Error, Result};

use super::interpreter::live_slots;
use super::{Machine, Next, Store};

#[derive(Default)]
pub(super) struct Pacing {
    /// The size of the heap, in bytes, at which it is next collected.
    next_collection: usize,
    /// How much garbage that allows for.
    allowance: usize,
    /// The size of the heap after the last collection that went through all of it.
    survived: usize,
    /// The size of the old generation, which may be garbage that backtracking could not free.
    promoted: usize,
    /// Whether the next one may leave out the old generation.
    is_next_young: bool,
    /// The bytes that [`Machine::admit`] grants without counting.
    credit: usize,
    /// What the stores had taken of the stacks at the last collection, if that found too little room.
    excused: usize,
    /// Whether the last poll found more in use than a program may have outside a setup or a handler.
    pub is_over_limit: bool,
}

/// Small enough to stay in the cache, large enough that the roots are seldom scanned.
const MIN_ALLOWANCE: usize = 2 << 20;
/// Backtracking does not free the old generation, so there is none in a heap of over this part of the memory limit.
const SHARE_OF_OLD: usize = 4;
const GROWTH_WHILE_BUILDING: usize = 3;
/// How much the stores may grow before all of them are counted again.
const MAX_CREDIT: usize = 64 << 10;

/// The stacks survive a refusal by the system, but Rust's collections abort. So the limit must come first,
/// with room for spare capacity, temporaries and the program's own code.
pub(super) fn highest_memory_limit() -> usize {
    (address_space().saturating_sub(64 << 20) / 7 * 2).max(1 << 20)
}

impl Machine {
    /// The memory that counts against the limit and that no collection can free.
    fn bytes_beside_heap(&self) -> usize {
        self.stack_bytes().saturating_sub(self.pacing.excused) + self.stored_bytes()
    }

    /// The part of that which is not on the stacks.
    pub(super) fn stored_bytes(&self) -> usize {
        let stores: usize = self.stores.iter().map(Store::bytes).sum();
        self.db.bytes()
            + self.native.bytes()
            + self.atoms.bytes()
            + self.streams.bytes()
            + self.cleanups.bytes()
            + stores
    }

    /// The same without what would be given up for the program's sake.
    fn needed_bytes_beside_heap(&self) -> usize {
        let spare: usize = self.stores.iter().map(Store::spare_bytes).sum();
        self.bytes_beside_heap() - spare
    }

    pub fn memory_in_use(&self) -> usize {
        self.heap.bytes() + self.bytes_beside_heap()
    }

    /// Whether a recursion that goes on as it has will soon be refused memory.
    pub fn are_stacks_nearly_full(&self) -> bool {
        let limit = self.chosen_limit();
        self.stack_bytes() > limit / 32 && self.memory_in_use() > limit / 4 * 3
    }

    /// Refuses to let the database or another store grow by `bytes` if that comes close to the limit.
    /// Unwinding does not shrink the database, so the handler of the error needs the rest to run in.
    #[inline]
    pub fn admit(&mut self, bytes: usize) -> Result<()> {
        /// The least that anything takes, with what the allocator spends on it.
        const LEAST: usize = 64;
        match self.pacing.credit.checked_sub(bytes.saturating_add(LEAST)) {
            Some(rest) => self.pacing.credit = rest,
            None => self.pacing.credit = self.room_after(bytes)?.min(MAX_CREDIT),
        }
        Ok(())
    }

    #[cold]
    fn room_after(&mut self, bytes: usize) -> Result<usize> {
        if self.are_atoms_due() {
            self.request_poll();
        }
        let limit = self.options.memory_limit;
        // Only the stacks have grace: a store that had used it would leave no room to recover in.
        let excused = (self.with_grace(limit) - limit).min(self.stack_bytes() + self.cleanups.bytes());
        let room = (limit - limit / 16)
            .checked_sub(self.needed_bytes_beside_heap().saturating_sub(excused).saturating_add(bytes));
        room.or(self.db.is_library_open().then_some(0)).map_or_else(|| self.refuse_memory(), Ok)
    }

    /// The poll of the `Enter` at `code`. It may send the call elsewhere first.
    #[cold]
    pub(super) fn poll_on_entry(&mut self, code: CodePtr, arity: usize) -> Result<Option<Next>> {
        if self.cleanups.are_due() {
            return self.run_due_handlers_before(code, arity).map(Some);
        }
        self.poll(arity).map(|()| self.offer_poll(code))
    }

    /// The predicate whose code starts at `entered`, and the nearest of those that wait for it. None is there twice.
    pub fn running_predicates(&self, entered: CodePtr) -> Vec<PredicateId> {
        const FRAMES: usize = 256;
        const PLACES: usize = 8;
        let mut places = vec![entered];
        for place in self.continuations().take(FRAMES) {
            places.extend((places.len() < PLACES && !places.contains(&place)).then_some(place));
        }
        let mut predicates: Vec<_> =
            places.into_iter().filter_map(|place| self.db.code.owner(place)?.predicate.get()).collect();
        predicates.sort_unstable();
        predicates.dedup();
        predicates
    }

    /// The poll of a `Resume`, which must be the continuation.
    #[cold]
    pub(super) fn poll_on_return(&mut self) -> Result<Option<Next>> {
        if self.cleanups.are_due() {
            return self.run_due_handlers().map(Some);
        }
        self.poll(0).map(|()| None)
    }

    /// `continuation` must describe the current frame, and only the first `registers` may be live.
    fn poll(&mut self, registers: usize) -> Result<()> {
        if self.fuel >= 0 && self.heap.top < self.heap.limit {
            return Ok(());
        }
        self.refuel()?;
        self.heap.prune_blobs();
        let used = self.memory_in_use();
        self.count_new_memory(used.saturating_sub(self.stats.peak_memory));
        self.stats.peak_memory = self.stats.peak_memory.max(used);
        let chosen = self.chosen_limit();
        let limit = self.with_grace(chosen);
        self.pacing.is_over_limit = used > chosen;
        if self.heap.bytes() >= self.pacing.next_collection
            || used > limit
            || self.are_atoms_due()
            || self.options.stress_gc
        {
            let is_stressed = self.options.stress_gc && self.stats.collections.is_multiple_of(3);
            self.collect(registers, used > limit / 2 || is_stressed)?;
        }
        self.plan_heap()
    }

    fn memory_limit(&self) -> usize {
        self.with_grace(self.chosen_limit())
    }

    /// A setup or a cleanup handler must get to its end, even on the way of an exception for lack of memory. The
    /// stacks may have passed the limit by some megabytes since the poll before.
    fn with_grace(&self, limit: usize) -> usize {
        limit + if self.cleanups.is_in_section() { (limit / 8).max(limit.min(8 << 20)) } else { 0 }
    }

    /// `garbage_collect/0`. Only a step may call this, and it must hold no cell afterwards.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.collect(0, true)
    }

    /// The same, for atoms too.
    pub fn collect_all_garbage(&mut self) -> Result<()> {
        self.atom_pacing.hurry();
        self.collect_garbage()
    }

    fn collect(&mut self, registers: usize, is_thorough: bool) -> Result<()> {
        /// Under stress, an atom that is old must be missed soon too.
        const STRESS_PERIOD: u64 = 16;
        let (start, before) = (Instant::now(), self.heap.top);
        let reach = match () {
            _ if is_thorough => Reach::Everything,
            _ if self.pacing.is_next_young && !self.are_atoms_due() => Reach::Young,
            _ => Reach::MostGarbage,
        };
        self.collect_heap(registers, reach);
        self.stats.collections += 1;
        self.pacing.excused = 0;
        if self.is_full() {
            self.pacing.excused = self.announce_full();
        }
        if self.pacing.excused > 0 {
            // What they held there may have kept terms alive.
            self.collect_heap(registers, Reach::Everything);
        }
        let is_stressed = self.options.stress_gc && self.stats.collections.is_multiple_of(STRESS_PERIOD);
        if self.are_atoms_due() || self.is_full() || is_stressed {
            self.collect_atoms(registers);
        }
        if self.is_full() {
            // A program that fits as bytecode must fit in every tier.
            self.discard_all_native_code();
        }
        self.stats.gc_time += start.elapsed();
        // Data that is all still live is being built, and will be live at the next collection too.
        self.pace(if self.heap.top > before - before / 4 { GROWTH_WHILE_BUILDING } else { 1 });
        if self.is_full() {
            return self.refuse_memory();
        }
        Ok(())
    }

    fn collect_heap(&mut self, registers: usize, reach: Reach) {
        let promotes = self.memory_in_use() < self.chosen_limit() / SHARE_OF_OLD;
        let mut roots: Vec<_> = self.stores.iter_mut().map(Store::roots).chain([&mut *self.roots]).collect();
        let is_whole = self.state.collect(registers, &mut roots, live_slots, Collection { reach, promotes });
        let was_ended = is_whole && reach == Reach::Young;
        if is_whole {
            self.pacing.survived = self.heap.bytes();
        }
        self.pacing.promoted = if promotes { self.heap.bytes() } else { 0 };
        // A program that has ended the generation is likely to do so again.
        self.pacing.is_next_young =
            promotes && !was_ended && self.heap.bytes() < 2 * self.pacing.survived + MIN_ALLOWANCE;
    }

    /// With less room than this, nearly all the time would go into collecting.
    fn is_full(&self) -> bool {
        self.memory_in_use() + self.marking_work() / 16 > self.memory_limit()
    }

    /// Unwinding may leave atoms unused, and their room is needed at once.
    fn refuse_memory<T>(&mut self) -> Result<T> {
        self.atom_pacing.hurry();
        Error::OUT_OF_MEMORY.into()
    }

    /// The bytes that a collection of everything goes through.
    fn marking_work(&self) -> usize {
        size_of_val(self.heap.cells()) + self.stack_bytes()
    }

    /// Lets as much garbage arise as there is live data to go through, which makes collection cost a
    /// constant per cell built.
    fn pace(&mut self, growth: usize) {
        let mut wanted = (growth * self.marking_work()).max(self.heap.bytes() / 2);
        if self.pacing.is_next_young {
            // That goes through the stacks and the trail, and has a bit for each old cell. It also makes the stores
            // forget what they knew of addresses.
            let roots = self.stack_bytes() + self.heap.trail_top * size_of::<u32>();
            let known: usize = self.stores.iter().map(Store::spare_bytes).sum();
            wanted = wanted.min(2 * roots + self.heap.bytes() / 8 + 16 * known);
        }
        let wanted = wanted.max(MIN_ALLOWANCE);
        let allowance = wanted.min(self.memory_limit().saturating_sub(self.memory_in_use())).max(1 << 16);
        self.pacing = Pacing { next_collection: self.heap.bytes() + allowance, allowance, ..self.pacing };
        self.trim_stacks();
    }

    fn plan_heap(&mut self) -> Result<()> {
        // A request is refused for the data that may be live, not for the garbage around it.
        let garbage = self.pacing.allowance + self.pacing.promoted.min(self.heap.bytes());
        let ceiling = self.memory_limit().saturating_sub(self.needed_bytes_beside_heap()) + garbage;
        let until_collection = self.pacing.next_collection.saturating_sub(self.heap.bytes());
        self.heap.plan(until_collection, ceiling)?;
        if self.options.stress_gc || self.cleanups.are_due() || self.are_atoms_due() {
            self.request_poll();
        }
        Ok(())
    }

    /// Starts afresh after the stacks have been unwound.
    pub(super) fn repace(&mut self) {
        self.heap.prune_blobs();
        self.pacing.excused = self.pacing.excused.min(self.stack_bytes());
        self.pace(1);
        if self.plan_heap().is_err() {
            self.request_poll();
        }
    }
}
