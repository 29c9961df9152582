//! Registers, frames and choice points.
//!
//! All control lives here and none on the native stack, so either tier can call, return to and
//! backtrack into the other. Frames and choice points are named by the index just past their end:
//!
//! ```text
//! frames:   ... | slot 1 | slot 0 | continuation | parent | <- frame
//! choices:  ... | x0 .. xn | continuation | frame | frame floor | trail | heap | previous | alternative | <- choice
//! ```
//!
//! Invariants:
//! - A parent frame lies below its child, and no new frame starts below `frame_floor`.
//! - A choice point starts where the previous one ends, which gives its number of saved registers.
//! - The bottom frame and choice point are never removed.
//! - `heap.boundary` is the newest choice point's heap top, or `heap_floor` if that is higher.
//!
//! Whoever can write these stacks can send the machine anywhere, so every method that does is `unsafe`. The
//! contract is the same for all: each continuation and alternative is a landing of live code, and the frame
//! or choice point that it belongs to is laid out as that code expects.
#![allow(unsafe_code)]

use super::buffer::Buffer;
use crate::error::{Error, Result};
use crate::term::{Cell, Heap, Tag};

/// The address of a bytecode instruction. This crate never looks behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct CodePtr(pub usize);

/// How many words below its name each field of a frame lies.
pub mod frame {
    pub const PARENT: usize = 1;
    pub const CONTINUATION: usize = 2;
    /// Slot `i` lies `HEADER + 1 + i` words below.
    pub const HEADER: usize = 2;
}

/// How many words below its name each field of a choice point lies.
pub mod choice {
    pub const ALTERNATIVE: usize = 1;
    pub const PREVIOUS: usize = 2;
    pub const HEAP: usize = 3;
    pub const TRAIL: usize = 4;
    pub const FRAME_FLOOR: usize = 5;
    pub const FRAME: usize = 6;
    pub const CONTINUATION: usize = 7;
    pub const HEADER: usize = 7;
}

/// Where native code finds the parts of the state, in bytes.
pub mod offset {
    use std::mem::offset_of;

    use super::{Buffer, Cell, State};

    pub const HEAP: i64 = (offset_of!(State, heap.cells) + Buffer::<Cell>::BASE_OFFSET) as i64;
    pub const TOP: i64 = offset_of!(State, heap.top) as i64;
    pub const LIMIT: i64 = offset_of!(State, heap.limit) as i64;
    pub const BOUNDARY: i64 = offset_of!(State, heap.boundary) as i64;
    pub const HEAP_FLOOR: i64 = offset_of!(State, heap_floor) as i64;
    pub const TRAIL: i64 = (offset_of!(State, heap.trail) + Buffer::<u32>::BASE_OFFSET) as i64;
    pub const TRAIL_TOP: i64 = offset_of!(State, heap.trail_top) as i64;
    pub const FRAMES: i64 = (offset_of!(State, frames) + Buffer::<u64>::BASE_OFFSET) as i64;
    pub const FRAMES_CAPACITY: i64 = (offset_of!(State, frames) + Buffer::<u64>::CAPACITY_OFFSET) as i64;
    pub const FRAME: i64 = offset_of!(State, frame) as i64;
    pub const FRAME_FLOOR: i64 = offset_of!(State, frame_floor) as i64;
    pub const CHOICES: i64 = (offset_of!(State, choices) + Buffer::<u64>::BASE_OFFSET) as i64;
    pub const CHOICES_CAPACITY: i64 = (offset_of!(State, choices) + Buffer::<u64>::CAPACITY_OFFSET) as i64;
    pub const CHOICE: i64 = offset_of!(State, choice) as i64;
    pub const CONTINUATION: i64 = offset_of!(State, continuation) as i64;
    pub const FUEL: i64 = offset_of!(State, fuel) as i64;
    pub const WATCHED_CHOICE: i64 = offset_of!(State, watched_choice) as i64;
    pub const REPLY: i64 = offset_of!(State, reply) as i64;

    pub const fn x(index: usize) -> i64 {
        (offset_of!(State, x) + index * size_of::<Cell>()) as i64
    }
}

#[repr(C)]
pub struct State {
    pub heap: Heap,
    pub(super) frames: Buffer<u64>,
    pub(super) frame: usize,
    /// The top of the frames that choice points still need.
    pub(super) frame_floor: usize,
    pub(super) choices: Buffer<u64>,
    pub(super) choice: usize,
    /// Backtracking frees no cell below this. It is in bytes, as `heap.boundary` is.
    heap_floor: u64,
    /// The part of that which holds terms that must outlast backtracking. The rest is the old generation.
    frozen: usize,
    /// Where the running predicate returns to. It describes the slots of `frame`.
    pub(super) continuation: CodePtr,
    /// The work that may still be done before the next look at the interrupts.
    pub fuel: isize,
    /// A cut to below this choice point must be reported: it has a cleanup handler.
    pub watched_choice: usize,
    /// Where native code finds the result of the helper that it has just called.
    reply: u64,
    pub x: [Cell; State::REGISTERS],
}

impl State {
    pub const REGISTERS: usize = 2048;
    const FIRST_CAPACITY: usize = 4096;

    /// `bottom` is where execution goes if it returns from or fails out of everything.
    pub fn new(bottom: CodePtr) -> State {
        let mut state = State {
            heap: Heap::default(),
            frames: Buffer::new(Self::FIRST_CAPACITY),
            frame: frame::HEADER,
            frame_floor: frame::HEADER,
            choices: Buffer::new(Self::FIRST_CAPACITY),
            choice: 0,
            heap_floor: 0,
            frozen: 0,
            continuation: bottom,
            fuel: 0,
            watched_choice: 0,
            reply: 0,
            x: [Cell::default(); Self::REGISTERS],
        };
        state.frames.write(frame::HEADER - frame::PARENT, 0);
        state.frames.write(frame::HEADER - frame::CONTINUATION, bottom.0 as u64);
        // SAFETY: nothing backtracks into the bottom choice point.
        unsafe { state.push_choice(0, bottom) }.expect("the first capacity holds a choice point");
        state
    }

    #[inline(always)]
    pub fn frame(&self) -> usize {
        self.frame
    }

    /// The newest choice point.
    #[inline(always)]
    pub fn choice(&self) -> usize {
        self.choice
    }

    #[inline(always)]
    pub fn continuation(&self) -> CodePtr {
        self.continuation
    }

    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn set_continuation(&mut self, continuation: CodePtr) {
        self.continuation = continuation;
    }

    /// The address just past the current frame. It holds until a frame is pushed or the stacks are trimmed.
    #[inline(always)]
    pub fn frame_end(&self) -> *mut Cell {
        self.frames.base().cast::<Cell>().wrapping_add(self.frame)
    }

    /// The frame that `frame` returns to. The bottom one has 0.
    #[inline]
    pub fn parent(&self, frame: usize) -> usize {
        self.frame_word(frame, frame::PARENT) as usize
    }

    /// A field or an initialised slot of a live frame.
    #[inline(always)]
    pub(super) fn frame_word(&self, frame: usize, field: usize) -> u64 {
        assert!(frame - field < self.frames.capacity());
        // SAFETY: in bounds. Headers are written when pushed, and slots before they count as live.
        unsafe { self.frames.base().add(frame - field).read() }
    }

    /// A field of a live choice point.
    #[inline(always)]
    pub fn choice_word(&self, choice: usize, field: usize) -> usize {
        assert!(field <= choice && choice <= self.choice);
        // SAFETY: every word below `self.choice` is allocated and written.
        unsafe { self.choices.base().add(choice - field).read() as usize }
    }

    /// The registers that a live choice point saved.
    #[inline]
    pub fn saved_registers(&self, choice: usize) -> &[Cell] {
        // SAFETY: the words lie below `self.choice`, and a `Cell` is a transparent `u64`.
        unsafe { &*self.locate_registers(choice) }
    }

    /// # Safety
    /// See the module.
    #[inline]
    pub unsafe fn saved_registers_mut(&mut self, choice: usize) -> &mut [Cell] {
        // SAFETY: as above, and `self` is borrowed exclusively.
        unsafe { &mut *self.locate_registers(choice) }
    }

    #[inline(always)]
    fn locate_registers(&self, choice: usize) -> *mut [Cell] {
        let start = self.choice_word(choice, choice::PREVIOUS);
        assert!(start <= choice && choice - start >= choice::HEADER);
        let first = self.choices.base().wrapping_add(start).cast();
        std::ptr::slice_from_raw_parts_mut(first, choice - choice::HEADER - start)
    }

    #[inline(always)]
    pub fn alternative(&self, choice: usize) -> CodePtr {
        CodePtr(self.choice_word(choice, choice::ALTERNATIVE))
    }

    /// The live choice points, newest first.
    pub fn choice_points(&self) -> impl Iterator<Item = usize> + '_ {
        let previous =
            |&choice: &usize| Some(self.choice_word(choice, choice::PREVIOUS)).filter(|&at| at != 0);
        std::iter::successors(Some(self.choice), previous)
    }

    #[inline(always)]
    pub fn slot(&self, index: usize) -> Cell {
        Cell::from_bits(self.frame_word(self.frame, frame::HEADER + 1 + index))
    }

    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn set_slot(&mut self, index: usize, value: Cell) {
        self.frames.write(self.frame - (frame::HEADER + 1 + index), value.bits());
    }

    /// Starts a frame that saves the continuation.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn push_frame(&mut self, slots: usize) -> Result<()> {
        let frame = self.frame.max(self.frame_floor) + frame::HEADER + slots;
        if frame > self.frames.capacity() {
            self.grow_stacks(frame, 0)?;
        }
        // SAFETY: `frame` is within the capacity and at least `HEADER`.
        unsafe {
            let end = self.frames.base().add(frame);
            end.sub(frame::PARENT).write(self.frame as u64);
            end.sub(frame::CONTINUATION).write(self.continuation.0 as u64);
        }
        self.frame = frame;
        Ok(())
    }

    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn pop_frame(&mut self) {
        self.continuation = CodePtr(self.frame_word(self.frame, frame::CONTINUATION) as usize);
        self.frame = self.frame_word(self.frame, frame::PARENT) as usize;
    }

    /// Makes an ancestor of the current frame the current one.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn return_to(&mut self, frame: usize) {
        self.frame = frame;
    }

    /// Saves the first `registers` registers and everything else that backtracking restores.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn push_choice(&mut self, registers: usize, alternative: CodePtr) -> Result<()> {
        let choice = self.choice + registers + choice::HEADER;
        if choice > self.choices.capacity() {
            self.grow_stacks(0, choice)?;
        }
        self.frame_floor = self.frame.max(self.frame_floor);
        // SAFETY: the words from `self.choice` to `choice` are within the capacity.
        unsafe {
            let (start, end) = (self.choices.base().add(self.choice), self.choices.base().add(choice));
            for (i, cell) in self.x[..registers].iter().enumerate() {
                // Volatile, or the few words become a call to `memcpy`.
                start.add(i).write_volatile(cell.bits());
            }
            end.sub(choice::ALTERNATIVE).write(alternative.0 as u64);
            end.sub(choice::PREVIOUS).write(self.choice as u64);
            end.sub(choice::HEAP).write(self.heap.top as u64);
            end.sub(choice::TRAIL).write(self.heap.trail_top as u64);
            end.sub(choice::FRAME_FLOOR).write(self.frame_floor as u64);
            end.sub(choice::FRAME).write(self.frame as u64);
            end.sub(choice::CONTINUATION).write(self.continuation.0 as u64);
        }
        self.choice = choice;
        self.heap.boundary = Cell::pointer(Tag::Int, self.heap.top).bits();
        Ok(())
    }

    /// Returns to the state that the newest choice point saved, and keeps it.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn restore(&mut self) {
        // SAFETY: `self.choice` names a choice point that `push_choice` wrote, with at most
        // `REGISTERS` registers.
        unsafe {
            let end = self.choices.base().add(self.choice);
            let field = |field| end.sub(field).read() as usize;
            self.heap.undo(field(choice::TRAIL));
            self.heap.top = Cell::from_bits(self.heap.boundary).index();
            self.frame = field(choice::FRAME);
            self.continuation = CodePtr(field(choice::CONTINUATION));
            let start = field(choice::PREVIOUS);
            for i in 0..self.choice - choice::HEADER - start {
                *self.x.get_unchecked_mut(i) =
                    Cell::from_bits(self.choices.base().add(start + i).read_volatile());
            }
        }
    }

    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn set_alternative(&mut self, choice: usize, alternative: CodePtr) {
        self.choices.write(choice - choice::ALTERNATIVE, alternative.0 as u64);
    }

    /// Makes `choice`, a live choice point, the newest.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn cut(&mut self, choice: usize) {
        let top = Cell::pointer(Tag::Int, self.choice_word(choice, choice::HEAP));
        self.heap.boundary = top.bits().max(self.heap_floor);
        self.frame_floor = self.choice_word(choice, choice::FRAME_FLOOR);
        self.choice = choice;
    }

    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn pop_choice(&mut self) {
        // SAFETY: the caller vouches that the newest is not the bottom one.
        unsafe { self.cut(self.choice_word(self.choice, choice::PREVIOUS)) }
    }

    /// Protects all that is on the heap now from backtracking, until [`State::clear`].
    pub fn freeze_heap(&mut self) {
        self.heap_floor = Cell::pointer(Tag::Int, self.heap.top).bits();
        (self.heap.boundary, self.frozen) = (self.heap_floor, self.heap.top);
    }

    /// Makes the cells below `old` the old generation. Any binding of one is then trailed. Nothing may be frozen.
    pub(super) fn promote(&mut self, old: usize) {
        let newest = self.choice_word(self.choice, choice::HEAP);
        (self.heap.old, self.heap_floor) = (old, Cell::pointer(Tag::Int, old).bits());
        self.heap.boundary = Cell::pointer(Tag::Int, newest.max(old)).bits();
    }

    /// Writes the end of the frozen cells into the choice points, where the collector moves it with their other marks.
    pub(super) fn spread_heap_floor(&mut self, choices: &[usize]) {
        let floor = std::mem::take(&mut self.frozen);
        for &choice in choices {
            let top = self.choice_word(choice, choice::HEAP).max(floor);
            self.choices.write(choice - choice::HEAP, top as u64);
        }
    }

    /// Drops all frames and choice points but the bottom ones, and undoes all bindings. The cells stay.
    ///
    /// # Safety
    /// Nothing may be running.
    pub unsafe fn abandon(&mut self) {
        let top = self.heap.top;
        // SAFETY: the bottom choice point is always there.
        unsafe {
            self.cut(choice::HEADER);
            self.restore();
        }
        self.heap.top = top;
    }

    /// The same, and empties the heap.
    ///
    /// # Safety
    /// Nothing may be running.
    pub unsafe fn clear(&mut self) {
        (self.heap_floor, self.frozen, self.heap.old) = (0, 0, 0);
        self.choices.write(choice::HEADER - choice::HEAP, 0);
        // SAFETY: by the caller's word.
        unsafe { self.abandon() };
        self.heap.top = 0;
    }

    /// Makes room for frames up to `frame` and choice points up to `choice`, and asks for a poll,
    /// which is where the memory limit is checked.
    #[cold]
    fn grow_stacks(&mut self, frame: usize, choice: usize) -> Result<()> {
        self.heap.limit = 0;
        let most = self.heap.ceiling / size_of::<u64>();
        let grow = |buffer: &mut Buffer<u64>, needed: usize| {
            let wanted = (needed + needed / 2).min(most.max(needed + needed / 16));
            needed <= buffer.capacity() || buffer.resize(wanted) || buffer.grow_to(needed)
        };
        if grow(&mut self.frames, frame) && grow(&mut self.choices, choice) {
            Ok(())
        } else {
            Error::OUT_OF_MEMORY.into()
        }
    }

    pub fn stack_bytes(&self) -> usize {
        (self.frame.max(self.frame_floor) + self.choice) * size_of::<u64>()
    }

    /// Returns the memory of stacks that have shrunk.
    pub fn trim_stacks(&mut self) {
        const KEPT: usize = 1 << 20;
        self.frames.trim_to(self.frame.max(self.frame_floor).max(KEPT));
        self.choices.trim_to(self.choice.max(KEPT));
    }
}
