//! The algorithms on large integers that cost more than one pass.
//!
//! Every large product, power, division and decimal conversion of the engine goes through here, so
//! that a better algorithm has one place to go. Callers see to it that a result fits in memory.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// `k`, if `value` is 2^k or -2^k. The top limb alone rules out nearly every other number.
#[inline]
pub fn exact_log2(value: &BigInt) -> Option<u64> {
    if !value.iter_u64_digits().next_back()?.is_power_of_two() {
        return None;
    }
    value.trailing_zeros().filter(|zeros| zeros + 1 == value.bits())
}

pub fn mul(a: &BigInt, b: &BigInt) -> BigInt {
    for (value, factor) in [(a, b), (b, a)] {
        if let Some(count) = exact_log2(factor) {
            let shifted = value << count;
            return if factor.is_negative() { -shifted } else { shifted };
        }
    }
    if std::ptr::eq(a, b) || a == b { square(a) } else { a * b }
}

/// Apart from [`mul`] because a transform-based product needs to transform only one operand here.
pub fn square(value: &BigInt) -> BigInt {
    value * value
}

/// The coefficients of the product of two polynomials.
pub fn convolve(left: &[BigInt], right: &[BigInt]) -> Vec<BigInt> {
    let mut sums = vec![BigInt::ZERO; (left.len() + right.len()).saturating_sub(1)];
    let is_square = std::ptr::eq(left, right);
    for (i, a) in left.iter().enumerate() {
        for (j, b) in right.iter().enumerate().skip(if is_square { i } else { 0 }) {
            sums[i + j] += mul(a, b) << u8::from(is_square && i != j);
        }
    }
    sums
}

pub fn pow(base: &BigInt, exponent: u64) -> BigInt {
    let Some(top) = exponent.checked_ilog2() else { return BigInt::one() };
    let Some(twos) = base.trailing_zeros() else { return BigInt::ZERO };
    let odd = base >> twos;
    let mut power = odd.clone();
    // From the top bit down, so that every product but the squares has the short base as a factor.
    for bit in (0..top).rev() {
        power = square(&power);
        if (exponent >> bit) & 1 == 1 {
            power = mul(&power, &odd);
        }
    }
    power << (twos * exponent)
}

/// `exponent` must not be negative, and `modulus` must be positive.
pub fn pow_mod(base: &BigInt, exponent: &BigInt, modulus: &BigInt) -> BigInt {
    base.modpow(exponent, modulus)
}

/// The quotient rounded toward zero, and its remainder. `divisor` must not be zero.
pub fn div_rem(dividend: &BigInt, divisor: &BigInt) -> (BigInt, BigInt) {
    dividend.div_rem(divisor)
}

/// The size of `dividend` modulo `divisor`, which must not be zero, with no allocation.
pub fn rem_limb(dividend: &BigInt, divisor: u64) -> u64 {
    let step =
        |rem: u64, limb: u64| ((u128::from(rem) << 64 | u128::from(limb)) % u128::from(divisor)) as u64;
    dividend.iter_u64_digits().rev().fold(0, step)
}

/// The remainder of a division by 2^`count`, with the sign of `value`.
pub fn low_bits(value: &BigInt, count: u64) -> BigInt {
    let whole = usize::try_from(count / 32).unwrap_or(usize::MAX);
    let mut digits: Vec<u32> = value.iter_u32_digits().take(whole.saturating_add(1)).collect();
    if let Some(partial) = digits.get_mut(whole) {
        *partial &= (1 << (count % 32)) - 1;
    }
    BigInt::new(value.sign(), digits)
}

/// Lehmer's algorithm: the leading bits predict many steps of Euclid's, which are then taken at once.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    if a < b {
        std::mem::swap(&mut a, &mut b);
    }
    while b.bits() > 64 {
        let dropped = a.bits() - 62;
        let head = |value: &BigInt| (value >> dropped).to_i64().expect("62 bits are left");
        (a, b) = match predict_euclid(head(&a), head(&b)) {
            Some([p, q, r, s]) => (&a * p + &b * q, a * r + b * s),
            None => {
                let (_, rem) = div_rem(&a, &b);
                (b, rem)
            }
        };
    }
    match b.iter_u64_digits().next() {
        Some(limb) => limb.gcd(&rem_limb(&a, limb)).into(),
        None => a,
    }
}

/// The matrix of the steps whose quotients are the same whatever bits follow `x` and `y`, if any are.
/// Its entries stay below `x` in size, so nothing overflows.
fn predict_euclid(mut x: i64, mut y: i64) -> Option<[i64; 4]> {
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r > 0 && y + s > 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        [p, q, r, s] = [r, s, p - quotient * r, q - quotient * s];
        (x, y) = (y, x - quotient * y);
    }
    (q != 0).then_some([p, q, r, s])
}

pub fn to_decimal(value: &BigInt) -> String {
    value.to_str_radix(10)
}

/// The nearest float, ties to even, or an infinity.
pub fn to_f64(value: &BigInt) -> f64 {
    let size = nearest_float(value.magnitude(), 0, false);
    if value.is_negative() { -size } else { size }
}

/// The float nearest to the exact quotient, however large the operands. `divisor` must not be zero.
pub fn ratio_to_f64(dividend: &BigInt, divisor: &BigInt) -> f64 {
    // Scaled to a quotient of 64 or 65 bits, the remainder only breaks ties.
    let scale = dividend.bits() as i64 - divisor.bits() as i64 - 64;
    let (quotient, rem) = match scale {
        0.. => div_rem(dividend, &(divisor << scale)),
        _ => div_rem(&(dividend << -scale), divisor),
    };
    let size = nearest_float(quotient.magnitude(), scale, !rem.is_zero());
    if dividend.is_negative() == divisor.is_negative() { size } else { -size }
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
