//! The algorithms on large integers that cost more than one pass.
//!
//! Every large product, power, division and decimal conversion of the engine goes through here, and all
//! of them rest on the transform in `ntt`. Each takes a [`Budget`], and fails rather than exceed it.

mod budget;
mod float;
mod gcd;
mod ntt;
mod product;
mod quotient;
mod radix;
mod sums;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;

pub use budget::{Budget, Interrupt};
pub use float::{ratio_to_f64, to_f64};
pub use gcd::gcd;
pub use product::{mul, pow};
pub use quotient::{div_rem, pow_mod, rem_limb};
pub use radix::{from_digits, push_decimal, push_digits};
pub use sums::{convolve, convolve_mapped, matrix_product};

/// `k`, if `value` is 2^k or -2^k. The two end limbs rule out nearly every other number.
#[inline]
pub fn exact_log2(value: &BigInt) -> Option<u64> {
    let mut limbs = value.iter_u64_digits();
    if !limbs.next_back()?.is_power_of_two() || limbs.next().is_some_and(|low| low != 0) {
        return None;
    }
    // With no early exit, this takes several limbs at a time.
    (limbs.fold(0, |seen, limb| seen | limb) == 0).then(|| value.bits() - 1)
}

/// The remainder of a division by 2^`count`, with the sign of `value`.
pub fn low_bits(value: &BigInt, count: u64) -> BigInt {
    if count >= value.bits() {
        return value.clone();
    }
    let whole = (count / 64) as usize;
    let limbs = value.iter_u64_digits().take(whole + 1);
    let mut pairs: Vec<[u32; 2]> = limbs.map(|limb| [limb as u32, (limb >> 32) as u32]).collect();
    let (words, last) = (pairs.as_flattened_mut(), (count / 32) as usize);
    words[last] &= (1 << (count % 32)) - 1;
    BigInt::from_slice(value.sign(), &words[..=last])
}
