//! Sums, products, powers and bit operations on integers of any size.
//!
//! Operands come by value, and one that nobody else holds becomes the result, `Rc` and all.
//! An operation whose result can be much longer than its operands asks its budget before it allocates.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::Number;
use super::big::{self, Budget};
use crate::error::{Domain, Error, Result, Type};

/// A [`Number`] that is known not to be a float, with the same invariant.
#[derive(Clone, Debug)]
pub(super) enum Integer {
    Small(i64),
    Large(Rc<BigInt>),
}

use Integer::{Large, Small};

impl From<Integer> for Number {
    #[inline]
    fn from(value: Integer) -> Number {
        match value {
            Small(value) => Number::Int(value),
            Large(value) => Number::Big(value),
        }
    }
}

impl From<BigInt> for Integer {
    #[inline]
    fn from(value: BigInt) -> Integer {
        value.to_i64().map_or_else(|| Large(Rc::new(value)), Small)
    }
}

impl From<i128> for Integer {
    #[inline]
    fn from(value: i128) -> Integer {
        i64::try_from(value).map_or_else(|_| Large(Rc::new(value.into())), Small)
    }
}

/// Applies `change` in place, or to a copy if `value` is shared.
#[inline]
pub(super) fn update(mut value: Rc<BigInt>, change: impl FnOnce(&mut BigInt)) -> Integer {
    change(Rc::make_mut(&mut value));
    value.to_i64().map_or(Large(value), Small)
}

/// As [`update`], where `fresh` can build the result from a shared value without copying that first.
#[inline]
fn update_or(
    value: Rc<BigInt>,
    change: impl FnOnce(&mut BigInt),
    fresh: impl FnOnce(&BigInt) -> BigInt,
) -> Integer {
    if Rc::strong_count(&value) == 1 { update(value, change) } else { fresh(&value).into() }
}

/// Whether `a` makes the better home for a result: it is unshared, or else the longer.
#[inline]
fn is_better_target(a: &Rc<BigInt>, b: &Rc<BigInt>) -> bool {
    let merit = |value: &Rc<BigInt>| (Rc::strong_count(value) == 1, value.bits());
    merit(a) >= merit(b)
}

fn flip_sign(value: &mut BigInt) {
    *value = -std::mem::take(value);
}

impl Integer {
    #[inline]
    pub fn of(number: Number) -> Result<Integer> {
        match number {
            Number::Int(value) => Ok(Small(value)),
            Number::Big(value) => Ok(Large(value)),
            Number::Float(_) => Error::NumberType(Type::Integer, number).into(),
        }
    }

    pub fn natural(number: Number) -> Result<Integer> {
        match Integer::of(number)? {
            value if value.is_negative() => Error::NumberDomain(Domain::NotLessThanZero, value.into()).into(),
            value => Ok(value),
        }
    }

    pub fn positive(number: Number) -> Result<Integer> {
        match Integer::of(number)? {
            value if value.signum() < 1 => Error::NumberDomain(Domain::NotLessThanOne, value.into()).into(),
            value => Ok(value),
        }
    }

    pub fn widened(&self) -> Cow<'_, BigInt> {
        match self {
            Small(value) => Cow::Owned((*value).into()),
            Large(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    pub fn signum(&self) -> i64 {
        match self {
            Small(value) => value.signum(),
            Large(value) if value.is_negative() => -1,
            Large(_) => 1,
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    /// The length of the absolute value.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Small(value) => (u64::BITS - value.unsigned_abs().leading_zeros()).into(),
            Large(value) => value.bits(),
        }
    }

    /// For zero, more than any count.
    pub fn trailing_zeros(&self) -> u64 {
        match self {
            Small(0) => u64::MAX,
            Small(value) => value.trailing_zeros().into(),
            Large(value) => value.trailing_zeros().unwrap_or(u64::MAX),
        }
    }

    /// `k`, if this is 2^k or -2^k.
    #[inline]
    pub fn exact_log2(&self) -> Option<u64> {
        match self {
            Small(value) => value.unsigned_abs().is_power_of_two().then(|| value.trailing_zeros().into()),
            Large(value) => big::exact_log2(value),
        }
    }

    /// The absolute value as a number of bits or factors. It saturates where no memory would do.
    pub fn count(&self) -> u64 {
        match self {
            Small(value) => value.unsigned_abs(),
            Large(_) => u64::MAX,
        }
    }

    pub fn negated_if(self, negate: bool) -> Integer {
        match self {
            _ if !negate => self,
            Small(value) => (-i128::from(value)).into(),
            Large(value) => update(value, flip_sign),
        }
    }

    pub fn abs(self) -> Integer {
        let negative = self.is_negative();
        self.negated_if(negative)
    }

    #[inline]
    pub fn add(self, other: Integer) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => (i128::from(a) + i128::from(b)).into(),
            (a, Small(0)) | (Small(0), a) => a,
            (Large(a), Small(b)) | (Small(b), Large(a)) => update(a, |a| *a += b),
            (Large(a), Large(b)) if is_better_target(&a, &b) => update(a, |a| *a += &*b),
            (Large(a), Large(b)) => update(b, |b| *b += &*a),
        }
    }

    #[inline]
    pub fn sub(self, other: Integer) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => (i128::from(a) - i128::from(b)).into(),
            (a, Small(0)) => a,
            (Large(a), Small(b)) => update(a, |a| *a -= b),
            (Small(a), Large(b)) => update(b, |b| {
                flip_sign(b);
                *b += a;
            }),
            (Large(a), Large(b)) if is_better_target(&a, &b) => update(a, |a| *a -= &*b),
            (Large(a), Large(b)) => update(b, |b| {
                flip_sign(b);
                *b += &*a;
            }),
        }
    }

    pub fn mul(self, other: Integer, budget: Budget) -> Result<Integer> {
        match (self, other) {
            (Small(a), Small(b)) => Ok((i128::from(a) * i128::from(b)).into()),
            (_, Small(0)) | (Small(0), _) => Ok(Small(0)),
            (a, Small(1)) | (Small(1), a) => Ok(a),
            (Large(a), Small(b)) | (Small(b), Large(a)) => match Small(b).exact_log2() {
                Some(count) => Ok(Large(a).shift_left(count, budget)?.negated_if(b < 0)),
                None if let Some(count) = big::exact_log2(&a) => {
                    Ok(Small(b).shift_left(count, budget)?.negated_if(a.is_negative()))
                }
                None => Ok(update(a, |a| *a *= b)),
            },
            (Large(a), Large(b)) => Ok(big::mul(&a, &b, budget)?.into()),
        }
    }

    /// Raises to the absolute value of `exponent`.
    pub fn pow(self, exponent: &Integer, budget: Budget) -> Result<Integer> {
        let count = exponent.count();
        match (&self, count) {
            (_, 0) => return Ok(Small(1)),
            (Small(0), _) | (_, 1) => return Ok(self),
            _ => {}
        }
        if let Some(twos) = self.exact_log2() {
            let unit = if self.is_negative() && exponent.trailing_zeros() == 0 { -1 } else { 1 };
            return Small(unit).shift_left(twos.saturating_mul(count), budget);
        }
        if let Small(base) = self
            && let Some(power) = u32::try_from(count).ok().and_then(|count| base.checked_pow(count))
        {
            return Ok(Small(power));
        }
        Ok(big::pow(&self.widened(), count, budget)?.into())
    }

    pub fn shift_left(self, count: u64, budget: Budget) -> Result<Integer> {
        match self {
            Small(0) => return Ok(self),
            _ if count == 0 => return Ok(self),
            Small(value) if count < 64 => return Ok((i128::from(value) << count).into()),
            _ => budget.admit(self.bits().saturating_add(count), 1)?,
        }
        Ok(match self {
            Small(value) => (BigInt::from(value) << count).into(),
            Large(value) => update_or(value, |value| *value <<= count, |value| value << count),
        })
    }

    /// Rounds down.
    pub fn shift_right(self, count: u64) -> Integer {
        match self {
            _ if count == 0 => self,
            Small(value) => Small(value >> count.min(63)),
            _ if count >= self.bits() => Small(-i64::from(self.is_negative())),
            Large(value) => update_or(value, |value| *value >>= count, |value| value >> count),
        }
    }

    pub fn and(self, other: Integer) -> Integer {
        match (self, other) {
            (Large(value), Small(mask @ 0..)) | (Small(mask @ 0..), Large(value)) => {
                let low = value.iter_u64_digits().next().unwrap_or(0) as i64;
                Small(mask & if value.is_negative() { low.wrapping_neg() } else { low })
            }
            (a, b) => a.bitwise(b, |a, b| a & b, |a, b| *a &= b),
        }
    }

    /// A commutative operation on two's complement, in its two forms.
    pub fn bitwise(
        self,
        other: Integer,
        small: fn(i64, i64) -> i64,
        large: fn(&mut BigInt, &BigInt),
    ) -> Integer {
        match (self, other) {
            (Small(a), Small(b)) => Small(small(a, b)),
            (Large(a), Small(b)) | (Small(b), Large(a)) => update(a, |a| large(a, &b.into())),
            (Large(a), Large(b)) if is_better_target(&a, &b) => update(a, |a| large(a, &b)),
            (Large(a), Large(b)) => update(b, |b| large(b, &a)),
        }
    }
}
