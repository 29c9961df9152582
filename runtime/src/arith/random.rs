//! The engine's source of random numbers: SplitMix64, which is fast and not cryptographic.
//!
//! A seed must give the same numbers in every release, so the ways to draw from the sequence are our own.

use std::hash::{BuildHasher, RandomState};

use num_bigint::{BigInt, Sign};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::big;
use super::integer::Integer;

pub(super) struct Random(SplitMix64);

impl Random {
    pub fn seeded(seed: u64) -> Random {
        Random(SplitMix64::seed_from_u64(seed))
    }

    pub fn unpredictable() -> Random {
        Random::seeded(RandomState::new().hash_one(0))
    }

    /// An odd multiple of 2^-53, so never 0 or 1.
    pub fn float(&mut self) -> f64 {
        (self.0.next_u64() >> 11 | 1) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..limit`, for a positive `limit`. A draw that is too large is repeated, to avoid bias.
    pub fn below(&mut self, limit: &Integer) -> Integer {
        let bits = limit.bits();
        loop {
            match limit {
                Integer::Small(limit) => {
                    let draw = (self.0.next_u64() >> (64 - bits)) as i64;
                    if draw < *limit {
                        return Integer::Small(draw);
                    }
                }
                Integer::Large(limit) => {
                    let digits = (0..bits.div_ceil(32)).map(|_| self.0.next_u64() as u32).collect();
                    let draw = big::low_bits(&BigInt::new(Sign::Plus, digits), bits);
                    if draw < **limit {
                        return draw.into();
                    }
                }
            }
        }
    }
}
