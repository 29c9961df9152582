//! What a term is: cells, atoms, the stacks, unification, garbage collection, arithmetic and syntax.
//!
//! This crate is internal to `rrvm` and has no stable interface.
#![doc(hidden)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("rrvm needs a 64-bit target: cells, frames and bytecode are laid out for 8-byte addresses");

pub mod arith;
pub mod error;
mod lookout;
pub mod machine;
pub mod sort;
pub mod syntax;
pub mod term;

pub use error::{Error, Result};
pub use lookout::Lookout;
pub use term::{Atom, Atoms, Cell, Functor, Heap, Record, Tag, View, atom};

/// Whose rules apply where SWI-Prolog and the ISO standard disagree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Swi,
    Iso,
}
