//! The flags that a program can change.

use rrvm_runtime::Dialect;
use rrvm_runtime::syntax::ReadOptions;

pub struct Flags {
    pub read: ReadOptions,
    /// The arguments for the program, as the `argv` flag gives them.
    pub argv: Vec<String>,
}

impl Flags {
    pub fn new(dialect: Dialect) -> Flags {
        Flags { read: ReadOptions::new(dialect), argv: Vec::new() }
    }
}
