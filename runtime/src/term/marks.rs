//! The atoms that a collection has found in use.

use fixedbitset::FixedBitSet;

use super::{Atom, Cell, Functor, Record, Tag};

pub struct Marks(FixedBitSet);

/// Something that holds atoms.
pub trait Mark {
    fn mark_atoms(&self, marks: &mut Marks);
}

impl Marks {
    pub(super) fn new(count: usize) -> Marks {
        Marks(FixedBitSet::with_capacity(count))
    }

    #[inline]
    pub fn keep(&mut self, holder: &(impl Mark + ?Sized)) {
        holder.mark_atoms(self);
    }

    pub fn keep_all(&mut self, holders: impl IntoIterator<Item = impl Mark>) {
        holders.into_iter().for_each(|holder| self.keep(&holder));
    }

    pub(super) fn has(&self, atom: Atom) -> bool {
        self.0.contains(atom.index())
    }
}

impl Mark for Atom {
    #[inline]
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.0.insert(self.index());
    }
}

impl Mark for Functor {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.name());
    }
}

/// An atom or a functor. A pointer is not followed.
impl Mark for Cell {
    #[inline]
    fn mark_atoms(&self, marks: &mut Marks) {
        if self.tag() == Tag::Atom {
            marks.keep(&Functor::from_cell(*self));
        }
    }
}

impl Mark for Record {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.scan());
    }
}

impl<T: Mark + ?Sized> Mark for &T {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(*self);
    }
}

impl<T: Mark> Mark for Option<T> {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self);
    }
}

impl<T: Mark> Mark for [T] {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self);
    }
}

impl<A: Mark, B: Mark> Mark for (A, B) {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.0);
        marks.keep(&self.1);
    }
}
