//! Unification, without the occurs check.

use hashbrown::HashSet;

use super::cell::{Cell, Tag};
use super::heap::Heap;

/// Ends a traversal of two cyclic or heavily shared terms, at no cost to other terms.
pub(super) struct Revisits {
    budget: usize,
    seen: Option<HashSet<(Cell, Cell)>>,
}

impl Revisits {
    #[inline]
    pub fn new(heap: &Heap) -> Self {
        Revisits { budget: heap.top, seen: None }
    }

    /// Whether this pair of compound terms is known to have been entered before.
    #[inline(always)]
    pub fn repeats(&mut self, a: Cell, b: Cell) -> bool {
        match self.budget.checked_sub(1) {
            Some(rest) => {
                self.budget = rest;
                false
            }
            None => self.remember(a, b),
        }
    }

    #[cold]
    fn remember(&mut self, a: Cell, b: Cell) -> bool {
        !self.seen.get_or_insert_default().insert((a, b))
    }
}

impl Heap {
    /// On failure some bindings may remain, for backtracking to undo.
    #[inline]
    pub fn unify(&mut self, a: Cell, b: Cell) -> bool {
        let (a, b) = (self.deref(a), self.deref(b));
        self.unify_shallow(a, b).unwrap_or_else(|| self.unify_compounds(a, b))
    }

    /// Whether the terms unify. Leaves no bindings.
    pub fn unifiable(&mut self, a: Cell, b: Cell) -> bool {
        let mut unifies = false;
        self.tentatively(|heap| {
            unifies = heap.unify(a, b);
            false
        });
        unifies
    }

    /// Decides all but two different compound terms of the same tag. Both cells are dereferenced.
    #[inline(always)]
    fn unify_shallow(&mut self, a: Cell, b: Cell) -> Option<bool> {
        if a == b {
            return Some(true);
        }
        // The younger of two variables is bound: it is less likely to need a trail entry.
        if a.is_var() && !(b.is_var() && b.bits() > a.bits()) {
            self.bind(a, b);
        } else if b.is_var() {
            self.bind(b, a);
        } else if a.tag() != b.tag() || a.is_immediate() {
            return Some(false);
        } else {
            return (a.tag() == Tag::Boxed).then(|| self.same_box(a, b));
        }
        Some(true)
    }

    /// Whether two `Boxed` cells hold the same value. Floats are the same if their bits are.
    pub(super) fn same_box(&self, a: Cell, b: Cell) -> bool {
        let cells = self.cells();
        match (cells[a.index()], cells[b.index()]) {
            (Cell::FLOAT_HEADER, Cell::FLOAT_HEADER) => cells[a.index() + 1] == cells[b.index() + 1],
            (Cell::FLOAT_HEADER, _) | (_, Cell::FLOAT_HEADER) => false,
            (a, b) => self.blobs.get(a) == self.blobs.get(b),
        }
    }

    #[inline(never)]
    fn unify_compounds(&mut self, mut a: Cell, mut b: Cell) -> bool {
        self.pairs.clear();
        let mut revisits = Revisits::new(self);
        loop {
            let mut next = None;
            if !revisits.repeats(a, b) {
                if a.tag() == Tag::Struct && self.cells()[a.index()] != self.cells()[b.index()] {
                    return false;
                }
                let (left, right) = (Heap::arg_index(a, 0), Heap::arg_index(b, 0));
                // Backwards, so that the first compound argument is next and a list's tail waits alone.
                for i in (0..self.args(a).len()).rev() {
                    let (x, y) = (self.deref(self.cells()[left + i]), self.deref(self.cells()[right + i]));
                    match self.unify_shallow(x, y) {
                        Some(true) => {}
                        Some(false) => return false,
                        None => self.pairs.extend(next.replace((x, y))),
                    }
                }
            }
            match next.or_else(|| self.pairs.pop()) {
                Some(pair) => (a, b) = pair,
                None => return true,
            }
        }
    }
}
