//! How queries are stopped, and what outlasts them. A query that does not stop hangs its test.

use std::time::Duration;

use rrvm::{Engine, Error, Severity};

use crate::common::{Capture, Tier, answers, load};

const PROGRAM: &str = "
    spin :- spin.
    count(N) :- M is N+1, count(M).
    stubborn :- catch(spin, _, stubborn).
    tidy :- setup_call_cleanup(true, spin, tidy).
    simp_unf(Rule, Rule).
    sorting(List) :- \\+ \\+ msort(List, _), sorting(List).
    comparing(A, B) :- A == B, comparing(A, B).
    returns(N) :- N > 0, M is N-1, returns(M), N = N.
    returns(_).
    unifying(A, B) :- A = B, unifying(A, B).
";

const ENDLESS: [&str; 20] = [
    "repeat, fail",
    "between(1, inf, _), fail",
    "count(0)",
    "stubborn",
    "tidy",
    "setup_call_cleanup(true, true, stubborn)",
    "catch(call_with_time_limit(0.001, spin), _, spin)",
    "unf(p(1), [(p(N) :- true, !, true, p(N), true), (p(_) :- true, !, true, true, true)], _)",
    "findall(f(Y), (between(1, 100000, X), Y is X*X mod 9973), L), sorting(L)",
    "numlist(1, 500000, L), repeat, copy_term(L-_, _), fail",
    "numlist(1, 500000, L), repeat, ground(L), fail",
    "numlist(1, 500000, L), numlist(1, 500000, M), repeat, L = M, fail",
    "numlist(1, 500000, L), numlist(1, 500000, M), comparing(L, M)",
    "numlist(1, 500000, L), numlist(1, 500000, M), unifying(L, M)",
    "length(L, 60), foldl([_, X, X+X]>>true, L, 1, Sum), _ is Sum",
    "catch(sleep(1000), _, true)",
    "branches",
    "returns(1000000), fail",
    "call_cleanup(member(_, [1,2]), spin), !",
    "forever(a)",
];

fn engine(builder: rrvm::Builder) -> Engine {
    let branches = format!("branches :- {}fail.", "(true ; true), ".repeat(50));
    let mut engine = load(builder, &(branches + PROGRAM));
    engine.define_many("forever", |()| Ok((0u64..).map(|n| Ok((n,))))).unwrap();
    engine
}

#[test]
fn a_timeout_stops_any_query() {
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        let mut engine = engine(tier.builder().timeout(Duration::from_millis(150)));
        for goal in ENDLESS {
            let result = engine.run(goal);
            assert!(matches!(result, Err(Error::Timeout)), "{goal} {tier:?} {result:?}");
        }
        assert!(matches!(engine.consult_str("endless", ":- catch(spin, _, true)."), Err(Error::Timeout)));
    }
}

#[test]
fn an_alarm_stops_loops_that_build_nothing() {
    for tier in Tier::ALL {
        let mut engine = engine(tier.builder());
        for goal in ["branches", "returns(1000000), fail", "comparing(f(a), f(a))"] {
            let query = format!("catch(call_with_time_limit(0.1, ({goal})), Ball, true)");
            assert_eq!(answers(&mut engine, &query), ["Ball = time_limit_exceeded"], "{goal} {tier:?}");
        }
    }
}

#[test]
fn handlers_hear_that_a_stopped_query_was_aborted() {
    let mut engine = engine(Engine::builder());
    let watched = |goal| format!("setup_call_catcher_cleanup(true, {goal}, Why, assertz(why(Why)))");
    assert!(engine.run(&watched("repeat")).unwrap());
    let stopped = format!("catch(({}, {}), _, assertz(why(caught)))", watched("repeat"), watched("halt"));
    assert!(matches!(engine.run(&stopped), Err(Error::Halt(0))));
    let heard = ["W = !", "W = exception('$aborted')", "W = external_exception('$aborted')"];
    assert_eq!(answers(&mut engine, "why(W)"), heard);
}

#[test]
fn a_cancel_stops_any_query() {
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        let mut engine = engine(tier.builder());
        let handle = engine.cancel_handle();
        for goal in ENDLESS {
            let mut query = engine.query(goal);
            let result = std::thread::scope(|scope| {
                scope.spawn(|| {
                    std::thread::sleep(Duration::from_millis(30));
                    handle.cancel();
                });
                query.next()
            });
            assert!(matches!(result, Some(Err(Error::Cancelled))), "{goal} {tier:?} {result:?}");
        }
        assert!(engine.run("true").unwrap());
    }
}

#[test]
fn a_cancel_stops_the_handlers_of_a_dropped_query() {
    let mut engine = engine(Engine::builder());
    let handle = engine.cancel_handle();
    engine.define("cancel", move |()| Ok(Some(()).inspect(|()| handle.cancel()))).unwrap();
    assert!(engine.run("setup_call_cleanup(true, repeat, (cancel, stubborn))").unwrap());
}

#[test]
fn halt_ends_only_the_query() {
    let mut engine = Engine::new();
    assert!(matches!(engine.consult_str("script", ":- initialization(halt(7))."), Err(Error::Halt(7))));
    assert!(matches!(engine.run("setup_call_cleanup(true, halt, halt(1))"), Err(Error::Halt(0))));
    assert!(engine.run("true").unwrap());
}

#[test]
fn dropping_the_answers_runs_the_handlers() {
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    let mut query = engine.query("call_cleanup(call_cleanup(member(_, [1,2]), write(a)), write(b))");
    assert!(query.next().unwrap().is_ok());
    assert_eq!(output.take(), "");
    drop(query);
    assert_eq!(output.take(), "ab");
    assert_eq!(answers(&mut engine, "X = 1"), ["X = 1"]);
}

#[test]
fn engines_keep_their_own_state_between_queries() {
    let work = |n: u32| {
        let mut engine = Engine::new();
        assert!(engine.run(&format!("nb_setval(own, f({n})), assertz(p({n})), op({n}, xfx, to)")).unwrap());
        assert!(engine.run("repeat, throw(up)").is_err());
        answers(&mut engine, "nb_getval(own, G), p(P), current_op(O, _, to)")
    };
    for (n, worker) in [1, 2, 3].map(|n| (n, std::thread::spawn(move || work(n)))) {
        assert_eq!(worker.join().unwrap(), [format!("G = f({n}), P = {n}, O = {n}")]);
    }
}

#[test]
fn diagnostics_are_bounded_and_keep_the_errors() {
    let text = ":- set_prolog_flag(unknown, warning).\n:- between(1, 1500, _), absent ; true.\na b.";
    let diagnostics = Engine::new().consult_str("noisy", text).unwrap();
    assert_eq!((diagnostics.len(), diagnostics[1000].severity), (1001, Severity::Error));
}

#[test]
fn a_stop_within_one_handler_of_a_cut_leaves_the_others_to_run() {
    let mut engine = engine(Engine::builder());
    let query = "call_cleanup(repeat, assertz(ran)), call_cleanup(repeat, halt), !";
    assert!(matches!(engine.run(query), Err(Error::Halt(0))));
    assert!(engine.run("ran").unwrap());
}

#[test]
fn a_ball_from_the_handler_of_a_directive_costs_only_that_directive() {
    let mut engine = Engine::new();
    let diagnostics = engine.consult_str("text", ":- call_cleanup(repeat, throw(oops)).\nlater.").unwrap();
    assert_eq!(diagnostics.iter().map(|it| it.location.as_ref().unwrap().line).collect::<Vec<_>>(), [1]);
    assert!(engine.run("later").unwrap());
}
