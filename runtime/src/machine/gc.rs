//! The garbage collector: mark, then slide.
//!
//! Sliding keeps cells in order of age, on which backtracking and the order of variables depend.
//! A bitmap holds one mark per cell, and a cell's new index is the number of marks below it.
//!
//! It runs only where the machine polls, on entry to a predicate or on return from one. The roots are:
//! - the argument registers, and the cells that the caller passes in;
//! - the registers that choice points saved;
//! - the slots of each reachable frame that a continuation into it declares live;
//! - the cells changed by trailed assignments, and their old values.
//!
//! The trail keeps nothing else alive. Its entries for dead cells go, as do those that a cut has made
//! needless, and all witnesses end.
//!
//! The survivors may become the *old generation*, which the next collections take for live and do not move. The heap's
//! floor lies above them, so every binding of one is on the trail, and those cells are the further roots. Any other
//! change that makes an old cell lead to a young one ends the generation.

use super::state::{CodePtr, State, choice, frame};
use crate::error::{Error, Result};
use crate::term::{Cell, Functor, Heap, Marks, Tag};

/// Reports which slots of the current frame the code at a continuation may still read.
pub type LiveSlots = fn(CodePtr, &mut dyn FnMut(usize));

/// How far a collection goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Through the cells that have come since the last one, if its survivors are still the old generation.
    Young,
    /// Through all of them. It leaves a little garbage in place rather than slide all the rest.
    MostGarbage,
    Everything,
}

#[derive(Clone, Copy)]
pub struct Collection {
    pub reach: Reach,
    /// Whether the survivors become the old generation. Backtracking then does not free them.
    pub promotes: bool,
}

pub(super) struct Bitmap(Vec<u64>);

impl Bitmap {
    pub(super) fn new(last: usize) -> Bitmap {
        Bitmap(vec![0; last / 64 + 1])
    }

    fn insert_all_below(&mut self, end: usize) {
        self.0[..end / 64].fill(u64::MAX);
        self.0[end / 64] |= (1 << (end % 64)) - 1;
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 != 0
    }

    /// Sets the bit, and tells whether it was clear.
    #[inline(always)]
    pub(super) fn insert(&mut self, index: usize) -> bool {
        let was_clear = !self.get(index);
        self.0[index / 64] |= 1 << (index % 64);
        was_clear
    }

    /// Sets two bits in a row if both are clear and in one word, and tells whether it has.
    #[inline(always)]
    fn insert_pair(&mut self, index: usize) -> bool {
        let (word, pair) = (&mut self.0[index / 64], 3 << (index % 64));
        let are_clear = index % 64 != 63 && *word & pair == 0;
        if are_clear {
            *word |= pair;
        }
        are_clear
    }

    #[inline(always)]
    pub(super) fn for_each(&self, visit: impl FnMut(usize)) {
        self.for_each_from(0, visit);
    }

    #[inline(always)]
    fn for_each_from(&self, first: usize, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.0.iter().copied().enumerate().skip(first / 64) {
            bits &= if word == first / 64 { u64::MAX << (first % 64) } else { u64::MAX };
            while bits != 0 {
                visit(word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

struct Marker {
    marks: Bitmap,
    waiting: Vec<Cell>,
}

impl Marker {
    fn mark(&mut self, cells: &[Cell], root: Cell) {
        let mut next = Some(root);
        while let Some(mut cell) = next.take().or_else(|| self.waiting.pop()) {
            // Lists of atoms and integers are most of what is large.
            while cell.tag() == Tag::List
                && cells[cell.index()].is_immediate()
                && self.marks.insert_pair(cell.index())
            {
                cell = cells[cell.index() + 1];
            }
            let at = cell.index();
            let targets = match cell.tag() {
                Tag::Ref => at..at + 1,
                Tag::List => at..at + 2,
                Tag::Struct if self.marks.insert(at) => {
                    at + 1..at + 1 + Functor::from_cell(cells[at]).arity()
                }
                Tag::Boxed => {
                    self.marks.insert(at);
                    self.marks.insert(at + usize::from(cells[at] == Cell::FLOAT_HEADER));
                    continue;
                }
                _ => continue,
            };
            for index in targets.rev() {
                let target = cells[index];
                // An unbound variable leads only to itself.
                if self.marks.insert(index) && target.is_pointer() && target != Cell::pointer(Tag::Ref, index)
                {
                    self.waiting.extend(next.replace(target));
                }
            }
        }
    }
}

/// Where each marked cell goes.
pub(super) struct Forwarding {
    pub(super) marks: Bitmap,
    /// The number of marks before each word of the bitmap.
    before: Vec<u32>,
    /// Every cell below this is live, and stays where it is.
    dense: usize,
}

impl Forwarding {
    pub(super) fn new(marks: Bitmap) -> Forwarding {
        let count = |total: &mut u32, bits: &u64| Some(std::mem::replace(total, *total + bits.count_ones()));
        let before = marks.0.iter().scan(0, count).collect();
        let dense = 64 * marks.0.iter().take_while(|&&bits| bits == u64::MAX).count();
        Forwarding { marks, before, dense }
    }

    #[inline(always)]
    pub(super) fn index(&self, index: usize) -> usize {
        if index < self.dense {
            return index;
        }
        let below = self.marks.0[index / 64] & ((1 << (index % 64)) - 1);
        (self.before[index / 64] + below.count_ones()) as usize
    }

    #[inline(always)]
    fn cell(&self, cell: Cell) -> Cell {
        if cell.is_pointer() { Cell::pointer(cell.tag(), self.index(cell.index())) } else { cell }
    }
}

impl State {
    /// Where the running goal returns to, and where that does, and so on.
    pub fn continuations(&self) -> impl Iterator<Item = CodePtr> {
        let outer = |&(frame, _): &(usize, CodePtr)| {
            (frame != 0)
                .then(|| (self.parent(frame), CodePtr(self.frame_word(frame, frame::CONTINUATION) as usize)))
        };
        std::iter::successors(Some((self.frame, self.continuation)), outer)
            .map(|(_, continuation)| continuation)
    }

    /// Calls `visit` with each reachable frame and each continuation into it.
    pub fn for_each_continuation(&self, mut visit: impl FnMut(usize, CodePtr)) {
        let mut seen = Bitmap::new(self.frame.max(self.frame_floor));
        let saved = self.choice_points().map(|choice| {
            (self.choice_word(choice, choice::FRAME), CodePtr(self.choice_word(choice, choice::CONTINUATION)))
        });
        for (mut frame, mut continuation) in std::iter::once((self.frame, self.continuation)).chain(saved) {
            while frame != 0 {
                visit(frame, continuation);
                if !seen.insert(frame) {
                    break;
                }
                continuation = CodePtr(self.frame_word(frame, frame::CONTINUATION) as usize);
                frame = self.frame_word(frame, frame::PARENT) as usize;
            }
        }
    }

    /// Collects the heap, with the first `registers` registers and `extra` as roots.
    /// Tells whether it has gone through all cells.
    pub fn collect(
        &mut self,
        registers: usize,
        extra: &mut [&mut [Cell]],
        live_slots: LiveSlots,
        Collection { reach, promotes }: Collection,
    ) -> bool {
        self.heap.prune_blobs();
        let choices: Vec<usize> = self.choice_points().collect();
        self.spread_heap_floor(&choices);
        let slots = self.live_words(live_slots);

        let mut marker = Marker { marks: Bitmap::new(self.heap.top), waiting: Vec::new() };
        let old = if reach == Reach::Young { self.heap.old } else { 0 };
        let changed = self.heap.changed_below(old);
        marker.marks.insert_all_below(old);
        changed.iter().for_each(|&index| marker.mark(self.heap.cells(), self.heap.cells()[index]));
        self.map_roots(registers, extra, &choices, &slots, |heap, root| {
            marker.mark(heap.cells(), root);
            root
        });

        let forwarding = Forwarding::new(marker.marks);
        let live = forwarding.index(self.heap.top) * size_of::<Cell>();
        if reach == Reach::Everything || old > 0 || self.heap.bytes() - live >= live / 4 {
            self.sweep_trail(&choices, &forwarding);
            self.map_roots(registers, extra, &choices, &slots, |_, root| forwarding.cell(root));
            self.heap.slide(&forwarding, old, &changed);
            debug_assert!(old > 0 || self.are_variables_separate(registers, extra, live_slots));
        }
        self.promote(if promotes { self.heap.top } else { 0 });
        old == 0
    }

    /// Marks the atoms in the roots and on the whole heap, so this is best done just after a collection.
    pub fn mark_atoms(&mut self, registers: usize, live_slots: LiveSlots, marks: &mut Marks) {
        let (choices, slots): (Vec<usize>, _) = (self.choice_points().collect(), self.live_words(live_slots));
        self.map_roots(registers, &mut [], &choices, &slots, |_, root| {
            marks.keep(&root);
            root
        });
        marks.keep_all(self.heap.scan());
    }

    /// The words of the frames that are live slots.
    pub(super) fn live_words(&self, live_slots: LiveSlots) -> Bitmap {
        let mut words = Bitmap::new(self.frame.max(self.frame_floor));
        self.for_each_continuation(|frame, continuation| {
            live_slots(continuation, &mut |slot| {
                words.insert(frame - (frame::HEADER + 1 + slot));
            });
        });
        words
    }

    pub(super) fn map_roots(
        &mut self,
        registers: usize,
        extra: &mut [&mut [Cell]],
        choices: &[usize],
        slots: &Bitmap,
        mut map: impl FnMut(&Heap, Cell) -> Cell,
    ) {
        for root in self.x[..registers].iter_mut().chain(extra.iter_mut().flat_map(|roots| roots.iter_mut()))
        {
            *root = map(&self.heap, *root);
        }
        slots.for_each(|word| {
            let root = map(&self.heap, Cell::from_bits(self.frame_word(word, 0)));
            self.frames.write(word, root.bits());
        });
        for &choice in choices {
            for word in self.choice_word(choice, choice::PREVIOUS)..choice - choice::HEADER {
                let root = Cell::from_bits(self.choice_word(choice, choice - word) as u64);
                self.choices.write(word, map(&self.heap, root).bits());
            }
        }
        for i in 0..self.heap.assignments.len() {
            let (index, old) = self.heap.assignments[i];
            self.heap.assignments[i] =
                (map(&self.heap, Cell::pointer(Tag::Ref, index)).index(), map(&self.heap, old));
        }
    }

    /// Compacts the trail, and moves each choice point's marks into it and into the heap.
    fn sweep_trail(&mut self, choices: &[usize], forwarding: &Forwarding) {
        let (mut read, mut kept, mut assignments_read, mut assignments_kept) = (0, 0, 0, 0);
        // An entry matters only if its cell is older than the choice point that was newest at the time.
        let mut older = 0;
        for choice in choices.iter().rev().map(|&choice| Some(choice)).chain([None]) {
            let end = choice.map_or(self.heap.trail_top, |choice| self.choice_word(choice, choice::TRAIL));
            for position in std::mem::replace(&mut read, end)..end {
                let entry = match self.heap.trail_entries()[position] {
                    Heap::ASSIGNED => {
                        let assignment = self.heap.assignments[assignments_read];
                        assignments_read += 1;
                        if assignment.0 >= older {
                            continue;
                        }
                        self.heap.assignments[assignments_kept] = assignment;
                        assignments_kept += 1;
                        Heap::ASSIGNED
                    }
                    Heap::WITNESS => {
                        self.heap.witnesses.pop();
                        continue;
                    }
                    index if (index as usize) < older && forwarding.marks.get(index as usize) => {
                        forwarding.index(index as usize) as u32
                    }
                    _ => continue,
                };
                self.heap.trail_entries()[kept] = entry;
                kept += 1;
            }
            if let Some(choice) = choice {
                older = self.choice_word(choice, choice::HEAP);
                self.choices.write(choice - choice::HEAP, forwarding.index(older) as u64);
                self.choices.write(choice - choice::TRAIL, kept as u64);
            }
        }
        self.heap.trail_top = kept;
        self.heap.assignments.truncate(assignments_kept);
    }
}

impl Heap {
    /// The cells below `old` that the trail names and that lead above it, each once.
    fn changed_below(&mut self, old: usize) -> Vec<usize> {
        let entries = if old == 0 { &[][..] } else { self.trail_entries() };
        let mut changed: Vec<usize> =
            entries.iter().map(|&entry| entry as usize).filter(|&it| it < old).collect();
        changed.extend(self.assignments.iter().map(|assignment| assignment.0).filter(|&it| it < old));
        changed.retain(|&index| self.cells()[index].is_pointer() && self.cells()[index].index() >= old);
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    fn slide(&mut self, forwarding: &Forwarding, old: usize, changed: &[usize]) {
        let (cells, blobs) = self.cells_and_blobs();
        changed.iter().for_each(|&index| cells[index] = forwarding.cell(cells[index]));
        blobs.sweep(cells, old, |header| forwarding.marks.get(header).then(|| forwarding.index(header)));
        let (mut top, mut raw) = (old, false);
        forwarding.marks.for_each_from(old, |index| {
            let cell = cells[index];
            cells[top] = if raw { cell } else { forwarding.cell(cell) };
            raw = !raw && cell == Cell::FLOAT_HEADER;
            top += 1;
        });
        self.top = top;
    }

    /// Asks for the next poll after `allowance` more bytes, in cells or in blobs, and lets no single
    /// request take the heap past `ceiling` bytes.
    pub fn plan(&mut self, allowance: usize, ceiling: usize) -> Result<()> {
        let wanted = self.top + allowance / size_of::<Cell>();
        self.cells.trim_to(wanted.max(1 << 20) + Self::SLACK);
        self.trail.trim_to(self.trail_needed());
        (self.blob_limit, self.ceiling) = (self.blobs.bytes() + allowance, ceiling);
        // The heap grows only as it fills, so that an idle engine stays small.
        if !self.grow_to(wanted.min(self.top + self.top / 8 + Self::SLACK)) {
            return Error::OUT_OF_MEMORY.into();
        }
        self.limit = wanted.min(self.cells.capacity() - Self::SLACK);
        Ok(())
    }
}
