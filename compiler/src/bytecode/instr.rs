//! The instruction set.
//!
//! An instruction that can fail either backtracks or, if it has an `otherwise`, jumps there.
//! Control enters a block of code only at a *landing*: `Enter`, `Resume`, `Retry`, `Trust` or `Redo`.

use std::cell::Cell as Mutable;
use std::rc::Rc;

use rrvm_runtime::arith::{Binary, Comparison, Constant, Number, Unary};
use rrvm_runtime::machine::frame;
use rrvm_runtime::{Cell, Functor, Tag};
use smallvec::{SmallVec, smallvec};

use super::boxed::BoxedCases;
use super::code::Entry;
use super::profile::{Heat, Seen};
use crate::ir::{Literal, TypeTest};

/// A register if not negative, else a slot: the word that far from the current frame's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub i16);

impl Reg {
    pub const fn x(index: usize) -> Reg {
        Reg(index as i16)
    }

    pub const fn slot(index: usize) -> Reg {
        Reg(-((frame::HEADER + 1 + index) as i16))
    }

    pub fn slot_index(self) -> Option<usize> {
        (self.0 < 0).then(|| self.0.unsigned_abs() as usize - frame::HEADER - 1)
    }
}

/// The distance from an instruction to the one that it jumps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Offset(pub i16);

/// The position that the instruction at `at` jumps to.
pub(crate) fn target(at: usize, offset: Offset) -> usize {
    at.wrapping_add_signed(offset.0.into())
}

impl Offset {
    pub const NEXT: Offset = Offset(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinId(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(pub u32);

/// The address of the native code that stands in for a landing, or 0.
#[derive(Debug, Default)]
#[repr(transparent)]
pub struct Native(pub Mutable<usize>);

/// One argument of a compound term that is matched or built. They take effect from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// Receives the argument, or a new variable.
    Fresh(Reg),
    /// Unifies with the argument, or becomes it.
    Value(Reg),
    Const(Cell),
    Void,
}

impl Operand {
    /// A new variable may need a cell of its own, even if that was not so when the code was compiled.
    pub(super) fn extra_cells(self) -> usize {
        usize::from(matches!(self, Operand::Fresh(_) | Operand::Void))
    }
}

/// The operands that fit inside a list instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Fresh(Reg),
    Value(Reg),
}

impl From<Part> for Operand {
    fn from(part: Part) -> Operand {
        match part {
            Part::Fresh(reg) => Operand::Fresh(reg),
            Part::Value(reg) => Operand::Value(reg),
        }
    }
}

/// The functor may be [`Functor::LIST`].
#[derive(Debug)]
pub struct Pattern {
    pub functor: Functor,
    pub args: SmallVec<[Operand; 4]>,
}

#[derive(Clone, Debug)]
pub enum ExprOp {
    /// Pushes the value of the term there, which may itself be an expression.
    Reg(Reg),
    Number(Number),
    Constant(Constant),
    Unary(Unary),
    Binary(Binary),
}

/// Arithmetic in postfix order.
#[derive(Debug)]
pub struct Expr(pub Vec<ExprOp>);

/// What indexing knows of a bound term: itself if immediate, its functor if compound, and one key
/// for all boxed values, which [`Boxed`](super::Boxed) tells apart. `cells` holds the term.
#[inline(always)]
pub fn key_of(cell: Cell, cells: &[Cell]) -> Cell {
    match cell.tag() {
        Tag::Struct => cells[cell.index()],
        Tag::List => Functor::LIST.cell(),
        Tag::Boxed => Cell::FLOAT_HEADER,
        _ => cell,
    }
}

/// The targets of a `Switch` for keys other than a list's, sorted by their bits.
#[derive(Debug)]
pub struct Cases {
    pub keys: SmallVec<[(Cell, Offset); 2]>,
    pub default: Offset,
}

impl Cases {
    #[inline(always)]
    pub fn target(&self, key: Cell) -> Offset {
        let found = if self.keys.len() <= 8 {
            self.keys.iter().position(|case| case.0 == key)
        } else {
            self.keys.binary_search_by_key(&key.bits(), |case| case.0.bits()).ok()
        };
        found.map_or(self.default, |index| self.keys[index].1)
    }
}

/// What a `Filter` compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    Int(i16),
    Arg(u8),
    /// Field `.1` of argument `.0`, which is unbound or a compound term that has that field.
    Field(u8, u8),
}

#[derive(Debug)]
#[repr(u8)]
pub enum Instr {
    /// Starts a predicate. Polls, with `arity` registers live.
    Enter {
        arity: u16,
        heat: Heat,
        native: Native,
    },
    /// Where a call returns. Polls, with no register live and the slots in the bit set `live`.
    Resume {
        heat: Heat,
        live: u32,
        native: Native,
    },
    /// Restores the newest choice point, gives it `alternative`, and jumps.
    Retry {
        alternative: Offset,
        then: Offset,
        heat: Heat,
        native: Native,
    },
    /// Restores the newest choice point, drops it, and jumps.
    Trust {
        then: Offset,
        heat: Heat,
        native: Native,
    },
    /// Does nothing. After a `Resume`, it declares more live slots, counting from `first`.
    Live {
        first: u16,
        live: u64,
    },

    /// Calls a predicate that returns to the next instruction.
    Call(Rc<Entry>),
    /// Calls a predicate that returns where this one would. With `pop`, drops the frame first.
    Execute {
        pop: bool,
        entry: Rc<Entry>,
    },
    /// Returns. With `pop`, drops the frame first.
    Proceed {
        pop: bool,
    },
    /// Pushes a frame, which saves the continuation.
    Allocate {
        slots: u16,
    },
    Jump(Offset),
    /// Backtracks: goes to the newest choice point's alternative.
    Fail,

    /// Pushes a choice point that saves the first `registers` registers, and jumps.
    Try {
        registers: u16,
        alternative: Offset,
        then: Offset,
        seen: Seen,
    },
    /// Pushes a choice point inside a clause. It saves no register, and as its continuation the
    /// `Resume` that follows the `Trust` at `alternative`.
    Branch {
        alternative: Offset,
    },
    /// `dst` = the newest choice point, as a small integer.
    Level {
        dst: Reg,
    },
    /// Drops the choice points newer than `level`.
    Cut {
        level: Reg,
    },
    /// Drops the choice point `level` if it is the newest, else gives it the alternative `dead`.
    SoftCut {
        level: Reg,
        dead: Offset,
    },

    /// Dereferences the argument in place and jumps by its key.
    Switch {
        src: Reg,
        unbound: Offset,
        list: Offset,
        cases: Box<Cases>,
    },
    /// Jumps by the value of a float, a big integer or a string. Any other bound term takes the default.
    SwitchBoxed {
        src: Reg,
        unbound: Offset,
        cases: Box<BoxedCases>,
    },
    /// Goes on if the argument has this key.
    FilterKey {
        src: Reg,
        otherwise: Offset,
        unbound: Offset,
        key: Cell,
    },
    /// Goes on if the comparison holds. Jumps to `unknown` unless both sides are numbers.
    Filter {
        comparison: Comparison,
        left: Probe,
        right: Probe,
        otherwise: Offset,
        unknown: Offset,
        seen: Seen,
    },

    /// `[dst, src]`, one pair after the other.
    Move([Reg; 2]),
    Move2([[Reg; 2]; 2]),
    Move3([[Reg; 2]; 3]),
    /// `dst` = `copy` = a new variable.
    PutVar {
        dst: Reg,
        copy: Reg,
    },
    PutConst {
        dst: Reg,
        value: Cell,
    },
    PutLiteral {
        dst: Reg,
        value: Box<Literal>,
    },
    /// Builds the term. `dst` is written last.
    PutList {
        dst: Reg,
        head: Part,
        tail: Part,
    },
    PutStruct {
        dst: Reg,
        pattern: Box<Pattern>,
    },
    /// Unifies with an atom or a small integer.
    GetConst {
        src: Reg,
        otherwise: Offset,
        value: Cell,
    },
    /// Matches the term, or builds and binds it. `src` is read first.
    GetList {
        src: Reg,
        head: Part,
        tail: Part,
    },
    GetStruct {
        src: Reg,
        pattern: Box<Pattern>,
    },
    Unify {
        left: Reg,
        right: Reg,
    },

    Test {
        test: TypeTest,
        src: Reg,
        otherwise: Offset,
    },
    /// Goes on if `==` gives `expected`.
    Identical {
        expected: bool,
        left: Reg,
        right: Reg,
        otherwise: Offset,
    },
    IdenticalConst {
        expected: bool,
        src: Reg,
        otherwise: Offset,
        value: Cell,
    },
    /// `dst` = argument `position` of `term`, if the first is a small integer and the second has such an argument.
    Arg {
        dst: Reg,
        position: Reg,
        term: Reg,
        otherwise: Offset,
    },
    /// Runs an [`Inline`](super::Inline) built-in on the first `count` of `args`.
    Builtin {
        count: u8,
        id: BuiltinId,
        otherwise: Offset,
        args: [Reg; Instr::BUILTIN_ARGS],
    },

    /// `dst is src + value`.
    AddInt {
        dst: Reg,
        src: Reg,
        value: i32,
        seen: Seen,
    },
    /// `dst is left op right`.
    Arith {
        op: Binary,
        dst: Reg,
        left: Reg,
        right: Reg,
        seen: Seen,
    },
    ArithInt {
        op: Binary,
        dst: Reg,
        left: Reg,
        seen: Seen,
        right: i64,
    },
    /// `dst is expr`.
    Eval {
        dst: Reg,
        seen: Seen,
        expr: Box<Expr>,
    },
    /// Evaluates both sides, and goes on if the comparison holds.
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
        otherwise: Offset,
        seen: Seen,
    },
    /// `right` is a small integer.
    CompareInt {
        comparison: Comparison,
        left: Reg,
        otherwise: Offset,
        seen: Seen,
        right: Cell,
    },
    /// `expr` leaves both sides.
    CompareExpr {
        comparison: Comparison,
        otherwise: Offset,
        seen: Seen,
        expr: Box<Expr>,
    },

    /// Asks the database how to run a predicate that has no block of code. Only in an [`Entry`].
    Dispatch(PredicateId),
    /// Pops a frame that holds `count` arguments and then a function of the machine, and runs that.
    /// Only in the machine's own stubs.
    Step {
        count: u8,
    },
    /// The same for the newest choice point, which it restores. A landing.
    Redo {
        native: Native,
    },
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    pub const BUILTIN_ARGS: usize = 5;
    /// Where every landing keeps its [`Native`].
    pub const NATIVE_OFFSET: usize = 8;

    pub fn enter(arity: usize) -> Instr {
        Instr::Enter { arity: arity as u16, heat: Heat::default(), native: Native::default() }
    }

    pub fn resume(live: u32) -> Instr {
        Instr::Resume { heat: Heat::default(), live, native: Native::default() }
    }

    pub fn retry(alternative: Offset, then: Offset) -> Instr {
        Instr::Retry { alternative, then, heat: Heat::default(), native: Native::default() }
    }

    pub fn trust(then: Offset) -> Instr {
        Instr::Trust { then, heat: Heat::default(), native: Native::default() }
    }

    /// `Some` for a landing.
    pub fn native(&self) -> Option<&Native> {
        match self {
            Instr::Enter { native, .. }
            | Instr::Resume { native, .. }
            | Instr::Retry { native, .. }
            | Instr::Trust { native, .. }
            | Instr::Redo { native } => Some(native),
            _ => None,
        }
    }

    /// Whether the next instruction may run after this one.
    pub fn falls_through(&self) -> bool {
        use Instr::*;
        !matches!(
            self,
            Retry { .. }
                | Trust { .. }
                | Execute { .. }
                | Proceed { .. }
                | Jump(_)
                | Fail
                | Try { .. }
                | Switch { .. }
                | SwitchBoxed { .. }
                | Dispatch(_)
                | Step { .. }
                | Redo { .. }
        )
    }

    /// Where control can go from here without passing through the stacks.
    pub fn successors(&self) -> SmallVec<[Offset; 4]> {
        use Instr::*;
        match self {
            Call(_) => smallvec![],
            Retry { then, .. } | Trust { then, .. } | Try { then, .. } | Jump(then) => smallvec![*then],
            Switch { unbound, list, cases, .. } => {
                cases.keys.iter().map(|case| case.1).chain([*unbound, *list, cases.default]).collect()
            }
            SwitchBoxed { unbound, cases, .. } => {
                cases.keys.iter().map(|case| case.1).chain([*unbound, cases.default]).collect()
            }
            FilterKey { otherwise, unbound: third, .. } | Filter { otherwise, unknown: third, .. } => {
                smallvec![Offset::NEXT, *otherwise, *third]
            }
            GetConst { otherwise, .. }
            | Test { otherwise, .. }
            | Arg { otherwise, .. }
            | Identical { otherwise, .. }
            | IdenticalConst { otherwise, .. }
            | Builtin { otherwise, .. }
            | Compare { otherwise, .. }
            | CompareInt { otherwise, .. }
            | CompareExpr { otherwise, .. } => smallvec![Offset::NEXT, *otherwise],
            _ if self.falls_through() => smallvec![Offset::NEXT],
            _ => smallvec![],
        }
    }

    /// The landing that this instruction leaves on a stack: a continuation or an alternative.
    pub fn deferred(&self) -> Option<Offset> {
        use Instr::*;
        match self {
            Call(_) => Some(Offset::NEXT),
            Try { alternative, .. } | Retry { alternative, .. } | Branch { alternative } => {
                Some(*alternative)
            }
            SoftCut { dead, .. } => Some(*dead),
            _ => None,
        }
    }

    pub(super) fn each_target(&mut self, mut visit: impl FnMut(&mut Offset)) {
        use Instr::*;
        match self {
            Trust { then: target, .. }
            | Jump(target)
            | Branch { alternative: target }
            | SoftCut { dead: target, .. }
            | GetConst { otherwise: target, .. }
            | Test { otherwise: target, .. }
            | Arg { otherwise: target, .. }
            | Identical { otherwise: target, .. }
            | IdenticalConst { otherwise: target, .. }
            | Builtin { otherwise: target, .. }
            | Compare { otherwise: target, .. }
            | CompareInt { otherwise: target, .. }
            | CompareExpr { otherwise: target, .. } => visit(target),
            Retry { alternative: first, then: second, .. }
            | Try { alternative: first, then: second, .. }
            | FilterKey { otherwise: first, unbound: second, .. }
            | Filter { otherwise: first, unknown: second, .. } => [first, second].into_iter().for_each(visit),
            Switch { unbound, list, cases, .. } => {
                let Cases { keys, default } = &mut **cases;
                keys.iter_mut().map(|case| &mut case.1).chain([unbound, list, default]).for_each(visit);
            }
            SwitchBoxed { unbound, cases, .. } => {
                let BoxedCases { keys, default } = &mut **cases;
                keys.iter_mut().map(|case| &mut case.1).chain([unbound, default]).for_each(visit);
            }
            _ => {}
        }
    }
}
