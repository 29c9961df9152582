//! Where each variable is: register allocation, in the same pass that emits the code.
//!
//! A variable starts in a register, if possible the one in which a call will want it. It moves to a
//! slot only when it must outlive a call or a choice point, so a frame is pushed as late as can be.
//! A slot is written once along any path, which makes it safe to backtrack into a frame.

use rrvm_runtime::machine::State;

use super::clause::Emitter;
use super::instr::{Instr, Reg};
use crate::ir::{Var, VarSet};

/// With neither, the variable has not occurred yet.
#[derive(Clone, Copy, Default)]
pub struct Home {
    pub register: Option<Reg>,
    pub slot: Option<Reg>,
}

impl Home {
    pub fn at(reg: Reg) -> Home {
        if reg.0 < 0 {
            Home { register: None, slot: Some(reg) }
        } else {
            Home { register: Some(reg), slot: None }
        }
    }

    pub fn best(self) -> Option<Reg> {
        self.register.or(self.slot)
    }
}

/// The state of one path through a clause.
#[derive(Clone, Default)]
pub struct Homes {
    vars: Vec<Home>,
    pub has_frame: bool,
}

impl Homes {
    pub fn get(&self, var: Var) -> Home {
        self.vars.get(var.index()).copied().unwrap_or_default()
    }

    pub fn set(&mut self, var: Var, home: Home) {
        if self.vars.len() <= var.index() {
            self.vars.resize(var.index() + 1, Home::default());
        }
        self.vars[var.index()] = home;
    }

    pub fn is_new(&self, var: Var) -> bool {
        self.get(var).best().is_none()
    }

    pub fn forget_registers_lost_in(&mut self, later: &Homes) {
        for (home, later) in self.vars.iter_mut().zip(&later.vars) {
            home.register = home.register.and(later.register);
        }
    }

    pub fn forget_registers(&mut self) {
        self.vars.iter_mut().for_each(|home| home.register = None);
    }
}

impl Emitter<'_> {
    /// Whether the rest of this goal or a later one reads the variable.
    pub(super) fn is_needed(&self, var: Var) -> bool {
        self.after.contains(var) || self.pending.get(var.index()).is_some_and(|&count| count > 0)
    }

    pub(super) fn is_free(&self, reg: Reg) -> bool {
        let holds = |(home, var): (&Home, u32)| {
            home.register == Some(reg) && home.slot.is_none() && self.is_needed(Var(var))
        };
        !self.held.contains(&reg) && !self.homes.vars.iter().zip(0..).any(holds)
    }

    /// Notes that `reg` is about to be overwritten.
    pub(super) fn claim(&mut self, reg: Reg) -> Reg {
        for home in self.homes.vars.iter_mut().filter(|home| home.register == Some(reg)) {
            home.register = None;
        }
        reg
    }

    pub(super) fn temporary(&mut self) -> Reg {
        self.registers += 1;
        Reg::x((self.registers - 1).min(State::REGISTERS))
    }

    pub(super) fn new_slot(&mut self) -> Reg {
        self.ensure_frame();
        self.slots += 1;
        Reg::slot(self.slots - 1)
    }

    /// Chooses the home of a variable that the next instruction defines.
    pub(super) fn define(&mut self, var: Var) -> Reg {
        let reg = match self.hints.get(var.index()).copied().flatten() {
            _ if self.before_call && self.after.contains(var) => self.new_slot(),
            Some(hint) if self.is_free(hint) => self.claim(hint),
            _ => self.temporary(),
        };
        self.homes.set(var, Home::at(reg));
        reg
    }

    pub(super) fn ensure_frame(&mut self) {
        if !std::mem::replace(&mut self.homes.has_frame, true) {
            self.asm.emit(Instr::Allocate { slots: 0 });
        }
    }

    /// Gives a slot to each of `live` that has occurred.
    pub(super) fn save(&mut self, live: &VarSet) {
        self.ensure_frame();
        for var in live.iter() {
            if let Home { register: Some(register), slot: None } = self.homes.get(var) {
                let slot = self.new_slot();
                self.asm.emit(Instr::Move([slot, register]));
                self.homes.set(var, Home { register: Some(register), slot: Some(slot) });
            }
        }
    }

    /// Emits a landing at which only the slots of `live` survive.
    pub(super) fn resume(&mut self, live: &VarSet) {
        self.homes.forget_registers();
        let slots: Vec<usize> =
            live.iter().filter_map(|var| self.homes.get(var).slot?.slot_index()).collect();
        let bits = |first: usize, width: usize| {
            let in_range = slots.iter().filter(|slot| (first..first + width).contains(slot));
            in_range.fold(0, |bits, slot| bits | 1u64 << (slot - first))
        };
        self.asm.emit(Instr::resume(bits(0, 32) as u32));
        for first in (32..self.slots).step_by(64).filter(|&first| bits(first, 64) != 0) {
            self.asm.emit(Instr::Live { first: first as u16, live: bits(first, 64) });
        }
    }

    /// Performs the `[dst, src]` moves as if all at once.
    pub(super) fn shuffle(&mut self, mut moves: Vec<[Reg; 2]>) {
        moves.retain(|[dst, src]| dst != src);
        while !moves.is_empty() {
            match moves.iter().position(|[dst, _]| moves.iter().all(|[_, src]| src != dst)) {
                Some(ready) => self.asm.emit(Instr::Move(moves.remove(ready))),
                None => {
                    let (blocked, spare) = (moves[0][0], self.temporary());
                    self.asm.emit(Instr::Move([spare, blocked]));
                    moves.iter_mut().filter(|[_, src]| *src == blocked).for_each(|[_, src]| *src = spare);
                }
            }
        }
    }
}
