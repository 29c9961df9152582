//! How terms are built once the program can assign to their arguments.
//!
//! A variable normally lives in the argument cell in which it first occurs. An assignment to that cell would
//! reach whoever still holds a `Ref` to it, and miss whoever has followed the `Ref` already. So the invariant
//! is: **no `Ref` points into a term that is assignable**. A variable's cell is then only ever bound, and it
//! cannot matter when a `Ref` is followed.

use super::cell::{Cell, Functor, Tag};
use super::heap::Heap;
use crate::error::Result;

/// How far a program has gone in assigning to arguments. It only rises, and each stage includes those before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutability {
    #[default]
    None,
    /// It may come to do so, and could then tell whether a copy has kept a subterm shared.
    Foreseen,
    /// Structures are assignable.
    Structures,
    /// So are list cells. Few programs need that, and it would cost most of them the most.
    Lists,
}

impl Mutability {
    /// Whether a new variable in a term with this functor needs a cell of its own.
    #[inline(always)]
    pub fn covers(self, functor: Functor) -> bool {
        self >= if functor == Functor::LIST { Mutability::Lists } else { Mutability::Structures }
    }
}

impl Heap {
    #[inline(always)]
    pub fn mutability(&self) -> Mutability {
        self.mutability
    }

    pub fn foresee_mutation(&mut self) {
        self.mutability = self.mutability.max(Mutability::Foreseen);
    }

    /// Gives each variable from `start` on a cell of its own, in the same order. They must all be unbound, and
    /// no `Ref` to one may be kept anywhere else.
    pub fn separate_new_variables(&mut self, start: usize) -> Result<()> {
        let (end, mut at) = (self.top, start);
        let mut has_refs = false;
        while at < end {
            let cell = self.cells()[at];
            if cell == Cell::pointer(Tag::Ref, at) {
                self.reserve(1)?;
                self.cells_mut()[at] = self.var();
            } else {
                has_refs |= cell.is_var();
            }
            at += 1 + usize::from(cell == Cell::FLOAT_HEADER);
        }
        at = start;
        while has_refs && at < end {
            let cell = self.cells()[at];
            if cell.is_var() && (start..end).contains(&cell.index()) {
                self.cells_mut()[at] = self.cells()[cell.index()];
            }
            at += 1 + usize::from(cell == Cell::FLOAT_HEADER);
        }
        Ok(())
    }
}
