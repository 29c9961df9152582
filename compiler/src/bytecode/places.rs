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
pub struct Place {
    pub register: Option<Reg>,
    pub slot: Option<Reg>,
}

impl Place {
    pub fn at(reg: Reg) -> Place {
        if reg.0 < 0 {
            Place { register: None, slot: Some(reg) }
        } else {
            Place { register: Some(reg), slot: None }
        }
    }

    pub fn best(self) -> Option<Reg> {
        self.register.or(self.slot)
    }
}

/// The state of one path through a clause.
#[derive(Clone, Default)]
pub struct Places {
    vars: Vec<Place>,
    pub has_frame: bool,
}

impl Places {
    pub fn get(&self, var: Var) -> Place {
        self.vars.get(var.index()).copied().unwrap_or_default()
    }

    pub fn set(&mut self, var: Var, place: Place) {
        if self.vars.len() <= var.index() {
            self.vars.resize(var.index() + 1, Place::default());
        }
        self.vars[var.index()] = place;
    }

    pub fn is_new(&self, var: Var) -> bool {
        self.get(var).best().is_none()
    }

    pub fn forget_registers_lost_in(&mut self, later: &Places) {
        for (place, later) in self.vars.iter_mut().zip(&later.vars) {
            place.register = place.register.and(later.register);
        }
    }

    pub fn forget_registers(&mut self) {
        self.vars.iter_mut().for_each(|place| place.register = None);
    }
}

impl Emitter<'_> {
    /// Whether the rest of this goal or a later one reads the variable.
    pub(super) fn is_needed(&self, var: Var) -> bool {
        self.after.contains(var) || self.pending.get(var.index()).is_some_and(|&count| count > 0)
    }

    pub(super) fn is_free(&self, reg: Reg) -> bool {
        let holds = |(place, var): (&Place, u32)| {
            place.register == Some(reg) && place.slot.is_none() && self.is_needed(Var(var))
        };
        !self.held.contains(&reg) && !self.places.vars.iter().zip(0..).any(holds)
    }

    /// Notes that `reg` is about to be overwritten.
    pub(super) fn claim(&mut self, reg: Reg) -> Reg {
        for place in self.places.vars.iter_mut().filter(|place| place.register == Some(reg)) {
            place.register = None;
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
        self.places.set(var, Place::at(reg));
        reg
    }

    pub(super) fn ensure_frame(&mut self) {
        if !std::mem::replace(&mut self.places.has_frame, true) {
            self.asm.emit(Instr::Allocate { slots: 0 });
        }
    }

    /// Gives a slot to each of `live` that has occurred.
    pub(super) fn save(&mut self, live: &VarSet) {
        self.ensure_frame();
        for var in live.iter() {
            if let Place { register: Some(register), slot: None } = self.places.get(var) {
                let slot = self.new_slot();
                self.asm.emit(Instr::Move([slot, register]));
                self.places.set(var, Place { register: Some(register), slot: Some(slot) });
            }
        }
    }

    /// Emits a landing at which only the slots of `live` survive.
    pub(super) fn resume(&mut self, live: &VarSet) {
        self.places.forget_registers();
        let slots: Vec<usize> =
            live.iter().filter_map(|var| self.places.get(var).slot?.slot_index()).collect();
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
