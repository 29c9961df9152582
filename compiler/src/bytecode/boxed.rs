//! Floats, big integers and strings, as clause selection tells them apart.
//!
//! Two of them are equal just if they unify. Their order serves only for searching. It looks at kinds and sizes
//! first, and reads contents only up to the first difference, and not at all if they are shared.

use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Cell, Heap, Record, Tag, View};

use super::instr::Offset;
use crate::ir::Literal;

#[derive(Clone, Copy, Debug)]
pub enum Boxed<'a> {
    /// Its bits.
    Float(u64),
    Big(&'a Rc<BigInt>),
    Str(&'a Rc<str>),
}

impl<'a> Boxed<'a> {
    #[inline]
    pub fn on_heap(heap: &'a Heap, term: Cell) -> Option<Self> {
        match heap.view(term) {
            View::Float(value) => Some(Boxed::Float(value.to_bits())),
            View::Big(big) => Some(Boxed::Big(big)),
            View::Str(text) => Some(Boxed::Str(text)),
            _ => None,
        }
    }

    #[inline]
    pub fn in_record(record: &'a Record, term: Cell) -> Option<Self> {
        let float = || Boxed::Float(record.cells()[term.index() + 1].bits());
        (term.tag() == Tag::Boxed).then(|| record.blob(term).map_or_else(float, Boxed::of_blob))
    }

    #[inline]
    pub fn of(literal: &'a Literal) -> Self {
        match literal {
            Literal::Float(bits) => Boxed::Float(*bits),
            Literal::Blob(blob) => Boxed::of_blob(blob),
        }
    }

    #[inline]
    fn of_blob(blob: &'a Blob) -> Self {
        match blob {
            Blob::Big(big) => Boxed::Big(big),
            Blob::Str(text) => Boxed::Str(text),
        }
    }

    pub(super) fn to_literal(self) -> Literal {
        match self {
            Boxed::Float(bits) => Literal::Float(bits),
            Boxed::Big(big) => Literal::Blob(Blob::Big(big.clone())),
            Boxed::Str(text) => Literal::Blob(Blob::Str(text.clone())),
        }
    }
}

impl Ord for Boxed<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        use Boxed::*;
        match (*self, *other) {
            (Big(a), Big(b)) if Rc::ptr_eq(a, b) => Ordering::Equal,
            (Str(a), Str(b)) if Rc::ptr_eq(a, b) => Ordering::Equal,
            (Float(a), Float(b)) => a.cmp(&b),
            (Big(a), Big(b)) => a.cmp(b),
            (Str(a), Str(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
            (Float(_), _) | (Big(_), Str(_)) => Ordering::Less,
            (_, Float(_)) | (Str(_), Big(_)) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Boxed<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Boxed<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Boxed<'_> {}

/// The targets of a `SwitchBoxed`, in the order of [`Boxed`].
#[derive(Debug)]
pub struct BoxedCases {
    pub keys: Vec<(Literal, Offset)>,
    pub default: Offset,
}

impl BoxedCases {
    /// Out of line, so that the interpreter's loop stays small.
    #[inline(never)]
    pub fn target(&self, heap: &Heap, term: Cell) -> Offset {
        let find = |value| self.keys.binary_search_by(|case| Boxed::of(&case.0).cmp(&value)).ok();
        Boxed::on_heap(heap, term).and_then(find).map_or(self.default, |index| self.keys[index].1)
    }
}
