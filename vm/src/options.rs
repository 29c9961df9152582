//! What an engine is built with.

use rrvm_runtime::Dialect;

/// When an optimisation is applied. No mode changes an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Where it is likely to pay.
    #[default]
    Auto,
    /// Wherever it can be, from the first call.
    Eager,
    /// Never.
    Off,
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub jit: Mode,
    pub unfold: Mode,
    pub dialect: Dialect,
    /// In bytes, for the stacks, the database, the atoms and all else that a program can make grow.
    pub memory_limit: usize,
    /// For one operation on large integers, with the calling thread.
    pub threads: usize,
    /// Collects at every poll, to show up a missing root.
    pub stress_gc: bool,
    /// Whether the program may touch files and the environment.
    pub file_access: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            jit: Mode::Auto,
            unfold: Mode::Auto,
            dialect: Dialect::Swi,
            memory_limit: 1 << 30,
            threads: 1,
            stress_gc: false,
            file_access: true,
        }
    }
}
