//! Code for landings, calls, returns, frames, choice points and cuts.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rrvm_runtime::machine::{choice, frame};
use rrvm_runtime::{Heap, Tag};

use super::Speculation;
use super::builder::{MEMORY, PASSED, SHIFT, WORD, below, field};
use super::lower::{Lowering, NEXT};
use super::path::Word;
use crate::bytecode::{Entry, Instr, Offset, Reg, Seen, target};

/// The ways out of a function. Each is one block, which all who go that way share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transfer {
    /// Takes an `Enter`, the heap's top and this many arguments.
    Call {
        passed: usize,
        polls: bool,
    },
    /// Takes a `Resume` and the heap's top. A return that `pops` a frame spends fuel, since backtracking can
    /// run a long chain of those again and again with no call between.
    Return {
        pops: bool,
        polls: bool,
    },
    Fail,
    /// Takes an instruction and the heap's top.
    Leave,
    Fault,
}

impl Lowering<'_> {
    /// The start of a function. `params` follow the state.
    pub fn land(&mut self, params: &[Value]) {
        match self.instr() {
            Instr::Enter { .. } => self.enter(params),
            Instr::Retry { alternative, then, .. } => {
                let (_, end) = self.restore(*then);
                let alternative = self.address(*alternative);
                self.b.store(end, below(choice::ALTERNATIVE), alternative);
                self.goto(*then);
            }
            Instr::Trust { then, .. } => {
                let (previous, _) = self.restore(*then);
                self.make_newest(previous);
                self.goto(*then);
            }
            _ => self.goto(NEXT),
        }
    }

    fn enter(&mut self, params: &[Value]) {
        let start = self.b.block();
        self.b.jump(start, &[&[self.path.heap], params].concat());
        self.b.switch_to(start);
        (self.start, self.path.heap, self.path.top) = (Some(start), self.b.param(start), self.b.param(start));
        for index in 0..params.len() - 1 {
            let word = Word { hint: self.hint(index), ..Word::unknown(self.b.param(start)) };
            self.write(Reg::x(index), word);
        }
        self.goto(NEXT);
    }

    /// A `Resume` in mid-function.
    pub fn resume(&mut self) {
        let is_spent = self.spend_fuel();
        self.leave_if(is_spent);
        let top = self.path.top(&mut self.b);
        let is_due = self.is_poll_due(top);
        self.leave_if(is_due);
        self.path.has_grown = false;
        self.goto(NEXT);
    }

    fn is_poll_due(&mut self, top: Value) -> Value {
        let (top, limit) = (self.b.sar(top, SHIFT), self.b.get(field::LIMIT));
        self.b.compare(IntCC::UnsignedGreaterThan, top, limit)
    }

    /// Takes one unit of fuel, and tells whether none was left.
    fn spend_fuel(&mut self) -> Value {
        let fuel = self.b.get(field::FUEL);
        let fuel = self.b.add(fuel, -1);
        self.b.set(field::FUEL, fuel);
        self.b.compare_to(IntCC::SignedLessThan, fuel, 0)
    }

    /// Counts a call, and goes to `stop` if the machine needs attention first.
    fn count_call(&mut self, top: Value, polls: bool, stop: Block, args: &[Value]) {
        let is_spent = self.spend_fuel();
        self.b.divert(is_spent, stop, args);
        if polls {
            let is_due = self.is_poll_due(top);
            self.b.divert(is_due, stop, args);
        }
    }

    pub fn transfer(&mut self, transfer: Transfer) -> Block {
        if let Some(&block) = self.transfers.get(&transfer) {
            return block;
        }
        let (origin, is_rare) = (self.b.current(), matches!(transfer, Transfer::Leave | Transfer::Fault));
        let block = if is_rare { self.b.cold_block() } else { self.b.warm_block() };
        self.transfers.insert(transfer, block);
        self.b.switch_to(block);
        match transfer {
            Transfer::Call { passed, polls } => {
                let [landing, top] = [(); 2].map(|()| self.b.param(block));
                let args: Vec<Value> = (0..passed).map(|_| self.b.param(block)).collect();
                let (stop, leave) = (self.b.cold_block(), self.transfer(Transfer::Leave));
                self.count_call(top, polls, stop, &[]);
                self.go_native(landing, &[&[top], &args[..]].concat(), stop, &[]);
                self.b.switch_to(stop);
                args.iter().enumerate().for_each(|(index, &arg)| self.b.set(field::x(index), arg));
                self.b.jump(leave, &[landing, top]);
            }
            Transfer::Return { pops, polls } => {
                let [landing, top] = [(); 2].map(|()| self.b.param(block));
                let leave = self.transfer(Transfer::Leave);
                if pops {
                    let is_spent = self.spend_fuel();
                    self.b.divert(is_spent, leave, &[landing, top]);
                }
                if polls {
                    let is_due = self.is_poll_due(top);
                    self.b.divert(is_due, leave, &[landing, top]);
                }
                self.go_native(landing, &[top], leave, &[landing, top]);
            }
            // The heap's top is left stale: every alternative starts by restoring it.
            Transfer::Fail => {
                let newest = self.b.get(field::CHOICE);
                let end = self.b.word_of(field::CHOICES, newest);
                let (landing, stop) = (self.b.load(end, below(choice::ALTERNATIVE)), self.b.cold_block());
                self.go_native(landing, &[], stop, &[]);
                self.b.switch_to(stop);
                self.b.ins().return_(&[landing]);
            }
            Transfer::Leave => {
                let [instr, top] = [(); 2].map(|()| self.b.param(block));
                self.b.store_top(top);
                self.b.ins().return_(&[instr]);
            }
            Transfer::Fault => {
                let nowhere = self.b.int(0);
                self.b.ins().return_(&[nowhere]);
            }
        }
        self.b.switch_to(origin);
        block
    }

    /// Tail-calls the native code of a landing, or goes to `otherwise` if it has none.
    fn go_native(&mut self, landing: Value, args: &[Value], otherwise: Block, its_args: &[Value]) {
        let native = self.b.load(landing, Instr::NATIVE_OFFSET as i64);
        self.b.require(native, otherwise, its_args);
        self.b.tail_call(native, &[&[self.b.state], args].concat());
    }

    pub fn fail(&mut self) {
        let fail = self.transfer(Transfer::Fail);
        self.b.jump(fail, &[]);
    }

    pub fn call(&mut self, entry: &Entry) {
        let continuation = self.address(NEXT);
        self.b.set(field::CONTINUATION, continuation);
        self.execute(false, entry);
    }

    pub fn execute(&mut self, pop: bool, entry: &Entry) {
        if pop {
            self.pop_frame();
        }
        let (arity, polls) = (entry.functor.arity(), self.path.has_grown);
        let passed = arity.min(PASSED);
        (passed..arity).for_each(|index| self.spill(Reg::x(index)));
        let cell = self.b.int((std::ptr::from_ref(entry) as usize + offset_of!(Entry, code)) as i64);
        let (landing, top) = (self.b.load(cell, 0), self.path.top(&mut self.b));
        let mut args = vec![landing, top];
        args.extend((0..passed).map(|index| self.read(Reg::x(index)).value));

        let (call, own) = (self.transfer(Transfer::Call { passed, polls }), self.request.region.code.start());
        let Some(start) = self.start.filter(|_| entry.target() == own) else {
            return self.b.jump(call, &args);
        };
        let (is_own, stop) = (self.b.compare_to(IntCC::Equal, landing, own.0 as i64), self.b.cold_block());
        self.b.require(is_own, stop, &[]);
        self.count_call(top, polls, stop, &[]);
        self.b.jump(start, &[&[self.path.heap], &args[1..]].concat());
        self.b.switch_to(stop);
        args[2..].iter().enumerate().for_each(|(index, &arg)| self.b.set(field::x(index), arg));
        let leave = self.transfer(Transfer::Leave);
        self.b.jump(leave, &args[..2]);
    }

    pub fn proceed(&mut self, pop: bool) {
        let continuation = if pop { self.pop_frame() } else { self.b.get(field::CONTINUATION) };
        let top = self.path.top(&mut self.b);
        let block = self.transfer(Transfer::Return { pops: pop, polls: self.path.has_grown });
        self.b.jump(block, &[continuation, top]);
    }

    /// The index of the current frame, and the address of its end.
    pub fn frame(&mut self) -> (Value, Value) {
        *self.path.frame.get_or_insert_with(|| {
            let index = self.b.get(field::FRAME);
            (index, self.b.word_of(field::FRAMES, index))
        })
    }

    /// Gives the continuation. The slots can still be read, until the next frame is pushed.
    fn pop_frame(&mut self) -> Value {
        let (_, end) = self.frame();
        let parent = self.b.load(end, below(frame::PARENT));
        self.b.set(field::FRAME, parent);
        let continuation = self.b.load(end, below(frame::CONTINUATION));
        self.b.set(field::CONTINUATION, continuation);
        continuation
    }

    /// The index of the current frame, and the first index that no frame in use reaches.
    fn frames_in_use(&mut self) -> (Value, Value) {
        let current = self.path.frame.map_or_else(|| self.b.get(field::FRAME), |(index, _)| index);
        let floor = self.b.get(field::FRAME_FLOOR);
        (current, self.b.ins().umax(current, floor))
    }

    /// The end of `words` more on a stack. Leaves if the stack must grow for them.
    fn extend(&mut self, from: Value, words: usize, capacity: i64) -> Value {
        let (end, capacity) = (self.b.add(from, words as i64), self.b.get(capacity));
        let is_full = self.b.compare(IntCC::UnsignedGreaterThan, end, capacity);
        self.leave_if(is_full);
        end
    }

    pub fn allocate(&mut self, slots: usize) {
        let (parent, free) = self.frames_in_use();
        let index = self.extend(free, frame::HEADER + slots, field::FRAMES_CAPACITY);
        self.b.set(field::FRAME, index);
        let end = self.b.word_of(field::FRAMES, index);
        self.b.store(end, below(frame::PARENT), parent);
        let continuation = self.b.get(field::CONTINUATION);
        self.b.store(end, below(frame::CONTINUATION), continuation);
        self.path.frame = Some((index, end));
        self.goto(NEXT);
    }

    pub fn try_clause(&mut self, registers: usize, alternative: Offset, then: Offset, seen: &Seen) {
        if seen.is_blank() && self.request.speculation == Speculation::NumbersAndChoices {
            let exit = self.b.cold_block();
            self.b.jump(exit, &[]);
            self.b.switch_to(exit);
            return self.leave();
        }
        self.push_choice(registers, alternative, None);
        self.goto(then);
    }

    pub fn branch(&mut self, alternative: Offset) {
        self.push_choice(0, alternative, Some(Offset(alternative.0 + 1)));
        self.goto(NEXT);
    }

    fn push_choice(&mut self, registers: usize, alternative: Offset, continuation: Option<Offset>) {
        let previous = self.b.get(field::CHOICE);
        let index = self.extend(previous, registers + choice::HEADER, field::CHOICES_CAPACITY);
        self.b.set(field::CHOICE, index);
        let end = self.b.word_of(field::CHOICES, index);
        self.b.store(end, below(choice::PREVIOUS), previous);
        for register in 0..registers {
            let word = self.read(Reg::x(register));
            self.b.store(end, below(choice::HEADER + registers - register), word.value);
        }
        let (current, floor) = self.frames_in_use();
        self.b.set(field::FRAME_FLOOR, floor);
        self.b.store(end, below(choice::FRAME_FLOOR), floor);
        self.b.store(end, below(choice::FRAME), current);
        let top = self.path.top(&mut self.b);
        self.b.set(field::BOUNDARY, top);
        let top = self.b.sar(top, SHIFT);
        self.b.store(end, below(choice::HEAP), top);
        let trail = self.b.get(field::TRAIL_TOP);
        self.b.store(end, below(choice::TRAIL), trail);
        let continuation = match continuation {
            Some(resume) => {
                let address = self.address(resume);
                self.b.set(field::CONTINUATION, address);
                address
            }
            None => self.b.get(field::CONTINUATION),
        };
        self.b.store(end, below(choice::CONTINUATION), continuation);
        let alternative = self.address(alternative);
        self.b.store(end, below(choice::ALTERNATIVE), alternative);
        self.path.level = None;
    }

    /// Returns to the newest choice point, with the registers that the code at `then` reads. Gives the
    /// index of the previous one and the address of its own end.
    fn restore(&mut self, then: Offset) -> (Value, Value) {
        let newest = self.b.get(field::CHOICE);
        let end = self.b.word_of(field::CHOICES, newest);
        (self.path.top, self.path.has_grown) = (self.b.get(field::BOUNDARY), true);
        let mark = self.b.load(end, below(choice::TRAIL));
        self.undo(mark);
        for (saved, current) in [(choice::FRAME, field::FRAME), (choice::CONTINUATION, field::CONTINUATION)] {
            let value = self.b.load(end, below(saved));
            self.b.set(current, value);
        }
        let previous = self.b.load(end, below(choice::PREVIOUS));
        let start = self.b.word_of(field::CHOICES, previous);
        for reg in self.liveness[&target(self.at, then)].clone().into_iter().filter(|&reg| reg >= 0) {
            let value = self.b.load(start, i64::from(reg) * WORD);
            self.write(Reg(reg), Word::unknown(value));
        }
        (previous, end)
    }

    fn undo(&mut self, mark: Value) {
        let (trail_top, done, special) = (self.b.get(field::TRAIL_TOP), self.b.block(), self.b.cold_block());
        let (next, [count]) = self.b.start_loop([trail_top]);
        let has_more = self.b.compare(IntCC::UnsignedGreaterThan, count, mark);
        self.b.require(has_more, done, &[]);
        let (trail, bytes) = (self.b.get(field::TRAIL), self.b.shl(count, 2));
        let past_entry = self.b.ins().iadd(trail, bytes);
        let entry = self.b.ins().uload32(MEMORY, past_entry, -4);
        let is_special = self.b.compare_to(IntCC::UnsignedGreaterThanOrEqual, entry, Heap::WITNESS.into());
        self.b.divert(is_special, special, &[]);
        let offset = self.b.shl(entry, SHIFT);
        let (address, var) = (self.locate(offset), self.b.add(offset, Tag::Ref as i64));
        self.b.store(address, 0, var);
        let fewer = self.b.add(count, -1);
        self.b.jump(next, &[fewer]);

        self.b.switch_to(special);
        self.b.set(field::TRAIL_TOP, count);
        self.perform();
        self.b.jump(done, &[]);
        self.b.switch_to(done);
        self.b.set(field::TRAIL_TOP, mark);
    }

    pub fn level(&mut self) -> Value {
        *self.path.level.get_or_insert_with(|| {
            let newest = self.b.get(field::CHOICE);
            self.b.shl(newest, SHIFT)
        })
    }

    fn make_newest(&mut self, index: Value) {
        self.b.set(field::CHOICE, index);
        let end = self.b.word_of(field::CHOICES, index);
        let top = self.b.load(end, below(choice::HEAP));
        let (top, floor) = (self.b.shl(top, SHIFT), self.b.get(field::HEAP_FLOOR));
        let boundary = self.b.ins().umax(top, floor);
        self.b.set(field::BOUNDARY, boundary);
        let floor = self.b.load(end, below(choice::FRAME_FLOOR));
        self.b.set(field::FRAME_FLOOR, floor);
    }

    pub fn cut(&mut self, level: Reg) {
        let level = self.read(level).value;
        if self.path.level != Some(level) {
            let (index, newest, done) = (self.b.sar(level, SHIFT), self.b.get(field::CHOICE), self.b.block());
            let is_older = self.b.compare(IntCC::UnsignedLessThan, index, newest);
            self.b.require(is_older, done, &[]);
            let watched = self.b.get(field::WATCHED_CHOICE);
            let is_watched = self.b.compare(IntCC::UnsignedLessThan, index, watched);
            self.leave_if(is_watched);
            self.make_newest(index);
            self.b.jump(done, &[]);
            self.b.switch_to(done);
            self.path.level = None;
        }
        self.goto(NEXT);
    }

    pub fn soft_cut(&mut self, level: Reg, dead: Offset) {
        let level = self.read(level).value;
        let (index, newest) = (self.b.sar(level, SHIFT), self.b.get(field::CHOICE));
        let end = self.b.word_of(field::CHOICES, index);
        let dead = self.address(dead);
        self.b.store(end, below(choice::ALTERNATIVE), dead);
        self.path.level = None;
        let (is_newest, next) = (self.b.compare(IntCC::Equal, index, newest), self.block_for(NEXT));
        self.b.require(is_newest, next, &[]);
        let previous = self.b.load(end, below(choice::PREVIOUS));
        self.make_newest(previous);
        self.goto(NEXT);
    }
}
