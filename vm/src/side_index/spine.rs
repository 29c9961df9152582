//! The cells of one proper list by position, and the positions by address.
//!
//! Positions count from the last cell, so that a suffix has the same ones, and a new cell in front gets the next.

use hashbrown::HashMap;
use rrvm_runtime::machine::{Span, State, Witness};
use rrvm_runtime::{Cell, Heap, Tag};

/// Every cell at a multiple of this can be found by its address.
pub const SPACING: usize = 16;

/// How much of something that grows at one end is still as it was. Each mark is a length and its witness.
#[derive(Default)]
pub struct Growth(Vec<(usize, Witness)>);

impl Growth {
    #[inline]
    pub fn valid(&mut self, heap: &Heap) -> usize {
        while self.0.pop_if(|mark| !heap.holds(mark.1)).is_some() {}
        self.0.last().map_or(0, |mark| mark.0)
    }

    /// It has grown from what was valid to `length`, by the cells of `span`.
    pub fn extend(&mut self, state: &mut State, span: Span, length: usize) {
        let (before, base) = self.0.last().copied().unwrap_or((0, Witness::NONE));
        let witness = state.witness(span, base, 64 + 4 * (length - before));
        self.0.pop_if(|_| witness == base);
        self.0.push((length, witness));
    }

    pub fn truncate(&mut self, length: usize) {
        // The witness of the first mark to go covers all before it.
        let kept = self.0.partition_point(|mark| mark.0 < length);
        self.0.truncate(kept + 1);
        self.0.iter_mut().skip(kept).for_each(|mark| mark.0 = length);
    }

    pub fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<(usize, Witness)>()
    }
}

#[derive(Default)]
pub struct Spine {
    addresses: Vec<u32>,
    /// An entry counts only if `addresses` agrees.
    anchors: HashMap<u32, u32>,
    growth: Growth,
    /// The length of the suffix that was asked about last.
    cursor: usize,
    /// The least length that it has had since [`Spine::take_unchanged`].
    unchanged: usize,
}

impl Spine {
    pub fn bytes(&self) -> usize {
        4 * self.addresses.capacity() + self.anchors.allocation_size() + self.growth.bytes()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.addresses.len()
    }

    /// Comes before any other use, since backtracking and the collector say nothing.
    #[inline]
    pub fn drop_stale(&mut self, heap: &Heap) {
        self.addresses.truncate(self.growth.valid(heap));
    }

    pub fn take_unchanged(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.addresses.len()).min(self.addresses.len())
    }

    /// The suffix of this length.
    #[inline]
    pub fn suffix(&self, length: usize) -> Cell {
        length
            .checked_sub(1)
            .map_or(Cell::NIL, |last| Cell::pointer(Tag::List, self.addresses[last] as usize))
    }

    #[inline]
    fn is_suffix(&self, list: Cell, length: usize) -> bool {
        self.addresses.get(length.wrapping_sub(1)) == Some(&(list.index() as u32))
    }

    /// The length of a list that is the whole, or near the suffix that was asked about last.
    #[inline]
    pub fn guess(&self, list: Cell) -> Option<usize> {
        [self.len(), self.cursor, self.cursor.wrapping_sub(1)]
            .into_iter()
            .find(|&length| self.is_suffix(list, length))
    }

    pub fn anchor(&self, list: Cell) -> Option<usize> {
        let length = *self.anchors.get(&(list.index() as u32))? as usize;
        self.is_suffix(list, length).then_some(length)
    }

    /// `front` are the cells of a list before its suffix of this length. Takes them in, unless that would drop
    /// much. Gives how many of them are left out, and the length of the suffix that follows those.
    #[inline]
    pub fn meet(&mut self, state: &mut State, mut front: &[Cell], mut length: usize) -> (usize, usize) {
        while let Some((&last, rest)) = front.split_last()
            && self.is_suffix(last, length + 1)
        {
            (front, length) = (rest, length + 1);
        }
        if !front.is_empty() && self.len() - length <= 4 * SPACING {
            self.extend(state, front, length);
            (front, length) = (&[], self.len());
        }
        self.cursor = length;
        (front.len(), length)
    }

    /// Drops all but the suffix of this length, and takes in the cells in front of that.
    pub fn extend(&mut self, state: &mut State, front: &[Cell], length: usize) {
        self.addresses.truncate(length);
        self.growth.truncate(length);
        self.unchanged = self.unchanged.min(length);
        if self.anchors.len() > 4 * (self.len() / SPACING + SPACING) {
            self.anchors.retain(|address, length| self.addresses.get(*length as usize - 1) == Some(address));
        }
        let mut span = Span::EMPTY;
        self.addresses.reserve(front.len());
        for cell in front.iter().rev() {
            span.take_in(cell.index(), cell.index() + 1);
            span.deref(&state.heap, state.heap.cells()[cell.index() + 1]);
            self.addresses.push(cell.index() as u32);
            if self.len() % SPACING == 1 {
                self.anchors.insert(cell.index() as u32, self.len() as u32);
            }
        }
        self.growth.extend(state, span, self.len());
    }
}
