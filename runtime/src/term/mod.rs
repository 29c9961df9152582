//! Terms and the operations on them.
//!
//! Nothing here recurses over a term, and everything ends on cyclic terms. A traversal that has taken
//! more steps than the heap has cells must be revisiting some, and only then starts to remember them.

pub mod atom;
mod blob;
mod cell;
mod compare;
mod copy;
mod heap;
mod inspect;
mod marks;
mod mutability;
mod record;
mod scan;
mod unify;

pub use atom::{Atom, Atoms};
pub use blob::Blob;
pub use cell::{Cell, Functor, Tag};
pub use heap::{Heap, View};
pub use inspect::{ListEnd, ListIter};
pub use marks::{Mark, Marks};
pub use mutability::Mutability;
pub use record::{Record, Recorder};
