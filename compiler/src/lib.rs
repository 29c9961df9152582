//! What a clause becomes: IR, then bytecode, then native code.
//!
//! This crate is internal to `rrvm` and has no stable interface.
#![doc(hidden)]

pub mod bytecode;
pub mod ir;
pub mod native;
pub mod recursion;
pub mod rewrite;
