//! What a program does not use up: choice points and memory.

use rrvm::Mode;

use crate::common::{Tier, answers, first, load};

const PROGRAM: &str = "
    colour(red, 1). colour(green, 2). colour(blue, 3).
    shape(circle(_)). shape(square(_)). shape([]). shape([_|_]).
    len([], 0). len([_|T], N) :- len(T, M), N is M+1.
    last_of([X|T], Y) :- last_of(T, X, Y). last_of([], X, X). last_of([X|T], _, Y) :- last_of(T, X, Y).
    sign(N, minus) :- N < 0. sign(N, zero) :- N =:= 0. sign(N, plus) :- N > 0.
    total(0, 0). total(N, S) :- N > 0, M is N-1, total(M, T), S is T+N.
    kind(X, integer) :- integer(X). kind(X, atom) :- atom(X).
    second(_, a). second(_, b).
    :- dynamic row/2.
    :- forall(between(1, 100, I), (J is -I, assertz(row(I, J)))).

    spin(0) :- !.
    spin(N) :- keep(f(N, [N])), Big is N << 200, keep(Big), M is N-1, spin(M).
    branch(N) :- ( N =:= 0 -> true ; keep(g(N)), M is N-1, branch(M) ).
    guarded(0) :- !.
    guarded(N) :- catch(keep(h(N)), _, true), M is N-1, call(guarded, M).
    churn(0) :- !.
    churn(N) :- assertz((item(N) :- keep(N))), item(N), retract((item(N) :- _)), M is N-1, churn(M).
    keep(_).
    word(\"one\", 0.5). word(\"two\", 1.5). rate(0.5, \"one\"). rate(1.5, \"two\").
    translate(0, _) :- !.
    translate(N, W) :- word(W, R), rate(R, V), M is N-1, translate(M, V).
";

#[test]
fn selection_leaves_a_choice_point_only_where_another_clause_may_apply() {
    let determinate = [
        "colour(red, _)",
        "colour(_, 2)",
        "shape(circle(1))",
        "shape([])",
        "len([a,b,c], _)",
        "last_of([a,b,c], _)",
        "sign(-1, _)",
        "sign(0, _)",
        "total(50, _)",
        "kind(1, _)",
        "second(x, a)",
        "row(50, _)",
        "row(_, -50)",
        "catch(colour(red, _), _, true)",
        "( colour(_, _) -> true ; true )",
        "( colour(red, _) *-> true ; true )",
        "findall(C, colour(C, _), _)",
        "append([a,b], [c], _)",
    ];
    let open =
        ["colour(_, _)", "len(_, _)", "row(_, _)", "( true ; true )", "( colour(_, _) *-> true ; true )"];
    for tier in Tier::ALL {
        let mut engine = load(tier.builder(), PROGRAM);
        for query in determinate.iter().chain(&open) {
            assert_eq!(
                first(&mut engine, query).is_last(),
                determinate.contains(query),
                "{query} in {tier:?}"
            );
        }
    }
}

#[test]
fn loops_that_make_garbage_run_in_a_small_limit() {
    for tier in [Tier::BYTECODE, Tier::EAGER, Tier::DEFAULT] {
        let mut engine = load(tier.builder().unfold(Mode::Off).memory_limit(3 << 20), PROGRAM);
        for query in [
            "spin(500000)",
            "branch(500000)",
            "guarded(500000)",
            "translate(500000, \"one\")",
            "churn(20000)",
        ] {
            let before = engine.stats().collections;
            assert!(engine.run(query).unwrap_or_else(|error| panic!("{query} in {tier:?}: {error}")));
            assert!(query.starts_with("churn") || engine.stats().collections > before, "{query} in {tier:?}");
        }
    }
}

#[test]
fn queries_give_their_memory_back() {
    // Eagerly, so that all native code is there after the first query.
    let mut engine = load(Tier::DEFAULT.builder().jit(Mode::Eager), PROGRAM);
    let mut peak_after = |queries| {
        for _ in 0..queries {
            first(&mut engine, "X is 7^500, total(20, S), colour(C, _)");
        }
        engine.stats().peak_memory
    };
    assert_eq!(peak_after(2000), peak_after(2000));
}

#[test]
fn long_lived_data_is_kept_whole_while_young_terms_are_hung_into_it() {
    let program = "
        fill([], _).
        fill([Slot|Slots], N) :- numlist(1, 200, Garbage), last(Garbage, Last), Slot = item(N, Last, 0.5), M is N+1, fill(Slots, M).
        total(Slots, Sum) :- aggregate_all(sum(N+Last), member(item(N, Last, 0.5), Slots), Sum).";
    let mut engine = load(Tier { unfold: Mode::Off, ..Tier::DEFAULT }.builder(), program);
    let query = "length(_L, 50000), member(From, [0, 1]), fill(_L, From), total(_L, Sum)";
    assert_eq!(answers(&mut engine, query), ["From = 0, Sum = 1259975000", "From = 1, Sum = 1260025000"]);
    let stats = engine.stats();
    assert!(stats.collections > 50 && stats.peak_memory < 16 << 20, "{stats:?}");
}
