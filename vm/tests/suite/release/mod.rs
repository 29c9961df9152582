//! A host that was written against release 0.1.0, and uses all of its documented Rust API.
//!
//! Lines here are only ever added: a change that needs one altered would break somebody's program. So this
//! folder uses nothing of the other tests. `shape` only has to compile, and `host` runs.

mod host;
mod shape;
