//! Code that builds, matches and unifies terms. It needs no check for room, on the heap or on the trail.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rrvm_runtime::{Cell, Functor, Tag};

use super::builder::{MEMORY, SHIFT, WORD, field};
use super::control::Transfer;
use super::lower::{Lowering, NEXT};
use super::path::{Storage, Tags, Word};
use crate::bytecode::{Offset, Operand, Reg};
use crate::ir::Literal;

impl Lowering<'_> {
    /// A pointer to the next cell that is pushed.
    fn pointer_to_top(&mut self, tag: Tag) -> Value {
        self.b.add(self.path.top, self.path.built + tag as i64)
    }

    /// Pushes a word of any type.
    fn push(&mut self, value: Value) {
        let address = self.locate(self.path.top);
        self.b.store(address, self.path.built, value);
        (self.path.built, self.path.has_grown) = (self.path.built + WORD, true);
    }

    fn push_cell(&mut self, cell: Cell) {
        let value = self.b.int(cell.bits() as i64);
        self.push(value);
    }

    pub fn new_variable(&mut self) -> Word {
        let var = self.pointer_to_top(Tag::Ref);
        self.push(var);
        Word::resolved(var, Tags::of(Tag::Ref))
    }

    /// `float` is a float, or its bits.
    pub fn box_float(&mut self, float: Value) -> Word {
        let pointer = self.pointer_to_top(Tag::Boxed);
        self.push_cell(Cell::FLOAT_HEADER);
        self.push(float);
        Word::keyed(pointer, Cell::FLOAT_HEADER)
    }

    pub fn put_literal(&mut self, dst: Reg, literal: &Literal) {
        let word = match literal {
            Literal::Float(bits) => {
                let bits = self.b.int(*bits as i64);
                self.box_float(bits)
            }
            Literal::Blob(_) => Word::keyed(self.perform_building(), Cell::FLOAT_HEADER),
        };
        self.define(dst, word);
    }

    pub fn build(&mut self, functor: Functor, operands: &[Operand]) -> Word {
        let is_list = functor == Functor::LIST;
        let pointer = self.pointer_to_top(if is_list { Tag::List } else { Tag::Struct });
        if !is_list {
            self.push_cell(functor.cell());
        }
        // Variables that need cells of their own follow the term, as in the interpreter.
        let mut homes = Vec::new();
        let end = self.path.built + WORD * operands.len() as i64;
        let mut variable = |this: &mut Self| {
            if !this.mutability.covers(functor) {
                return this.new_variable();
            }
            let var = this.b.add(this.path.top, end + WORD * homes.len() as i64 + Tag::Ref as i64);
            homes.push(var);
            this.push(var);
            Word::resolved(var, Tags::of(Tag::Ref))
        };
        for &operand in operands {
            match operand {
                Operand::Fresh(reg) => {
                    let var = variable(self);
                    self.write(reg, var);
                }
                Operand::Value(reg) => {
                    let word = self.read(reg);
                    self.push(word.value);
                }
                Operand::Const(cell) => self.push_cell(cell),
                Operand::Void => _ = variable(self),
            }
        }
        homes.into_iter().for_each(|var| self.push(var));
        Word::keyed(pointer, functor.cell())
    }

    /// An argument of a term that is known to be a list, or known to be a structure.
    pub fn argument(&mut self, term: Word, position: usize) -> Word {
        match self.path.stored.get(&Storage::Field(term.value, position)) {
            Some(held) => held.word,
            None if term.is(Tag::List) => Word::unknown(self.follow(term.value, Tag::List, position)),
            None => Word::unknown(self.follow(term.value, Tag::Struct, position + 1)),
        }
    }

    pub fn arg(&mut self, dst: Reg, position: Reg, term: Reg, otherwise: Offset) {
        let [position, term] = [position, term].map(|reg| {
            let word = self.read(reg);
            self.resolve(word).value
        });
        let (general, list, done) = (self.block_for(otherwise), self.b.cold_block(), self.b.block());
        let is_small = self.b.has_tag(position, Tag::Int);
        self.b.require(is_small, general, &[]);
        // As a cell, a position is its own distance in bytes. Less one word, it counts from 0.
        let (distance, address) = (self.b.add(position, -WORD), self.locate(term));
        let place = self.b.ins().iadd(address, distance);
        let is_struct = self.b.has_tag(term, Tag::Struct);
        self.b.require(is_struct, list, &[]);
        let functor = self.b.load(address, -(Tag::Struct as i64));
        let mask = self.b.int(i64::from(u32::MAX) & !(Cell::TAG_MASK as i64));
        let size = self.b.ins().band(functor, mask);
        let is_inside = self.b.compare(IntCC::UnsignedLessThan, distance, size);
        self.b.require(is_inside, general, &[]);
        let found = self.b.load(place, WORD - Tag::Struct as i64);
        self.b.jump(done, &[found]);

        self.b.switch_to(list);
        let is_list = self.b.has_tag(term, Tag::List);
        self.b.require(is_list, general, &[]);
        let is_inside = self.b.compare_to(IntCC::UnsignedLessThan, distance, 2 * WORD);
        self.b.require(is_inside, general, &[]);
        let found = self.b.load(place, -(Tag::List as i64));
        self.b.jump(done, &[found]);

        let found = self.b.param(done);
        self.b.switch_to(done);
        let found = self.resolve(Word::unknown(found));
        self.define(dst, found);
    }

    /// Binds and trails. The caller tells the path.
    fn bind(&mut self, var: Value, value: Value) {
        let address = self.locate(var);
        self.b.store(address, -(Tag::Ref as i64), value);
        let (boundary, done) = (self.b.get(field::BOUNDARY), self.b.block());
        let is_old = self.b.compare(IntCC::UnsignedLessThan, var, boundary);
        self.b.require(is_old, done, &[]);
        let (trail, count) = (self.b.get(field::TRAIL), self.b.get(field::TRAIL_TOP));
        let (bytes, index) = (self.b.shl(count, 2), self.b.sar(var, SHIFT));
        let entry = self.b.ins().iadd(trail, bytes);
        self.b.ins().istore32(MEMORY, index, entry, 0);
        let count = self.b.add(count, 1);
        self.b.set(field::TRAIL_TOP, count);
        self.b.jump(done, &[]);
        self.b.switch_to(done);
    }

    /// Binds a variable to a term that is not one.
    pub fn instantiate(&mut self, var: Word, term: Word) {
        self.bind(var.value, term.value);
        self.path.refine(var.value, term);
        self.path.forget_unbound();
    }

    pub fn get_const(&mut self, src: Reg, value: Cell, otherwise: Offset) {
        let word = self.read(src);
        let [matched, unbound] = self.match_key(word, value, |this| this.block_for(otherwise));
        self.send(matched, NEXT);
        if let Some(var) = self.take(unbound) {
            let constant = self.constant(value);
            self.instantiate(var, constant);
            self.goto(NEXT);
        }
    }

    pub fn get_compound(&mut self, src: Reg, functor: Functor, operands: &[Operand]) {
        let word = self.read(src);
        let [matched, unbound] = self.match_key(word, functor.cell(), |this| this.transfer(Transfer::Fail));
        if let Some(term) = self.take(matched) {
            for (position, &operand) in operands.iter().enumerate() {
                self.match_argument(term, position, operand);
            }
            self.goto(NEXT);
        }
        if let Some(var) = self.take(unbound) {
            let term = self.build(functor, operands);
            self.instantiate(var, term);
            // Binding an older variable leaves the new ones as they were.
            for &operand in operands {
                if let Operand::Fresh(reg) = operand {
                    let fresh = self.read(reg).value;
                    self.path.refine(fresh, Word::resolved(fresh, Tags::of(Tag::Ref)));
                }
            }
            self.goto(NEXT);
        }
    }

    fn match_argument(&mut self, term: Word, position: usize, operand: Operand) {
        let own = match operand {
            Operand::Void => return,
            Operand::Fresh(reg) => {
                let argument = self.argument(term, position);
                return self.write(reg, argument);
            }
            Operand::Value(reg) => self.read(reg),
            Operand::Const(cell) => self.constant(cell),
        };
        let argument = self.argument(term, position);
        self.unify(argument, own);
    }

    /// Goes on in one block if the terms unify, and else backtracks.
    pub fn unify(&mut self, left: Word, right: Word) {
        if left.value == right.value {
            return;
        }
        let (left, right) = (self.resolve(left), self.resolve(right));
        let (a, b) = (left.value, right.value);
        let (done, fail) = (self.b.block(), self.transfer(Transfer::Fail));
        let is_same = self.b.compare(IntCC::Equal, a, b);
        self.b.divert(is_same, done, &[]);

        let may_bind = left.tags.has(Tag::Ref) || right.tags.has(Tag::Ref);
        let binding = may_bind.then(|| self.b.block());
        if let Some(binding) = binding {
            self.divert_variables(left, right, binding);
        }
        if [left, right].iter().any(|word| word.tags.is_within(Tags::IMMEDIATE.with(Tag::Ref))) {
            self.b.jump(fail, &[]);
        } else {
            let (may_be_equal, deep) = (self.may_be_equal(a, b), self.b.cold_block());
            self.b.branch(may_be_equal, (deep, &[]), (fail, &[]));
            self.b.switch_to(deep);
            let reply = self.call_helper(self.thunks.unify, &[a, b]);
            self.b.branch(reply, (done, &[]), (fail, &[]));
        }
        if let Some(binding) = binding {
            let [var, value] = [(); 2].map(|()| self.b.param(binding));
            self.b.switch_to(binding);
            self.bind(var, value);
            self.b.jump(done, &[]);
        }
        self.b.switch_to(done);
        self.path.forget_unbound();
    }

    /// Goes to `binding` with a variable and its value, if one of two different terms is a variable.
    /// Of two variables it is the younger, as in [`Heap::unify`](rrvm_runtime::Heap::unify).
    fn divert_variables(&mut self, left: Word, right: Word, binding: Block) {
        let (a, b) = (left.value, right.value);
        if left.tags.has(Tag::Ref) {
            let (is_var, bound) = (self.b.has_tag(a, Tag::Ref), self.b.block());
            self.b.require(is_var, bound, &[]);
            if right.tags.has(Tag::Ref) {
                let is_var = self.b.has_tag(b, Tag::Ref);
                self.b.require(is_var, binding, &[a, b]);
                let pair = [self.b.ins().umax(a, b), self.b.ins().umin(a, b)];
                self.b.jump(binding, &pair);
            } else {
                self.b.jump(binding, &[a, b]);
            }
            self.b.switch_to(bound);
        }
        if right.tags.has(Tag::Ref) {
            let is_var = self.b.has_tag(b, Tag::Ref);
            self.b.divert(is_var, binding, &[b, a]);
        }
    }
}
