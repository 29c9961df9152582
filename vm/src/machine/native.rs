//! The boundary to native code: entering it, and the helpers that it calls.
//!
//! Native code is never re-entered and no helper unwinds: an error or a panic waits in [`NativeTier`] until
//! the code has returned. A landing's native address comes from this machine's own compiler, which lives as
//! long as the machine. No helper compiles or frees code, so none goes while it runs.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};

use rrvm_compiler::bytecode::{Instr, Native, Probe};
use rrvm_compiler::native::{Helpers, Jit, reply};
use rrvm_runtime::arith::Binary;
use rrvm_runtime::machine::{CodePtr, State, choice};
use rrvm_runtime::term::Mutability;
use rrvm_runtime::{Cell, Error, Heap, Result};

use super::native_room::NativeRoom;
use super::{Machine, Next, Purse};

const _: () = assert!(std::mem::offset_of!(Machine, state) == 0);

enum Pending {
    Error(Box<Error>, CodePtr),
    Panic(Box<dyn Any + Send>),
}

pub(super) struct NativeTier {
    /// Made for the first compilation. `None` inside if the host cannot run native code.
    jit: OnceCell<Option<Box<Jit>>>,
    fault: Option<Pending>,
    pub room: NativeRoom,
    /// The heap's, as far as it decides where a new variable goes. All native code has been compiled for it.
    pub mutability: Mutability,
    pub purse: Purse,
}

impl NativeTier {
    pub fn new(memory_limit: usize) -> NativeTier {
        NativeTier {
            jit: OnceCell::new(),
            fault: None,
            room: NativeRoom::new(memory_limit),
            mutability: Mutability::None,
            purse: Purse::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.jit.get().and_then(Option::as_deref).map_or(0, Jit::bytes)
    }

    pub fn jit(&mut self) -> Option<&mut Jit> {
        self.jit.get_or_init(|| Jit::new(Helpers { unify, perform }).map(Box::new));
        let jit = self.jit.get_mut()?.as_deref_mut()?;
        jit.set_mutability(self.mutability);
        Some(jit)
    }
}

impl Machine {
    /// Runs native code until it leaves. Gives the instruction to go on at, or else where an error has led.
    ///
    /// # Safety
    /// `native` must be set, control must be at its landing, and a poll that was due there must be done.
    #[inline]
    pub(super) unsafe fn run_native(&mut self, native: &Native) -> std::result::Result<CodePtr, Next> {
        let jit = self.native.jit.get().and_then(Option::as_ref).expect("the compiler has set the address");
        let trampoline = jit.trampoline();
        // SAFETY: the caller vouches for the state, which is at the address of the machine.
        let at = unsafe { trampoline(std::ptr::from_mut(self).cast(), native.0.get()) };
        // SAFETY: native code returns 0 or an instruction of live code.
        let Some(instr) = (unsafe { (at as *const Instr).as_ref() }) else { return Err(self.raise_fault()) };
        if instr.native().is_none() {
            self.note_miss(instr);
        } else if self.fuel < 0 {
            self.request_poll();
        }
        Ok(CodePtr(at))
    }

    #[cold]
    fn raise_fault(&mut self) -> Next {
        match self.native.fault.take().expect("a helper has left its fault") {
            // SAFETY: the instruction has just been running, and no code has been freed since.
            Pending::Error(error, at) => self.throw_at(error, unsafe { &*(at.0 as *const Instr) }),
            Pending::Panic(payload) => panic::resume_unwind(payload),
        }
    }

    /// See [`Helpers::perform`].
    #[inline(always)]
    fn perform(&mut self, instr: &Instr) -> Result<u64> {
        let verdict = |holds| if holds { reply::YES } else { reply::NO };
        Ok(match *instr {
            Instr::Builtin { count, id, args, .. } => {
                let mut cells = [Cell::NIL; Instr::BUILTIN_ARGS];
                (0..usize::from(count)).for_each(|i| cells[i] = self.read(args[i]));
                verdict(self.run_inline(id, &cells)?)
            }
            Instr::AddInt { src, value, .. } => {
                self.binary_with_int(Binary::Add, self.read(src), value.into())?.bits()
            }
            Instr::Arith { op, left, right, .. } => {
                self.binary(op, self.read(left), self.read(right))?.bits()
            }
            Instr::ArithInt { op, left, right, .. } => {
                self.binary_with_int(op, self.read(left), right)?.bits()
            }
            Instr::Eval { ref expr, .. } => self.eval_expr(expr)?.bits(),
            Instr::Compare { comparison, left, right, .. } => {
                verdict(self.compare_values(comparison, self.read(left), self.read(right))?)
            }
            Instr::CompareInt { comparison, left, right, .. } => {
                verdict(self.compare_values(comparison, self.read(left), right)?)
            }
            Instr::CompareExpr { comparison, ref expr, .. } => verdict(self.compare_expr(comparison, expr)?),
            Instr::Filter { comparison, left, right, .. } => self
                .compare_numbers(comparison, self.probed(left), self.probed(right))
                .map_or(reply::UNKNOWN, verdict),
            Instr::Test { test, src, .. } => verdict(test.holds(&self.heap, self.heap.deref(self.read(src)))),
            Instr::Identical { left, right, .. } => {
                self.spend_on_walk()?;
                verdict(self.heap.identical(self.read(left), self.read(right)))
            }
            Instr::SwitchBoxed { src, ref cases, .. } => {
                Cell::small(cases.target(&self.heap, self.read(src)).0.into()).bits()
            }
            Instr::PutLiteral { ref value, .. } => value.build(&mut self.heap).bits(),
            Instr::Retry { .. } | Instr::Trust { .. } => {
                let mark = self.choice_word(self.choice(), choice::TRAIL);
                self.heap.undo(mark);
                reply::YES
            }
            _ => unreachable!("native code does all of this instruction itself"),
        })
    }

    /// The term that one side of a `Filter` names.
    pub(super) fn probed(&self, probe: Probe) -> Cell {
        match probe {
            Probe::Int(value) => Cell::small(value.into()),
            Probe::Arg(arg) => self.x[usize::from(arg)],
            Probe::Field(arg, field) => match self.heap.deref(self.x[usize::from(arg)]) {
                unbound if unbound.is_var() => unbound,
                term => self.heap.cells()[Heap::arg_index(term, field.into())],
            },
        }
    }
}

/// # Safety
/// Only for native code that [`Machine::run_native`] has entered.
unsafe extern "C" fn unify(state: *mut State, a: Cell, b: Cell) -> u64 {
    // SAFETY: `run_native` has lent out the state, and native code waits for the reply.
    let state = unsafe { &mut *state };
    let unifies = state.heap.unify(a, b);
    // A long unification asks for a poll, and a loop that builds nothing looks only at the fuel.
    if state.heap.limit == 0 {
        state.fuel = state.fuel.min(0);
    }
    if unifies { reply::YES } else { reply::NO }
}

/// # Safety
/// As for [`unify`], and `instr` must be the instruction that is running.
unsafe extern "C" fn perform(state: *mut State, instr: *const Instr) -> u64 {
    // SAFETY: `run_native` has lent out the whole machine, and running code is alive.
    let (m, instr) = unsafe { (&mut *state.cast::<Machine>(), &*instr) };
    m.native.fault = Some(match panic::catch_unwind(AssertUnwindSafe(|| m.perform(instr))) {
        Ok(Ok(reply)) => return reply,
        Ok(Err(error)) => Pending::Error(error, instr.address()),
        Err(payload) => Pending::Panic(payload),
    });
    reply::FAULT
}
