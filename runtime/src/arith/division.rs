//! Quotients, remainders and common divisors of integers of any size.
//!
//! A divisor that is a power of two costs one pass, and a small one is never widened for a remainder.

use num_integer::Integer as _;
use num_traits::Zero;

use super::big::{self, Budget};
use super::integer::Integer::{self, Large, Small};
use super::integer::update;
use crate::error::{Error, Evaluation, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    TowardZero,
    Down,
}

fn check_divisor(divisor: &Integer) -> Result<()> {
    if let Small(0) = divisor { Error::Evaluation(Evaluation::ZeroDivisor).into() } else { Ok(()) }
}

impl Integer {
    pub fn quotient(self, divisor: Integer, rounding: Rounding, budget: Budget) -> Result<Integer> {
        check_divisor(&divisor)?;
        if let Some(count) = divisor.exact_log2() {
            // The shift rounds down, and negating its result turns that into rounding up.
            let up = if rounding == Rounding::Down { divisor.is_negative() } else { self.is_negative() };
            let carry = Small((up && self.trailing_zeros() < count).into());
            return Ok(self.shift_right(count).add(carry).negated_if(divisor.is_negative()));
        }
        let borrows = rounding == Rounding::Down && self.is_negative() != divisor.is_negative();
        Ok(match (self, divisor) {
            // -1 is a power of two, so these cannot overflow.
            (Small(a), Small(b)) => Small(a / b - i64::from(borrows && a % b != 0)),
            (Large(a), Small(b)) if !borrows => update(a, |a| *a /= b),
            (a, b) => {
                let (quotient, rem) = big::div_rem(&a.widened(), &b.widened(), budget)?;
                Integer::from(quotient).sub(Small((borrows && !rem.is_zero()).into()))
            }
        })
    }

    pub fn remainder(self, divisor: Integer, rounding: Rounding, budget: Budget) -> Result<Integer> {
        check_divisor(&divisor)?;
        let rem = match (&self, &divisor) {
            (Small(a), Small(b)) => Small(a.wrapping_rem(*b)),
            _ if self.bits() < divisor.bits() => self,
            (Large(a), _) if let Some(count) = divisor.exact_log2() => big::low_bits(a, count).into(),
            (Large(a), Small(b)) => Small(big::rem_limb(a, b.unsigned_abs()) as i64 * self.signum()),
            (_, Large(b)) => big::div_rem(&self.widened(), b, budget)?.1.into(),
        };
        let borrows = rounding == Rounding::Down && rem.signum() == -divisor.signum();
        Ok(if borrows { rem.add(divisor) } else { rem })
    }

    /// The quotient, if the division leaves nothing.
    pub fn exact_quotient(&self, divisor: &Integer, budget: Budget) -> Result<Option<Integer>> {
        check_divisor(divisor)?;
        let exact = match (self, divisor) {
            (Small(a), Small(b)) => a.wrapping_rem(*b) == 0,
            _ if let Some(count) = divisor.exact_log2() => self.trailing_zeros() >= count,
            _ => {
                let (quotient, rem) = big::div_rem(&self.widened(), &divisor.widened(), budget)?;
                return Ok(rem.is_zero().then(|| quotient.into()));
            }
        };
        exact.then(|| self.clone().quotient(divisor.clone(), Rounding::TowardZero, budget)).transpose()
    }

    pub fn gcd(&self, other: &Integer, budget: Budget) -> Result<Integer> {
        Ok(match (self, other) {
            (Small(a), Small(b)) => i128::from(a.unsigned_abs().gcd(&b.unsigned_abs())).into(),
            _ => big::gcd(&self.widened(), &other.widened(), budget)?.into(),
        })
    }

    pub fn lcm(self, other: Integer, budget: Budget) -> Result<Integer> {
        match self.gcd(&other, budget)? {
            Small(0) => Ok(Small(0)),
            common => Ok(self.quotient(common, Rounding::TowardZero, budget)?.mul(other, budget)?.abs()),
        }
    }
}
