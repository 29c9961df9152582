//! Symbolic execution: from clauses in any spelling to the *paths* that lead to a recursive call.
//!
//! A path is one way through the clauses, with helpers and partners opened up. Its guard says that its
//! own tests hold, that it raises no error, and that every *rival*, each other clause or branch that would
//! be tried, fails without effect. Where the guard holds, the path is all that the call does.

mod agenda;
mod arithmetic;
mod cases;
mod explore;
mod leaf;
mod recursive_call;
mod refute;
mod rivals;
mod stack;
mod summary;
mod value;

pub use cases::Split;
pub use explore::{Aim, Exploration, Path};
pub use leaf::{Oracle, OrderKind};
pub use recursive_call::{Cuts, RecursiveCall, pair_slots, permutes};
pub use summary::Summary;
pub use value::{Joined, Value, World};
