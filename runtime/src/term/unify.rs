//! Unification, without the occurs check.
#![allow(unsafe_code)]

use hashbrown::HashSet;

use super::cell::{Cell, Functor, Tag};
use super::heap::Heap;

/// A unification of this many compound terms asks for a poll, so that a loop of them can be interrupted.
const LONG: usize = 4096;

/// Behind a pointer, because it is nearly always absent.
#[allow(clippy::box_collection)]
type Seen = Option<Box<HashSet<(Cell, Cell)>>>;

/// Ends a traversal of two cyclic or heavily shared terms, at no cost to other terms.
pub(super) struct Revisits {
    budget: usize,
    seen: Seen,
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
            None => remember(&mut self.seen, a, b),
        }
    }
}

impl Heap {
    /// On failure some bindings may remain, for backtracking to undo.
    #[inline(always)]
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
    #[inline(never)]
    pub(super) fn same_box(&self, a: Cell, b: Cell) -> bool {
        let cells = self.cells();
        match (cells[a.index()], cells[b.index()]) {
            (Cell::FLOAT_HEADER, Cell::FLOAT_HEADER) => cells[a.index() + 1] == cells[b.index() + 1],
            (Cell::FLOAT_HEADER, _) | (_, Cell::FLOAT_HEADER) => false,
            (a, b) => self.blobs.get(a).is_same(self.blobs.get(b)),
        }
    }

    #[inline(never)]
    fn unify_compounds(&mut self, mut a: Cell, mut b: Cell) -> bool {
        let (cells, top) = (self.cells.base(), self.top);
        let load = |index: usize| {
            debug_assert!(index < top);
            // SAFETY: every index comes from a pointer cell, whose target is written, and unification
            // does not move the heap.
            unsafe { cells.add(index).read() }
        };
        let deref = |index| {
            let mut cell = load(index);
            while cell.is_var() && load(cell.index()) != cell {
                cell = load(cell.index());
            }
            cell
        };
        // The arguments still to come: the heap index of the next on either side, and their number.
        let (mut left, mut right, mut count) = (0, 0, 0);
        let (mut budget, mut seen) = (top, None);
        self.waiting.clear();
        loop {
            let arity = match a.tag() {
                Tag::List => 2,
                _ if load(a.index()) == load(b.index()) => Functor::from_cell(load(a.index())).arity(),
                _ => return false,
            };
            budget = budget.saturating_sub(1);
            if budget + LONG == top {
                self.limit = 0;
            }
            if budget > 0 || !remember(&mut seen, a, b) {
                if count > 0 {
                    self.waiting.push([left, right, count]);
                }
                (left, right, count) = (Heap::arg_index(a, 0), Heap::arg_index(b, 0), arity);
            }
            loop {
                if count == 0 {
                    let Some(rest) = self.waiting.pop() else { return true };
                    [left, right, count] = rest;
                }
                (a, b) = (deref(left), deref(right));
                (left, right, count) = (left + 1, right + 1, count - 1);
                match self.unify_shallow(a, b) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => break,
                }
            }
        }
    }
}

/// Tells whether the pair has been noted before.
#[cold]
fn remember(seen: &mut Seen, a: Cell, b: Cell) -> bool {
    !seen.get_or_insert_default().insert((a, b))
}
