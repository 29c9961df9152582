//! When a predicate becomes native code.
#![cfg(all(feature = "jit", any(target_arch = "x86_64", target_arch = "aarch64")))]

use std::time::Duration;

use rrvm::{Engine, Error, Mode};

const PROGRAM: &str = "
    count(0) :- !.
    count(N) :- M is N-1, count(M).
    spin :- spin.
    ping :- pong.
    pong :- ping.
";

fn engine(jit: Mode, limit: Duration) -> Engine {
    let mut engine = Engine::builder().jit(jit).unfold(Mode::Off).timeout(limit).build();
    engine.consult_str("program", PROGRAM).unwrap();
    engine
}

fn compilations(engine: &mut Engine, goal: &str) -> u64 {
    let before = engine.stats().predicate_compilations;
    assert!(engine.run(goal).unwrap());
    engine.stats().predicate_compilations - before
}

#[test]
fn the_mode_says_when_a_predicate_is_compiled() {
    for (mode, counts) in [(Mode::Off, [0, 0]), (Mode::Auto, [0, 1]), (Mode::Eager, [1, 0])] {
        let mut engine = engine(mode, Duration::from_secs(120));
        assert_eq!(["count(100)", "count(100000)"].map(|goal| compilations(&mut engine, goal)), counts);
    }
}

#[test]
fn a_redefined_predicate_is_compiled_anew() {
    let mut engine = engine(Mode::Auto, Duration::from_secs(120));
    assert_eq!(compilations(&mut engine, "count(100000)"), 1);
    engine.consult_str("program", "count(N) :- N > 0, !, M is N-2, count(M). count(-1).").unwrap();
    assert_eq!(compilations(&mut engine, "count(100001), \\+ count(100000)"), 1);
}

#[test]
fn native_loops_that_build_nothing_meet_the_timeout() {
    for goal in ["spin", "ping"] {
        assert!(matches!(engine(Mode::Eager, Duration::from_millis(100)).run(goal), Err(Error::Timeout)));
    }
}

#[test]
fn a_time_out_within_a_native_comparison_is_not_taken_for_its_result() {
    let mut engine = engine(Mode::Eager, Duration::from_millis(100));
    engine.consult_str("differ", "differ(A, B) :- ( A == B -> true ; differ(A, B) ).").unwrap();
    assert!(matches!(engine.run("differ(f(a), f(b))"), Err(Error::Timeout)));
}
