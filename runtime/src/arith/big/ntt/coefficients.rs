//! From integers to points and back. Both directions also do the top level of the transform.
//!
//! The way back is the Chinese remainder theorem. With each residue divided by its cofactor, a coefficient
//! is the sum of residues times cofactors, less k times the product M of the primes. The coefficient is
//! below M/7 in size, so k is the rounded sum of the residues over their primes, and the primes are near
//! enough to 2^49 for a shift to find it.

use std::ops::Range;

use num_bigint::{BigInt, BigUint, Sign};

use super::super::budget::{Poll, Progress, reserved};
use super::field::{COFACTORS, MODULI, NEGATED_MULTIPLES, PRIME_BITS, Point, SCALES};
use super::lanes::Lanes;
use super::{STRIDE, Shape};
use crate::error::Result;

/// A coefficient enters as two floats, of which the lower has this many bits.
const LOW_BITS: u32 = 48;

/// Some of the coefficients of an integer, as a polynomial of their own.
#[derive(Clone, Copy)]
pub struct Piece<'p> {
    pub value: &'p BigUint,
    pub first: usize,
    pub count: usize,
}

impl Piece<'_> {
    #[inline(always)]
    fn coefficient(&self, index: usize, width: u32) -> (i64, i64) {
        let start = (self.first + index) as u64 * u64::from(width);
        let (mut limbs, shift) = (self.value.iter_u64_digits(), start % 64);
        let [a, b, c] = [limbs.nth((start / 64) as usize), limbs.next(), limbs.next()];
        let window = |low: Option<u64>, high: Option<u64>| {
            ((u128::from(high.unwrap_or(0)) << 64 | u128::from(low.unwrap_or(0))) >> shift) as u64
        };
        let (low, high) = (window(a, b), window(b, c));
        let upper = (low >> LOW_BITS | high << (64 - LOW_BITS)) & ((1 << (width - LOW_BITS)) - 1);
        ((low & ((1 << LOW_BITS) - 1)) as i64, upper as i64)
    }

    /// Fills `points` with the remainder by x^n - 1 for `half` 0, or by x^n + 1 for `half` 1.
    pub fn load(
        self,
        lanes: impl Lanes,
        shape: Shape,
        half: usize,
        points: &mut Vec<Point>,
        poll: Poll,
    ) -> Progress {
        let (length, sign) = (shape.half_length(), 1 - 2 * half as i64);
        points.clear();
        lanes.enter(
            #[inline(always)]
            || {
                for at in 0..length.min(self.count) {
                    if (at + 1).is_multiple_of(STRIDE) {
                        poll()?;
                    }
                    let (mut low, mut high) = self.coefficient(at, shape.width);
                    if at + length < self.count {
                        let folded = self.coefficient(at + length, shape.width);
                        (low, high) = (low + sign * folded.0, high + sign * folded.1);
                    }
                    let high = lanes.mul(Point::splat(high as f64), Point::splat((1u64 << LOW_BITS) as f64));
                    points.push(lanes.add(high, Point::splat(low as f64)));
                }
                Ok(())
            },
        )?;
        points.resize(length, Point::ZERO);
        Ok(())
    }
}

/// An integer in two's complement, in the words that `num-bigint` is built from.
pub struct Words {
    words: Vec<u32>,
    coefficients: Range<usize>,
}

/// Coefficients of zero that take up the last carry, which is below 2^127 in size.
const FLUSH: usize = 3;

impl Words {
    /// Room for the sum of these `coefficients`, with the first of them as the units.
    pub fn reserve(shape: Shape, coefficients: Range<usize>) -> Result<Words> {
        Ok(Words { words: reserved(Words::needed(shape, &coefficients))?, coefficients })
    }

    fn needed(shape: Shape, coefficients: &Range<usize>) -> usize {
        ((coefficients.len() + FLUSH) as u64 * u64::from(shape.width) / 32) as usize + 4
    }

    /// Reads the coefficients from the two `halves`, after their inverse transforms.
    pub fn fill(&mut self, lanes: impl Lanes, shape: Shape, halves: [&[Point]; 2], poll: Poll) -> Progress {
        self.words.resize(Words::needed(shape, &self.coefficients), 0);
        let (length, scale) = (shape.half_length(), SCALES[shape.depth as usize]);
        // Makes a residue positive, and leaves it in the low bits of the float.
        let offset = lanes.add(MODULI, Point::splat((1u64 << 52) as f64));
        let (words, Range { start, end }) = (&mut self.words[..], self.coefficients.clone());
        let written = lanes.enter(
            #[inline(always)]
            || {
                let mut writer = Writer { words, at: 0, pending: 0, filled: 0, carry: 0, width: shape.width };
                // In batches, so that the long latency of the floats stays out of the chain of carries.
                let mut batch = [Point::ZERO; 32];
                for first in (start..end).step_by(batch.len()) {
                    let batch = &mut batch[..(end - first).min(32)];
                    if first % STRIDE >= STRIDE - 32 {
                        poll()?;
                    }
                    for (residues, at) in batch.iter_mut().zip(first..) {
                        let joined = match at.checked_sub(length) {
                            None => lanes.add(halves[0][at], halves[1][at]),
                            Some(at) => lanes.sub(halves[0][at], halves[1][at]),
                        };
                        *residues = lanes.add(lanes.mul(joined, scale), offset);
                    }
                    for residues in batch {
                        writer.push(combine(residues));
                    }
                }
                for _ in 0..FLUSH {
                    writer.push((0, 0));
                }
                Ok(writer.at)
            },
        )?;
        self.words.truncate(written);
        Ok(())
    }

    pub fn into_integer(mut self) -> BigInt {
        if self.words.last().is_some_and(|top| top >> 31 == 1) {
            self.words.iter_mut().for_each(|word| *word = !*word);
            BigInt::from_slice(Sign::Minus, &self.words) - 1
        } else {
            BigInt::from_slice(Sign::Plus, &self.words)
        }
    }
}

/// The coefficient modulo 2^256, as its low and high halves.
#[inline(always)]
fn combine(residues: &Point) -> (u128, u128) {
    let residue = |lane: usize| residues.0[lane].to_bits() & ((1 << 52) - 1);
    let residues = [residue(0), residue(1), residue(2), residue(3)];
    let multiple =
        (residues[0] + residues[1] + residues[2] + residues[3] + (1 << (PRIME_BITS - 1))) >> PRIME_BITS;
    let correction = &NEGATED_MULTIPLES[multiple as usize % 16];
    let column = |limb: usize| {
        let term = |lane: usize| u128::from(residues[lane]) * u128::from(COFACTORS[lane][limb]);
        term(0) + term(1) + term(2) + term(3) + u128::from(correction[limb])
    };
    let first = column(0);
    let second = column(1) + (first >> 64);
    let high = (column(2) + (second >> 64)).wrapping_add(u128::from(correction[3]) << 64);
    (second << 64 | u128::from(first as u64), high)
}

/// Adds up coefficients that are `width` bits apart, with no branch that depends on their positions.
struct Writer<'w> {
    words: &'w mut [u32],
    at: usize,
    /// The `filled` bits, fewer than 32, that belong in word `at`.
    pending: u32,
    filled: u32,
    carry: i128,
    width: u32,
}

impl Writer<'_> {
    #[inline(always)]
    fn push(&mut self, (low, high): (u128, u128)) {
        let (low, overflow) = low.overflowing_add(self.carry as u128);
        let high = high.wrapping_add((self.carry >> 127) as u128).wrapping_add(overflow.into());
        // The masks tell the optimiser that no shift crosses a limb.
        let (excess, middle) = ((self.width - 64) & 63, (low >> 64) as u64);
        let carry_low = ((high << 64 | u128::from(middle)) >> excess) as u64;
        self.carry = (u128::from((high >> excess) as u64) << 64 | u128::from(carry_low)) as i128;
        let digit = u128::from(middle & ((1 << excess) - 1)) << 64 | u128::from(low as u64);
        let bits = digit << (self.filled & 31) | u128::from(self.pending);
        let words = [bits as u32, (bits >> 32) as u32, (bits >> 64) as u32, (bits >> 96) as u32];
        self.words[self.at..self.at + 4].copy_from_slice(&words);
        let total = self.filled + self.width;
        self.pending = ((bits >> 64) as u64 >> (total & 32)) as u32;
        (self.at, self.filled) = (self.at + total as usize / 32, total % 32);
    }
}
