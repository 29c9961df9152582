//! The 8-byte tagged word from which every term is made.
//!
//! ```text
//!  63                              3 2 0
//! | value, two's complement         | 0 |  Int
//! | heap index                      | 1 |  Ref     unbound if the cell there is this cell
//! | heap index                      | 2 |  Struct  a functor cell, then the arguments
//! | heap index                      | 3 |  List    head, tail
//! | atom : 32 | arity : 29          | 4 |  Atom    with an arity above 0, a functor cell
//! | heap index                      | 5 |  Boxed   a header cell
//! | !(blob index : 59 | kind : 2)   | 6 |  Header  a float's bits follow in the next word
//!                                   | 7 |  free, for attributed variables
//! ```
//!
//! Pointers are indices, so the heap can move when it grows. A pointer minus its tag is a byte offset.
//!
//! A float's bits are the only *raw* word, and can look like any cell but a header: every header, read as
//! a float, is a NaN with its sign set, and no such NaN is ever stored. So a word that looks like a header
//! is one, and a word is raw just if the one before it is [`Cell::FLOAT_HEADER`].

use std::fmt;

use super::atom::{self, Atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tag {
    Int = 0,
    Ref = 1,
    Struct = 2,
    List = 3,
    Atom = 4,
    Boxed = 5,
    Header = 6,
    Unused = 7,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
#[repr(transparent)]
pub struct Cell(u64);

impl Cell {
    pub const TAG_BITS: u32 = 3;
    pub const TAG_MASK: u64 = 7;
    pub const MAX_INT: i64 = i64::MAX >> Self::TAG_BITS;
    pub const MIN_INT: i64 = i64::MIN >> Self::TAG_BITS;
    pub const NIL: Cell = atom::NIL.cell();
    pub const TRUE: Cell = atom::TRUE.cell();
    pub const FLOAT_HEADER: Cell = Cell::header(0, 0);

    #[inline(always)]
    pub const fn from_bits(bits: u64) -> Cell {
        Cell(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub const fn tag(self) -> Tag {
        match self.0 & Self::TAG_MASK {
            0 => Tag::Int,
            1 => Tag::Ref,
            2 => Tag::Struct,
            3 => Tag::List,
            4 => Tag::Atom,
            5 => Tag::Boxed,
            6 => Tag::Header,
            _ => Tag::Unused,
        }
    }

    /// `value` must lie in `MIN_INT..=MAX_INT`. [`Heap::int`](super::Heap::int) takes any.
    #[inline(always)]
    pub const fn small(value: i64) -> Cell {
        debug_assert!(Self::MIN_INT <= value && value <= Self::MAX_INT);
        Cell((value << Self::TAG_BITS) as u64)
    }

    #[inline(always)]
    pub const fn try_small(value: i64) -> Option<Cell> {
        if Self::MIN_INT <= value && value <= Self::MAX_INT { Some(Self::small(value)) } else { None }
    }

    /// A length or a position as an integer.
    #[inline(always)]
    pub const fn count(value: usize) -> Cell {
        Self::small(value as i64)
    }

    #[inline(always)]
    pub const fn pointer(tag: Tag, index: usize) -> Cell {
        Cell((index as u64) << Self::TAG_BITS | tag as u64)
    }

    /// The heap index of a pointer, or the value of a [`Cell::count`].
    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 >> Self::TAG_BITS) as usize
    }

    #[inline(always)]
    pub const fn is_pointer(self) -> bool {
        matches!(self.tag(), Tag::Ref | Tag::Struct | Tag::List | Tag::Boxed)
    }

    /// After dereferencing, whether this is an unbound variable.
    #[inline(always)]
    pub const fn is_var(self) -> bool {
        self.0 & Self::TAG_MASK == Tag::Ref as u64
    }

    #[inline(always)]
    pub const fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Struct | Tag::List)
    }

    /// An atom or a small integer: a term that is equal only to the same bits.
    #[inline(always)]
    pub const fn is_immediate(self) -> bool {
        matches!(self.tag(), Tag::Int | Tag::Atom)
    }

    #[inline(always)]
    pub const fn as_small(self) -> Option<i64> {
        if self.0 & Self::TAG_MASK == 0 { Some(self.0 as i64 >> Self::TAG_BITS) } else { None }
    }

    #[inline(always)]
    pub const fn as_atom(self) -> Option<Atom> {
        if matches!(self.tag(), Tag::Atom) { Some(Functor(self).name()) } else { None }
    }

    /// For a cell that is known to be an atom.
    #[inline(always)]
    pub const fn to_atom(self) -> Atom {
        debug_assert!(matches!(self.tag(), Tag::Atom));
        Functor(self).name()
    }

    /// The same pointer, `by` cells further on (modulo 2^61).
    #[inline(always)]
    pub(crate) const fn shifted(self, by: usize) -> Cell {
        Cell(self.0.wrapping_add((by as u64) << Self::TAG_BITS))
    }

    /// The raw word of a float. Floats unify by their bits, and all NaNs are written alike, so only one
    /// NaN is ever stored.
    #[inline(always)]
    pub(crate) const fn raw_float(value: f64) -> Cell {
        Cell(if value.is_nan() { 0x7ff8 << 48 } else { value.to_bits() })
    }

    /// Inverted, it is a small negative number: a NaN, and a short operand for native code.
    #[inline(always)]
    const fn header(kind: usize, payload: usize) -> Cell {
        let header = Cell::pointer(Tag::Header, !(payload << 2 | kind));
        debug_assert!(f64::from_bits(header.0).is_nan());
        header
    }

    /// The header of a big integer or a string.
    pub(crate) const fn blob_header(blob: usize) -> Cell {
        Cell::header(1, blob)
    }

    /// A placeholder that a traversal leaves in a variable, and removes before it returns.
    pub(crate) const fn marker(value: usize) -> Cell {
        Cell::header(2, value)
    }

    /// The number in a blob header or a marker.
    pub(crate) const fn payload(self) -> usize {
        Cell(!self.0).index() >> 2
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag() {
            Tag::Int => write!(f, "{}", self.0 as i64 >> Self::TAG_BITS),
            Tag::Atom => write!(f, "{:?}/{}", Functor(*self).name(), Functor(*self).arity()),
            Tag::Header => write!(f, "Header({})", self.payload()),
            tag => write!(f, "{tag:?}({})", self.index()),
        }
    }
}

/// A name and an arity. With arity 0 its cell is the atom's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Functor(Cell);

impl Functor {
    pub const MAX_ARITY: usize = (1 << 29) - 1;
    pub const LIST: Functor = Functor::new(atom::DOT, 2);
    pub const COMMA: Functor = Functor::new(atom::COMMA, 2);
    pub const NECK: Functor = Functor::new(atom::NECK, 2);

    #[inline(always)]
    pub const fn new(name: Atom, arity: usize) -> Functor {
        debug_assert!(arity <= Self::MAX_ARITY);
        Functor(Cell((name.index() as u64) << 32 | (arity as u64) << Cell::TAG_BITS | Tag::Atom as u64))
    }

    #[inline(always)]
    pub const fn from_cell(cell: Cell) -> Functor {
        Functor(cell)
    }

    #[inline(always)]
    pub const fn cell(self) -> Cell {
        self.0
    }

    #[inline(always)]
    pub const fn name(self) -> Atom {
        Atom::from_index((self.0.0 >> 32) as u32)
    }

    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.0.0 as u32 >> Cell::TAG_BITS) as usize
    }
}
