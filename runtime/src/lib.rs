//! What a term is: cells, atoms, the stacks, unification, garbage collection, arithmetic and syntax.
//!
//! This crate is internal to `rrvm` and has no stable interface.
#![doc(hidden)]

pub mod arith;
pub mod error;
pub mod machine;
pub mod syntax;
pub mod term;

pub use error::{Error, Result};
pub use term::{Atom, Atoms, Cell, Functor, Heap, Record, Tag, View, atom};

/// Whose rules apply where SWI-Prolog and the ISO standard disagree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Swi,
    Iso,
}
