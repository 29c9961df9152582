//! The engine's source of random numbers: SplitMix64, which is fast and not cryptographic.

use std::hash::{BuildHasher, RandomState};

use num_bigint::{BigInt, Sign};

use super::big;
use super::integer::Integer;

pub(super) struct Random(pub u64);

impl Random {
    pub fn unpredictable() -> Random {
        Random(RandomState::new().hash_one(0))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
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
