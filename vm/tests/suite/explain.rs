//! What a user can see of derived rules: the report of `rrvm explain`, the directives, and the counters.

use rrvm::num_bigint::BigUint;
use rrvm::report::{Reuse, Trace};
use rrvm::{Engine, Severity};

use crate::common::{Tier, first, lines, load};

const SUM: &str = include_str!("../../../examples/sum.pl");
const FIBONACCI: &str = include_str!("../../../examples/fibonacci.pl");
const GCD: &str = include_str!("../../../examples/gcd.pl");
const FACTORIAL: &str = include_str!("../../../examples/factorial.pl");
const REVERSE: &str = include_str!("../../../examples/reverse.pl");
const SORT: &str = include_str!("../../../examples/sort.pl");
const DISTANCE: &str = include_str!("../../../examples/distance.pl");
const INDEX: &str = include_str!("../../../examples/index.pl");
const NOISY: &str = "count(0).\ncount(N) :-\n    N > 0,\n    write(N),\n    M is N-1,\n    count(M).\n";

fn engine(program: &str) -> Engine {
    load(Tier::DEFAULT.builder(), program)
}

#[track_caller]
fn listing_of(engine: &mut Engine) -> String {
    lines(&engine.explain().unwrap())
}

fn assert_in_order(text: &str, parts: &[&str]) {
    let found = parts.iter().try_fold(text, |rest, part| Some(rest.split_once(part)?.1));
    assert!(found.is_some(), "{parts:?} in\n{text}");
}

#[test]
fn each_class_has_its_template_and_scheme() {
    for (program, class, template, scheme) in [
        (SUM, "polynomial", "N1 is N-K,", "steps/3 solves"),
        (GCD, "polynomial", "A1 is A-K*B,", "steps/3 solves"),
        (FIBONACCI, "linear, recurrence of order 2", "matrix_power([[1, 1], [1, 0]], K", "simp_unf(("),
        (include_str!("../../../examples/power.pl"), "linear, modular", "mod Modulus", "simp_unf(("),
        (FACTORIAL, "product", "matrix_product(", "balanced tree"),
        (REVERSE, "append at the end", "append(", "collect("),
        (SORT, "ordered insertion", "merge(", "collect("),
        (include_str!("../../../examples/quicksort.pl"), "sort", "sort(order(", "an induction"),
        (
            include_str!("../../../examples/multiples.pl"),
            "polynomial, periodic with period 15",
            "N-15*K",
            "steps/3",
        ),
        (include_str!("../../../examples/parity.pl"), "polynomial, mutual", "N-2*K", "steps/3"),
        (include_str!("../../../examples/tetrahedral.pl"), "polynomial, nested", "K*(", "steps/3"),
    ] {
        let listing = listing_of(&mut engine(program));
        let class = format!("  class: {class}\n  template:\n");
        assert_in_order(&listing, &["): unfolded\n", &class, template, "  scheme:\n", scheme]);
    }
}

#[test]
fn a_hand_written_scheme_is_quoted() {
    let listing = listing_of(&mut engine(include_str!("../../../examples/schemes/sum.pl")));
    assert_in_order(&listing, &["hand-written scheme double_sum", "template:", "scheme:", "2*Gap"]);
}

#[test]
fn a_refusal_has_its_reason_goal_and_line() {
    for (program, reason, goal) in [
        (NOISY, "side effect", "write(N) (line 4 of test)"),
        (
            "h(0, 0).\nh(N, S) :- N > 0, M is N-1, h(M, T),\n S is T+1/N.",
            "float",
            "S is T+1/N (line 3 of test)",
        ),
        (
            "len([], 0).\nlen([_|T], N) :- len(T, M), N is M+1.",
            "takes apart a term",
            "len(T, M) (line 2 of test)",
        ),
        (":- dynamic(k/1).\np(0).\np(N) :- N > 0, k(K), M is N-K, p(M).", "dynamic", "k(K) (line 3 of test)"),
    ] {
        let listing = listing_of(&mut engine(program));
        assert_in_order(&listing, &["not unfolded\n  reason: ", reason, goal]);
    }
}

#[test]
fn a_trace_lists_the_rules_and_their_steps() {
    let mut engine = engine(&[GCD, FIBONACCI].concat());
    engine.start_trace();
    assert!(engine.run("gcd(100000010000, 10000000, D), D == 10000, fib(100, _)").unwrap());
    let parts = [
        "gcd/3: built and applied rule 1 (polynomial), covering 10000 steps\n",
        "gcd/3: built and applied rule 2 (polynomial), covering 999 steps\n",
        "fib/2: built and applied rule 1 (linear, recurrence of order 2), covering 99 steps\n",
        "power/2 for 99 steps",
    ];
    assert_in_order(&engine.end_trace().to_string(), &parts);
}

#[test]
fn the_unfold_directive_makes_a_refusal_a_load_error() {
    let mut engine = Engine::new();
    assert!(engine.consult_str("sum", &format!(":- unfold(sum/2).\n{SUM}")).unwrap().is_empty());
    let diagnostics = engine.consult_str("test", &format!("{NOISY}:- unfold(count/1).")).unwrap();
    let [error] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    assert_eq!((error.severity, error.location.as_ref().unwrap().line), (Severity::Error, 7));
    assert_in_order(&error.message, &["cannot unfold count/1: ", "side effect", "write(N) (line 4"]);
    assert!(engine.run("count(0)").unwrap());
}

#[test]
fn the_no_unfold_directive_opts_out() {
    let mut engine = load(Tier::EAGER.builder(), &format!(":- no_unfold(sum/2).\n{SUM}"));
    assert_eq!(first(&mut engine, "sum(10000, S)").to_string(), "S = 50005000");
    assert_eq!(engine.stats().rules_built, 0);
    assert_in_order(&listing_of(&mut engine), &["not unfolded", "no_unfold/1 opts out"]);
}

#[test]
fn reloading_drops_what_was_derived() {
    let mut engine = engine(SUM);
    let query = "_N is 10^12, sum(_N, S)";
    assert_eq!(first(&mut engine, query).to_string(), "S = 500000000000500000000000");
    engine.consult_str("test", &SUM.replace("Rest+N", "Rest+2")).unwrap();
    assert_eq!(first(&mut engine, query).to_string(), "S = 2000000000000");
}

#[test]
fn redefining_a_helper_drops_what_was_derived() {
    let mut engine = engine("sum(0, 0). sum(N, S) :- N > 0, M is N-1, sum(M, T), term(N, X), S is T+X.");
    for (helper, sum, rules) in [
        ("term(N, N).", "S = 50005000", 1),
        ("term(_, 3).", "S = 30000", 2),
        ("term(N, X) :- X is msb(N).", "S = 113631", 2),
    ] {
        engine.consult_str("helper", helper).unwrap();
        assert_eq!(first(&mut engine, "sum(10000, S)").to_string(), sum);
        assert_eq!(engine.stats().rules_built, rules);
    }
}

#[test]
fn a_derived_rule_is_cached_and_compiled() {
    let mut engine = load(Tier::EAGER.builder(), SUM);
    assert!(engine.run("sum(1000, _)").unwrap());
    let once = engine.stats();
    assert_eq!((once.rules_built, once.rules_applied, once.steps_covered), (1, 1, BigUint::from(1000u32)));
    assert!(once.cache_misses > 0 && once.rule_compilations > 0);
    assert!(engine.run("sum(5000, _)").unwrap());
    let twice = engine.stats();
    assert_eq!((twice.cache_misses, twice.rule_compilations), (once.cache_misses, once.rule_compilations));
    assert!(twice.cache_hits > once.cache_hits);
    assert_eq!(twice.steps_covered, BigUint::from(6000u32));
}

#[test]
fn a_shallow_call_builds_no_rule() {
    let mut engine = engine(&[SUM, FIBONACCI, GCD, FACTORIAL, REVERSE, SORT].concat());
    let calls =
        "sum(20, _), fib(10, _), gcd(147, 7, _), factorial(20, _), scrambled(20, L), rev(L, _), isort(L, _)";
    assert!(engine.run(calls).unwrap());
    let stats = engine.stats();
    assert_eq!((stats.rules_built, stats.rules_applied), (0, 0));
}

#[test]
fn a_refused_list_is_not_checked_again_at_every_step() {
    // The expression can be compared, but only by the plain program.
    let mut engine = engine(SORT);
    assert!(
        engine.run("numlist(1, 20000, L), append(L, [20000+1], Items), isort(Items, S), S == Items").unwrap()
    );
    let stats = engine.stats();
    assert_eq!(stats.replays, 1);
    assert!(stats.cache_hits + stats.cache_misses <= 4, "{stats:?}");
}

#[test]
fn a_rule_lists_its_assumptions() {
    let listing = listing_of(&mut engine(include_str!("../../../examples/multiples.pl")));
    let parts = [
        "N mod 15=:=0",
        "assumes: N mod 15 is 0; each residue gets its own rule (tested by the guard)",
        "assumes: each result of a recursive call has a variable of its own (proved)",
        "assumes: the clauses' own tests hold at the first and the last step (tested by the guard)",
        "is an integer (tested on each answer)",
    ];
    assert_in_order(&listing, &parts);
}

#[test]
fn a_rule_that_takes_no_call_with_an_open_result_is_not_called_unfolded() {
    let mut engine = engine("p(0, done).\np(N, R) :- N > 0, M is N-1, p(M, R).\np(_, early).");
    assert_in_order(&listing_of(&mut engine), &["p/2 (test:1): not unfolded unless a call has bound R\n"]);
    assert!(engine.run("p(100000, _)").unwrap() && engine.stats().rules_built == 0);
    assert!(engine.run("p(100000, done)").unwrap() && engine.stats().rules_built == 1);
}

#[test]
fn a_listing_tells_what_else_may_serve_a_recursion() {
    for (program, line) in [
        (DISTANCE, "\n  memoised: calls that repeat"),
        ("has(X, [X|_]).\nhas(X, [_|T]) :- has(X, T).", "\n  side index: skips along argument 2"),
        (":- dynamic(p/1).\np(s(N)) :- p(N).", "\n  not memoised: it is dynamic"),
    ] {
        assert_in_order(&listing_of(&mut engine(program)), &["not unfolded", line]);
    }
}

fn trace_of(engine: &mut Engine, query: &str) -> Trace {
    engine.start_trace();
    assert!(engine.run(query).unwrap());
    engine.end_trace()
}

#[test]
fn a_trace_counts_the_calls_and_walks_saved_since_it_began() {
    let mut engine = engine(&[DISTANCE, INDEX].concat());
    let query = "numlist(1, 40, A), numlist(2, 41, B), distance(A, B, 2), numlist(1, 9000, L), common(L, L, L), weighted_sum(L, _)";
    assert!(engine.run(query).unwrap());
    let (before, trace, after) = (engine.stats(), trace_of(&mut engine, query), engine.stats());
    let of =
        |name: &str| trace.reuse.iter().find(|it| it.predicate == name).unwrap_or_else(|| panic!("{trace}"));
    assert!(of("distance/3").calls_memoised > 3000 && of("member/2").list_walks_saved > 3000, "{trace}");
    let [calls, walks] = [|it: &Reuse| it.calls_memoised, |it: &Reuse| it.list_walks_saved]
        .map(|count| trace.reuse.iter().map(count).sum::<u64>());
    assert_eq!(calls, after.calls_memoised - before.calls_memoised);
    assert_eq!(walks + trace.builtin_walks_saved, after.list_walks_saved - before.list_walks_saved);
    let parts = [
        "distance/3: ",
        " calls answered from the table",
        "built-ins: ",
        " list walks saved by a side index",
    ];
    assert_in_order(&trace.to_string(), &parts);
}

#[test]
fn a_trace_tells_why_a_slow_predicate_was_not_memoised() {
    let tree = |base: &str, second: &str| {
        format!("t(0, _) :- !, {base}.\nt(N, X) :- M is N-1, A is 2*X, B is {second}, t(M, A), t(M, B).")
    };
    for (program, reason) in [
        (tree("nb_setval(k, 1)", "A"), "side effects, or read what may change, such as nb_setval/2"),
        (tree("true", "A+1"), "calls that were tried came again"),
        (format!(":- no_unfold(t/2).\n{}", tree("true", "A")), "no_unfold/1 opts out"),
        (format!(":- dynamic(t/2).\n{}", tree("true", "A")), "it is dynamic"),
    ] {
        let mut engine = engine(&format!("{program}\nmain :- t(18, 1), true."));
        let trace = trace_of(&mut engine, "main").to_string();
        assert_in_order(&trace, &["t/2: slow, and not memoised: ", reason]);
        assert_eq!((trace.lines().count(), engine.stats().calls_memoised), (1, 0), "{trace}");
    }
}

#[test]
fn opting_out_also_turns_off_side_indexes() {
    let query = "numlist(1, 5000, L), common(L, L, L), weighted_sum(L, _)";
    let opted_out = format!(":- no_unfold(common/3).\n:- no_unfold(weighted_sum/4).\n{INDEX}");
    for mut engine in [engine(&opted_out), load(Tier::BYTECODE.builder(), INDEX)] {
        assert!(engine.run(query).unwrap());
        assert_eq!(engine.stats().list_walks_saved, 0);
    }
}
