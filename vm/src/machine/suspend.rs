//! Stopping a clause so that cleanup handlers can run, and going on with it afterwards.
//!
//! What the clause holds waits in a term, where the collector finds it. The frame below has the start of the
//! clause's code for its continuation: that keeps the code alive, and declares no slot.
#![allow(unsafe_code)]

use rrvm_compiler::bytecode::{Instr, Reg, Suspension};
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Cell, Result, atom};

use super::steps::Landing;
use super::{Machine, Next};

impl Machine {
    /// A `Cut` that makes handlers due.
    ///
    /// # Safety
    /// `cut` must be running, and `level` must be its operand.
    #[cold]
    pub(super) unsafe fn cut_in_clause(&mut self, cut: &Instr, level: usize) -> Result<Next> {
        let code = self.db.code.owner(cut.address()).expect("a cut lies in a block");
        let next = code.instrs()[code.position(cut) + 1].address();
        let (start, suspension) = (code.start(), code.suspension(cut));
        // SAFETY: that is all that the code from `next` on needs.
        unsafe {
            self.suspend(start, next, suspension)?;
            self.cut_to_level(level);
        }
        self.run_due_handlers()
    }

    /// Runs the handlers that are due, and then the call that has just reached the `Enter` at `entered`.
    pub(super) fn run_due_handlers_before(&mut self, entered: CodePtr, arity: usize) -> Result<Next> {
        let suspension = Suspension { regs: (0..arity).map(Reg::x).collect(), needs_continuation: true };
        // SAFETY: a predicate needs its arguments and its continuation.
        unsafe { self.suspend(entered, entered, suspension)? };
        self.run_due_handlers()
    }

    /// Makes the instruction `next`, of the code that begins at `start`, the continuation.
    ///
    /// # Safety
    /// `suspension` must hold all that the code needs from there on, and nothing that is stale.
    unsafe fn suspend(&mut self, start: CodePtr, next: CodePtr, suspension: Suspension) -> Result<()> {
        let pairs = suspension.regs.iter().flat_map(|&reg| [Cell::small(reg.0.into()), self.read(reg)]);
        let pairs: Vec<Cell> = pairs.collect();
        let held = self.heap.compound(atom::EMPTY, &pairs);
        // SAFETY: `resume` pops this frame, and nothing returns to `start`.
        unsafe {
            if suspension.needs_continuation {
                self.state.push_frame(0)?;
            }
            self.state.set_continuation(start);
        }
        self.then(resume, [held, Cell::count(next.0), Cell::count(suspension.needs_continuation.into())])
    }
}

fn resume(m: &mut Machine) -> Result<Next> {
    let [held, next, has_extra_frame] = m.args();
    if has_extra_frame.index() == 1 {
        // SAFETY: `suspend` has pushed it.
        unsafe { m.state.pop_frame() };
    }
    for at in (0..m.heap.args(held).len()).step_by(2) {
        let [reg, value] = [at, at + 1].map(|position| m.heap.args(held)[position]);
        let reg = Reg(reg.as_small().unwrap_or_default() as i16);
        match reg.slot_index() {
            // SAFETY: the value was read from that slot of this frame.
            Some(slot) => unsafe { m.state.set_slot(slot, value) },
            None => m.x[reg.0 as usize] = value,
        }
    }
    Ok(Next::Jump(Landing(CodePtr(next.index()))))
}
