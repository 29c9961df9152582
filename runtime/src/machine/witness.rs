//! Telling in constant time whether a term that was looked at earlier is still where it was.
//!
//! Whatever is remembered of a term by its address holds until backtracking goes behind the term's completion, or the
//! collector moves it. A *witness* stands for that. It is an entry on the trail, so backtracking pays nothing
//! unless it comes to one.

use super::state::{State, choice};
use crate::term::{Cell, Heap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Witness {
    slot: u32,
    serial: u32,
}

impl Witness {
    /// It never holds.
    pub const NONE: Witness = Witness { slot: u32::MAX, serial: 0 };

    pub fn to_bits(self) -> u64 {
        u64::from(self.slot) << 32 | u64::from(self.serial)
    }

    pub fn from_bits(bits: u64) -> Witness {
        Witness { slot: (bits >> 32) as u32, serial: bits as u32 }
    }
}

#[derive(Default)]
pub(crate) struct Witnesses {
    /// By slot. It goes up when the slot's witness ends.
    serials: Vec<u32>,
    /// By slot, the position of its entry on the trail.
    positions: Vec<usize>,
    /// The slots of those entries, in the order of the trail.
    order: Vec<u32>,
    free: Vec<u32>,
}

impl Witnesses {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Ends the newest.
    pub fn pop(&mut self) {
        let slot = self.order.pop().expect("each such entry has a witness");
        self.serials[slot as usize] += 1;
        // No serial is used twice.
        self.free.extend((self.serials[slot as usize] < u32::MAX).then_some(slot));
    }

    fn at(&self, rank: usize) -> Witness {
        Witness { slot: self.order[rank], serial: self.serials[self.order[rank] as usize] }
    }

    /// How many have their entries before this position.
    fn rank_of(&self, position: usize) -> usize {
        self.order.len()
            - self.order.iter().rev().take_while(|&&slot| self.positions[slot as usize] >= position).count()
    }

    fn insert(&mut self, rank: usize, position: usize) -> Witness {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.serials.push(0);
            self.positions.push(0);
            self.serials.len() as u32 - 1
        });
        self.order[rank..].iter().for_each(|&later| self.positions[later as usize] += 1);
        self.positions[slot as usize] = position;
        self.order.insert(rank, slot);
        self.at(rank)
    }
}

impl Heap {
    #[inline]
    pub fn holds(&self, witness: Witness) -> bool {
        self.witnesses.serials.get(witness.slot as usize) == Some(&witness.serial)
    }

    /// Of two that hold, the one that ends first. `NONE` counts as neither.
    #[inline]
    pub fn newer_witness(&self, a: Witness, b: Witness) -> Witness {
        let position = |witness: Witness| self.witnesses.positions.get(witness.slot as usize);
        if position(a) < position(b) { b } else { a }
    }
}

impl State {
    /// A witness that the heap's `cells`, with all bindings among them, are as they are now. It ends no later than
    /// `base`, unless that is `NONE`. It outlasts backtracking that leaves those alone, as far as `effort` steps can tell.
    /// No bindings may be [tentative](Heap::tentatively) meanwhile.
    pub fn witness(&mut self, cells: Span, base: Witness, mut effort: usize) -> Witness {
        let cells = cells.first..=cells.last;
        let floor = self.heap.witnesses.positions.get(base.slot as usize).map_or(0, |position| position + 1);
        let (mut position, mut point) = (self.heap.trail_top, self.choice);
        loop {
            let (mark, older) =
                (self.choice_word(point, choice::TRAIL), self.choice_word(point, choice::PREVIOUS));
            let is_apart = |&entry: &u32| {
                entry == Heap::WITNESS || !(entry == Heap::ASSIGNED || cells.contains(&(entry as usize)))
            };
            let Some(rest) = effort.checked_sub(1 + position - mark) else { break };
            if older == 0
                || mark < floor
                || self.choice_word(point, choice::HEAP) <= *cells.end()
                || !self.heap.trail_entries()[mark..position].iter().all(is_apart)
            {
                break;
            }
            (position, point, effort) = (mark, older, rest);
        }
        // All entries between two choice points are undone together.
        let (witnesses, mark) = (&self.heap.witnesses, self.choice_word(point, choice::TRAIL));
        let rank = witnesses.rank_of(position);
        if rank > 0 && witnesses.positions[witnesses.order[rank - 1] as usize] >= mark {
            return witnesses.at(rank - 1);
        }
        if !self.heap.insert_on_trail(position, Heap::WITNESS) {
            return Witness::NONE;
        }
        let mut newer = self.choice;
        while newer != point {
            self.choices.write(newer - choice::TRAIL, self.choice_word(newer, choice::TRAIL) as u64 + 1);
            newer = self.choice_word(newer, choice::PREVIOUS);
        }
        self.heap.witnesses.insert(rank, position)
    }
}

/// The heap indices that a walk has read, as one range.
#[derive(Clone, Copy)]
pub struct Span {
    first: usize,
    last: usize,
}

impl Span {
    pub const EMPTY: Span = Span { first: usize::MAX, last: 0 };

    #[inline(always)]
    pub fn take_in(&mut self, first: usize, last: usize) {
        (self.first, self.last) = (self.first.min(first), self.last.max(last));
    }

    /// Whether much has been built between all of it and that cell.
    #[inline(always)]
    pub fn is_far_below(self, index: usize) -> bool {
        index > self.last + 256
    }

    /// Dereferences a cell, and takes in the variables on the way.
    #[inline(always)]
    pub fn deref(&mut self, heap: &Heap, mut cell: Cell) -> Cell {
        while cell.is_var() && heap.cells()[cell.index()] != cell {
            self.take_in(cell.index(), cell.index());
            cell = heap.cells()[cell.index()];
        }
        cell
    }
}
