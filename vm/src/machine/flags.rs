//! The flags that a program can change.

use rrvm_runtime::arith::FloatFlags;
use rrvm_runtime::error::Type;
use rrvm_runtime::syntax::ReadOptions;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Dialect, Record};

use super::Machine;

/// With less, the program might have no room to raise its limit again.
const MIN_STACK_LIMIT: usize = 1 << 20;

/// What a call to an undefined predicate does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Error,
    /// Reports it, and fails.
    Warning,
    Fail,
}

pub struct CreatedFlag {
    pub name: Atom,
    pub value: Record,
    /// The type of its values, if it has one.
    pub holds: Option<Type>,
    pub is_read_only: bool,
}

pub struct Flags {
    pub read: ReadOptions,
    /// The arguments for the program, as the `argv` flag gives them.
    pub argv: Vec<String>,
    pub unknown: Unknown,
    pub debug: bool,
    pub char_conversion: bool,
    /// What the stacks and the heap may take, if that is less than the host allows.
    stack_limit: Option<usize>,
    /// Those that the program has created, oldest first. They mean nothing to the engine.
    pub created: Vec<CreatedFlag>,
}

impl Flags {
    pub fn new(dialect: Dialect) -> Flags {
        Flags {
            read: ReadOptions::new(dialect),
            argv: Vec::new(),
            unknown: Unknown::Error,
            debug: false,
            char_conversion: dialect == Dialect::Iso,
            stack_limit: None,
            created: Vec::new(),
        }
    }
}

impl Machine {
    /// A pure goal obeys these, so a change ends the era.
    pub fn change_floats(&mut self) -> &mut FloatFlags {
        self.db.end_era();
        &mut self.evaluator.floats
    }

    pub fn stack_limit(&self) -> usize {
        self.flags.stack_limit.unwrap_or(usize::MAX).min(self.options.memory_limit)
    }

    pub fn set_stack_limit(&mut self, bytes: usize) {
        self.flags.stack_limit =
            Some(bytes.max(MIN_STACK_LIMIT)).filter(|&it| it < self.options.memory_limit);
        self.request_poll();
    }

    /// What may be in use now. Clauses, atoms and the stores count against the host's limit only.
    pub(super) fn chosen_limit(&self) -> usize {
        let Some(own) = self.flags.stack_limit else { return self.options.memory_limit };
        let stored = self.stored_bytes();
        (own + stored).min(self.options.memory_limit)
    }
}

impl Mark for Flags {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.created.iter().map(|flag| (flag.name, &flag.value)));
    }
}
