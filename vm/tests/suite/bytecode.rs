//! The instructions that typical predicates compile to.

use rrvm::{Engine, Mode};

use crate::common::{Tier, answers, load};

/// `expected` has the instructions of `p`, whose positions count from 0.
#[track_caller]
fn assert_code(program: &str, arity: usize, expected: &[&str]) {
    let listing = load(Engine::builder().unfold(Mode::Off), program)
        .predicate_listing(Some(("p", arity)), false)
        .unwrap();
    let instructions = listing.lines().skip(1).filter_map(|line| line.trim().split_once("  "));
    assert_eq!(instructions.map(|(_, text)| text).collect::<Vec<_>>(), expected, "\n{listing}");
}

#[test]
fn a_list_recursion_switches_and_passes_arguments_in_place() {
    assert_code(
        "p([], L, L). p([X|A], B, [X|C]) :- p(A, B, C).",
        3,
        &[
            "enter 3",
            "switch x0: [] @5, list @8, unbound @2, else @11",
            "filter_key x2 '.'/2 else @5 unbound @3",
            "try @5 else @4 saving 3",
            "trust @8",
            "get x0 = [] else @11",
            "unify x2 = x1",
            "proceed",
            "get x0 = [?x4|?x0]",
            "get x2 = [x4|?x2]",
            "execute p/3",
            "fail",
        ],
    );
}

#[test]
fn a_guard_before_a_cut_needs_no_choice_point() {
    assert_code(
        "p(N) :- N > 0, !, M is N-1, p(M). p(_).",
        1,
        &["enter 1", "compare x0 > 0 else @4", "add x0 = x0 + -1", "execute p/1", "proceed"],
    );
}

#[test]
fn comparisons_that_exclude_each_other_filter_the_clauses() {
    assert_code(
        "p(N, a) :- N < 0. p(N, _) :- N >= 0.",
        2,
        &[
            "enter 2",
            "switch x1: a @6, list @13, unbound @2, else @13",
            "filter x0 < 0 else @13 unknown @3",
            "filter x0 >= 0 else @10 unknown @4",
            "try @10 else @5 saving 2",
            "trust @13",
            "filter x0 < 0 else @13 unknown @7",
            "filter x0 >= 0 else @10 unknown @8",
            "try @10 else @9 saving 2",
            "trust @13",
            "get x1 = a else @15",
            "compare x0 < 0 else @15",
            "proceed",
            "compare x0 >= 0 else @15",
            "proceed",
            "fail",
        ],
    );
}

#[test]
fn only_what_outlives_a_call_gets_a_slot() {
    assert_code(
        "p(A, B, C) :- q(A, D), r(D, B), s(C).",
        3,
        &[
            "enter 3",
            "allocate 3",
            "move y0 = x1, y1 = x2",
            "put x1 = y2 = _",
            "call q/2",
            "resume [y0, y1, y2]",
            "move x0 = y2, x1 = y0",
            "call r/2",
            "resume [y1]",
            "move x0 = y1",
            "pop_execute s/1",
        ],
    );
}

#[test]
fn a_condition_of_tests_jumps() {
    assert_code(
        "p(A, B, C) :- ( A < B -> C = B ; C = A ).",
        3,
        &["enter 3", "compare x0 < x1 else @4", "unify x1 = x2", "proceed", "unify x0 = x2", "proceed"],
    );
}

#[test]
fn a_condition_that_calls_runs_under_a_choice_point() {
    assert_code(
        "p(A) :- ( q(A) -> r ; s(A) ).",
        1,
        &[
            "enter 1",
            "allocate 2",
            "move y0 = x0",
            "level x2",
            "branch else @10",
            "move y1 = x2",
            "call q/1",
            "resume [y1]",
            "cut y1",
            "pop_execute r/0",
            "trust @11",
            "resume [y0]",
            "move x0 = y0",
            "pop_execute s/1",
        ],
    );
}

#[test]
fn an_expression_builds_no_term() {
    assert_code(
        "p(A, B) :- C is A*A + 2*B, q(C).",
        2,
        &["enter 2", "eval x0 = x0 x0 * 2 x1 * +", "execute q/1"],
    );
}

#[test]
fn swapped_arguments_go_through_one_spare_register() {
    assert_code("p(A, B) :- q(B, A).", 2, &["enter 2", "move x3 = x0, x0 = x1, x1 = x3", "execute q/2"]);
}

#[test]
fn the_terms_that_failed_guards_leave_behind_do_not_overrun_the_heap() {
    let term = |number: usize| format!("f({})", vec![number.to_string(); 1000].join(","));
    let guarded: String = (0..250).map(|n| format!("p(X, N) :- X == {}, !, N = {n}.\n", term(n))).collect();
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        let mut engine = load(tier.builder(), &format!("{guarded}p(_, none)."));
        assert_eq!(answers(&mut engine, "p(a, N)"), ["N = none"]);
        assert_eq!(answers(&mut engine, &format!("p({}, N)", term(249))), ["N = 249"]);
    }
}
