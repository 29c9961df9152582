//! The Rust types of a predicate's arguments.

use super::Row;
use crate::term::{ConversionError, FromTerm, Term, ToTerm};

/// What a predicate written in Rust takes: a tuple of up to 8 [`FromTerm`] values, or `()`.
///
/// No other type can implement this.
pub trait Inputs: sealed::Read {}

/// What one answer of a predicate written in Rust gives: a tuple of up to 8 [`ToTerm`] values, or `()`.
///
/// No other type can implement this.
pub trait Outputs: sealed::Write {}

mod sealed {
    use super::{ConversionError, Row, Term};

    pub trait Read: Sized {
        const COUNT: usize;
        fn read(terms: &[Term]) -> Result<Self, ConversionError>;
    }

    pub trait Write {
        const COUNT: usize;
        fn into_row(self) -> Row;
    }
}

macro_rules! signatures {
    ($($count:literal ($($item:ident $at:tt),*))*) => {$(
        impl<$($item: FromTerm),*> Inputs for ($($item,)*) {}

        impl<$($item: FromTerm),*> sealed::Read for ($($item,)*) {
            const COUNT: usize = $count;

            fn read(terms: &[Term]) -> Result<Self, ConversionError> {
                debug_assert_eq!(terms.len(), $count);
                Ok(($(terms[$at].to::<$item>()?,)*))
            }
        }

        impl<$($item: ToTerm),*> Outputs for ($($item,)*) {}

        impl<$($item: ToTerm),*> sealed::Write for ($($item,)*) {
            const COUNT: usize = $count;

            fn into_row(self) -> Row {
                vec![$(self.$at.to_term()),*]
            }
        }
    )*};
}

signatures! {
    0 ()
    1 (A 0)
    2 (A 0, B 1)
    3 (A 0, B 1, C 2)
    4 (A 0, B 1, C 2, D 3)
    5 (A 0, B 1, C 2, D 3, E 4)
    6 (A 0, B 1, C 2, D 3, E 4, F 5)
    7 (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    8 (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
