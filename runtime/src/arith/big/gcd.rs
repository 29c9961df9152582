//! The greatest common divisor.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::{Budget, div_rem, rem_limb};
use crate::error::Result;

/// A step on numbers of this many bits takes long enough to poll for.
const POLLED: u64 = 1 << 16;

/// Lehmer's algorithm: the leading bits predict many steps of Euclid's, which are then taken at once.
pub fn gcd(a: &BigInt, b: &BigInt, budget: Budget) -> Result<BigInt> {
    budget.admit(a.bits().max(b.bits()), 4)?;
    let (mut a, mut b) = (a.abs(), b.abs());
    if a < b {
        std::mem::swap(&mut a, &mut b);
    }
    while b.bits() > 63 {
        if b.bits() >= POLLED {
            budget.interrupt.check()?;
        }
        let dropped = a.bits() - 62;
        let head = |value: &BigInt| (value >> dropped).to_i64().expect("62 bits are left");
        (a, b) = match predict_euclid(head(&a), head(&b)) {
            Some([p, q, r, s]) => (&a * p + &b * q, a * r + b * s),
            None => {
                let (_, rem) = div_rem(&a, &b, budget)?;
                (b, rem)
            }
        };
    }
    Ok(match b.iter_u64_digits().next() {
        Some(limb) => limb.gcd(&rem_limb(&a, limb)).into(),
        None => a,
    })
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
