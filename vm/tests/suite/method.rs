//! What the unfolder and the rule cache do, by their counters. Their answers are in `cases/method/`.

use std::time::Duration;

use rrvm::num_bigint::BigUint;
use rrvm::{Engine, Error, Stats};

use crate::common::{Tier, answers, load};

const SUM: &str = include_str!("../../../examples/schemes/sum.pl");
const FIBONACCI: &str = include_str!("../../../examples/schemes/fibonacci.pl");
const GCD: &str = include_str!("../../../examples/schemes/gcd.pl");
const REVERSE: &str = include_str!("../../../examples/schemes/reverse.pl");

/// The counters once `goal` has succeeded.
fn after(engine: &mut Engine, goal: &str) -> Stats {
    assert!(engine.run(goal).unwrap(), "{goal} fails");
    engine.stats()
}

#[test]
fn each_level_applies_at_most_once() {
    for tier in Tier::ALL {
        let stats = after(&mut load(tier.builder(), SUM), "sum(100, 5050)");
        // 99 steps are 64 + 32 + 2 + 1.
        assert_eq!((stats.rules_built, stats.rules_applied, stats.steps_covered), (7, 4, 99u8.into()));
    }
}

#[test]
fn all_levels_share_a_few_compilations_and_a_second_call_needs_none() {
    for tier in [Tier::DEFAULT, Tier::EAGER] {
        let mut engine = load(tier.builder(), SUM);
        let cold = after(&mut engine, "sum(2^1600, _)");
        assert_eq!(cold.steps_covered, (BigUint::from(1u8) << 1600) - 1u8);
        assert!((1..=5).contains(&cold.rule_compilations), "{cold:?}");
        assert!(cold.cache_misses <= 5 && cold.cache_hits > 3000, "{cold:?}");

        let warm = after(&mut engine, "sum(2^1600, _)");
        assert_eq!((warm.rule_compilations, warm.cache_misses), (cold.rule_compilations, cold.cache_misses));
    }
}

#[test]
fn nothing_is_native_with_the_jit_off() {
    let stats = after(&mut load(Tier::BYTECODE.builder(), SUM), "sum(2^1600, _)");
    assert_eq!((stats.rule_compilations, stats.predicate_compilations), (0, 0));
}

#[test]
fn pure_calls_that_recur_are_solved_once() {
    let stats = after(&mut load(Tier::DEFAULT.builder(), FIBONACCI), "fib(65536, _)");
    assert!(stats.calls_shared > 0 && stats.rules_applied <= 8 * 16, "{stats:?}");
}

#[test]
fn calls_are_not_shared_once_a_base_case_has_an_effect() {
    let program = FIBONACCI.replace("fib(1, 1).", "fib(1, 1) :- assertz(seen).");
    let stats = after(&mut load(Tier::DEFAULT.builder(), &program), "fib(64, 10610209857723)");
    assert_eq!(stats.calls_shared, 0);
}

#[test]
fn rules_that_double_in_size_stop_entering_the_cache() {
    let misses = |length| {
        let goal = format!("findall(I, between(1, {length}, I), L), rev(L, _)");
        after(&mut load(Tier::DEFAULT.builder(), REVERSE), &goal).cache_misses
    };
    assert_eq!(misses(1 << 10), misses(1 << 14));
}

#[test]
fn a_guard_that_never_fails_meets_the_timeout() {
    let mut engine = load(Tier::DEFAULT.builder().timeout(Duration::from_millis(20)), GCD);
    assert!(matches!(engine.run("gcd(0, 5, _)"), Err(Error::Timeout)));
}

#[test]
fn cached_rules_follow_the_program() {
    const QUERY: &str = "mip(p(X), [(p(Y) :- true, !, member(Y, [library]), true, true)])";
    for tier in Tier::ALL {
        let mut engine = tier.builder().build();
        assert_eq!(answers(&mut engine, QUERY), ["X = library"]);
        for version in ["first", "second"] {
            engine.consult_str("own", &format!("member({version}, _).")).unwrap();
            assert_eq!(answers(&mut engine, QUERY), [format!("X = {version}")]);
        }
    }
}
