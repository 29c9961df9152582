//! Exact arithmetic modulo four primes at once, in floats.
//!
//! Sizes are in units of the prime p < 2^49. A float holds every integer up to 16, so sums need no
//! reduction for a while. For a product `ab` of less than 4p², the quotient by p is estimated from two
//! rounded values, and the remainder for that quotient is exact and at most 1/2 + |ab| / 8p² in size.

use super::field::{MODULI, PRIMES, Point, RECIPROCALS, Roots};

/// Adding this to a float below 2^51 in size rounds it to an integer.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// An instruction set. Having a value of the type proves that the processor supports it.
pub trait Lanes: Copy + Send + Sync {
    /// Calls `work`, which may use the instructions as far as it is inlined.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;

    fn add(self, a: Point, b: Point) -> Point;

    fn sub(self, a: Point, b: Point) -> Point;

    /// A residue of the product, within the bounds above.
    fn mul(self, a: Point, b: Point) -> Point;

    /// A residue of size 1/2, or a hair more.
    fn reduce(self, a: Point) -> Point;

    /// Of size 0.54 at most.
    #[inline(always)]
    fn root(self, roots: &Roots, index: usize) -> Point {
        let mut root = roots[0][index & 255];
        let (mut rest, mut byte) = (index >> 8, 1);
        while rest != 0 {
            root = self.mul(root, roots[byte][rest & 255]);
            (rest, byte) = (rest >> 8, byte + 1);
        }
        root
    }
}

/// For any processor. `FUSED` says that `mul_add` is an instruction there, rather than a slow call.
#[derive(Clone, Copy)]
pub struct Portable<const FUSED: bool>;

#[inline(always)]
fn each(lane: impl Fn(usize) -> f64) -> Point {
    Point([lane(0), lane(1), lane(2), lane(3)])
}

impl<const FUSED: bool> Lanes for Portable<FUSED> {
    #[inline]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn add(self, a: Point, b: Point) -> Point {
        each(|lane| a.0[lane] + b.0[lane])
    }

    #[inline(always)]
    fn sub(self, a: Point, b: Point) -> Point {
        each(|lane| a.0[lane] - b.0[lane])
    }

    #[inline(always)]
    fn mul(self, a: Point, b: Point) -> Point {
        each(
            #[inline(always)]
            |lane| {
                let (a, b, reciprocal) = (a.0[lane], b.0[lane], RECIPROCALS.0[lane]);
                let high = a * b;
                if FUSED {
                    let quotient = high.mul_add(reciprocal, ROUNDER) - ROUNDER;
                    return quotient.mul_add(-MODULI.0[lane], high) + a.mul_add(b, -high);
                }
                // The remainder is small, so the low 64 bits of both products decide it. The third rounding
                // in this quotient would break the bound, so the remainder is reduced again.
                let integer = |value: f64| ((value + ROUNDER).to_bits()).wrapping_sub(ROUNDER.to_bits());
                let multiple = integer(high * reciprocal).wrapping_mul(PRIMES[lane]);
                let rest = (a as i64).wrapping_mul(b as i64).wrapping_sub(multiple as i64) as f64;
                reduce_lane(rest, lane)
            },
        )
    }

    #[inline(always)]
    fn reduce(self, a: Point) -> Point {
        each(|lane| reduce_lane(a.0[lane], lane))
    }
}

/// The quotient is below 16, so its product with the prime is exact.
#[inline(always)]
fn reduce_lane(value: f64, lane: usize) -> f64 {
    value - (value * RECIPROCALS.0[lane] + ROUNDER - ROUNDER) * MODULI.0[lane]
}
