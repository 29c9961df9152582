//! A number off the heap: an operand or a temporary of an expression.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

/// Invariant: `Big` never holds a value that fits `Int`.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Big(Rc<BigInt>),
    Float(f64),
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Number::Big(Rc::new(value)), Number::Int)
    }
}

impl From<Rc<BigInt>> for Number {
    #[inline(always)]
    fn from(value: Rc<BigInt>) -> Self {
        // The length is at hand, and the digits may be far from the cache.
        if value.iter_u64_digits().len() > 1 {
            return Number::Big(value);
        }
        value.to_i64().map_or(Number::Big(value), Number::Int)
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Self {
        Number::Int(value)
    }
}

impl From<f64> for Number {
    #[inline]
    fn from(value: f64) -> Self {
        Number::Float(value)
    }
}

/// Integers in decimal. Floats as Rust shows them: their Prolog syntax is the writer's job.
impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Number::Int(value) => write!(f, "{value}"),
            Number::Big(value) => {
                let mut digits = String::new();
                match super::big::push_decimal(&mut digits, value, super::big::Budget::UNLIMITED) {
                    Ok(()) => f.write_str(&digits),
                    // `to_string` would turn an error into a panic.
                    Err(_) => write!(f, "{value}"),
                }
            }
            Number::Float(value) => write!(f, "{value:?}"),
        }
    }
}

impl Number {
    #[inline]
    pub fn is_integer(&self) -> bool {
        !matches!(self, Number::Float(_))
    }

    /// True for both zeros of the floats too.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Number::Int(0) | Number::Float(0.0))
    }

    /// Whether the value is below zero, which -0.0 and NaN are not.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Number::Int(value) => *value < 0,
            Number::Big(value) => value.is_negative(),
            Number::Float(value) => *value < 0.0,
        }
    }

    /// `None` for a float.
    pub fn to_bigint(&self) -> Option<Cow<'_, BigInt>> {
        match self {
            Number::Int(value) => Some(Cow::Owned(BigInt::from(*value))),
            Number::Big(value) => Some(Cow::Borrowed(value)),
            Number::Float(_) => None,
        }
    }

    /// The nearest float, ties to even. Infinite for an integer beyond the range of floats.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => super::big::to_f64(value),
            Number::Float(value) => *value,
        }
    }

    /// Compares by exact value. `None` if either side is NaN.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        use Number::{Big, Float, Int};
        match (self, other) {
            (Int(a), Int(b)) => Some(a.cmp(b)),
            (Big(a), Big(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => a.partial_cmp(b),
            (Big(a), Int(_)) => Some(if a.is_negative() { Ordering::Less } else { Ordering::Greater }),
            (Int(a), Float(b)) if a.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => (*a as f64).partial_cmp(b),
            (Int(a), Float(b)) => compare_with_float(&BigInt::from(*a), *b),
            (Big(a), Float(b)) => compare_with_float(a, *b),
            (Int(_), Big(_)) | (Float(_), _) => other.compare(self).map(Ordering::reverse),
        }
    }
}

/// `integer` is at least 2^53 in size, so a float anywhere near it has no fraction.
fn compare_with_float(integer: &BigInt, float: f64) -> Option<Ordering> {
    match BigInt::from_f64(float) {
        Some(whole) => Some(integer.cmp(&whole)),
        None => 0.0.partial_cmp(&float),
    }
}
