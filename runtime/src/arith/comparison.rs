//! The six arithmetic comparisons.

use std::cmp::Ordering;

use super::Number;
use crate::term::{Atom, atom};

/// A discriminant is the set of orderings that satisfy it: 1 for less, 2 for equal, 4 for greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Comparison {
    Less = 0b001,
    LessEqual = 0b011,
    Greater = 0b100,
    GreaterEqual = 0b110,
    Equal = 0b010,
    NotEqual = 0b101,
}

use Comparison::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};

impl Comparison {
    pub const ALL: [Comparison; 6] = [Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual];

    pub fn from_atom(name: Atom) -> Option<Comparison> {
        Self::ALL.into_iter().find(|comparison| comparison.atom() == name)
    }

    pub fn atom(self) -> Atom {
        match self {
            Less => atom::LESS,
            LessEqual => atom::LESS_EQUAL,
            Greater => atom::GREATER,
            GreaterEqual => atom::GREATER_EQUAL,
            Equal => atom::EQUAL,
            NotEqual => atom::NOT_EQUAL,
        }
    }

    /// The complement on ordered operands. With a NaN, both `<` and its complement `>=` fail.
    pub fn negated(self) -> Comparison {
        match self {
            Less => GreaterEqual,
            LessEqual => Greater,
            Greater => LessEqual,
            GreaterEqual => Less,
            Equal => NotEqual,
            NotEqual => Equal,
        }
    }

    /// The same test for exchanged operands.
    pub fn swapped(self) -> Comparison {
        match self {
            Less => Greater,
            LessEqual => GreaterEqual,
            Greater => Less,
            GreaterEqual => LessEqual,
            Equal | NotEqual => self,
        }
    }

    #[inline(always)]
    pub fn holds(self, ordering: Ordering) -> bool {
        (self as u8 >> (ordering as i8 + 1)) & 1 != 0
    }

    #[inline]
    pub fn of(self, a: &Number, b: &Number) -> bool {
        a.compare(b).map_or(self == NotEqual, |ordering| self.holds(ordering))
    }
}
