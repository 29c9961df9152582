//! Control written in Rust.
//!
//! A *step* is a function that takes its arguments from the registers and says where the machine goes
//! next. [`Machine::then`] makes one the continuation, and [`Machine::otherwise`] makes one the alternative.
//! The arguments wait in an ordinary frame or choice point, so they are collected, and survive
//! backtracking into the goal, like any clause's.
#![allow(unsafe_code)]

use rrvm_compiler::bytecode::{Instr, Native};
use rrvm_runtime::machine::{CodePtr, choice};
use rrvm_runtime::{Cell, Result, atom};

use super::Machine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// To a landing.
    Jump(CodePtr),
    Proceed,
    Fail,
    /// Back to the host.
    Exit,
}

impl From<bool> for Next {
    fn from(succeeded: bool) -> Next {
        if succeeded { Next::Proceed } else { Next::Fail }
    }
}

pub type Step = fn(&mut Machine) -> Result<Next>;

/// The kinds of choice point that the machine looks for on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Redo {
    Plain,
    Catch,
    /// An open walk over a predicate's clauses.
    Clauses,
    /// A call that may give up on its derived rules.
    Replay,
    /// The recursive calls of a derived rule, which must have one answer.
    Watch,
}

const MAX_SAVED: usize = 15;

pub(super) struct Stubs {
    /// By the number of arguments.
    returns: [[Instr; 2]; MAX_SAVED + 1],
    /// By kind.
    redos: [Instr; Redo::Watch as usize + 1],
}

impl Stubs {
    pub fn new() -> Box<Stubs> {
        Box::new(Stubs {
            returns: std::array::from_fn(|count| {
                [Instr::resume((1 << count) - 1), Instr::Step { count: count as u8 }]
            }),
            redos: std::array::from_fn(|_| Instr::Redo { native: Native::default() }),
        })
    }

    /// A continuation with no live slot. Nothing returns to it: every query has a frame of its own.
    pub fn bottom(&self) -> CodePtr {
        self.returns[0][0].address()
    }
}

fn encode(step: Step) -> Cell {
    Cell::count(step as usize)
}

/// # Safety
/// `cell` must come from [`encode`].
unsafe fn decode(cell: Cell) -> Step {
    // SAFETY: the address of a `Step`, which fits a small integer on every supported target.
    unsafe { std::mem::transmute::<usize, Step>(cell.index()) }
}

impl Machine {
    /// Makes `step` run, with `args`, on each success of whatever runs next.
    #[inline]
    pub fn then<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        const { assert!(N <= MAX_SAVED) };
        self.push_frame(N + 1)?;
        for (slot, arg) in args.into_iter().chain([encode(step)]).enumerate() {
            self.set_slot(slot, arg);
        }
        self.continuation = self.stubs.returns[N][0].address();
        Ok(())
    }

    /// Makes `step` run, with `args`, on backtracking. Overwrites the registers.
    #[inline]
    pub fn otherwise<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        self.x[..N].copy_from_slice(&args);
        self.push_redo(Redo::Plain, step, N)
    }

    /// The same, with the first `count` registers as the arguments.
    #[inline]
    pub fn push_redo(&mut self, kind: Redo, step: Step, count: usize) -> Result<()> {
        self.x[count] = encode(step);
        self.state.push_choice(count + 1, self.stubs.redos[kind as usize].address())
    }

    /// Runs whatever comes next to its first answer and undoes it, like `\+ \+`. Then runs `step` with
    /// `true` or `false` for the outcome, followed by `args`. Overwrites the registers.
    #[inline]
    pub fn probe<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<()> {
        self.x[0] = atom::FALSE.cell();
        self.x[1..=N].copy_from_slice(&args);
        self.push_redo(Redo::Plain, step, N + 1)?;
        let note_success = |m: &mut Machine| {
            let level = m.x[0].index();
            m.cut_to(level);
            m.saved_registers(level)[0] = Cell::TRUE;
            Ok(Next::Fail)
        };
        self.then(note_success, [Cell::count(self.choice)])
    }

    /// Removes the choice point `level` and all newer ones.
    #[inline]
    pub fn commit(&mut self, level: Cell) {
        self.cut_to(self.choice_word(level.index(), choice::PREVIOUS));
    }

    pub fn is_redo(&self, choice: usize, kind: Redo) -> bool {
        self.alternative(choice) == self.stubs.redos[kind as usize].address()
    }

    /// # Safety
    /// The current frame must be one that [`Machine::then`] pushed with `count` arguments.
    #[inline]
    pub(super) unsafe fn run_step(&mut self, count: usize) -> Result<Next> {
        for i in 0..count {
            self.x[i] = self.slot(i);
        }
        // SAFETY: `then` stored the step after its arguments.
        let step = unsafe { decode(self.slot(count)) };
        self.pop_frame();
        self.arity = count;
        step(self)
    }

    /// # Safety
    /// The newest choice point must be one that [`Machine::push_redo`] pushed.
    #[inline]
    pub(super) unsafe fn run_redo(&mut self) -> Result<Next> {
        self.restore();
        self.arity = self.state.saved_registers(self.state.choice).len() - 1;
        self.pop_choice();
        // SAFETY: `push_redo` stored the step after its arguments.
        let step = unsafe { decode(self.x[self.arity]) };
        // A loop of redos enters no predicate. The step of a watched choice point must get to forget it.
        self.fuel -= 1;
        if (self.fuel < 0 || self.heap.limit == 0) && self.watched_choice <= self.choice {
            self.check_interrupts()?;
        }
        step(self)
    }
}
