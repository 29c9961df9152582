//! The bytecode interpreter.
//!
//! It trusts the compiler: every jump lands on an instruction, every register and slot that is read has
//! been written, and a clause builds no more than the heap's slack between two polls. It trusts the heap:
//! every pointer cell indexes a written cell. Code is freed only when no frame or choice point names it.
#![allow(unsafe_code)]

use std::hint::{cold_path, select_unpredictable};

use rrvm_compiler::bytecode::{Instr, Offset, Operand, Part, Pattern, Probe, Reg};
use rrvm_runtime::arith::Binary;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::term::Mutability;
use rrvm_runtime::{Cell, Error, Functor, Heap, Result, Tag};

use super::{Machine, Next};

/// Reports the slots that the `Resume` at `at` declares live.
pub(super) fn live_slots(at: CodePtr, visit: &mut dyn FnMut(usize)) {
    let mut instr = at.0 as *const Instr;
    loop {
        // SAFETY: a continuation is the address of an instruction of live code, and code never ends in a
        // `Resume` or a `Live`.
        match unsafe { &*instr } {
            declaration @ Instr::Resume { .. } if instr as usize == at.0 => declaration,
            declaration @ Instr::Live { .. } => declaration,
            _ => return,
        }
        .declared_slots()
        .for_each(&mut *visit);
        instr = instr.wrapping_add(1);
    }
}

/// The machine, with the end of the current frame at hand. A program that has assigned to an argument runs on a
/// copy of the interpreter with `ASSIGNS`, so that no other pays for asking where a new variable goes.
struct Cpu<'m, const ASSIGNS: bool> {
    m: &'m mut Machine,
    frame: *mut Cell,
}

impl<const ASSIGNS: bool> Cpu<'_, ASSIGNS> {
    /// To be called whenever the current frame may have changed or moved.
    #[inline(always)]
    fn find_frame(&mut self) {
        self.frame = self.m.frame_end();
    }

    #[inline(always)]
    fn place(&mut self, reg: Reg) -> *mut Cell {
        select_unpredictable(reg.0 < 0, self.frame, self.m.x.as_mut_ptr()).wrapping_offset(reg.0.into())
    }

    #[inline(always)]
    fn get(&mut self, reg: Reg) -> Cell {
        // SAFETY: the compiler reads only registers and slots that exist and have been written.
        unsafe { self.place(reg).read() }
    }

    #[inline(always)]
    fn set(&mut self, reg: Reg, value: Cell) {
        // SAFETY: the compiler names only registers that exist and slots of the current frame.
        unsafe { self.place(reg).write(value) }
    }

    #[inline(always)]
    fn load(&self, index: usize) -> Cell {
        debug_assert!(index < self.m.heap.top);
        // SAFETY: the index comes from a pointer cell, whose target is written.
        unsafe { self.m.heap.cells.base().add(index).read() }
    }

    #[inline(always)]
    fn store(&mut self, index: usize, value: Cell) {
        debug_assert!(index < self.m.heap.cells.capacity());
        // SAFETY: the index is that of a variable, or lies in the slack above the top.
        unsafe { self.m.heap.cells.base().add(index).write(value) }
    }

    #[inline(always)]
    fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let next = self.load(cell.index());
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    #[inline(always)]
    fn value(&mut self, reg: Reg) -> Cell {
        let cell = self.get(reg);
        self.deref(cell)
    }

    #[inline(always)]
    fn bind(&mut self, var: Cell, value: Cell) {
        self.store(var.index(), value);
        let heap = &mut self.m.heap;
        if var.bits() < heap.boundary {
            debug_assert!(heap.trail_top < heap.trail.capacity());
            // SAFETY: the trail has room for every cell of the heap.
            unsafe { heap.trail.base().add(heap.trail_top).write(var.index() as u32) };
            heap.trail_top += 1;
        }
    }

    #[inline(always)]
    fn unify(&mut self, a: Cell, b: Cell) -> bool {
        let (a, b) = (self.deref(a), self.deref(b));
        match (a.is_var(), b.is_var()) {
            _ if a == b => {}
            (true, false) => self.bind(a, b),
            (false, true) => self.bind(b, a),
            _ => return !a.is_immediate() && unify_slowly(&mut self.m.heap, a, b),
        }
        true
    }

    #[inline(always)]
    fn key(&self, cell: Cell) -> Cell {
        if cell.tag() == Tag::Struct {
            self.load(cell.index())
        } else {
            rrvm_compiler::bytecode::key_of(cell, &[])
        }
    }

    #[inline(always)]
    fn probe(&mut self, probe: Probe) -> Cell {
        match probe {
            Probe::Int(value) => Cell::small(value.into()),
            Probe::Arg(arg) => self.deref(self.m.x[usize::from(arg)]),
            Probe::Field(arg, field) => match self.deref(self.m.x[usize::from(arg)]) {
                unbound if unbound.is_var() => unbound,
                term => self.deref(self.load(Heap::arg_index(term, field.into()))),
            },
        }
    }

    /// Writes one argument of a new term, all of whose cells have been allocated.
    #[inline(always)]
    fn write(&mut self, functor: Functor, index: usize, operand: Operand) {
        let value = match operand {
            Operand::Value(reg) => self.get(reg),
            Operand::Const(value) => value,
            Operand::Void => self.variable_in(functor, index),
            Operand::Fresh(reg) => {
                let var = self.variable_in(functor, index);
                self.set(reg, var);
                var
            }
        };
        self.store(index, value);
    }

    /// A new variable for the argument cell at `index`.
    #[inline(always)]
    fn variable_in(&mut self, functor: Functor, index: usize) -> Cell {
        if ASSIGNS && self.m.heap.mutability().covers(functor) {
            self.variable()
        } else {
            Cell::pointer(Tag::Ref, index)
        }
    }

    #[inline(always)]
    fn variable(&mut self) -> Cell {
        let at = self.allocate(1);
        let var = Cell::pointer(Tag::Ref, at);
        self.store(at, var);
        var
    }

    /// Matches one argument of an existing term.
    #[inline(always)]
    fn read(&mut self, index: usize, operand: Operand) -> bool {
        let arg = self.load(index);
        match operand {
            Operand::Fresh(reg) => self.set(reg, arg),
            Operand::Void => {}
            Operand::Value(reg) => {
                let value = self.get(reg);
                return self.unify(arg, value);
            }
            Operand::Const(value) => return self.unify_const(arg, value),
        }
        true
    }

    #[inline(always)]
    fn unify_const(&mut self, cell: Cell, value: Cell) -> bool {
        let cell = self.deref(cell);
        if cell.is_var() {
            self.bind(cell, value);
        }
        cell.is_var() || cell == value
    }

    #[inline(always)]
    fn allocate(&mut self, count: usize) -> usize {
        let start = self.m.heap.top;
        self.m.heap.top = start + count;
        start
    }

    #[inline(always)]
    fn put_list(&mut self, head: Part, tail: Part) -> Cell {
        let at = self.allocate(2);
        self.write(Functor::LIST, at, head.into());
        self.write(Functor::LIST, at + 1, tail.into());
        Cell::pointer(Tag::List, at)
    }

    #[inline(always)]
    fn put_struct(&mut self, pattern: &Pattern) -> Cell {
        let (args, is_list) = (&pattern.args[..], pattern.functor == Functor::LIST);
        let at = self.allocate(args.len() + usize::from(!is_list));
        self.store(at, pattern.functor.cell());
        let term = Cell::pointer(if is_list { Tag::List } else { Tag::Struct }, at);
        for (index, &operand) in (at + usize::from(!is_list)..).zip(args) {
            self.write(pattern.functor, index, operand);
        }
        term
    }
}

#[inline(never)]
fn unify_slowly(heap: &mut Heap, a: Cell, b: Cell) -> bool {
    heap.unify(a, b)
}

/// Both as raw words, if both are small integers. Sums and order carry over to the words.
#[inline(always)]
fn small_pair(a: Cell, b: Cell) -> Option<(i64, i64)> {
    ((a.bits() | b.bits()) & Cell::TAG_MASK == 0).then_some((a.bits() as i64, b.bits() as i64))
}

impl Machine {
    /// Runs from `next` until a step says [`Next::Exit`].
    pub(super) fn run(&mut self, mut next: Next) {
        loop {
            let at = match next {
                Next::Jump(landing) => landing.0,
                Next::Proceed => self.continuation(),
                Next::Fail if self.cleanups.are_due() => {
                    next = self.fail_after_handlers();
                    continue;
                }
                Next::Fail => self.alternative(self.choice()),
                Next::Exit => return,
            };
            let (frame, at) = (std::ptr::null_mut(), at.0 as *const Instr);
            next = if self.heap.mutability() < Mutability::Structures {
                Cpu::<false> { m: self, frame }.interpret(at)
            } else {
                Cpu::<true> { m: self, frame }.interpret(at)
            };
        }
    }

    /// Raises the error of an instruction, in the name of its built-in or else of its predicate.
    #[cold]
    #[expect(clippy::boxed_local, reason = "unboxing here keeps it out of every caller")]
    pub(super) fn throw_at(&mut self, error: Box<Error>, instr: &Instr) -> Next {
        let culprit = match instr {
            Instr::Builtin { id, .. } => Some(self.builtins[*id].functor),
            // Where memory runs out differs between the tiers.
            _ if matches!(*error, Error::Resource(_)) => None,
            _ => self.db.code.owner(instr.address()).map(|code| code.functor),
        };
        self.throw(*error, culprit)
    }
}

impl<const ASSIGNS: bool> Cpu<'_, ASSIGNS> {
    /// Runs bytecode until control passes to Rust code, and returns where that says to go on.
    #[inline(never)]
    fn interpret(mut self, mut p: *const Instr) -> Next {
        self.find_frame();
        loop {
            // SAFETY: `p` is a landing of live code, or follows from one by the compiler's offsets.
            let instr = unsafe { &*p };
            let target = |offset: Offset| p.wrapping_offset(offset.0.into());

            macro_rules! goto {
                ($to:expr) => {{
                    p = $to;
                    continue;
                }};
            }
            macro_rules! stacks {
                ($($operation:tt)*) => {
                    // SAFETY: the compiler keeps frames and choice points in step with the code that uses them,
                    // and debug builds verify that.
                    unsafe { self.m.$($operation)* }
                };
            }
            macro_rules! fail {
                () => {
                    goto!(self.m.alternative(self.m.choice()).0 as *const Instr)
                };
            }
            macro_rules! require {
                ($holds:expr) => {
                    if !$holds {
                        fail!()
                    }
                };
                ($holds:expr, $otherwise:expr) => {
                    if !$holds {
                        goto!(target(*$otherwise))
                    }
                };
            }
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(error) => return self.m.throw_at(error, instr),
                    }
                };
            }
            macro_rules! prefer_native {
                ($native:expr) => {
                    if $native.0.get() != 0 {
                        // SAFETY: control is at the landing, and has polled if the landing does.
                        match unsafe { self.m.run_native($native) } {
                            Ok(at) => {
                                self.find_frame();
                                goto!(at.0 as *const Instr)
                            }
                            Err(next) => return next,
                        }
                    }
                };
            }
            macro_rules! land {
                ($heat:expr, $native:expr) => {
                    if $native.0.get() == 0 && $heat.tick() {
                        self.m.warm(instr, $heat);
                    }
                    prefer_native!($native);
                };
            }
            // The way of arithmetic that small integers do not suffice for.
            macro_rules! slowly {
                ($seen:expr, $work:expr) => {{
                    if $seen.is_blank() {
                        self.m.observe(instr);
                    }
                    $work
                }};
            }

            match instr {
                Instr::Enter { arity, heat, native } => {
                    let is_due = native.0.get() == 0 && heat.tick();
                    if is_due || self.m.heap.top >= self.m.heap.limit {
                        cold_path();
                        if is_due {
                            self.m.warm(instr, heat);
                        }
                        if let Some(next) =
                            attempt!(self.m.poll_on_entry(instr.address(), usize::from(*arity)))
                        {
                            return next;
                        }
                        self.find_frame();
                    }
                    prefer_native!(native);
                }
                Instr::Resume { heat, native, .. } => {
                    let is_due = native.0.get() == 0 && heat.tick();
                    if is_due || self.m.heap.top >= self.m.heap.limit {
                        cold_path();
                        if is_due {
                            self.m.warm(instr, heat);
                        }
                        stacks!(set_continuation(instr.address()));
                        if let Some(next) = attempt!(self.m.poll_on_return()) {
                            return next;
                        }
                        self.find_frame();
                    }
                    prefer_native!(native);
                }
                Instr::Retry { alternative, then, heat, native } => {
                    land!(heat, native);
                    stacks!(restore());
                    let newest = self.m.choice();
                    stacks!(set_alternative(newest, CodePtr(target(*alternative) as usize)));
                    self.find_frame();
                    goto!(target(*then))
                }
                Instr::Trust { then, heat, native } => {
                    land!(heat, native);
                    stacks!(restore());
                    stacks!(pop_choice());
                    self.find_frame();
                    goto!(target(*then))
                }
                Instr::Live { .. } => {}

                Instr::Call(entry) => {
                    stacks!(set_continuation(CodePtr(p.wrapping_add(1) as usize)));
                    goto!(entry.target().0 as *const Instr)
                }
                Instr::Execute { pop, entry } => {
                    if *pop {
                        stacks!(pop_frame());
                        self.find_frame();
                    }
                    goto!(entry.target().0 as *const Instr)
                }
                Instr::Proceed { pop } => {
                    if *pop {
                        stacks!(pop_frame());
                        self.find_frame();
                    }
                    goto!(self.m.continuation().0 as *const Instr)
                }
                Instr::Allocate { slots } => {
                    attempt!(stacks!(push_frame(usize::from(*slots))));
                    self.find_frame();
                }
                Instr::Jump(offset) => goto!(target(*offset)),
                Instr::Fail => fail!(),

                Instr::Try { registers, alternative, then, seen } => {
                    seen.mark();
                    let alternative = CodePtr(target(*alternative) as usize);
                    attempt!(stacks!(push_choice(usize::from(*registers), alternative)));
                    goto!(target(*then))
                }
                Instr::Branch { alternative } => {
                    stacks!(set_continuation(CodePtr(target(*alternative).wrapping_add(1) as usize)));
                    attempt!(stacks!(push_choice(0, CodePtr(target(*alternative) as usize))));
                }
                Instr::Level { dst } => self.set(*dst, Cell::count(self.m.choice())),
                Instr::Cut { level } => {
                    let level = self.get(*level).index();
                    if level < self.m.watched_choice && self.m.cleanups.wait_above(level) {
                        return attempt!(stacks!(cut_in_clause(instr, level)));
                    }
                    stacks!(cut_to_level(level));
                }
                Instr::SoftCut { level, dead } => {
                    let level = self.get(*level).index();
                    if level == self.m.choice() {
                        stacks!(pop_choice());
                    } else {
                        stacks!(set_alternative(level, CodePtr(target(*dead) as usize)));
                    }
                }

                Instr::Switch { src, unbound, list, cases } => {
                    let cell = self.value(*src);
                    self.set(*src, cell);
                    goto!(target(match cell.tag() {
                        Tag::List => *list,
                        Tag::Ref => *unbound,
                        _ => cases.target(self.key(cell)),
                    }))
                }
                Instr::SwitchBoxed { src, unbound, cases } => {
                    let cell = self.value(*src);
                    goto!(target(match cell.tag() {
                        Tag::Boxed => cases.target(&self.m.heap, cell),
                        Tag::Ref => *unbound,
                        _ => cases.default,
                    }))
                }
                Instr::FilterKey { src, otherwise, unbound, key } => {
                    let cell = self.value(*src);
                    require!(!cell.is_var(), unbound);
                    require!(self.key(cell) == *key, otherwise);
                }
                Instr::Filter { comparison, left, right, otherwise, unknown, seen } => {
                    let (left, right) = (self.probe(*left), self.probe(*right));
                    let holds = match small_pair(left, right) {
                        Some((left, right)) => Some(comparison.holds(left.cmp(&right))),
                        None => slowly!(seen, self.m.compare_numbers(*comparison, left, right)),
                    };
                    require!(holds.is_some(), unknown);
                    require!(holds == Some(true), otherwise);
                }

                Instr::Move(pair) => self.moves(&[*pair]),
                Instr::Move2(pairs) => self.moves(pairs),
                Instr::Move3(pairs) => self.moves(pairs),
                Instr::PutVar { dst, copy } => {
                    let var = self.variable();
                    self.set(*dst, var);
                    self.set(*copy, var);
                }
                Instr::PutConst { dst, value } => self.set(*dst, *value),
                Instr::PutLiteral { dst, value } => {
                    let cell = value.build(&mut self.m.heap);
                    self.set(*dst, cell);
                }
                Instr::PutList { dst, head, tail } => {
                    let list = self.put_list(*head, *tail);
                    self.set(*dst, list);
                }
                Instr::PutStruct { dst, pattern } => {
                    let term = self.put_struct(pattern);
                    self.set(*dst, term);
                }
                Instr::GetConst { src, otherwise, value } => {
                    let cell = self.get(*src);
                    require!(self.unify_const(cell, *value), otherwise);
                }
                Instr::GetList { src, head, tail } => {
                    let cell = self.value(*src);
                    if cell.tag() == Tag::List {
                        require!(
                            self.read(cell.index(), (*head).into())
                                && self.read(cell.index() + 1, (*tail).into())
                        );
                    } else {
                        require!(cell.is_var());
                        let list = self.put_list(*head, *tail);
                        self.bind(cell, list);
                    }
                }
                Instr::GetStruct { src, pattern } => {
                    let cell = self.value(*src);
                    if cell.is_var() {
                        let term = self.put_struct(pattern);
                        self.bind(cell, term);
                    } else {
                        require!(self.key(cell) == pattern.functor.cell());
                        require!(
                            (Heap::arg_index(cell, 0)..)
                                .zip(&pattern.args)
                                .all(|(at, &arg)| self.read(at, arg))
                        );
                    }
                }
                Instr::Unify { left, right } => {
                    let (left, right) = (self.get(*left), self.get(*right));
                    require!(self.unify(left, right));
                }

                Instr::Test { test, src, otherwise } => {
                    let cell = self.value(*src);
                    require!(test.holds(&self.m.heap, cell), otherwise);
                }
                Instr::Identical { expected, left, right, otherwise } => {
                    let (left, right) = (self.value(*left), self.value(*right));
                    let is_plain = left.is_immediate() || left.is_var();
                    let same =
                        left == right || (!is_plain && attempt!(identical_slowly(self.m, left, right)));
                    require!(same == *expected, otherwise);
                }
                Instr::IdenticalConst { expected, src, otherwise, value } => {
                    require!((self.value(*src) == *value) == *expected, otherwise);
                }
                Instr::Arg { dst, position, term, otherwise } => {
                    let (position, term) = (self.value(*position), self.value(*term));
                    let found = position
                        .as_small()
                        .and_then(|at| self.m.heap.args(term).get((at - 1) as usize).copied());
                    let Some(found) = found else { goto!(target(*otherwise)) };
                    self.set(*dst, self.deref(found));
                }
                Instr::Builtin { id, otherwise, args, .. } => {
                    // The unused operands name a register, which always holds some cell.
                    let args = args.map(|arg| self.get(arg));
                    require!(attempt!(self.m.run_inline(*id, &args)), otherwise);
                }

                Instr::AddInt { dst, src, value, seen } => {
                    let (cell, value) = (self.value(*src), i64::from(*value));
                    let sum = match small_pair(cell, Cell::small(value)).and_then(|(a, b)| a.checked_add(b)) {
                        Some(sum) => Cell::from_bits(sum as u64),
                        None => attempt!(slowly!(seen, self.m.binary_with_int(Binary::Add, cell, value))),
                    };
                    self.set(*dst, sum);
                }
                Instr::Arith { op, dst, left, right, seen } => {
                    let (left, right) = (self.value(*left), self.value(*right));
                    let result = match right.as_small().and_then(|right| on_small(*op, left, right)) {
                        Some(result) => result,
                        None => attempt!(slowly!(seen, self.m.binary(*op, left, right))),
                    };
                    self.set(*dst, result);
                }
                Instr::ArithInt { op, dst, left, right, seen } => {
                    let left = self.value(*left);
                    let result = match on_small(*op, left, *right) {
                        Some(result) => result,
                        None => attempt!(slowly!(seen, self.m.binary_with_int(*op, left, *right))),
                    };
                    self.set(*dst, result);
                }
                Instr::Eval { dst, expr, seen } => {
                    let result = match self.m.eval_small(expr) {
                        Some(result) => result,
                        None => attempt!(slowly!(seen, self.m.eval_expr(expr))),
                    };
                    self.set(*dst, result);
                }
                Instr::Compare { comparison, left, right, otherwise, seen } => {
                    let (left, right) = (self.value(*left), self.value(*right));
                    let holds = match small_pair(left, right) {
                        Some((left, right)) => comparison.holds(left.cmp(&right)),
                        None => attempt!(slowly!(seen, self.m.compare_values(*comparison, left, right))),
                    };
                    require!(holds, otherwise);
                }
                Instr::CompareInt { comparison, left, otherwise, right, seen } => {
                    let left = self.value(*left);
                    let holds = match small_pair(left, *right) {
                        Some((left, right)) => comparison.holds(left.cmp(&right)),
                        None => attempt!(slowly!(seen, self.m.compare_values(*comparison, left, *right))),
                    };
                    require!(holds, otherwise);
                }
                Instr::CompareExpr { comparison, otherwise, expr, seen } => {
                    let holds = match self.m.compare_ints(*comparison, expr) {
                        Some(holds) => holds,
                        None => attempt!(slowly!(seen, self.m.compare_expr(*comparison, expr))),
                    };
                    require!(holds, otherwise);
                }

                Instr::Dispatch(predicate) => return self.m.dispatch(*predicate),
                Instr::Step { count } => {
                    // SAFETY: only the stubs of `Machine::then` hold this instruction.
                    let result = unsafe { self.m.run_step(usize::from(*count)) };
                    return result.unwrap_or_else(|error| self.m.throw(*error, None));
                }
                Instr::Redo { .. } => {
                    // SAFETY: only a step's choice point has this instruction as its alternative.
                    let result = unsafe { self.m.run_redo(instr.address()) };
                    return result.unwrap_or_else(|error| self.m.throw(*error, None));
                }
            }
            p = p.wrapping_add(1);
        }
    }

    #[inline(always)]
    fn moves<const N: usize>(&mut self, pairs: &[[Reg; 2]; N]) {
        for &[dst, src] in pairs {
            let cell = self.get(src);
            self.set(dst, cell);
        }
    }
}

#[inline(always)]
fn on_small(op: Binary, left: Cell, right: i64) -> Option<Cell> {
    Cell::try_small(op.on_ints(left.as_small()?, right)?)
}

#[inline(never)]
fn identical_slowly(m: &mut Machine, a: Cell, b: Cell) -> Result<bool> {
    m.spend_on_walk().map(|()| m.heap.identical(a, b))
}
