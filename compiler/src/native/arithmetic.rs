//! Code for the instructions that evaluate: `is/2`, the comparisons and their filters.
//!
//! An instruction is tried inline with a type assumed for each operand: first the types that were seen or
//! hinted, then small integers throughout. An attempt has no effect until it has its result. If all attempts
//! miss, the machine's evaluator starts afresh, so every error is raised there.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rrvm_runtime::arith::{Binary, Comparison, Number, Unary};
use rrvm_runtime::{Cell, Tag};

use super::builder::{MEMORY, SHIFT, WORD};
use super::lower::{Lowering, NEXT};
use super::numbers::{Calculator, Kind, Num};
use super::path::{Held, Side, Storage, Tags, Word};
use super::{Shape, Speculation, reply};
use crate::bytecode::{Expr, ExprOp, Instr, Offset, Probe, Reg};

#[derive(Clone, Copy)]
enum Operand {
    Reg(Reg),
    Field(Reg, usize),
}

/// One item of an expression.
#[derive(Clone, Copy)]
enum Postfix {
    Operand(Operand),
    Int(i64),
    Float(f64),
    Unary(Unary),
    Binary(Binary),
    /// What only the evaluator can do.
    Opaque,
}

/// What becomes of the value, or of the two.
#[derive(Clone, Copy)]
enum Purpose {
    Define(Reg),
    Compare { comparison: Comparison, otherwise: Offset, unknown: Option<Offset> },
}

fn steps_of(expr: &Expr) -> Vec<Postfix> {
    let item = |op: &ExprOp| match *op {
        ExprOp::Reg(reg) => Postfix::Operand(Operand::Reg(reg)),
        ExprOp::Number(Number::Int(value)) => Postfix::Int(value),
        ExprOp::Number(Number::Float(value)) => Postfix::Float(value),
        ExprOp::Number(Number::Big(_)) | ExprOp::Constant(_) => Postfix::Opaque,
        ExprOp::Unary(op) => Postfix::Unary(op),
        ExprOp::Binary(op) => Postfix::Binary(op),
    };
    expr.0.iter().map(item).collect()
}

fn parse(instr: &Instr) -> (Vec<Postfix>, Purpose) {
    let reg = |reg| Postfix::Operand(Operand::Reg(reg));
    let probe = |probe| match probe {
        Probe::Int(value) => Postfix::Int(value.into()),
        Probe::Arg(arg) => reg(Reg::x(arg.into())),
        Probe::Field(arg, field) => Postfix::Operand(Operand::Field(Reg::x(arg.into()), field.into())),
    };
    let compare = |comparison, otherwise| Purpose::Compare { comparison, otherwise, unknown: None };
    match *instr {
        Instr::AddInt { dst, src, value, .. } => {
            (vec![reg(src), Postfix::Int(value.into()), Postfix::Binary(Binary::Add)], Purpose::Define(dst))
        }
        Instr::Arith { op, dst, left, right, .. } => {
            (vec![reg(left), reg(right), Postfix::Binary(op)], Purpose::Define(dst))
        }
        Instr::ArithInt { op, dst, left, right, .. } => {
            (vec![reg(left), Postfix::Int(right), Postfix::Binary(op)], Purpose::Define(dst))
        }
        Instr::Eval { dst, ref expr, .. } => (steps_of(expr), Purpose::Define(dst)),
        Instr::Compare { comparison, left, right, otherwise, .. } => {
            (vec![reg(left), reg(right)], compare(comparison, otherwise))
        }
        Instr::CompareInt { comparison, left, right, otherwise, .. } => {
            (vec![reg(left), Postfix::Int(right.bits() as i64 >> SHIFT)], compare(comparison, otherwise))
        }
        Instr::CompareExpr { comparison, otherwise, ref expr, .. } => {
            (steps_of(expr), compare(comparison, otherwise))
        }
        Instr::Filter { comparison, left, right, otherwise, unknown, .. } => (
            vec![probe(left), probe(right)],
            Purpose::Compare { comparison, otherwise, unknown: Some(unknown) },
        ),
        _ => unreachable!("the instruction evaluates nothing"),
    }
}

/// Whether all items have inline code, for operands of these kinds.
fn is_inline(items: &[Postfix], operands: &[Kind]) -> bool {
    let (mut stack, mut operands) = (Vec::new(), operands.iter().copied());
    let mut apply = |item: &Postfix| {
        let kind = match *item {
            Postfix::Operand(_) => operands.next(),
            Postfix::Int(_) => Some(Kind::Int),
            Postfix::Float(_) => Some(Kind::Float),
            Postfix::Unary(op) => Kind::of_unary(op, stack.pop()?),
            Postfix::Binary(op) => Kind::of_binary(op, [stack.pop()?, stack.pop()?]),
            Postfix::Opaque => None,
        };
        kind.map(|kind| stack.push(kind))
    };
    items.iter().all(|item| apply(item).is_some())
}

impl Lowering<'_> {
    pub fn arithmetic(&mut self) {
        let (items, purpose) = parse(self.instr());
        let seen = self.instr().seen().expect("arithmetic is profiled");
        let hints: Vec<Shape> = items.iter().filter_map(|item| self.hint_for(item)).collect();
        let kind = |(position, &hint)| {
            if hint == Shape::Float || seen.was_float(position) { Kind::Float } else { Kind::Int }
        };
        let mut attempts = vec![hints.iter().enumerate().map(kind).collect(), vec![Kind::Int; hints.len()]];
        attempts.dedup();
        attempts.retain(|operands| is_inline(&items, operands) && !hints.contains(&Shape::Big));

        for operands in &attempts {
            let (before, mut miss) = (self.path.clone(), None);
            self.attempt(&items, operands, purpose, &mut miss);
            let Some(miss) = miss else { return };
            self.b.switch_to(miss);
            self.path = before;
        }
        if seen.is_blank() && !attempts.is_empty() && self.request.speculation >= Speculation::Numbers {
            return self.leave();
        }
        self.evaluate_slowly(purpose);
    }

    /// `None` unless the item is an operand.
    fn hint_for(&self, item: &Postfix) -> Option<Shape> {
        match *item {
            Postfix::Operand(Operand::Reg(reg)) => Some(match self.path.stored.get(&Storage::Reg(reg.0)) {
                Some(held) => held.word.hint,
                None => usize::try_from(reg.0).map_or(Shape::Other, |index| self.hint(index)),
            }),
            Postfix::Operand(Operand::Field(..)) => Some(Shape::Other),
            _ => None,
        }
    }

    fn evaluate_slowly(&mut self, purpose: Purpose) {
        match purpose {
            Purpose::Define(dst) => {
                let number = self.perform_building();
                self.define(dst, Word::resolved(number, Tags::NUMBER));
            }
            Purpose::Compare { otherwise, unknown: None, .. } => {
                let holds = self.perform_building();
                self.fork(holds, NEXT, otherwise);
            }
            Purpose::Compare { otherwise, unknown: Some(unknown), .. } => {
                let (holds, unknown) = (self.perform(), self.block_for(unknown));
                let is_unknown = self.b.compare_to(IntCC::Equal, holds, reply::UNKNOWN as i64);
                self.b.divert(is_unknown, unknown, &[]);
                self.fork(holds, NEXT, otherwise);
            }
        }
    }

    /// `miss` becomes the block to go on in if the attempt can miss.
    fn attempt(&mut self, items: &[Postfix], operands: &[Kind], purpose: Purpose, miss: &mut Option<Block>) {
        let (mut stack, mut kinds) = (Vec::new(), operands.iter().copied());
        let pop = |stack: &mut Vec<Num>| stack.pop().expect("an operator follows its operands");
        for (position, item) in items.iter().enumerate() {
            let mut calculator = Calculator { b: &mut self.b, miss };
            let num = match *item {
                Postfix::Operand(operand) => {
                    let word = self.operand(operand, miss);
                    self.unbox(word, kinds.next().expect("each operand has a kind"), miss)
                }
                Postfix::Int(value) => Num::Constant(value),
                Postfix::Float(value) => Num::Float(calculator.b.ins().f64const(value)),
                Postfix::Unary(op) => calculator.unary(op, pop(&mut stack)),
                Postfix::Binary(op) => {
                    let (right, left) = (pop(&mut stack), pop(&mut stack));
                    let is_stored = position + 1 == items.len() && matches!(purpose, Purpose::Define(_));
                    calculator.binary(op, left, right, is_stored)
                }
                Postfix::Opaque => unreachable!("only inline items are attempted"),
            };
            stack.push(num);
        }
        match (purpose, pop(&mut stack)) {
            (Purpose::Define(dst), Num::Float(float)) => {
                let word = self.box_float(float);
                self.define(dst, Word { hint: Shape::Float, ..word });
            }
            (Purpose::Define(dst), int) => {
                let cell = Calculator { b: &mut self.b, miss }.cell(int);
                self.define(dst, Word::resolved(cell, Tags::of(Tag::Int)));
            }
            (Purpose::Compare { comparison, otherwise, .. }, right) => {
                self.compare(comparison, pop(&mut stack), right, otherwise, miss)
            }
        }
    }

    fn operand(&mut self, operand: Operand, miss: &mut Option<Block>) -> Word {
        let (reg, position) = match operand {
            Operand::Reg(reg) => return self.read(reg),
            Operand::Field(reg, position) => (reg, position),
        };
        let term = self.read(reg);
        if term.is(Tag::List) || term.is(Tag::Struct) {
            // The head of the clause is about to read it again.
            let word = self.argument(term, position);
            self.path.stored.insert(Storage::Field(term.value, position), Held { word, is_dirty: false });
            return word;
        }
        let term = self.resolve(term).value;
        let is_var = self.b.has_tag(term, Tag::Ref);
        Calculator { b: &mut self.b, miss }.miss_if(is_var);
        let is_list = self.b.has_tag(term, Tag::List);
        let (of_list, of_struct) = (self.b.int(-(Tag::List as i64)), self.b.int(WORD - Tag::Struct as i64));
        let (to_first, address) = (self.b.ins().select(is_list, of_list, of_struct), self.locate(term));
        let first = self.b.ins().iadd(address, to_first);
        Word::unknown(self.b.load(first, position as i64 * WORD))
    }

    /// Dereferences a term, which misses unless it is a number of this kind.
    fn unbox(&mut self, word: Word, kind: Kind, miss: &mut Option<Block>) -> Num {
        let tag = if kind == Kind::Int { Tag::Int } else { Tag::Boxed };
        let cell = if word.is(tag) { word.value } else { self.insist(word, tag, miss) };
        if kind == Kind::Int {
            return Num::Cell(cell);
        }
        let is_float = self.is_float(cell);
        Calculator { b: &mut self.b, miss }.miss_unless(is_float);
        let address = self.locate(cell);
        Num::Float(self.b.ins().load(F64, MEMORY, address, (WORD - Tag::Boxed as i64) as i32))
    }

    fn insist(&mut self, word: Word, tag: Tag, miss: &mut Option<Block>) -> Value {
        let miss = Calculator { b: &mut self.b, miss }.miss();
        let (cell, otherwise) = if word.is_resolved {
            (word.value, miss)
        } else {
            // Not cold: whatever a call has returned is behind a `Ref`.
            let ((header, [cell]), other) = (self.b.start_loop([word.value]), self.b.block());
            self.b.switch_to(other);
            let is_ref = self.b.has_tag(cell, Tag::Ref);
            self.b.require(is_ref, miss, &[]);
            self.step_along(cell, header);
            self.b.jump(miss, &[]);
            self.b.switch_to(header);
            (cell, other)
        };
        let has_tag = self.b.has_tag(cell, tag);
        self.b.require(has_tag, otherwise, &[]);
        self.path.refine(word.value, Word::resolved(cell, Tags::of(tag)));
        cell
    }

    fn compare(
        &mut self,
        how: Comparison,
        left: Num,
        right: Num,
        otherwise: Offset,
        miss: &mut Option<Block>,
    ) {
        let mut calculator = Calculator { b: &mut self.b, miss };
        if matches!(left, Num::Float(_)) || matches!(right, Num::Float(_)) {
            let (left, right) = (calculator.exact_float(left), calculator.exact_float(right));
            let holds = self.b.ins().fcmp(condition(how).1, left, right);
            return self.fork(holds, NEXT, otherwise);
        }
        let ([a, b], _) = calculator.alike(left, right);
        let side = |num| match num {
            Num::Cell(cell) => Some(Side::Cell(cell)),
            Num::Constant(value) => Cell::try_small(value).map(|_| Side::Constant(value)),
            _ => None,
        };
        let Some((left, right)) = side(left).zip(side(right)) else {
            let holds = self.b.compare(condition(how).0, a, b);
            return self.fork(holds, NEXT, otherwise);
        };
        // A clause repeats the test that its filter has made, and its rivals often make the opposite one.
        let known = self.path.orderings.iter().filter(|known| (known.0, known.1) == (left, right));
        let possible = known.fold(0b111, |possible, known| possible & known.2);
        if possible & how as u8 == 0 {
            return self.goto(otherwise);
        } else if possible & how.negated() as u8 == 0 {
            return self.goto(NEXT);
        }
        let holds = self.b.compare(condition(how).0, a, b);
        let [yes, no] = [(how, NEXT), (how.negated(), otherwise)].map(|(how, to)| {
            let before = self.path.orderings.len();
            self.path.orderings.extend([(left, right, how as u8), (right, left, how.swapped() as u8)]);
            let block = self.block_for(to);
            self.path.orderings.truncate(before);
            block
        });
        self.b.branch(holds, (yes, &[]), (no, &[]));
    }
}

fn condition(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::GreaterEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
    }
}
