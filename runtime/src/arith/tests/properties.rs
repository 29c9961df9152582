//! Every shortcut gives what plain `num-bigint` gives, around the sizes where the representation changes.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Bench, number, two_to};
use crate::Dialect;
use crate::arith::{Binary, Number, Unary, WideStack, big};

const ROOM: usize = 1 << 16;

fn integers() -> impl Strategy<Value = BigInt> {
    let exponents = prop_oneof![0..8u32, select(&[31, 32, 60, 62, 63, 63, 64, 64, 128][..]), 0..300u32];
    let edges = (exponents, select(&[0, 0, 0, -1, 1, 3][..])).prop_map(|(k, offset)| two_to(k) + offset);
    let dense = prop::collection::vec(any::<u32>(), 0..12).prop_map(|digits| BigInt::new(Sign::Plus, digits));
    (prop_oneof![3 => edges, 1 => dense], any::<bool>())
        .prop_map(|(size, minus)| if minus { -size } else { size })
}

/// Extreme limbs are what makes a division's estimate too large.
fn limbs() -> impl Strategy<Value = BigInt> {
    let limb = prop_oneof![select(&[0, 1, u64::MAX, u64::MAX - 1, 1 << 63, (1 << 63) - 1][..]), any::<u64>()];
    let size =
        prop_oneof![4 => prop::collection::vec(limb.clone(), 0..6), 1 => prop::collection::vec(limb, 0..32)]
            .prop_map(|limbs| limbs.into_iter().fold(BigInt::ZERO, |sum, limb| (sum << 64) + limb));
    (size, any::<bool>()).prop_map(|(size, minus)| if minus { -size } else { size })
}

fn reference(op: Binary, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let count = || b.to_u32().filter(|&count| count < 300);
    Some(match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Divide if !b.is_zero() && a.is_multiple_of(b) => a / b,
        Binary::IntDivide if !b.is_zero() => a / b,
        Binary::Rem if !b.is_zero() => a % b,
        Binary::Div if !b.is_zero() => a.div_floor(b),
        Binary::Mod if !b.is_zero() => a.mod_floor(b),
        Binary::Min => a.min(b).clone(),
        Binary::Max => a.max(b).clone(),
        Binary::ShiftLeft => a << count()?,
        Binary::ShiftRight => a >> count()?,
        Binary::And => a & b,
        Binary::Or => a | b,
        Binary::Xor => a ^ b,
        Binary::Caret | Binary::Power => a.pow(count()?),
        Binary::Gcd => a.gcd(b),
        Binary::Lcm => a.lcm(b),
        _ => return None,
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn integer_operations_match_num_bigint(a in integers(), b in integers(), shared in any::<[bool; 2]>()) {
        let mut evaluator = Bench::new(Dialect::Swi).evaluator;
        for &op in Binary::ALL {
            let (x, y) = (number(&a), number(&b));
            let _owners = (shared[0].then(|| x.clone()), shared[1].then(|| y.clone()));
            let result = evaluator.binary(op, x, y, big::Budget::with_room(ROOM)).ok();
            if let Some(expected) = reference(op, &a, &b) {
                prop_assert_eq!(result, Some(expected.into()), "{:?}", op);
            }
        }
        for (op, expected) in [(Unary::Neg, -&a), (Unary::Not, !&a), (Unary::Succ, &a + 1)] {
            prop_assert_eq!(evaluator.unary(op, number(&a), ROOM).ok(), Some(expected.into()), "{:?}", op);
        }
    }

    #[test]
    fn wide_operations_match_num_bigint(a in limbs(), b in prop_oneof![limbs(), integers(), (0..200).prop_map(BigInt::from)]) {
        let mut stack = WideStack::default();
        for &op in Binary::ALL {
            stack.clear();
            stack.push_big(&a).and(stack.push_big(&b)).unwrap();
            prop_assert_eq!(stack.ordering(), a.cmp(&b));
            let is_served = matches!(op, Binary::Add | Binary::Sub | Binary::Mul) || op == Binary::Mod && !b.is_zero();
            match (stack.apply(op), reference(op, &a, &b)) {
                (Some(()), Some(expected)) => prop_assert_eq!(stack.result(), expected.into(), "{:?}", op),
                (Some(()), None) => prop_assert!(matches!(op, Binary::ShiftLeft | Binary::ShiftRight) && b.sign() == Sign::Plus),
                (None, _) => prop_assert!(!is_served),
            }
        }
    }

    #[test]
    fn fast_paths_agree_with_both_dialects(a in integers(), b in integers()) {
        let (Some(a), Some(b)) = (a.to_i64(), b.to_i64()) else { return Ok(()) };
        for dialect in [Dialect::Swi, Dialect::Iso] {
            let mut evaluator = Bench::new(dialect).evaluator;
            for (op, fast) in Binary::ALL.iter().filter_map(|&op| Some((op, op.on_ints(a, b)?))) {
                prop_assert_eq!(evaluator.binary(op, a.into(), b.into(), big::Budget::with_room(0)).ok(), Some(Number::Int(fast)), "{:?}", op);
            }
            for (op, fast) in Unary::ALL.iter().filter_map(|&op| Some((op, op.on_ints(a)?))) {
                prop_assert_eq!(evaluator.unary(op, a.into(), 0).ok(), Some(Number::Int(fast)), "{:?}", op);
            }
        }
    }

    #[test]
    fn large_algorithms_match_num_bigint(a in integers(), b in integers(), common in integers()) {
        prop_assert_eq!(big::mul(&a, &b, big::Budget::UNLIMITED).unwrap(), &a * &b);
        prop_assert_eq!(Some(big::to_f64(&a)), a.to_f64());
        prop_assert_eq!(big::gcd(&(&a * &common), &(&b * &common), big::Budget::UNLIMITED).unwrap(), (&a * &common).gcd(&(&b * &common)));
    }

    #[test]
    fn ratios_round_as_float_division_does(a in 1..1i64 << 53, b in 1..1i64 << 53, common in integers()) {
        let common = common * 2 + 1;
        prop_assert_eq!(big::ratio_to_f64(&(&common * -a), &(&common * b), big::Budget::UNLIMITED).unwrap(), -a as f64 / b as f64);
    }
}
