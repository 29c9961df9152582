//! The flags that a program can change.

use rrvm_runtime::syntax::ReadOptions;
use rrvm_runtime::{Atom, Dialect, Record};

/// What a call to an undefined predicate does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Error,
    /// Reports it, and fails.
    Warning,
    Fail,
}

pub struct Flags {
    pub read: ReadOptions,
    /// The arguments for the program, as the `argv` flag gives them.
    pub argv: Vec<String>,
    pub unknown: Unknown,
    pub debug: bool,
    pub char_conversion: bool,
    /// Those that the program has created, oldest first. They mean nothing to the engine.
    pub created: Vec<(Atom, Record)>,
}

impl Flags {
    pub fn new(dialect: Dialect) -> Flags {
        Flags {
            read: ReadOptions::new(dialect),
            argv: Vec::new(),
            unknown: Unknown::Error,
            debug: false,
            char_conversion: dialect == Dialect::Iso,
            created: Vec::new(),
        }
    }
}
