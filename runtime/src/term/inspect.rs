//! Questions about a term's shape: its list cells, its variables, its cycles.

use std::ops::ControlFlow;

use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::cell::{Cell, Tag};
use super::heap::Heap;
use super::unify::Revisits;
use crate::error::{Error, Result, Type};

/// How a chain of list cells ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListEnd {
    Proper,
    Partial,
    /// In some other term, or never.
    Improper,
}

/// The dereferenced elements of a list. On a cyclic list it stops after having gone round.
pub struct ListIter<'h> {
    heap: &'h Heap,
    rest: Cell,
    budget: usize,
}

impl ListIter<'_> {
    /// What follows the elements taken so far.
    pub fn rest(&self) -> Cell {
        self.rest
    }

    /// Meaningful once the iterator is exhausted.
    pub fn end(&self) -> ListEnd {
        match self.rest {
            Cell::NIL => ListEnd::Proper,
            rest if rest.is_var() => ListEnd::Partial,
            _ => ListEnd::Improper,
        }
    }
}

impl Iterator for ListIter<'_> {
    type Item = Cell;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell> {
        if self.rest.tag() != Tag::List {
            return None;
        }
        self.budget = self.budget.checked_sub(1)?;
        let pair = &self.heap.cells()[self.rest.index()..][..2];
        self.rest = self.heap.deref(pair[1]);
        Some(self.heap.deref(pair[0]))
    }
}

impl Heap {
    #[inline]
    pub fn iter_list(&self, list: Cell) -> ListIter<'_> {
        ListIter { heap: self, rest: self.deref(list), budget: self.top / 2 }
    }

    /// The number of list cells, what follows them, and what kind of end that is.
    pub fn skip_list(&self, list: Cell) -> (usize, Cell, ListEnd) {
        let mut items = self.iter_list(list);
        (items.by_ref().count(), items.rest(), items.end())
    }

    /// The dereferenced elements of a proper list, or the standard's error for anything else.
    pub fn list_items(&self, list: Cell) -> Result<Vec<Cell>> {
        let mut iter = self.iter_list(list);
        let items = iter.by_ref().collect();
        match iter.end() {
            ListEnd::Proper => Ok(items),
            ListEnd::Partial => Error::Instantiation.into(),
            ListEnd::Improper => Error::Type(Type::List, list).into(),
        }
    }

    /// Visits the dereferenced subterms, depth first and from left to right.
    /// A shared subterm may be visited once or several times.
    #[inline]
    pub fn walk<T>(&self, term: Cell, mut visit: impl FnMut(Cell) -> ControlFlow<T>) -> Option<T> {
        let root = [term];
        let mut waiting: SmallVec<[&[Cell]; 16]> = smallvec![&root[..]];
        let mut revisits = Revisits::new(self);
        while let Some(mut args) = waiting.pop() {
            while let Some((&first, rest)) = args.split_first() {
                let cell = self.deref(first);
                if let ControlFlow::Break(found) = visit(cell) {
                    return Some(found);
                }
                args = rest;
                if cell.is_compound() && !revisits.repeats(cell, cell) {
                    if !rest.is_empty() {
                        waiting.push(rest);
                    }
                    args = self.args(cell);
                }
            }
        }
        None
    }

    /// Whether `test` holds of some subterm.
    #[inline]
    pub fn any_subterm(&self, term: Cell, mut test: impl FnMut(Cell) -> bool) -> bool {
        self.walk(term, |cell| if test(cell) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            .is_some()
    }

    pub fn is_ground(&self, term: Cell) -> bool {
        !self.any_subterm(term, Cell::is_var)
    }

    /// The distinct variables, in order of first occurrence.
    pub fn variables(&self, term: Cell) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        self.any_subterm(term, |cell| {
            if cell.is_var() && seen.insert(cell) {
                found.push(cell);
            }
            false
        });
        found
    }

    pub fn is_cyclic(&self, term: Cell) -> bool {
        let mut steps = 0;
        let revisits_some = self.any_subterm(term, |_| {
            steps += 1;
            steps > self.top.max(1)
        });
        revisits_some && self.has_back_edge(term)
    }

    fn has_back_edge(&self, term: Cell) -> bool {
        let mut on_path = HashMap::new();
        let mut path = vec![(self.deref(term), 0)];
        on_path.insert(self.deref(term), true);
        while let Some((parent, position)) = path.pop() {
            let Some(&arg) = self.args(parent).get(position) else {
                on_path.insert(parent, false);
                continue;
            };
            path.push((parent, position + 1));
            let arg = self.deref(arg);
            if arg.is_compound() {
                match on_path.get(&arg) {
                    Some(true) => return true,
                    Some(false) => {}
                    None => {
                        on_path.insert(arg, true);
                        path.push((arg, 0));
                    }
                }
            }
        }
        false
    }
}
