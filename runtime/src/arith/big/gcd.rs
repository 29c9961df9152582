//! The greatest common divisor.
//!
//! The leading bits of two numbers predict the steps of Euclid's algorithm that use up half of those bits. Lehmer's
//! algorithm takes them from one word. Taking them from half of the numbers, by recursion, costs a logarithm of products.
//! Any matrix of determinant 1 or -1 keeps the divisor, so a prediction that is a little off does no harm.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::{Budget, div_rem, mul, rem_limb};
use crate::error::Result;

/// A step on numbers of this many bits takes long enough to poll for.
const POLLED: u64 = 1 << 13;
/// The fewest leading bits that are worth a recursion.
const LEAST_HEAD: u64 = 1 << 11;
/// How far a recursion stays from the bits that it has not seen.
const MARGIN: u64 = 64;

pub fn gcd(a: &BigInt, b: &BigInt, budget: Budget) -> Result<BigInt> {
    budget.admit(a.bits().max(b.bits()), 8)?;
    let mut pair = Reduction(vec![[a.clone(), b.clone()]]);
    pair.put_in_order();
    pair.reduce(63, budget)?;
    let [a, b] = pair.0.swap_remove(0);
    Ok(match b.iter_u64_digits().next() {
        Some(limb) => limb.gcd(&rem_limb(&a, limb)).into(),
        None => a,
    })
}

/// Two natural numbers, the greater first. Any further columns undergo the same steps, and so record them.
struct Reduction(Vec<[BigInt; 2]>);

impl Reduction {
    fn put_in_order(&mut self) {
        for row in 0..2 {
            if self.0[0][row].is_negative() {
                self.0.iter_mut().for_each(|column| column[row] = -std::mem::take(&mut column[row]));
            }
        }
        if self.0[0][0] < self.0[0][1] {
            self.0.iter_mut().for_each(|column| column.swap(0, 1));
        }
    }

    /// Until the smaller number has at most `target` bits.
    fn reduce(&mut self, target: u64, budget: Budget) -> Result<()> {
        while let [a, b] = &self.0[0]
            && b.bits() > target
        {
            let size = a.bits();
            if size >= POLLED {
                budget.interrupt.check()?;
            }
            let head = (2 * (size - target)).min(size / 2);
            let word = |value: &BigInt| (value >> (size - 62)).to_i64().expect("62 bits are left");
            if head >= LEAST_HEAD && size - b.bits() < head / 4 {
                self.reduce_by_head(size - head, head / 2 + MARGIN, budget)?;
                if self.0[0][0].bits() == size {
                    self.divide(budget)?;
                }
            } else if let Some([p, q, r, s]) = predict_euclid(word(a), word(b)) {
                for column in &mut self.0 {
                    let [a, b] = std::mem::take(column);
                    *column = [&a * p + &b * q, a * r + b * s];
                }
            } else {
                self.divide(budget)?;
            }
        }
        Ok(())
    }

    /// Takes the steps that bring the numbers, without their `dropped` lowest bits, down to `target` bits.
    fn reduce_by_head(&mut self, dropped: u64, target: u64, budget: Budget) -> Result<()> {
        let heads = self.0[0].each_ref().map(|value| value >> dropped);
        let mut head = Reduction(vec![heads, [BigInt::one(), BigInt::ZERO], [BigInt::ZERO, BigInt::one()]]);
        head.reduce(target, budget)?;
        for column in &mut self.0 {
            let row = |at: usize| -> Result<BigInt> {
                Ok(mul(&head.0[1][at], &column[0], budget)? + mul(&head.0[2][at], &column[1], budget)?)
            };
            *column = [row(0)?, row(1)?];
        }
        self.put_in_order();
        Ok(())
    }

    /// One step of Euclid's.
    fn divide(&mut self, budget: Budget) -> Result<()> {
        let [a, b] = &self.0[0];
        if b.bits() > 0 {
            let (quotient, rem) = div_rem(a, b, budget)?;
            self.0[0][0] = rem;
            for [a, b] in &mut self.0[1..] {
                *a -= mul(&quotient, b, budget)?;
            }
            self.0.iter_mut().for_each(|column| column.swap(0, 1));
        }
        Ok(())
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
