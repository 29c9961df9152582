//! Division at the cost of a few products.
//!
//! Newton's iteration gives a reciprocal of the divisor. Each block of the quotient is then the top of the
//! dividend times that, and is off by a few units at most, which the remainder shows and corrects.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::ntt::Kernel;
use super::{Budget, low_bits, mul};
use crate::error::Result;

/// The bits carried beyond those wanted, so that errors of truncation do not add up.
const GUARD: u64 = 32;

/// A reciprocal of no more bits than this comes from a plain division.
const DIRECT: u64 = 1 << 12;

/// The bits of a quotient that `num-bigint` finds between two polls.
const PLAIN_BLOCK: u64 = 1 << 16;

/// What a division holds besides its products, in units of the dividend's size.
const SCRATCH: u64 = 4;

/// A positive number, made ready to divide by.
pub(super) struct Divisor<'d> {
    value: &'d BigInt,
    /// The bits of the quotient that one step finds.
    block: u64,
    /// Near 2^(`value.bits()` + `block`) / `value`. `None` where `num-bigint` divides faster.
    reciprocal: Option<BigInt>,
}

impl<'d> Divisor<'d> {
    /// For about `uses` quotients of `quotient_bits` each. Other lengths are only slower.
    pub fn new(value: &'d BigInt, quotient_bits: u64, uses: u64, budget: Budget) -> Result<Self> {
        let is_reused = uses > 2 || quotient_bits > 4 * value.bits();
        if value.bits() < Kernel::best().threshold() * if is_reused { 1 } else { 4 } {
            return Ok(Divisor { value, block: PLAIN_BLOCK.max(value.bits()), reciprocal: None });
        }
        // A shorter reciprocal is cheaper to find, and dearer to use.
        let longest = if is_reused { 2 * value.bits() } else { value.bits() * 3 / 4 };
        let block = quotient_bits.div_ceil(quotient_bits.div_ceil(longest).max(1)) + GUARD;
        Ok(Divisor { value, block, reciprocal: Some(reciprocal(value, block, budget)?) })
    }

    /// `dividend` must not be negative. Recurses to the logarithm of the number of blocks.
    pub fn div_rem(&self, dividend: &BigInt, budget: Budget) -> Result<(BigInt, BigInt)> {
        let length = self.value.bits();
        let blocks = dividend.bits().saturating_sub(length).div_ceil(self.block);
        if blocks > 1 {
            budget.interrupt.check()?;
            let cut = blocks / 2 * self.block;
            let (high, carried) = self.div_rem(&(dividend >> cut), budget)?;
            let (low, rem) = self.div_rem(&((carried << cut) + &low_bits(dividend, cut)), budget)?;
            return Ok(((high << cut) + &low, rem));
        }
        let Some(reciprocal) = &self.reciprocal else { return Ok(dividend.div_rem(self.value)) };
        let mut quotient = mul(&(dividend >> (length - 1)), reciprocal, budget)? >> (self.block + 1);
        let mut rem = dividend - mul(&quotient, self.value, budget)?;
        while rem.is_negative() {
            (quotient, rem) = (quotient - 1, rem + self.value);
        }
        while rem >= *self.value {
            (quotient, rem) = (quotient + 1, rem - self.value);
        }
        Ok((quotient, rem))
    }
}

/// 2^(`value.bits()` + `precision`) / `value`, to within two units.
fn reciprocal(value: &BigInt, precision: u64, budget: Budget) -> Result<BigInt> {
    let top = value >> value.bits().saturating_sub(precision + GUARD);
    let length = top.bits();
    if precision <= DIRECT {
        return Ok((BigInt::one() << (length + precision)) / top);
    }
    let known = precision / 2 + GUARD;
    let (estimate, gained) = (reciprocal(&top, known, budget)?, precision - known);
    let error = (BigInt::one() << (length + known)) - mul(&top, &estimate, budget)?;
    let dropped = length.saturating_sub(gained + GUARD);
    let correction = mul(&estimate, &(error >> dropped), budget)? >> (length + known - gained - dropped);
    Ok((estimate << gained) + correction)
}

/// The quotient rounded toward zero, and its remainder. `divisor` must not be zero.
pub fn div_rem(dividend: &BigInt, divisor: &BigInt, budget: Budget) -> Result<(BigInt, BigInt)> {
    let Some(quotient_bits) = dividend.bits().checked_sub(divisor.bits()) else {
        return Ok((BigInt::ZERO, dividend.clone()));
    };
    if divisor.bits() <= 64 || dividend.bits() <= 2 * DIRECT {
        return Ok(dividend.div_rem(divisor));
    }
    budget.admit(dividend.bits(), SCRATCH)?;
    let [top, bottom] = [dividend, divisor].map(|value| value.is_negative().then(|| -value));
    let ready = Divisor::new(bottom.as_ref().unwrap_or(divisor), quotient_bits, 1, budget)?;
    let (quotient, rem) = ready.div_rem(top.as_ref().unwrap_or(dividend), budget)?;
    let quotient = if top.is_some() == bottom.is_some() { quotient } else { -quotient };
    Ok((quotient, if top.is_some() { -rem } else { rem }))
}

/// The size of `dividend` modulo `divisor`, which must be from 1 to 2^63, with no allocation.
pub fn rem_limb(dividend: &BigInt, divisor: u64) -> u64 {
    let (divisor, limbs) = (u128::from(divisor), dividend.iter_u64_digits().rev());
    if limbs.len() <= 4 {
        return limbs.fold(0, |rem, limb| (rem << 64 | u128::from(limb)) % divisor) as u64;
    }
    // Two limbs that are congruent to the part read so far cost two products a step, and no division.
    let base = ((1 << 64) % divisor) as u64;
    let square = ((u128::from(base) << 64) % divisor) as u64;
    let step = |sum: u128, limb: u64| {
        (sum >> 64) * u128::from(square) + (u128::from(sum as u64) * u128::from(base) + u128::from(limb))
    };
    (limbs.fold(0, step) % divisor) as u64
}

/// No argument may be negative, and `modulus` must not be zero.
pub fn pow_mod(base: &BigInt, exponent: &BigInt, modulus: &BigInt, budget: Budget) -> Result<BigInt> {
    let base = div_rem(base, modulus, budget)?.1;
    // `num-bigint` cannot be stopped, so it gets only what takes a few hundredths of a second.
    let step_cost = (modulus.bits() / 64 + 4).saturating_pow(2);
    if step_cost.saturating_mul(exponent.bits() + 64) <= 1 << 25 {
        return Ok(base.modpow(exponent, modulus));
    }
    budget.admit(modulus.bits(), 16 + 2 * SCRATCH)?;
    let divisor = Divisor::new(modulus, modulus.bits(), exponent.bits(), budget)?;
    let times =
        |a: &BigInt, b: &BigInt| -> Result<BigInt> { Ok(divisor.div_rem(&mul(a, b, budget)?, budget)?.1) };
    let (mut powers, mut result) = (vec![BigInt::one()], BigInt::one() % modulus);
    for window in (0..exponent.bits().div_ceil(4)).rev() {
        budget.interrupt.check()?;
        let mut digit = 0;
        for bit in (0..4).rev() {
            (result, digit) =
                (times(&result, &result)?, 2 * digit + usize::from(exponent.bit(4 * window + bit)));
        }
        while powers.len() <= digit {
            powers.push(times(&powers[powers.len() - 1], &base)?);
        }
        result = times(&result, &powers[digit])?;
    }
    Ok(result)
}
