//! Code that matches and builds terms.

use std::collections::VecDeque;

use rrvm_runtime::Functor;

use super::assembler::{Assembler, Label};
use super::clause::Emitter;
use super::homes::Home;
use super::instr::{Instr, Operand, Part, Pattern, Reg};
use crate::ir::{Term, Var};

impl Emitter<'_> {
    /// Counts off one occurrence, and tells where the variable is unless this is its first.
    pub(super) fn occurrence(&mut self, var: Var) -> Option<Reg> {
        self.pending[var.index()] -= 1;
        self.homes.get(var).best()
    }

    /// Keeps `reg` from being reused until the end of the goal.
    fn hold(&mut self, reg: Reg) -> Reg {
        self.held.push(reg);
        reg
    }

    /// A register or slot that holds `term` until the end of the goal.
    pub(super) fn value(&mut self, term: &Term) -> Reg {
        let reg = match *term {
            Term::Var(var) => self.occurrence(var).unwrap_or_else(|| {
                let dst = self.define(var);
                self.new_variable(dst, dst);
                dst
            }),
            _ => self.put(term, Self::temporary),
        };
        self.hold(reg)
    }

    pub(super) fn new_variable(&mut self, dst: Reg, copy: Reg) {
        self.cells += 1;
        self.asm.emit(Instr::PutVar { dst, copy });
    }

    /// Builds a term that is not a variable. `dst` is asked once the parts have been read.
    pub(super) fn put(&mut self, term: &Term, dst: impl FnOnce(&mut Self) -> Reg) -> Reg {
        let pattern = if let Term::Compound(functor, args) = term {
            // Inner terms first: a variable is defined by the instruction that runs first.
            let inner: Vec<_> = args.iter().map(|arg| (!is_simple(arg)).then(|| self.value(arg))).collect();
            let operands = args
                .iter()
                .zip(inner)
                .map(|(arg, reg)| reg.map_or_else(|| self.operand(arg), Operand::Value));
            Some(Pattern { functor: *functor, args: operands.collect() })
        } else {
            None
        };
        let dst = dst(self);
        self.cells += 2 + term.args().len();
        let instr = match (term, pattern) {
            (_, Some(pattern)) => match self.list_parts(&pattern) {
                Some([head, tail]) => Instr::PutList { dst, head, tail },
                None => Instr::PutStruct { dst, pattern: Box::new(pattern) },
            },
            (Term::Literal(value), _) => Instr::PutLiteral { dst, value: Box::new(value.clone()) },
            (&Term::Immediate(value), _) => Instr::PutConst { dst, value },
            (Term::Var(_) | Term::Compound(..), None) => unreachable!("a variable is not built"),
        };
        self.asm.emit(instr);
        dst
    }

    fn operand(&mut self, term: &Term) -> Operand {
        let operand = match *term {
            Term::Var(var) => match self.occurrence(var) {
                Some(reg) => Operand::Value(reg),
                None if self.is_needed(var) => Operand::Fresh(self.define(var)),
                None => Operand::Void,
            },
            Term::Immediate(value) => Operand::Const(value),
            Term::Literal(_) | Term::Compound(..) => Operand::Fresh(self.temporary()),
        };
        self.cells += operand.extra_cells();
        operand
    }

    fn list_parts(&mut self, pattern: &Pattern) -> Option<[Part; 2]> {
        let mut part = |operand| match operand {
            Operand::Fresh(reg) => Some(Part::Fresh(reg)),
            Operand::Value(reg) => Some(Part::Value(reg)),
            Operand::Void => Some(Part::Fresh(self.temporary())),
            Operand::Const(_) => None,
        };
        if pattern.functor == Functor::LIST {
            Some([part(pattern.args[0])?, part(pattern.args[1])?])
        } else {
            None
        }
    }

    /// Unifies the contents of `src` with `term`.
    pub(super) fn get(&mut self, src: Reg, term: &Term) {
        let mut waiting = VecDeque::from([(src, term)]);
        while let Some((src, term)) = waiting.pop_front() {
            let instr = match term {
                &Term::Var(var) => match self.occurrence(var) {
                    Some(right) => Instr::Unify { left: src, right },
                    None => {
                        self.homes.set(var, Home::at(src));
                        continue;
                    }
                },
                &Term::Immediate(value) => Instr::GetConst { src, otherwise: Assembler::FAIL, value },
                Term::Literal(_) => Instr::Unify { left: src, right: self.value(term) },
                Term::Compound(functor, args) => {
                    let pattern = Pattern {
                        functor: *functor,
                        args: args.iter().map(|arg| self.operand(arg)).collect(),
                    };
                    for (arg, operand) in args.iter().zip(&pattern.args) {
                        if let (false, &Operand::Fresh(reg)) = (is_simple(arg), operand) {
                            waiting.push_back((reg, arg));
                        }
                    }
                    self.cells += 1 + args.len();
                    match self.list_parts(&pattern) {
                        Some([head, tail]) => Instr::GetList { src, head, tail },
                        None => Instr::GetStruct { src, pattern: Box::new(pattern) },
                    }
                }
            };
            self.asm.emit(instr);
        }
    }

    /// `=/2`. Only a match against an atom or a small integer may have a label of its own to fail to.
    pub(super) fn unify(&mut self, left: &Term, right: &Term, otherwise: Label) {
        let is_new = |term: &Term, other: &Term| {
            term.as_var().filter(|&var| self.homes.is_new(var) && !other.contains(var))
        };
        let definition =
            is_new(left, right).map(|var| (var, right)).or(is_new(right, left).map(|var| (var, left)));
        if let Some((var, term)) = definition {
            self.occurrence(var);
            match term {
                &Term::Var(other) => {
                    self.value(term);
                    self.homes.set(var, self.homes.get(other));
                }
                _ => {
                    self.put(term, |this| this.define(var));
                }
            }
            return;
        }
        let (left, right) = if right.as_var().is_some() { (right, left) } else { (left, right) };
        let src = self.value(left);
        self.held.pop();
        match *right {
            Term::Immediate(value) => self.asm.emit(Instr::GetConst { src, otherwise, value }),
            _ => self.get(src, right),
        }
    }

    /// Puts `args` into the argument registers.
    pub(super) fn pass(&mut self, args: &[Term]) {
        let (mut moves, mut constants) = (Vec::new(), Vec::new());
        let target = |this: &mut Self, position: usize| {
            let wanted = Reg::x(position);
            let reg = if this.is_free(wanted) { this.claim(wanted) } else { this.temporary() };
            this.hold(reg)
        };
        for (position, arg) in args.iter().enumerate().filter(|(_, arg)| !is_simple(arg)) {
            moves.push([Reg::x(position), self.put(arg, |this| target(this, position))]);
        }
        for (position, arg) in args.iter().enumerate() {
            match *arg {
                Term::Var(var) if self.homes.is_new(var) => {
                    let dst = target(self, position);
                    let slot = self.after.contains(var).then(|| self.new_slot());
                    self.new_variable(dst, slot.unwrap_or(dst));
                    self.homes.set(var, Home { register: Some(dst), slot });
                }
                Term::Immediate(value) => constants.push(Instr::PutConst { dst: Reg::x(position), value }),
                _ => {}
            }
        }
        for (position, arg) in args.iter().enumerate() {
            moves.extend(
                arg.as_var().and_then(|var| self.homes.get(var).best()).map(|src| [Reg::x(position), src]),
            );
        }
        self.shuffle(moves);
        constants.into_iter().for_each(|instr| self.asm.emit(instr));
    }
}

/// Whether a term is an operand as it stands.
fn is_simple(term: &Term) -> bool {
    matches!(term, Term::Var(_) | Term::Immediate(_))
}
