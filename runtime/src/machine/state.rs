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

#[repr(C)]
pub struct State {
    pub heap: Heap,
    pub frames: Buffer<u64>,
    pub frame: usize,
    /// The top of the frames that choice points still need.
    pub frame_floor: usize,
    pub choices: Buffer<u64>,
    pub choice: usize,
    /// Where the running predicate returns to. It describes the slots of `frame`.
    pub continuation: CodePtr,
    /// Native code counts this down on each call, and leaves to be polled when it runs out.
    pub fuel: isize,
    /// A cut to below this choice point must be reported: it has a cleanup handler.
    pub watched_choice: usize,
    /// Where native code finds the result of the helper that it has just called.
    pub reply: u64,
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
            continuation: bottom,
            fuel: 0,
            watched_choice: 0,
            reply: 0,
            x: [Cell::default(); Self::REGISTERS],
        };
        state.frames.write(frame::HEADER - frame::PARENT, 0);
        state.frames.write(frame::HEADER - frame::CONTINUATION, bottom.0 as u64);
        state.push_choice(0, bottom).expect("the first capacity holds a choice point");
        state
    }

    /// A field or an initialised slot of a live frame.
    #[inline(always)]
    pub fn frame_word(&self, frame: usize, field: usize) -> u64 {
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
    pub fn saved_registers(&mut self, choice: usize) -> &mut [Cell] {
        let start = self.choice_word(choice, choice::PREVIOUS);
        assert!(start + choice::HEADER <= choice);
        // SAFETY: the words lie below `self.choice`, and a `Cell` is a transparent `u64`.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.choices.base().add(start).cast(),
                choice - choice::HEADER - start,
            )
        }
    }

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

    #[inline(always)]
    pub fn set_slot(&mut self, index: usize, value: Cell) {
        self.frames.write(self.frame - (frame::HEADER + 1 + index), value.bits());
    }

    /// Starts a frame that saves the continuation.
    #[inline(always)]
    pub fn push_frame(&mut self, slots: usize) -> Result<()> {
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

    #[inline(always)]
    pub fn pop_frame(&mut self) {
        self.continuation = CodePtr(self.frame_word(self.frame, frame::CONTINUATION) as usize);
        self.frame = self.frame_word(self.frame, frame::PARENT) as usize;
    }

    /// Saves the first `registers` registers and everything else that backtracking restores.
    #[inline(always)]
    pub fn push_choice(&mut self, registers: usize, alternative: CodePtr) -> Result<()> {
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
    #[inline(always)]
    pub fn restore(&mut self) {
        // SAFETY: `self.choice` names a choice point that `push_choice` wrote, with at most
        // `REGISTERS` registers.
        unsafe {
            let end = self.choices.base().add(self.choice);
            let field = |field| end.sub(field).read() as usize;
            self.heap.undo(field(choice::TRAIL));
            self.heap.top = field(choice::HEAP);
            self.frame = field(choice::FRAME);
            self.continuation = CodePtr(field(choice::CONTINUATION));
            let start = field(choice::PREVIOUS);
            for i in 0..self.choice - choice::HEADER - start {
                *self.x.get_unchecked_mut(i) =
                    Cell::from_bits(self.choices.base().add(start + i).read_volatile());
            }
        }
    }

    #[inline(always)]
    pub fn set_alternative(&mut self, alternative: CodePtr) {
        self.choices.write(self.choice - choice::ALTERNATIVE, alternative.0 as u64);
    }

    /// Makes `choice`, a live choice point, the newest.
    #[inline(always)]
    pub fn cut(&mut self, choice: usize) {
        self.heap.boundary = Cell::pointer(Tag::Int, self.choice_word(choice, choice::HEAP)).bits();
        self.frame_floor = self.choice_word(choice, choice::FRAME_FLOOR);
        self.choice = choice;
    }

    #[inline(always)]
    pub fn pop_choice(&mut self) {
        self.cut(self.choice_word(self.choice, choice::PREVIOUS));
    }

    /// Protects all that is on the heap now from backtracking, except to the bottom choice point,
    /// which ends the query.
    pub fn freeze_heap(&mut self) {
        let mut choice = self.choice;
        while choice != choice::HEADER {
            self.choices.write(choice - choice::HEAP, self.heap.top as u64);
            choice = self.choice_word(choice, choice::PREVIOUS);
        }
        self.cut(self.choice);
    }

    /// Makes room for frames up to `frame` and choice points up to `choice`, and asks for a poll,
    /// which is where the memory limit is checked.
    #[cold]
    pub fn grow_stacks(&mut self, frame: usize, choice: usize) -> Result<()> {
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
