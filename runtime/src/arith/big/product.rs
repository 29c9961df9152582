//! Products and powers: the choice between a shift, `num-bigint` and a transform.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Signed};

use super::ntt::Kernel;
use super::{Budget, exact_log2, low_bits};
use crate::error::Result;

/// The least that a product holds while it is computed, in units of its own size.
const SCRATCH: u64 = 4;

/// Between two polls, `num-bigint` gets no operand longer than this, unless the other is one limb.
const UNINTERRUPTED: u64 = 1 << 22;

pub fn mul(a: &BigInt, b: &BigInt, budget: Budget) -> Result<BigInt> {
    for (value, factor) in [(a, b), (b, a)] {
        if let Some(count) = exact_log2(factor) {
            budget.admit(value.bits() + count, 1)?;
            let shifted = value << count;
            return Ok(if factor.is_negative() { -shifted } else { shifted });
        }
    }
    let (long, short) = if a.bits() >= b.bits() { (a, b) } else { (b, a) };
    budget.admit(long.bits() + short.bits(), SCRATCH)?;
    if short.bits() <= 64 {
        return Ok(a * b);
    }
    let kernel = Kernel::best();
    // A long operand spreads the cost of the short one's transform.
    let is_lopsided = long.bits() >= 4 * kernel.threshold();
    if short.bits() >= kernel.threshold() >> u8::from(is_lopsided) {
        if let Some(product) = transformed(kernel, long.magnitude(), short.magnitude(), budget)? {
            return Ok(if a.sign() * b.sign() == Sign::Minus { -product } else { product });
        }
    } else if long.bits() <= UNINTERRUPTED {
        return Ok(a * b);
    }
    in_halves(long, short, budget)
}

fn transformed(kernel: Kernel, long: &BigUint, short: &BigUint, budget: Budget) -> Result<Option<BigInt>> {
    // Zeros at the low end are common, as in factorials and powers of ten, and need no transform.
    let zeros = [long, short].map(|value| value.trailing_zeros().unwrap_or(0));
    if 16 * (zeros[0] + zeros[1]) > long.bits() + short.bits() {
        let (long, short) = (BigInt::from(long >> zeros[0]), BigInt::from(short >> zeros[1]));
        return Ok(Some(mul(&long, &short, budget)? << (zeros[0] + zeros[1])));
    }
    kernel.multiply(long, if std::ptr::eq(long, short) || long == short { long } else { short }, budget)
}

/// Two shorter products, which need less memory and less time each.
fn in_halves(long: &BigInt, short: &BigInt, budget: Budget) -> Result<BigInt> {
    budget.interrupt.check()?;
    let (cut, sign) = (long.bits() / 128 * 64, long.sign());
    // Each half is charged only for itself, so that a product that was admitted is not refused midway.
    let high = mul(&BigInt::from_biguint(sign, long.magnitude() >> cut), short, budget)?;
    let low = mul(&low_bits(long, cut), short, budget)?;
    Ok((high << cut) + &low)
}

pub fn pow(base: &BigInt, exponent: u64, budget: Budget) -> Result<BigInt> {
    let Some(top) = exponent.checked_ilog2() else { return Ok(BigInt::one()) };
    let Some(twos) = base.trailing_zeros() else { return Ok(BigInt::ZERO) };
    let odd = base >> twos;
    // Refused now rather than after the many squares that do fit.
    let dropped = odd.bits().saturating_sub(64);
    let log2 = super::to_f64(&(&odd >> dropped)).abs().log2() + dropped as f64;
    let (odd_bits, zeros) = ((log2 * exponent as f64).ceil() as u64, twos.saturating_mul(exponent));
    budget.admit(odd_bits, SCRATCH)?;
    budget.admit(odd_bits.saturating_add(zeros), 1)?;
    let mut power = odd.clone();
    // From the top bit down, so that every product but the squares has the short base as a factor.
    for bit in (0..top).rev() {
        power = mul(&power, &power, budget)?;
        if (exponent >> bit) & 1 == 1 {
            power = mul(&power, &odd, budget)?;
        }
    }
    Ok(power << zeros)
}
