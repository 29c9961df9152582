//! When bytecode becomes native code.
//!
//! A predicate is compiled one landing at a time, each when the time spent interpreting the predicate comes
//! near to what its compilation costs. Cases that the interpreter has not met are left out. If they do turn
//! up often, the landings concerned go back to bytecode until they are compiled again.
//!
//! The three parts of a cached rule are compiled together, once, with no case left out. If they get no native code
//! then, or lose it, they are treated as predicates.

use std::rc::Rc;
use std::time::Instant;

use rrvm_compiler::bytecode::{Code, Heat, Instr, Probe, Tier};
use rrvm_compiler::native::{self, Region, Request, Shape, Speculation};

use super::Machine;
use super::native_room::Admission;
use crate::options::Mode;

/// How much of a region's size one round of [`Heat`] pays for, beyond the first round.
const SIZE_PER_ROUND: usize = 24;
/// The misses of a block's native code that are put up with.
const MISSES: usize = 512;
const USES_OF_HOT_RULE: u64 = 1000;

impl Machine {
    /// Called when a landing that has no native code ends a round.
    #[cold]
    pub(super) fn warm(&mut self, landing: &Instr, heat: &Heat) {
        let is_first_visit = heat.restart();
        self.fuel -= if is_first_visit { 1 } else { Heat::ROUND as isize };
        let speculation = match self.options.jit {
            _ if !cfg!(feature = "jit") => return,
            Mode::Auto if !is_first_visit => Speculation::NumbersAndChoices,
            Mode::Eager => Speculation::Numbers,
            _ => return,
        };
        let owner = self.db.code.owner(landing.address());
        let Some(code) = owner.filter(|code| code.profile.tier.get() != Tier::RulePart).cloned() else {
            return;
        };
        let Some(region) = Region::of(&code, landing) else { return };
        if self.options.jit == Mode::Auto {
            let rounds = &code.profile.rounds;
            match rounds.get().checked_sub(region.size() / SIZE_PER_ROUND) {
                Some(rest) => rounds.set(rest),
                None => return rounds.set(rounds.get() + 1),
            }
        }
        if self.compile_natively(&[Request { region, shape: &[], speculation }])
            && code.profile.tier.replace(Tier::Native) == Tier::Bytecode
        {
            self.stats.predicate_compilations += 1;
        }
    }

    /// Notes the operands of arithmetic for which small integers do not suffice.
    #[cold]
    pub(super) fn observe(&self, instr: &Instr) {
        let is_float = |cell| Shape::of(&self.heap, cell) == Shape::Float;
        match (instr, instr.seen()) {
            (Instr::Filter { left, right, seen, .. }, _) => {
                let operands = [*left, *right].into_iter().filter(|probe| !matches!(probe, Probe::Int(_)));
                seen.mark_floats(operands.map(|probe| is_float(self.probed(probe))));
            }
            (Instr::Try { .. }, _) | (_, None) => {}
            (_, Some(seen)) => seen.mark_floats(instr.reads().map(|reg| is_float(self.read(reg)))),
        }
    }

    /// Called when native code has left an instruction in mid-region to the interpreter.
    #[cold]
    pub(super) fn note_miss(&mut self, instr: &Instr) {
        let (Some(seen), Some(code)) = (instr.seen(), self.db.code.owner(instr.address())) else { return };
        if seen.is_blank() {
            self.observe(instr);
        }
        // A `Try` also leaves for its stack to grow, which is too rare to add up.
        let is_eager = self.options.jit == Mode::Eager && !matches!(instr, Instr::Try { .. });
        code.profile.misses.update(|misses| misses + 1);
        if code.profile.tier.get() != Tier::Native || (code.profile.misses.get() < MISSES && !is_eager) {
            return;
        }
        code.profile.misses.set(0);
        code.discard_native(|landing| {
            let has_missed = Region::of(code, landing).is_some_and(|region| region.contains(instr));
            landing.heat().filter(|_| has_missed).map(Heat::expire).is_some()
        });
    }

    /// The use of a cached rule at which it is compiled.
    pub fn uses_of_hot_rule(mode: Mode) -> Option<u64> {
        match mode {
            Mode::Auto => Some(USES_OF_HOT_RULE),
            Mode::Eager => Some(1),
            Mode::Off => None,
        }
    }

    /// `shape` describes the arguments of the first part, which is the guard.
    #[cold]
    pub fn compile_rule_natively(&mut self, parts: &[Option<Rc<Code>>], shape: &[Shape]) {
        let mut requests = Vec::new();
        for (code, shape) in parts.iter().zip([shape, &[], &[]]) {
            let regions = code.iter().flat_map(|code| Region::all(code));
            requests.extend(regions.map(|region| Request { region, shape, speculation: Speculation::None }));
        }
        if self.compile_natively(&requests) {
            self.stats.rule_compilations += 1;
        } else {
            parts.iter().flatten().for_each(|code| code.profile.tier.set(Tier::Bytecode));
        }
    }

    fn compile_natively(&mut self, requests: &[Request]) -> bool {
        let start = Instant::now();
        match self.native.room.admit(self.native.bytes()) {
            Admission::Granted => {}
            Admission::Refused => return false,
            Admission::AfterClearing => self.discard_all_native_code(),
        }
        let is_done = self.native.jit().is_some_and(|jit| jit.compile(requests));
        self.stats.native_time += start.elapsed();
        is_done
    }

    pub(super) fn discard_all_native_code(&self) {
        for code in self.db.code.blocks() {
            code.discard_native(|_| {
                code.profile.tier.set(Tier::Bytecode);
                true
            });
        }
    }

    /// The Cranelift IR of a block, for arguments of this shape. Nothing is installed.
    pub fn native_listing(&mut self, code: &Code, shape: &[Shape]) -> String {
        native::listing(code, shape)
    }
}
