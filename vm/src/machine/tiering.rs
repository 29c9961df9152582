//! When bytecode becomes native code.
//!
//! A predicate is compiled one landing at a time, each when the time spent interpreting the predicate comes
//! near to what its compilation costs. Cases that the interpreter has not met are left out. If they do turn
//! up often, the landings concerned go back to bytecode until they are compiled again.
//!
//! That alone would lose on a program that stops just then, in each of many predicates. So Cranelift also pays from
//! its [`Purse`], which gets a share of the interpreter's work, and a part of what native code has saved.
//!
//! The three parts of a cached rule are compiled together, once, with no case left out. If they get no native code
//! then, or lose it, they are treated as predicates.

use std::rc::Rc;
use std::time::Instant;

use rrvm_compiler::bytecode::{Code, Heat, Instr, Probe, Tier};
use rrvm_compiler::native::{self, Region, Request, Shape, Speculation};

use super::clock::INTERPRETED_STEP;
use super::native_room::Admission;
use super::{Machine, Purse};
use crate::options::Mode;

/// How much of a region's size one round of [`Heat`] pays for, beyond the first round.
const SIZE_PER_ROUND: usize = 24;
/// The misses of a block's native code that are put up with.
const MISSES: usize = 512;
const USES_OF_HOT_RULE: u64 = 1000;
/// What Cranelift takes for each unit of a region's size, and the size that a region has beyond its instructions.
const COST_PER_SIZE: u64 = 3000;
const SIZE_OF_NOTHING: usize = 16;

impl Machine {
    /// Called when a landing that has no native code ends a round.
    #[cold]
    pub(super) fn warm(&mut self, landing: &Instr, heat: &Heat) {
        let is_first_visit = heat.restart();
        self.count_interpreted(if is_first_visit { 1 } else { Heat::ROUND });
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
        if !self.may_compile() {
            return code.profile.rounds.update(|rounds| rounds + 1);
        }
        let Some(region) = Region::of(&code, landing) else { return };
        if self.options.jit == Mode::Auto {
            let rounds = &code.profile.rounds;
            match rounds.get().checked_sub(region.size() / SIZE_PER_ROUND) {
                Some(rest) => rounds.set(rest),
                None => return rounds.set(rounds.get() + 1),
            }
        }
        let shortcuts = &self.builtins.shortcuts();
        if self.compile_natively(&[Request { region, shape: &[], speculation, shortcuts }])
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
        let (mut requests, shortcuts) = (Vec::new(), &self.builtins.shortcuts());
        for (code, shape) in parts.iter().zip([shape, &[], &[]]) {
            let regions = code.iter().flat_map(|code| Region::all(code));
            requests.extend(regions.map(|region| Request {
                region,
                shape,
                speculation: Speculation::None,
                shortcuts,
            }));
        }
        if self.compile_natively(&requests) {
            self.stats.rule_compilations += 1;
        } else {
            parts.iter().flatten().for_each(|code| code.profile.tier.set(Tier::Bytecode));
        }
    }

    /// A step that was not interpreted has saved more than its unit, or else has taken many.
    fn may_compile(&self) -> bool {
        let (interpreted, others) = self.steps();
        let income = INTERPRETED_STEP * interpreted / Purse::SHARE + others;
        self.options.jit == Mode::Eager || self.native.purse.balance(income) > 0
    }

    fn compile_natively(&mut self, requests: &[Request]) -> bool {
        if !self.may_compile() {
            return false;
        }
        let start = Instant::now();
        match self.native.room.admit(self.native.bytes()) {
            Admission::Granted => {}
            Admission::Refused => return false,
            Admission::AfterClearing => self.discard_all_native_code(),
        }
        let is_done = self.native.jit().is_some_and(|jit| jit.compile(requests));
        let size: usize = requests.iter().map(|request| SIZE_OF_NOTHING + request.region.size()).sum();
        self.native.purse.pay(COST_PER_SIZE * size as u64);
        self.stats.native_cost = self.native.purse.spent();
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
