//! Compares with `num-bigint` on both sides of every threshold, and on every kernel that runs here.

use std::cell::Cell;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed};
use proptest::prelude::*;

use super::ntt::{Kernel, Product};
use super::*;
use crate::error::{Error, Result, Stop};

const FREE: Budget = Budget::UNLIMITED;
const TWO_THREADS: Budget = Budget { threads: 2, ..FREE };

fn ones(bits: u64) -> BigInt {
    (BigInt::one() << bits) - 1
}

/// An odd number of exactly `bits` bits.
fn noise(bits: u64, mut seed: u64) -> BigInt {
    let word = |_| {
        seed = seed.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(0x9e37_79b9);
        (seed >> 32) as u32
    };
    let words = BigInt::new(Sign::Plus, (0..bits.div_ceil(32)).map(word).collect());
    words & ones(bits) | BigInt::one() << (bits - 1) | BigInt::one()
}

/// Up to 2^`log` bits, often within a few bits of a threshold: 2^k, or 5 times that.
fn sizes(log: u32) -> impl Strategy<Value = u64> {
    prop_oneof![
        (6..=log, 0..5u64).prop_map(|(log, offset)| (1 << log) + offset - 2),
        (0..log).prop_flat_map(|log| 1u64 << log..2 << log),
        (0..4u32, 0..3u64).prop_map(move |(log2, offset)| ((2560 << log2) + offset - 1).min(1 << log)),
        1u64 << (log - 3)..1 << log,
    ]
}

fn integers(log: u32) -> impl Strategy<Value = BigInt> {
    (sizes(log), 0..6, any::<u64>(), any::<bool>()).prop_map(|(bits, pattern, seed, is_negative)| {
        let size = match pattern {
            0 => ones(bits),
            1 => BigInt::one() << (bits - 1) | BigInt::one() << (seed % bits) | BigInt::from(seed & 1),
            2 => noise(bits.div_ceil(2), seed) << (bits / 2),
            _ => noise(bits, seed),
        };
        if is_negative { -size } else { size }
    })
}

fn decimal(value: &BigInt, budget: Budget) -> Result<String> {
    let mut digits = String::new();
    push_decimal(&mut digits, value, budget).map(|()| digits)
}

fn plain_convolution(left: &[BigInt], right: &[BigInt]) -> Vec<BigInt> {
    let mut sums = vec![BigInt::ZERO; left.len() + right.len() - 1];
    for (i, a) in left.iter().enumerate() {
        right.iter().zip(&mut sums[i..]).for_each(|(b, sum)| *sum += a * b);
    }
    sums
}

/// Too long for `num-bigint` to check in good time, so it is checked modulo a large number.
fn assert_product(product: &BigInt, a: &BigInt, b: &BigInt) {
    let modulus = noise(200, 7);
    assert_eq!(product % &modulus, a % &modulus * (b % &modulus) % &modulus, "{} by {}", a.bits(), b.bits());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn every_kernel_multiplies(a in integers(17), b in integers(16)) {
        let (long, short) = if a.bits() < b.bits() { (b.abs(), a.abs()) } else { (a.abs(), b.abs()) };
        let (product, square) = (&long * &short, &short * &short);
        let (long, short) = (long.magnitude(), short.magnitude());
        for kernel in Kernel::available() {
            prop_assert!(kernel.multiply(long, short, FREE).unwrap().unwrap() == product);
            prop_assert!(kernel.multiply(short, short, FREE).unwrap().unwrap() == square);
        }
    }

    #[test]
    fn every_kernel_sums(a in integers(15), b in integers(15), weights in any::<[i32; 3]>()) {
        let [u, v, w] = weights.map(i64::from);
        let products = [
            Product { left: 0, right: 0, uses: vec![(0, 1), (1, u), (2, 1)] },
            Product { left: 0, right: 1, uses: vec![(1, v), (2, -1)] },
            Product { left: 1, right: 1, uses: vec![(0, -1), (1, w)] },
        ];
        let (aa, ab, bb) = (&a * &a, (&a * &b).abs(), &b * &b);
        let expected = [&aa - &bb, &aa * u + &ab * v + bb * w, aa - ab];
        for kernel in Kernel::available() {
            let sums = kernel.sum(&[a.magnitude(), b.magnitude()], &products, 3, FREE).unwrap();
            prop_assert!(sums.unwrap() == expected);
        }
    }

    #[test]
    fn products(a in integers(18), b in integers(16)) {
        prop_assert!(mul(&a, &b, FREE).unwrap() == &a * &b);
        prop_assert!(mul(&b, &-&b, FREE).unwrap() == -(&b * &b));
    }

    #[test]
    fn powers(base in integers(9), exponent in 0..300u32) {
        prop_assert!(pow(&base, exponent.into(), FREE).unwrap() == base.pow(exponent));
    }

    #[test]
    fn quotients(quotient in integers(18), divisor in integers(17), offset in -1..2, rest in integers(17)) {
        let multiple = mul(&quotient, &divisor, FREE).unwrap();
        for dividend in [&multiple + offset, multiple + rest, quotient] {
            prop_assert!(div_rem(&dividend, &divisor, FREE).unwrap() == dividend.div_rem(&divisor));
        }
    }

    #[test]
    fn short_remainders(value in integers(11), divisor in 1..=1u64 << 63, shift in 0..64u32, count in 0..2100u64) {
        for divisor in [(divisor >> shift).max(1), (1 << 63) - u64::from(shift)] {
            prop_assert_eq!(BigInt::from(rem_limb(&value, divisor)), value.abs() % divisor);
        }
        prop_assert_eq!(low_bits(&value, count), &value % (BigInt::one() << count));
    }

    #[test]
    fn digits(value in integers(17), radix in 2..=36u32) {
        prop_assert!(decimal(&value, FREE).unwrap() == value.to_string());
        prop_assert!(from_digits(&value.abs().to_str_radix(radix), radix, FREE).unwrap() == value.abs());
    }

    #[test]
    fn polynomials_and_matrices(
        left in prop::collection::vec(integers(15), 4),
        right in prop::collection::vec(integers(15), 2),
        images in prop::collection::vec(prop::collection::vec(prop_oneof![-2..3, any::<i32>()], 2), 7),
    ) {
        prop_assert!(convolve(&left, &right, FREE).unwrap() == plain_convolution(&left, &right));
        let square = plain_convolution(&left, &left);
        let mapped = |at: usize| square.iter().zip(&images).map(|(sum, image)| sum * image[at]).sum::<BigInt>();
        prop_assert!(convolve_mapped(&left, &left, &images, FREE).unwrap() == [mapped(0), mapped(1)]);
        for (right, columns) in [(&right, 1), (&left, 2)] {
            let entry = |at: usize| {
                (0..2).map(|k| &left[at / columns * 2 + k] * &right[k * columns + at % columns]).sum()
            };
            let expected: Vec<BigInt> = (0..2 * columns).map(entry).collect();
            prop_assert!(matrix_product(&left, right, 2, FREE).unwrap() == expected);
        }
    }
}

/// All ones make the largest coefficients, and these sizes fill each length of transform to its brim.
#[test]
fn full_transforms_do_not_overflow() {
    for kernel in Kernel::available() {
        for points in (1..=8).flat_map(|depth| (4..8).map(move |leaf| leaf << depth)) {
            for bits in (91..=96).flat_map(|width| [points / 2 * width, points / 2 * width + 1]) {
                let (a, b) = (ones(bits), ones(bits));
                let expected = Some(ones(2 * bits) - (&a << 1));
                assert!(kernel.multiply(a.magnitude(), b.magnitude(), FREE).unwrap() == expected, "{bits}");
                assert!(kernel.multiply(a.magnitude(), a.magnitude(), FREE).unwrap() == expected, "{bits}");
            }
        }
    }
}

#[test]
fn long_products_on_one_thread_and_two() {
    for (long, short) in [(370_000, 370_000), (380_000, 380_000), (1 << 20, 900_000), (3_000_000, 200_000)] {
        let (a, b) = (noise(long, 1), noise(short, 2));
        for kernel in Kernel::available() {
            for budget in [FREE, TWO_THREADS] {
                assert_product(
                    &kernel.multiply(a.magnitude(), b.magnitude(), budget).unwrap().unwrap(),
                    &a,
                    &b,
                );
            }
        }
    }
    // Deep enough for a third byte in the index of a root, and long enough to be cut between polls.
    for (a, b) in [(noise(48_000_000, 3), noise(47_000_000, 4)), (-noise(5_000_000, 5), noise(999, 6))] {
        assert_product(&mul(&a, &b, TWO_THREADS).unwrap(), &a, &b);
    }
    let pair = [noise(500_000, 1), -noise(490_000, 2)];
    let sums = convolve(&pair, &pair, TWO_THREADS).unwrap();
    assert_product(&sums[1], &(&pair[0] * 2), &pair[1]);
    assert_product(&sums[2], &pair[1], &pair[1]);
}

#[test]
fn runs_of_zeros_and_nines_keep_their_digits() {
    for count in [1197, 1200, 2400, 2401, 4799, 4800, 40_000] {
        let power = BigInt::from(10).pow(count as u32);
        for (value, digits) in [(&power - 1, "9".repeat(count)), (power, format!("1{}", "0".repeat(count)))] {
            assert!(decimal(&value, FREE).unwrap() == digits, "{count}");
            assert!(from_digits(&format!("000{digits}"), 10, FREE).unwrap() == value, "{count}");
        }
    }
}

#[test]
fn modular_powers() {
    for (modulus, exponent) in [(1, 70), (300, 0), (3000, 200), (9000, 1700), (36_000, 50)] {
        let (base, modulus) = (noise(modulus + 99, 1), noise(modulus, 2));
        let exponent = noise(exponent + 1, 3) >> 1;
        assert!(pow_mod(&base, &exponent, &modulus, FREE).unwrap() == base.modpow(&exponent, &modulus));
    }
}

#[test]
fn a_product_that_is_admitted_is_made_in_parts_if_need_be() {
    let (a, b) = (-noise(160_000, 1), noise(160_000, 2));
    let tight = Budget::with_room(160_000);
    assert!(Kernel::best().multiply(a.magnitude(), b.magnitude(), tight).unwrap().is_none());
    assert!(mul(&a, &b, tight).unwrap() == &a * &b);
    let pair = [a, b];
    assert!(convolve(&pair, &pair, tight).unwrap() == plain_convolution(&pair, &pair));
    assert!(matches!(*mul(&pair[0], &pair[1], Budget::with_room(100_000)).unwrap_err(), Error::Resource(_)));
}

/// Cancels after a number of polls.
struct Fuse(Cell<u32>);

impl Interrupt for Fuse {
    fn check(&self) -> Result<()> {
        self.0.set(self.0.get().checked_sub(1).ok_or(Error::Stop(Stop::Cancelled))?);
        Ok(())
    }
}

#[test]
fn every_long_operation_can_be_stopped() {
    let (a, b, c) = (noise(1 << 22, 1), noise(1 << 21, 2), noise(4000, 3));
    type Operation<'o> = &'o dyn Fn(Budget) -> Result<()>;
    let operations: [Operation; 7] = [
        &|budget| mul(&a, &b, budget).map(drop),
        &|budget| pow(&c, 2000, budget).map(drop),
        &|budget| div_rem(&a, &b, budget).map(drop),
        &|budget| div_rem(&a, &c, budget).map(drop),
        &|budget| gcd(&a, &b, budget).map(drop),
        &|budget| pow_mod(&b, &a, &c, budget).map(drop),
        &|budget| decimal(&a, budget).map(drop),
    ];
    for operation in operations {
        for polls in [0, 5] {
            let error = operation(Budget { interrupt: &Fuse(Cell::new(polls)), ..FREE }).unwrap_err();
            assert!(matches!(*error, Error::Stop(Stop::Cancelled)));
        }
    }
    let error = operations[1](Budget { interrupt: &Fuse(Cell::new(0)), ..TWO_THREADS }).unwrap_err();
    assert!(matches!(*error, Error::Stop(Stop::Cancelled)));
}

#[test]
fn digits_are_right_in_every_radix() {
    for radix in 2..=36 {
        let power = BigInt::from(radix).pow(5000);
        for value in [&power - 1, -&power, &power + 1, BigInt::from(41).pow(9000)] {
            let mut digits = String::new();
            super::push_digits(&mut digits, &value, radix, Budget::UNLIMITED).unwrap();
            assert!(digits == value.to_str_radix(radix), "{radix}");
        }
    }
}

#[test]
fn a_long_gcd_matches_num_bigint() {
    let fibonacci = (0..30000).fold([BigInt::one(), BigInt::one()], |[a, b], _| [&a + b, a]);
    let mut pairs = vec![fibonacci, [ones(30030), ones(12012)], [ones(20000) + 1, ones(20000)]];
    for (seed, bits) in (0..).zip([4095, 4096, 4200, 9000, 20000, 33000]) {
        let (a, common) = (noise(bits, seed), noise(1 + bits * seed / 4, 99));
        // A huge quotient comes first, second or in the middle.
        let others = [
            noise(bits, seed + 7),
            noise(bits / 2, 3),
            &a - noise(bits / 3, 5),
            (&a >> (bits / 2)) << (bits / 2),
        ];
        pairs.extend(others.map(|b| [&a * &common, -b * &common]));
    }
    for [a, b] in pairs {
        assert_eq!(gcd(&a, &b, FREE).unwrap(), a.gcd(&b), "{} and {} bits", a.bits(), b.bits());
    }
}
