//! What the interpreter notes as it runs, for the native tier to decide what to compile and how.
//!
//! None of it bears on an answer: native code checks whatever it assumes.

use std::cell::Cell as Mutable;

use super::instr::Instr;

/// Counts down the interpreted visits to a landing, in rounds. The first visit is a round of its own.
#[derive(Debug, Default)]
pub struct Heat(Mutable<u16>);

impl Heat {
    /// A prime, so that the polls at the ends of rounds do not keep falling on the same turn of a loop.
    pub const ROUND: u16 = 2039;

    /// Counts a visit, and tells whether it ends a round.
    #[inline(always)]
    pub fn tick(&self) -> bool {
        let is_over = self.0.get() <= 1;
        if !is_over {
            self.0.set(self.0.get() - 1);
        }
        is_over
    }

    /// Starts the next round, and tells whether the last one was only the first visit.
    pub fn restart(&self) -> bool {
        self.0.replace(Self::ROUND) == 0
    }

    /// Makes the next visit end a round.
    pub fn expire(&self) {
        self.0.set(1);
    }
}

/// Whether a `Try` has run, or arithmetic has needed more than small integers. In the second case also
/// which of its operands were floats, the first time.
#[derive(Debug, Default)]
pub struct Seen(Mutable<u16>);

impl Seen {
    /// How many operands are told apart.
    pub const OPERANDS: usize = 15;
    const MARK: u16 = 1 << Self::OPERANDS;

    #[inline(always)]
    pub fn is_blank(&self) -> bool {
        self.0.get() == 0
    }

    #[inline(always)]
    pub fn mark(&self) {
        self.0.set(Self::MARK);
    }

    /// Takes whether each operand is a float, in the order in which the instruction reads them.
    pub fn mark_floats(&self, floats: impl Iterator<Item = bool>) {
        let bits = floats.take(Self::OPERANDS).zip(0..).map(|(is_float, at)| u16::from(is_float) << at);
        self.0.set(Self::MARK | bits.sum::<u16>());
    }

    pub fn was_float(&self, operand: usize) -> bool {
        operand < Self::OPERANDS && self.0.get() >> operand & 1 != 0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tier {
    #[default]
    Bytecode,
    /// At least one landing has been compiled.
    Native,
    /// The rule cache decides when to compile it.
    RulePart,
}

/// What is noted of a whole block.
#[derive(Debug, Default)]
pub struct Profile {
    pub tier: Mutable<Tier>,
    /// The rounds of [`Heat`] that no compilation has spent yet.
    pub rounds: Mutable<usize>,
    /// How often native code has met a case that it was compiled without.
    pub misses: Mutable<usize>,
}

impl Instr {
    pub fn heat(&self) -> Option<&Heat> {
        use Instr::*;
        match self {
            Enter { heat, .. } | Resume { heat, .. } | Retry { heat, .. } | Trust { heat, .. } => Some(heat),
            _ => None,
        }
    }

    pub fn seen(&self) -> Option<&Seen> {
        use Instr::*;
        match self {
            Try { seen, .. }
            | Filter { seen, .. }
            | AddInt { seen, .. }
            | Arith { seen, .. }
            | ArithInt { seen, .. }
            | Eval { seen, .. }
            | Compare { seen, .. }
            | CompareInt { seen, .. }
            | CompareExpr { seen, .. } => Some(seen),
            _ => None,
        }
    }
}
