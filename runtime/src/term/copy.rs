//! Copying a term within the heap, in one pass.
//!
//! The copy is its own work list, as in Cheney's collector: a compound term is appended with its old
//! arguments, which a scan then replaces. An old variable is bound to its copy until the end.
#![allow(unsafe_code)]

use super::cell::{Cell, Functor, Tag};
use super::heap::Heap;
use super::mutability::Mutability;
use crate::error::Result;

impl Heap {
    /// `None`, with the heap as it was, for a term that must be cyclic or heavily shared, or that is shared at all
    /// if the program `ASSIGNS` or may come to. `marked` is an empty buffer.
    pub(super) fn copy_tree<const ASSIGNS: bool>(
        &mut self,
        term: Cell,
        marked: &mut Vec<Cell>,
    ) -> Result<Option<Cell>> {
        let start = self.extend([term].into_iter());
        let mut outcome = self.scan_copy::<ASSIGNS>(start, marked);
        if ASSIGNS {
            self.met.clear();
            if matches!(outcome, Ok(true)) && !marked.is_empty() && self.mutability >= Mutability::Structures
            {
                outcome = self.separate_new_variables(start).map(|()| true);
            }
        }
        for var in marked.drain(..) {
            self.overwrite(var.index(), var);
        }
        if !matches!(outcome, Ok(true)) {
            self.top = start;
        }
        Ok(outcome?.then(|| self.cells()[start]))
    }

    #[inline(always)]
    fn scan_copy<const ASSIGNS: bool>(&mut self, start: usize, marked: &mut Vec<Cell>) -> Result<bool> {
        let (mut cells, mut top, mut room) = (self.cells.base(), self.top, self.top);
        let mut scan = start;
        while scan < top {
            // SAFETY: pointer cells lead to written cells, and all that is appended stays below `room`,
            // for which `reserve` has made space. `cells` is read again after each `reserve`.
            unsafe {
                let mut cell = cells.add(scan).read();
                while cell.is_var() && cells.add(cell.index()).read() != cell {
                    cell = cells.add(cell.index()).read();
                }
                let size = match cell.tag() {
                    Tag::List => 2,
                    Tag::Struct => 1 + Functor::from_cell(cells.add(cell.index()).read()).arity(),
                    Tag::Ref if cell.index() < start => {
                        marked.push(cell);
                        let copy = Cell::pointer(Tag::Ref, scan);
                        cells.add(cell.index()).write(copy);
                        cell = copy;
                        0
                    }
                    _ => 0,
                };
                if size > 0 {
                    if ASSIGNS && !self.met.insert(cell.index()) {
                        return Ok(false);
                    }
                    if top + size > room {
                        if top - start > start {
                            return Ok(false);
                        }
                        self.top = top;
                        room = top + size + ((top - start) / 8).max(Heap::SLACK / 16);
                        self.reserve(room - top)?;
                        cells = self.cells.base();
                    }
                    for i in 0..size {
                        // Volatile, or the few words become a call to `memcpy`.
                        cells.add(top + i).write_volatile(cells.add(cell.index() + i).read());
                    }
                    cell = Cell::pointer(cell.tag(), top);
                    top += size;
                }
                cells.add(scan).write(cell);
            }
            scan += 1;
        }
        self.top = top;
        Ok(true)
    }
}
