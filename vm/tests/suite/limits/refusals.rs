//! What exceeds a limit raises an error that the program can catch, and the engine goes on.

use rrvm::{Engine, Mode, Severity};

use crate::common::{Tier, answers, first, load};

pub const RUNAWAY: &str = include_str!("runaway.pl");

pub fn runaway_names() -> Vec<String> {
    let mut engine = load(Engine::builder(), RUNAWAY);
    engine.query("runaway(Name, _)").map(|answer| answer.unwrap().get("Name").unwrap().to_string()).collect()
}

#[test]
fn every_kind_of_growth_meets_the_memory_limit() {
    for name in runaway_names() {
        for tier in [Tier::BYTECODE, Tier::EAGER, Tier::DEFAULT] {
            let mut engine = load(tier.builder().memory_limit(4 << 20), RUNAWAY);
            for query in [&format!("is_refused({name})"), "fib(12, 144)"] {
                let outcome = engine.run(query);
                assert!(matches!(outcome, Ok(true)), "{query} after {name} in {tier:?}: {outcome:?}");
            }
        }
    }
}

#[test]
fn source_beyond_the_memory_limit_is_refused() {
    let nested = |open: &str, close: &str| format!("p({}x{}).", open.repeat(400_000), close.repeat(400_000));
    let facts: String = (0..60_000).map(|i| format!("p({i}).\n")).collect();
    for text in [nested("f(", ")"), nested("[", "]"), nested("- ", ""), nested("x+", ""), facts] {
        let mut engine = Engine::builder().memory_limit(2 << 20).build();
        let complaint = match engine.consult_str("large", &text) {
            Ok(diagnostics) => {
                diagnostics.iter().find(|it| it.severity == Severity::Error).map(ToString::to_string)
            }
            Err(error) => Some(error.to_string()),
        };
        assert!(complaint.as_ref().is_some_and(|it| it.contains("memory")), "{text:.20}: {complaint:.200?}");
        assert_eq!(answers(&mut engine, "X is 6*7"), ["X = 42"]);
    }
}

#[test]
fn a_limit_too_small_for_anything_is_an_error_and_no_panic() {
    for limit in [0, 1, 1 << 10, 1 << 16, 1 << 18] {
        for jit in [Mode::Off, Mode::Eager] {
            let mut engine = Engine::builder().jit(jit).memory_limit(limit).build();
            for _ in 0..2 {
                let error = engine.run("numlist(1, 100000, L), sum_list(L, _)").unwrap_err();
                assert!(error.to_string().contains("memory"), "{limit}: {error}");
            }
        }
    }
}

#[test]
fn an_alarm_never_rings_after_its_goal_has_thrown() {
    // Copying the ball takes longer than the limit, with no poll in between.
    let query = "numlist(1, 300000, L), catch(call_with_time_limit(0.0005, throw(L)), _, true), X = went_on";
    for tier in Tier::ALL {
        let mut engine = tier.builder().build();
        for _ in 0..3 {
            assert_eq!(first(&mut engine, query).get("X").unwrap().to_string(), "went_on");
        }
    }
}

const HANDLERS: &str = "
    count(Key) :- flag(Key, N, N+1).
    counted(Goal) :- setup_call_cleanup(count(opened), Goal, count(closed)).
    all_closed :- flag(opened, N, N), flag(closed, N, N), N > 0.
    nested :- counted(nested).
    left_open :- counted((true ; true)), left_open.
    looping(Goal) :- repeat, Goal, fail.
";

#[test]
fn no_handler_is_lost_for_lack_of_memory() {
    for (limit, goal) in
        [2500 << 10, 4 << 20].into_iter().flat_map(|limit| [(limit, "nested"), (limit, "left_open")])
    {
        for tier in [Tier::BYTECODE, Tier::DEFAULT] {
            let mut engine = load(tier.builder().memory_limit(limit), HANDLERS);
            let query = format!("catch({goal}, error(resource_error(_), _), true), all_closed");
            assert_eq!(answers(&mut engine, &query), ["true"], "{goal} within {limit} in {tier:?}");
        }
    }
    let mut engine = load(Engine::builder().memory_limit(8 << 20), HANDLERS);
    assert!(
        engine
            .run("catch(counted((numlist(1, 300000, L), throw(big(L)))), big(_), true), all_closed")
            .unwrap()
    );
}

#[test]
fn no_handler_is_lost_to_an_alarm() {
    let endings =
        ["counted(true)", "counted(fail)", "once(counted(repeat))", "catch(counted(throw(x)), x, true)"];
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        let mut engine = load(tier.builder(), HANDLERS);
        for goal in endings {
            let timed =
                format!("catch(call_with_time_limit(0.002, looping({goal})), time_limit_exceeded, true)");
            // The first round loads and compiles, which on a busy machine might outlast an alarm's patience.
            let query = format!("ignore({goal}), forall(between(1, 20, _), {timed}), all_closed");
            assert_eq!(answers(&mut engine, &query), ["true"], "{goal} in {tier:?}");
        }
    }
}

#[test]
fn each_handler_gets_its_own_time_from_an_alarm_that_is_late() {
    let mut engine = load(Engine::builder(), HANDLERS);
    // The host's code cannot be interrupted.
    engine
        .define("dawdle", |()| {
            std::thread::sleep(std::time::Duration::from_millis(400));
            Ok(Some(()))
        })
        .unwrap();
    let goal = "setup_call_cleanup(count(opened), counted(dawdle), (sleep(0.01), count(closed)))";
    let query =
        format!("catch(call_with_time_limit(0.1, call_with_time_limit(0.1, {goal})), _, true), all_closed");
    assert!(engine.run(&query).unwrap());
}

#[test]
fn a_setup_or_a_handler_that_fills_the_database_leaves_room_to_empty_it() {
    for goal in ["setup_call_cleanup(fill, true, true)", "setup_call_cleanup(true, true, fill)"] {
        let mut engine =
            load(Engine::builder().memory_limit(4 << 20), "fill :- repeat, assertz(f(g(1, 2))), fail.");
        let query =
            format!("catch({goal}, error(resource_error(_), _), retractall(f(_))), numlist(1, 1000, _)");
        assert_eq!(answers(&mut engine, &query), ["true"], "{goal}");
    }
}
