//! Float operations and their errors.
//!
//! An infinity or a NaN can be written down and passed around, but an operation that would compute
//! one raises an error, unless [`FloatFlags`] ask for the value. Compiled code computes finite results
//! only and leaves the rest to this module, so it need not know the flags.

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::Number;
use crate::Dialect;
use crate::error::{Error, Evaluation, Result};

const UNDEFINED: Error = Error::Evaluation(Evaluation::Undefined);
const ZERO_DIVISOR: Error = Error::Evaluation(Evaluation::ZeroDivisor);

/// For each exceptional case, whether it gives the value of IEEE 754 in place of an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FloatFlags {
    pub zero_div: bool,
    pub overflow: bool,
    pub undefined: bool,
}

impl FloatFlags {
    #[inline]
    fn checked(self, value: f64) -> Result<f64> {
        match value {
            _ if value.is_finite() => Ok(value),
            _ if value.is_nan() => self.nan_or(UNDEFINED),
            _ if self.overflow => Ok(value),
            _ => Error::Evaluation(Evaluation::FloatOverflow).into(),
        }
    }

    /// Always the same NaN, whichever the processor has made.
    fn nan_or(self, error: Error) -> Result<f64> {
        if self.undefined { Ok(f64::NAN) } else { error.into() }
    }

    #[inline]
    pub(super) fn result(self, value: f64) -> Result<Number> {
        self.checked(value).map(Number::Float)
    }

    pub(super) fn no_result(self) -> Result<Number> {
        self.result(f64::NAN)
    }

    /// A float as it is, or an integer converted, which may overflow.
    #[inline]
    pub(super) fn promote(self, number: &Number) -> Result<f64> {
        match number {
            Number::Big(_) => self.checked(number.to_f64()),
            _ => Ok(number.to_f64()),
        }
    }

    /// The argument of a function that counts an infinity as an overflow, even if its result would be finite.
    #[inline]
    pub(super) fn argument(self, number: &Number) -> Result<f64> {
        self.checked(number.to_f64())
    }

    /// The outcome of a division by zero to which IEEE 754 gives `value`.
    fn by_zero(self, value: f64, error: Error) -> Result<Number> {
        match value {
            _ if value.is_nan() => self.nan_or(error).map(Number::Float),
            _ if self.zero_div => Ok(Number::Float(value)),
            _ => error.into(),
        }
    }

    pub(super) fn divide(self, a: f64, b: f64, dialect: Dialect) -> Result<Number> {
        if b == 0.0 && a.is_finite() && (a != 0.0 || dialect == Dialect::Iso) {
            return self.by_zero(a / b, ZERO_DIVISOR);
        }
        self.result(a / b)
    }

    /// An integer divided by the integer 0.
    pub(super) fn divide_by_zero(self, a: f64) -> Result<Number> {
        self.by_zero(a / 0.0, ZERO_DIVISOR)
    }

    pub(super) fn power(self, base: f64, exponent: f64, dialect: Dialect) -> Result<Number> {
        if base == 0.0 && exponent < 0.0 {
            return self.by_zero(base.powf(exponent), zero_to_negative(dialect));
        }
        self.result(base.powf(exponent))
    }

    pub(super) fn logarithm(self, number: &Number, log: fn(f64) -> f64, dialect: Dialect) -> Result<f64> {
        if dialect == Dialect::Iso && number.is_zero() {
            return self.nan_or(UNDEFINED);
        }
        self.checked(log(self.argument(number)?))
    }
}

/// The integer of the same value as `whole`, which has no fraction.
pub(super) fn to_integer(whole: f64, dialect: Dialect) -> Result<Number> {
    if whole.abs() < i64::MAX as f64 {
        return Ok(Number::Int(whole as i64));
    }
    match (BigInt::from_f64(whole), dialect) {
        (Some(integer), _) => Ok(integer.into()),
        (None, Dialect::Swi) => Ok(Number::Float(whole)),
        (None, Dialect::Iso) => UNDEFINED.into(),
    }
}

/// The standard's `floor(x + 1/2)`, without the rounding error of that sum.
pub(super) fn round_half_up(value: f64) -> f64 {
    if value.fract() == -0.5 { value.ceil() } else { value.round() }
}

pub(super) fn zero_to_negative(dialect: Dialect) -> Error {
    match dialect {
        Dialect::Swi => ZERO_DIVISOR,
        Dialect::Iso => UNDEFINED,
    }
}

pub(super) fn next_toward(from: f64, to: f64) -> f64 {
    match from {
        _ if from < to => from.next_up(),
        _ if from > to => from.next_down(),
        _ => to,
    }
}

/// Above this, `x * x + 1` and `x * x - 1` round to `x * x`.
const HUGE: f64 = (1 << 28) as f64;

// The standard library's inverse hyperbolic functions overflow or lose digits near the ends of their
// domains. These forms do neither.

pub(super) fn asinh(x: f64) -> f64 {
    let size = x.abs();
    let root = (size * size + 1.0).sqrt();
    let value = match size {
        _ if size > HUGE => size.ln() + std::f64::consts::LN_2,
        _ if size > 2.0 => (2.0 * size + 1.0 / (root + size)).ln(),
        _ => (size + size * size / (1.0 + root)).ln_1p(),
    };
    value.copysign(x)
}

pub(super) fn acosh(x: f64) -> f64 {
    let excess = x - 1.0;
    match x {
        _ if x > HUGE => x.ln() + std::f64::consts::LN_2,
        _ if x > 2.0 => (2.0 * x - 1.0 / (x + (x * x - 1.0).sqrt())).ln(),
        _ if x >= 1.0 => (excess + (2.0 * excess + excess * excess).sqrt()).ln_1p(),
        _ => f64::NAN,
    }
}

pub(super) fn atanh(x: f64) -> f64 {
    let (size, twice) = (x.abs(), 2.0 * x.abs());
    let excess = match size {
        _ if size < 0.5 => twice + twice * size / (1.0 - size),
        _ if size <= 1.0 => twice / (1.0 - size),
        _ => f64::NAN,
    };
    (0.5 * excess.ln_1p()).copysign(x)
}
