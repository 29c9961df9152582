//! Code for single operations on unboxed numbers.
//!
//! Each gives the evaluator's result in both dialects, or misses. None traps.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rrvm_runtime::Cell;
use rrvm_runtime::arith::{Binary, Unary};

use super::builder::{Builder, SHIFT};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Int,
    Float,
}

impl Kind {
    /// The kind of the result, if the operation has inline code.
    pub fn of_unary(op: Unary, operand: Kind) -> Option<Kind> {
        use Unary::*;
        match (op, operand) {
            (Neg | Plus | Abs, _) => Some(operand),
            (Float | Sqrt, _) => Some(Kind::Float),
            (Integer | Sign | Not | Succ | Msb | Lsb | Popcount, Kind::Int) | (Truncate, Kind::Float) => {
                Some(Kind::Int)
            }
            _ => None,
        }
    }

    pub fn of_binary(op: Binary, operands: [Kind; 2]) -> Option<Kind> {
        use Binary::*;
        if operands.contains(&Kind::Float) {
            return matches!(op, Add | Sub | Mul | Divide).then_some(Kind::Float);
        }
        let is_inline = matches!(op, Add | Sub | Mul | IntDivide | Div | Mod | Rem | Caret)
            || matches!(op, Min | Max | ShiftLeft | ShiftRight | And | Or | Xor);
        is_inline.then_some(Kind::Int)
    }
}

#[derive(Clone, Copy)]
pub enum Num {
    Constant(i64),
    /// A small integer as its cell. Sums, order and bitwise operations carry over to cells.
    Cell(Value),
    /// An integer that is known to be small.
    Small(Value),
    /// Any machine integer.
    Wide(Value),
    Float(Value),
}

impl Num {
    fn is_small(self) -> bool {
        match self {
            Num::Constant(value) => Cell::try_small(value).is_some(),
            Num::Cell(_) | Num::Small(_) => true,
            Num::Wide(_) | Num::Float(_) => false,
        }
    }

    fn constant(self) -> Option<i64> {
        if let Num::Constant(value) = self { Some(value) } else { None }
    }
}

pub struct Calculator<'c, 'f> {
    pub b: &'c mut Builder<'f>,
    /// Made when it is first needed.
    pub miss: &'c mut Option<Block>,
}

impl Calculator<'_, '_> {
    pub fn miss(&mut self) -> Block {
        *self.miss.get_or_insert_with(|| self.b.cold_block())
    }

    pub fn miss_if(&mut self, condition: Value) {
        let miss = self.miss();
        self.b.divert(condition, miss, &[]);
    }

    pub fn miss_unless(&mut self, condition: Value) {
        let miss = self.miss();
        self.b.require(condition, miss, &[]);
    }

    fn insist(&mut self, how: IntCC, value: Value, bound: i64) {
        let holds = self.b.compare_to(how, value, bound);
        self.miss_unless(holds);
    }

    fn checked(&mut self, (result, has_overflowed): (Value, Value)) -> Value {
        self.miss_if(has_overflowed);
        result
    }

    fn product(&mut self, a: Value, b: Value) -> Value {
        let product = self.b.ins().smul_overflow(a, b);
        self.checked(product)
    }

    fn int(&mut self, num: Num) -> Value {
        match num {
            Num::Constant(value) => self.b.int(value),
            Num::Cell(cell) => self.b.sar(cell, SHIFT),
            Num::Small(value) | Num::Wide(value) => value,
            Num::Float(_) => unreachable!("the kinds have been checked"),
        }
    }

    /// Misses unless the integer is small.
    pub fn cell(&mut self, num: Num) -> Value {
        match num {
            Num::Cell(cell) => cell,
            Num::Constant(value) if num.is_small() => self.b.int(value << SHIFT),
            Num::Small(value) => self.b.shl(value, SHIFT),
            _ => {
                let (value, scale) = (self.int(num), self.b.int(1 << SHIFT));
                self.product(value, scale)
            }
        }
    }

    /// Two integers in one form, and the constructor of that form.
    pub fn alike(&mut self, a: Num, b: Num) -> ([Value; 2], fn(Value) -> Num) {
        if a.is_small() && b.is_small() {
            ([self.cell(a), self.cell(b)], Num::Cell)
        } else {
            ([self.int(a), self.int(b)], Num::Wide)
        }
    }

    fn float(&mut self, num: Num) -> Value {
        match num {
            Num::Float(value) => value,
            Num::Constant(value) => self.b.ins().f64const(value as f64),
            _ => {
                let value = self.int(num);
                self.b.ins().fcvt_from_sint(F64, value)
            }
        }
    }

    /// Misses if the conversion might round.
    pub fn exact_float(&mut self, num: Num) -> Value {
        let (float, bound) = (self.float(num), 1u64 << f64::MANTISSA_DIGITS);
        match num {
            Num::Float(_) => float,
            Num::Constant(value) if value.unsigned_abs() < bound => float,
            _ => self.within(float, bound as f64),
        }
    }

    /// Misses unless the size of the float is below `bound`.
    fn within(&mut self, float: Value, bound: f64) -> Value {
        let (size, bound) = (self.b.ins().fabs(float), self.b.ins().f64const(bound));
        let holds = self.b.ins().fcmp(FloatCC::LessThan, size, bound);
        self.miss_unless(holds);
        float
    }

    fn finite(&mut self, float: Value) -> Num {
        Num::Float(self.within(float, f64::INFINITY))
    }

    pub fn unary(&mut self, op: Unary, a: Num) -> Num {
        match (op, a) {
            (Unary::Plus | Unary::Integer, _) => a,
            (Unary::Neg, Num::Float(a)) => {
                // A NaN must keep its sign.
                let result = self.b.ins().fneg(a);
                self.finite(result)
            }
            (Unary::Abs, Num::Float(a)) => Num::Float(self.b.ins().fabs(a)),
            (Unary::Truncate, Num::Float(a)) => {
                self.within(a, Cell::MAX_INT as f64);
                Num::Small(self.b.ins().fcvt_to_sint_sat(I64, a))
            }
            (Unary::Float | Unary::Sqrt, _) => {
                let a = self.float(a);
                let result = if op == Unary::Sqrt { self.b.ins().sqrt(a) } else { a };
                self.finite(result)
            }
            (Unary::Neg, _) => self.binary(Binary::Sub, Num::Constant(0), a, false),
            (Unary::Not, _) => self.binary(Binary::Xor, a, Num::Constant(-1), false),
            (Unary::Succ, _) => self.binary(Binary::Add, a, Num::Constant(1), false),
            (Unary::Abs, _) => {
                let negated = self.unary(Unary::Neg, a);
                self.binary(Binary::Max, a, negated, false)
            }
            (Unary::Sign, _) => {
                let capped = self.binary(Binary::Min, a, Num::Constant(1), false);
                self.binary(Binary::Max, capped, Num::Constant(-1), false)
            }
            _ => self.count_bits(op, a),
        }
    }

    fn count_bits(&mut self, op: Unary, a: Num) -> Num {
        let a = self.int(a);
        self.insist(IntCC::SignedGreaterThanOrEqual, a, (op != Unary::Popcount).into());
        Num::Small(match op {
            Unary::Popcount => self.b.ins().popcnt(a),
            Unary::Lsb => self.b.ins().ctz(a),
            _ => {
                let zeros = self.b.ins().clz(a);
                self.b.ins().bxor_imm_s(zeros, 63)
            }
        })
    }

    /// `is_stored` says that the result is about to become a cell. If not, it may use all 64 bits.
    pub fn binary(&mut self, op: Binary, a: Num, b: Num, is_stored: bool) -> Num {
        if let Some(value) = a.constant().zip(b.constant()).and_then(|(a, b)| op.on_ints(a, b)) {
            return Num::Constant(value);
        }
        match op {
            _ if matches!(a, Num::Float(_)) || matches!(b, Num::Float(_)) => self.on_floats(op, a, b),
            Binary::Mul if is_stored && a.is_small() => {
                let (a, b) = (self.cell(a), self.int(b));
                Num::Cell(self.product(a, b))
            }
            Binary::Mul => {
                let (a, b) = (self.int(a), self.int(b));
                Num::Wide(self.product(a, b))
            }
            Binary::IntDivide | Binary::Div | Binary::Mod | Binary::Rem => self.divide(op, a, b),
            Binary::ShiftLeft | Binary::ShiftRight => self.shift(op, a, b),
            Binary::Caret => self.power(a, b),
            _ => self.on_alike(op, a, b),
        }
    }

    fn on_floats(&mut self, op: Binary, a: Num, b: Num) -> Num {
        let (a, b) = (self.float(a), self.float(b));
        let result = match op {
            Binary::Add => self.b.ins().fadd(a, b),
            Binary::Sub => self.b.ins().fsub(a, b),
            Binary::Mul => self.b.ins().fmul(a, b),
            _ => self.b.ins().fdiv(a, b),
        };
        self.finite(result)
    }

    fn on_alike(&mut self, op: Binary, a: Num, b: Num) -> Num {
        let ([a, b], form) = self.alike(a, b);
        form(match op {
            Binary::Add => {
                let sum = self.b.ins().sadd_overflow(a, b);
                self.checked(sum)
            }
            Binary::Sub => {
                let difference = self.b.ins().ssub_overflow(a, b);
                self.checked(difference)
            }
            Binary::Min => self.b.ins().smin(a, b),
            Binary::Max => self.b.ins().smax(a, b),
            Binary::And => self.b.ins().band(a, b),
            Binary::Or => self.b.ins().bor(a, b),
            _ => self.b.ins().bxor(a, b),
        })
    }

    fn divide(&mut self, op: Binary, dividend: Num, divisor: Num) -> Num {
        match (op, divisor.constant().filter(|&value| value > 0 && value.count_ones() == 1)) {
            (Binary::Mod, Some(power)) => {
                return self.on_alike(Binary::And, dividend, Num::Constant(power - 1));
            }
            (Binary::Div, Some(power)) => {
                return self.shift(Binary::ShiftRight, dividend, Num::Constant(power.ilog2().into()));
            }
            _ => {}
        }
        let (a, b) = (self.int(dividend), self.int(divisor));
        if divisor.constant().is_none_or(|value| matches!(value, -1 | 0)) {
            // These two are the divisors that can trap.
            let above = self.b.add(b, 1);
            self.insist(IntCC::UnsignedGreaterThan, above, 1);
        }
        let is_quotient = matches!(op, Binary::IntDivide | Binary::Div);
        let quotient = match divisor.constant() {
            Some(constant @ 2..) => self.divide_by_constant(a, constant),
            _ => self.b.ins().sdiv(a, b),
        };
        let whole = self.b.ins().imul(quotient, b);
        let remainder = self.b.ins().isub(a, whole);
        let mut result = if is_quotient { quotient } else { remainder };
        if matches!(op, Binary::Div | Binary::Mod) {
            // All ones if truncation went up: there is a remainder, and its sign is not the divisor's.
            let signs = self.b.ins().bxor(remainder, b);
            let differ = self.b.sar(signs, 63);
            let went_up = self.b.ins().select(remainder, differ, remainder);
            let correction = if is_quotient { went_up } else { self.b.ins().band(went_up, b) };
            result = self.b.ins().iadd(result, correction);
        }
        let bound = if is_quotient { dividend } else { divisor };
        if bound.is_small() { Num::Small(result) } else { Num::Wide(result) }
    }

    /// Truncating division by at least 2, as a product with the scaled reciprocal (Granlund and Montgomery).
    fn divide_by_constant(&mut self, dividend: Value, divisor: i64) -> Value {
        let scale = (divisor - 1).ilog2();
        // The reciprocal lies between 2^63 and 2^64. As a signed word it is 2^64 less, which the sum makes up for.
        let reciprocal = self.b.int(((1u128 << (64 + scale)) / divisor as u128 + 1) as i64);
        let high = self.b.ins().smulhi(dividend, reciprocal);
        let scaled = self.b.ins().iadd(high, dividend);
        let (floor, sign) = (self.b.sar(scaled, scale.into()), self.b.sar(dividend, 63));
        self.b.ins().isub(floor, sign)
    }

    fn shift(&mut self, op: Binary, num: Num, count: Num) -> Num {
        let (value, by) = (self.int(num), self.int(count));
        if count.constant().is_none_or(|count| !(0..64).contains(&count)) {
            self.insist(IntCC::UnsignedLessThan, by, 64);
        }
        if op == Binary::ShiftRight {
            let result = self.b.ins().sshr(value, by);
            return if num.is_small() { Num::Small(result) } else { Num::Wide(result) };
        }
        let result = self.b.ins().ishl(value, by);
        let back = self.b.ins().sshr(result, by);
        let is_exact = self.b.compare(IntCC::Equal, back, value);
        self.miss_unless(is_exact);
        Num::Wide(result)
    }

    fn power(&mut self, base: Num, exponent: Num) -> Num {
        let base = self.int(base);
        if exponent.constant() == Some(2) {
            return Num::Wide(self.product(base, base));
        }
        let (exponent, one) = (self.int(exponent), self.b.int(1));
        self.insist(IntCC::SignedGreaterThanOrEqual, exponent, 0);
        let (next, [result, base, exponent]) = self.b.start_loop([one, base, exponent]);
        let is_odd = self.b.ins().band_imm_s(exponent, 1);
        let factor = self.b.ins().select(is_odd, base, one);
        let (result, exponent, done) =
            (self.product(result, factor), self.b.sar(exponent, 1), self.b.block());
        self.b.require(exponent, done, &[]);
        let square = self.product(base, base);
        self.b.jump(next, &[result, square, exponent]);
        self.b.switch_to(done);
        Num::Wide(result)
    }
}
