//! A number off the heap: an operand or a temporary of an expression.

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

impl Number {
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
