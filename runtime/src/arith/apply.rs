//! What each evaluable means: the types that it takes, and where the dialects part.
//!
//! A result that would exceed the room in its [`Budget`] is refused before it is built.

use std::cmp::Ordering;
use std::f64::consts;
use std::time::SystemTime;

use super::big::Budget;
use super::division::Rounding::{Down, TowardZero};
use super::integer::Integer::{self, Small};
use super::{Binary, Constant, Evaluator, FloatFlags, Number, Unary, big, float};
use crate::error::{Error, Result, Type};
use crate::{Cell, Dialect};

impl Evaluator {
    pub fn constant(&mut self, constant: Constant) -> Result<Number> {
        self.impure_steps += u64::from(!constant.is_pure());
        Ok(match constant {
            Constant::Pi => consts::PI.into(),
            Constant::E => consts::E.into(),
            Constant::Inf => f64::INFINITY.into(),
            Constant::Nan => f64::NAN.into(),
            Constant::Epsilon => f64::EPSILON.into(),
            Constant::MaxTaggedInteger => Cell::MAX_INT.into(),
            Constant::MinTaggedInteger => Cell::MIN_INT.into(),
            Constant::MaxInteger => i64::MAX.into(),
            Constant::MinInteger => i64::MIN.into(),
            Constant::Random => self.random.float().into(),
            Constant::Cputime => self.cputime().into(),
            Constant::Realtime => {
                SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64).into()
            }
        })
    }

    /// No unary function gives a result much longer than its argument, so none needs `room`.
    pub fn unary(&mut self, op: Unary, a: Number, _room: usize) -> Result<Number> {
        let (dialect, floats) = (self.dialect, self.floats);
        let real = |function: fn(f64) -> f64| floats.result(function(floats.argument(&a)?));
        let log = |function| floats.logarithm(&a, function, dialect).map(Number::Float);
        let count = |bits: u64| Ok(Number::Int(bits as i64));
        match op {
            Unary::Plus => Ok(a),
            Unary::Neg => keeping_type(a, |a| a.negated_if(true), |a| -a),
            Unary::Abs => keeping_type(a, Integer::abs, f64::abs),
            Unary::Sign => {
                keeping_type(a, |a| Small(a.signum()), |a| if a == 0.0 { 0.0 } else { a.signum() })
            }
            Unary::Not => Ok(Small(-1).sub(Integer::of(a)?).into()),
            Unary::Succ => Ok(Integer::of(a)?.add(Small(1)).into()),
            Unary::Msb => count(Integer::positive(a)?.bits() - 1),
            Unary::Lsb => count(Integer::positive(a)?.trailing_zeros()),
            Unary::Popcount => count(Integer::natural(a)?.widened().magnitude().count_ones()),
            Unary::Random => {
                self.impure_steps += 1;
                Ok(self.random.below(&Integer::positive(a)?).into())
            }
            Unary::Float => real(|a| a),
            Unary::Integer if a.is_integer() => Ok(a),
            Unary::Round if dialect == Dialect::Iso => rounded(a, float::round_half_up, dialect),
            Unary::Integer | Unary::Round => rounded(a, f64::round, dialect),
            Unary::Truncate => rounded(a, f64::trunc, dialect),
            Unary::Floor => rounded(a, f64::floor, dialect),
            Unary::Ceiling => rounded(a, f64::ceil, dialect),
            Unary::FloatIntegerPart => match a {
                Number::Float(a) => floats.result(a.trunc()),
                _ => tolerate_integer(a, dialect),
            },
            Unary::FloatFractionalPart => match a {
                Number::Float(a) => floats.result(if a.is_infinite() { 0.0 } else { a.fract() }.copysign(a)),
                _ => tolerate_integer(a, dialect).map(|_| Number::Int(0)),
            },
            Unary::Sqrt if a.is_negative() => floats.no_result(),
            Unary::Sqrt => real(f64::sqrt),
            Unary::Exp => real(f64::exp),
            Unary::Log => log(f64::ln),
            Unary::Log2 => log(f64::log2),
            Unary::Log10 => log(f64::log10),
            Unary::Sin => real(f64::sin),
            Unary::Cos => real(f64::cos),
            Unary::Tan => real(f64::tan),
            Unary::Cot if a.is_zero() => floats.no_result(),
            Unary::Cot => real(|a| a.tan().recip()),
            Unary::Asin => real(f64::asin),
            Unary::Acos => real(f64::acos),
            Unary::Atan => real(f64::atan),
            Unary::Acot => real(|a| a.recip().atan()),
            Unary::Sinh => real(f64::sinh),
            Unary::Cosh => real(f64::cosh),
            Unary::Tanh => real(f64::tanh),
            Unary::Asinh => real(float::asinh),
            Unary::Acosh => real(float::acosh),
            Unary::Atanh => real(float::atanh),
            Unary::Acoth => real(|a| float::atanh(a.recip())),
            Unary::Erf => real(libm::erf),
            Unary::Erfc => real(libm::erfc),
            Unary::Lgamma => real(libm::lgamma),
        }
    }

    pub fn binary(&self, op: Binary, a: Number, b: Number, budget: Budget) -> Result<Number> {
        let (dialect, floats) = (self.dialect, self.floats);
        let exact = a.is_integer() && b.is_integer();
        let real =
            |function: fn(f64, f64) -> f64| floats.result(function(floats.promote(&a)?, floats.promote(&b)?));
        match op {
            Binary::Add if exact => on_integers(a, b, |a, b| Ok(a.add(b))),
            Binary::Sub if exact => on_integers(a, b, |a, b| Ok(a.sub(b))),
            Binary::Mul if exact => on_integers(a, b, |a, b| a.mul(b, budget)),
            Binary::Add => real(|a, b| a + b),
            Binary::Sub => real(|a, b| a - b),
            Binary::Mul => real(|a, b| a * b),
            Binary::Divide if exact => {
                divide_integers(Integer::of(a)?, Integer::of(b)?, dialect, floats, budget)
            }
            Binary::Divide => floats.divide(floats.promote(&a)?, floats.promote(&b)?, dialect),
            Binary::IntDivide => on_integers(a, b, |a, b| a.quotient(b, TowardZero, budget)),
            Binary::Div => on_integers(a, b, |a, b| a.quotient(b, Down, budget)),
            Binary::Mod => on_integers(a, b, |a, b| a.remainder(b, Down, budget)),
            Binary::Rem => on_integers(a, b, |a, b| a.remainder(b, TowardZero, budget)),
            Binary::Min => Ok(extreme(a, b, Ordering::Less)),
            Binary::Max => Ok(extreme(a, b, Ordering::Greater)),
            Binary::ShiftLeft | Binary::ShiftRight => on_integers(a, b, |a, b| {
                let left = (op == Binary::ShiftLeft) != b.is_negative();
                if left { a.shift_left(b.count(), budget) } else { Ok(a.shift_right(b.count())) }
            }),
            Binary::And => on_integers(a, b, |a, b| Ok(a.and(b))),
            Binary::Or => on_integers(a, b, |a, b| Ok(a.bitwise(b, |a, b| a | b, |a, b| *a |= b))),
            Binary::Xor => on_integers(a, b, |a, b| Ok(a.bitwise(b, |a, b| a ^ b, |a, b| *a ^= b))),
            Binary::Caret | Binary::Power if dialect == Dialect::Swi => swi_power(a, b, floats, budget),
            Binary::Caret if exact => on_integers(a, b, |a, b| iso_integer_power(a, b, budget)),
            Binary::Caret | Binary::Power => floats.power(floats.promote(&a)?, floats.promote(&b)?, dialect),
            Binary::Gcd => on_integers(a, b, |a, b| a.gcd(&b, budget)),
            Binary::Lcm => on_integers(a, b, |a, b| a.lcm(b, budget)),
            Binary::Getbit => {
                let (value, position) = (Integer::natural(a)?, Integer::natural(b)?);
                Ok(Number::Int(value.widened().bit(position.count()).into()))
            }
            Binary::Atan2 if dialect == Dialect::Iso && a.is_zero() && b.is_zero() => floats.no_result(),
            Binary::Atan2 => floats.result(floats.argument(&a)?.atan2(floats.argument(&b)?)),
            Binary::Log => {
                let ln = |number| floats.logarithm(number, f64::ln, dialect);
                let base = ln(&a)?;
                floats.divide(ln(&b)?, base, dialect)
            }
            Binary::Copysign => {
                let sign = b.to_f64();
                match a {
                    Number::Float(a) => Ok(a.copysign(sign).into()),
                    _ => Ok(Integer::of(a)?.abs().negated_if(sign.is_sign_negative()).into()),
                }
            }
            Binary::Nexttoward => {
                floats.result(float::next_toward(floats.argument(&a)?, floats.promote(&b)?))
            }
        }
    }
}

/// `powm/3`.
pub(super) fn modular_power(
    base: Number,
    exponent: Number,
    modulus: Number,
    budget: Budget,
) -> Result<Number> {
    let (base, exponent) = (Integer::natural(base)?, Integer::natural(exponent)?);
    Ok(big::pow_mod(&base.widened(), &exponent.widened(), &Integer::positive(modulus)?.widened(), budget)?
        .into())
}

#[inline]
fn on_integers(a: Number, b: Number, op: impl FnOnce(Integer, Integer) -> Result<Integer>) -> Result<Number> {
    op(Integer::of(a)?, Integer::of(b)?).map(Number::from)
}

fn keeping_type(a: Number, on_integer: fn(Integer) -> Integer, on_float: fn(f64) -> f64) -> Result<Number> {
    match a {
        Number::Float(a) => Ok(on_float(a).into()),
        _ => Ok(on_integer(Integer::of(a)?).into()),
    }
}

fn rounded(a: Number, round: fn(f64) -> f64, dialect: Dialect) -> Result<Number> {
    match a {
        Number::Float(a) => float::to_integer(round(a), dialect),
        _ => tolerate_integer(a, dialect),
    }
}

/// An integer where the standard allows only a float.
fn tolerate_integer(integer: Number, dialect: Dialect) -> Result<Number> {
    match dialect {
        Dialect::Swi => Ok(integer),
        Dialect::Iso => Error::NumberType(Type::Float, integer).into(),
    }
}

fn divide_integers(
    a: Integer,
    b: Integer,
    dialect: Dialect,
    floats: FloatFlags,
    budget: Budget,
) -> Result<Number> {
    if dialect == Dialect::Swi
        && b.signum() != 0
        && let Some(quotient) = a.exact_quotient(&b, budget)?
    {
        return Ok(quotient.into());
    }
    // Both dialects convert the operands first. Where that overflows, the quotient may still be in range.
    let (x, y) = (Number::from(a.clone()).to_f64(), Number::from(b.clone()).to_f64());
    if y == 0.0 {
        floats.divide_by_zero(x)
    } else if x.is_finite() && y.is_finite() {
        floats.result(x / y)
    } else {
        floats.result(big::ratio_to_f64(&a.widened(), &b.widened(), budget)?)
    }
}

/// The operand on the side `wanted`. A NaN loses, -0.0 is below the other zeros, and a float wins a tie.
fn extreme(a: Number, b: Number, wanted: Ordering) -> Number {
    let has_minus = |number: &Number| matches!(number, Number::Float(value) if value.is_sign_negative());
    let keep_first = match a.compare(&b) {
        None => !a.to_f64().is_nan(),
        Some(Ordering::Equal) if a.is_zero() && has_minus(&a) != has_minus(&b) => {
            has_minus(&a) == (wanted == Ordering::Less)
        }
        Some(Ordering::Equal) => !a.is_integer(),
        Some(ordering) => ordering == wanted,
    };
    if keep_first { a } else { b }
}

/// SWI-Prolog answers the trivial cases with an integer, even where the other operand is a float.
fn swi_power(base: Number, exponent: Number, floats: FloatFlags, budget: Budget) -> Result<Number> {
    match base {
        _ if exponent.is_zero() => Ok(Number::Int(1)),
        Number::Int(1) => Ok(base),
        Number::Int(0) if exponent.to_f64() > 0.0 => Ok(base),
        Number::Int(0) if exponent.is_negative() => floats.divide_by_zero(1.0),
        _ if base.is_integer()
            && exponent.is_integer()
            && (!exponent.is_negative() || base == Number::Int(-1)) =>
        {
            on_integers(base, exponent, |base, exponent| base.pow(&exponent, budget))
        }
        _ => floats.power(floats.promote(&base)?, floats.promote(&exponent)?, Dialect::Swi),
    }
}

fn iso_integer_power(base: Integer, exponent: Integer, budget: Budget) -> Result<Integer> {
    match base {
        Small(0) if exponent.is_negative() => float::zero_to_negative(Dialect::Iso).into(),
        _ if exponent.is_negative() && base.bits() > 1 => Error::NumberType(Type::Float, base.into()).into(),
        _ => base.pow(&exponent, budget),
    }
}
