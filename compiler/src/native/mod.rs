//! Native code: the lowering of bytecode to Cranelift. Nothing outside this module names Cranelift.
//!
//! The unit of compilation is a landing's [`Region`]: all that can run from there up to the next call,
//! return or backtrack. It becomes one function, whose address goes into the landing.
//!
//! - The stacks hold bytecode addresses only. A function ends by tail-calling the native address of the
//!   landing that comes next, so the native stack never grows.
//! - It is passed the state, then the heap's top unless it backtracks, then the first arguments if it starts
//!   a predicate. Everything else is in the state. Within a function, registers are SSA values.
//! - It *leaves* by bringing the state up to date and returning the instruction at which the interpreter
//!   goes on. That serves for landings that have no native code, for polls, for stacks that must grow, and
//!   for the cases that [`Speculation`] has left out.
//! - The function that transfers control checks whether a poll is due, so no function starts with one.

#[cfg(not(feature = "jit"))]
mod absent;
#[cfg(feature = "jit")]
mod arithmetic;
#[cfg(feature = "jit")]
mod builder;
#[cfg(feature = "jit")]
mod control;
#[cfg(feature = "jit")]
mod jit;
#[cfg(feature = "jit")]
mod lower;
#[cfg(feature = "jit")]
mod numbers;
#[cfg(feature = "jit")]
mod pages;
#[cfg(feature = "jit")]
mod path;
#[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only the lowering asks for liveness"))]
mod region;
#[cfg(feature = "jit")]
mod selection;
#[cfg(feature = "jit")]
mod shortcuts;
#[cfg(feature = "jit")]
mod terms;

use rrvm_runtime::machine::State;
use rrvm_runtime::{Cell, Heap, Tag, View, atom};

use crate::bytecode::{BuiltinId, Instr};

#[cfg(not(feature = "jit"))]
pub use absent::{Jit, listing};
#[cfg(feature = "jit")]
pub use jit::{Jit, listing};
pub use region::Region;

/// What a call shape says of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Small,
    Big,
    Float,
    List,
    Unbound,
    Other,
}

impl Shape {
    pub fn of(heap: &Heap, arg: Cell) -> Shape {
        match heap.view(arg) {
            View::Int(_) => Shape::Small,
            View::Big(_) => Shape::Big,
            View::Float(_) => Shape::Float,
            View::Compound(atom::DOT, [_, _]) | View::Atom(atom::NIL) => Shape::List,
            View::Var(_) => Shape::Unbound,
            _ => Shape::Other,
        }
    }
}

/// Which cases get no code if the interpreter has never seen them. Besides being shorter, the rest of the
/// code then knows more: that a sum is a small integer, or that a cut has nothing to remove.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Speculation {
    None,
    /// Arithmetic beyond small integers.
    Numbers,
    /// That, and choice points between clauses.
    NumbersAndChoices,
}

/// What a built-in means, if native code can do a common case of it in place.
#[derive(Clone, Copy, Debug)]
pub enum Shortcut {
    /// `compare/3`.
    Order,
    /// A test of whether the first term comes before the second, or the second before the first.
    Precedes { is_swapped: bool, expected: bool },
}

/// What to compile, and how.
pub struct Request<'a> {
    pub region: Region<'a>,
    /// What the first arguments of the predicate are likely to be.
    pub shape: &'a [Shape],
    pub speculation: Speculation,
    pub shortcuts: &'a [(BuiltinId, Shortcut)],
}

/// Runs the native code at an address, and returns the instruction to go on at, or 0 after a fault.
///
/// The address must be a landing's, from a [`Jit`] that is still alive. The state must be as the interpreter
/// has it at that landing, after any poll, and be what the [`Helpers`] expect to be passed. Until it returns,
/// no block may be dropped, and no landing may lose its native code or be compiled again.
pub type Trampoline = unsafe extern "C" fn(*mut State, usize) -> usize;

/// The machine's functions that native code calls. They must not unwind or collect.
#[derive(Clone, Copy)]
pub struct Helpers {
    /// Replies [`reply::YES`] or [`reply::NO`], and builds nothing.
    pub unify: unsafe extern "C" fn(*mut State, Cell, Cell) -> u64,
    /// Does the work of one instruction, whose operands are in the state, short of writing a register or
    /// jumping. Replies with the cell to write or with one of [`reply`]. For a landing, it undoes the trail.
    /// For a `SwitchBoxed`, the cell is the offset to jump by, as a small integer.
    pub perform: unsafe extern "C" fn(*mut State, *const Instr) -> u64,
}

pub mod reply {
    use super::Tag;

    pub const NO: u64 = 0;
    pub const YES: u64 = 1;
    /// Of a `Filter` whose sides are not both numbers.
    pub const UNKNOWN: u64 = 2;
    /// The machine has an error to raise, and the function must return 0. No term has these bits.
    pub const FAULT: u64 = Tag::Header as u64;
}
