//! Correctly rounded conversions to floats.

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};

use super::{Budget, div_rem};
use crate::error::Result;

/// The nearest float, ties to even, or an infinity.
pub fn to_f64(value: &BigInt) -> f64 {
    let size = nearest_float(value.magnitude(), 0, false);
    if value.is_negative() { -size } else { size }
}

/// The float nearest to the exact quotient, however large the operands. `divisor` must not be zero.
pub fn ratio_to_f64(dividend: &BigInt, divisor: &BigInt, budget: Budget) -> Result<f64> {
    // Scaled to a quotient of 64 or 65 bits, the remainder only breaks ties.
    let scale = dividend.bits() as i64 - divisor.bits() as i64 - 64;
    let (quotient, rem) = match scale {
        0.. => div_rem(dividend, &(divisor << scale), budget)?,
        _ => div_rem(&(dividend << -scale), divisor, budget)?,
    };
    let size = nearest_float(quotient.magnitude(), scale, !rem.is_zero());
    Ok(if dividend.is_negative() == divisor.is_negative() { size } else { -size })
}

/// Rounds `digits` * 2^`scale`, once. `inexact` says that the true value is slightly larger.
fn nearest_float(digits: &BigUint, scale: i64, inexact: bool) -> f64 {
    const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;
    const LEAST_UNIT: i64 = f64::MIN_EXP as i64 - PRECISION;
    let Some(zeros) = digits.trailing_zeros() else { return 0.0 };
    let top = digits.bits() as i64 + scale;
    if top > f64::MAX_EXP.into() {
        return f64::INFINITY;
    }
    let unit = (top - PRECISION).max(LEAST_UNIT).max(scale);
    let dropped = (unit - scale) as u64;
    let kept = (digits >> dropped).iter_u64_digits().next().unwrap_or(0);
    let up = dropped > 0 && digits.bit(dropped - 1) && (inexact || zeros < dropped - 1 || kept & 1 == 1);
    // 2^unit may be subnormal, which its two halves are not.
    let two_to = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    (kept + u64::from(up)) as f64 * two_to(unit / 2) * two_to(unit - unit / 2)
}
