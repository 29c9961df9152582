//! The engine's source of random numbers: SplitMix64, which is fast and not cryptographic.
//!
//! A seed must give the same numbers in every release, so the ways to draw from the sequence are our own.

use std::hash::{BuildHasher, RandomState};

use num_bigint::{BigInt, Sign};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::big;
use super::integer::Integer;

/// The n-th number depends on the seed and on n alone, so draws can be taken back.
pub(super) struct Random {
    seed: u64,
    pub draws: u64,
}

impl Random {
    pub fn seeded(seed: u64) -> Random {
        Random { seed, draws: 0 }
    }

    fn next(&mut self) -> u64 {
        /// What SplitMix64 adds to its state for each number.
        const STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        self.draws += 1;
        SplitMix64::seed_from_u64(self.seed.wrapping_add((self.draws - 1).wrapping_mul(STEP))).next_u64()
    }

    pub fn unpredictable() -> Random {
        Random::seeded(RandomState::new().hash_one(0))
    }

    /// An odd multiple of 2^-53, so never 0 or 1.
    pub fn float(&mut self) -> f64 {
        (self.next() >> 11 | 1) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..limit`, for a positive `limit`. A draw that is too large is repeated, to avoid bias.
    pub fn below(&mut self, limit: &Integer) -> Integer {
        let bits = limit.bits();
        loop {
            match limit {
                Integer::Small(limit) => {
                    let draw = (self.next() >> (64 - bits)) as i64;
                    if draw < *limit {
                        return Integer::Small(draw);
                    }
                }
                Integer::Large(limit) => {
                    let digits = (0..bits.div_ceil(32)).map(|_| self.next() as u32).collect();
                    let draw = big::low_bits(&BigInt::new(Sign::Plus, digits), bits);
                    if draw < **limit {
                        return draw.into();
                    }
                }
            }
        }
    }
}
