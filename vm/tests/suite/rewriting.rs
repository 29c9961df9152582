//! What a user can see of rewritten clauses: the reports, the counters, the ways to opt out, and the growth of the work.

use rrvm::report::{Rewrite, Technique};
use rrvm::{Engine, Mode};

use crate::common::{Tier, first, lines, load};

const INORDER: &str = include_str!("../../../examples/inorder.pl");
const RANGE: &str = include_str!("../../../examples/range.pl");

fn engine(program: &str) -> Engine {
    load(Tier::DEFAULT.builder(), program)
}

fn rewrites_of(engine: &mut Engine, predicate: &str) -> Vec<Rewrite> {
    engine.explain().unwrap().into_iter().find(|it| it.predicate == predicate).expect(predicate).rewrites
}

fn work_of(mut engine: Engine, query: &str) -> u64 {
    assert!(engine.run(query).unwrap(), "{query}");
    engine.stats().work
}

#[test]
fn a_report_shows_each_rewrite_with_its_clauses_and_rules() {
    let mut engine = engine(&[INORDER, RANGE].concat());
    let [walk] = &rewrites_of(&mut engine, "inorder/2")[..] else { panic!() };
    assert_eq!((walk.technique, &walk.refusal), (Some(Technique::DifferenceList), &None));
    assert_eq!(walk.place.as_ref().unwrap().line, 7);
    assert!(walk.clauses.contains("inorder_1(tree("), "{walk}");

    let sum = rewrites_of(&mut engine, "sum_of_squares/2");
    let techniques = Vec::from_iter(sum.iter().flat_map(|it| it.technique));
    assert_eq!(techniques, [Technique::KnownClosure, Technique::Counter]);
    assert_eq!(sum[1].rules, ["polynomial"]);

    let [count] = &rewrites_of(&mut engine, "leap_years/3")[..] else { panic!() };
    assert_eq!(count.technique, Some(Technique::SkippedRange));
    assert!(count.rules[0].contains("period"), "{count}");

    let listing = lines(&engine.explain().unwrap());
    assert!(
        listing.contains("\n  rewritten, line 7: difference list\n") && !listing.contains("$rewritten"),
        "{listing}"
    );
}

#[test]
fn a_report_tells_why_a_candidate_is_not_rewritten() {
    for (program, reason) in [
        ("p(t(A), L) :- p(A, M), append(M, M, L).", "also used in another way"),
        ("p(N, L) :- numlist(1, N, M), L = M.", "the list is also used"),
        ("p(N, S) :- aggregate_all(count, (between(1, N, X), write(X)), S).", "side effect"),
        ("p(N, S) :- aggregate_all(sum(1/X), between(1, N, X), S).", "its steps have no rule"),
        ("p(N, S) :- aggregate_all(count, (between(1, N, X), X > 5, !), S).", "a cut"),
        ("p(L, M) :- maplist(missing, L, M).", "not defined"),
        (":- no_unfold(p/2).\np(N, S) :- numlist(1, N, L), sum_list(L, S).", "opts out"),
        ("p(N, S) :- numlist(1, N, L), sum_list(L, S).\nq(T) :- setarg(1, T, a).", "setarg/3"),
    ] {
        let rewrites = rewrites_of(&mut engine(program), "p/2");
        assert!(
            rewrites.iter().any(|it| it.refusal.as_ref().is_some_and(|own| own.contains(reason))),
            "{rewrites:?}"
        );
    }
}

#[test]
fn counters_and_traces_name_the_predicate_as_it_is_written() {
    let mut engine = engine(RANGE);
    engine.start_trace();
    assert_eq!(first(&mut engine, "leap_years(1, 4000000000, N)").to_string(), "N = 970000000");
    let (trace, stats) = (engine.end_trace().to_string(), engine.stats());
    assert!(trace.starts_with("leap_years/3: built and applied"), "{trace}");
    assert_eq!((stats.predicates_rewritten, stats.ranges_skipped), (1, 1));
}

#[test]
fn opting_out_turns_rewriting_off() {
    let (program, query) =
        ([INORDER, RANGE].concat(), "leaning(99, T), inorder(T, _), sum_of_squares(9000, _)");
    let opted_out = format!(":- no_unfold(inorder/2).\n:- no_unfold(sum_of_squares/2).\n{program}");
    let off = load(Tier::DEFAULT.builder().unfold(Mode::Off), &program);
    for (mut engine, count) in [(engine(&program), 2), (engine(&opted_out), 0), (off, 0)] {
        assert!(engine.run(query).unwrap());
        assert_eq!(engine.stats().predicates_rewritten, count);
    }

    let mut engine = engine("count(N) :- aggregate_all(count, between(1, N, _), N).");
    assert!(engine.run("count(400000), no_unfold(count/1), count(400000)").unwrap());
    assert_eq!(engine.stats().ranges_skipped, 1);
}

#[test]
fn a_walk_that_appends_takes_linear_work() {
    let own =
        INORDER.replace("append(", "join(") + "join([], L, L).\njoin([H|T], L, [H|R]) :- join(T, L, R).";
    for program in [INORDER, &own] {
        let [small, large] =
            [3000, 30000].map(|n| work_of(engine(program), &format!("leaning({n}, T), inorder(T, _)")));
        assert!(large < 20 * small, "{small} and {large}");
    }
}

#[test]
fn a_program_that_is_loaded_again_and_again_keeps_no_old_rewrites() {
    let mut engine = load(Tier::DEFAULT.builder().unfold(Mode::Eager).memory_limit(2 << 20), "");
    for round in 0..600 {
        // The generated predicates of one round get the numbers of an earlier one's.
        let program = format!("p(L, S) :- foldl([X, A, B]>>(B is A+X*{round}), L, 0, S).");
        assert!(engine.consult_str("again", &program).unwrap().is_empty());
        assert_eq!(first(&mut engine, "p([1, 2], S)").to_string(), format!("S = {}", 3 * round));
    }
    assert_eq!(engine.stats().predicates_rewritten, 600);
}

#[test]
fn rewriting_a_long_cycle_of_nested_clauses_fits_a_small_stack() {
    let work = || {
        for (width, depth) in [(7, 10), (7, 20), (60, 10), (60, 80)] {
            let clause = |at: usize| {
                let (next, open, close) =
                    ((at + 1) % width, "( X == 0 -> fail ; ".repeat(depth), ")".repeat(depth));
                format!(
                    "p{at}([], []).\np{at}([X|Xs], L) :- {open} p{next}(Xs, M), append(M, [X], L) {close}.\n"
                )
            };
            let program = (0..width).map(clause).collect::<String>() + "p(L) :- numlist(1, 3, N), p0(N, L).";
            let mut engine = load(Tier::DEFAULT.builder().unfold(Mode::Eager), &program);
            assert_eq!(first(&mut engine, "p(L)").to_string(), "L = [3,2,1]");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_queue_is_opened_only_once_it_is_long() {
    let program = "turn(0, _) :- !. turn(N, [X|Q]) :- append(Q, [X], P), M is N-1, turn(M, P).";
    let mut engine = load(Tier::DEFAULT.builder(), program);
    assert!(engine.run("turn(200000, [a, b, c])").unwrap());
    assert_eq!(engine.stats().predicates_rewritten, 0);
    assert!(engine.run("numlist(1, 10000, L), turn(200000, L)").unwrap());
    let stats = engine.stats();
    assert!(stats.predicates_rewritten == 1 && stats.work < 20_000_000, "{stats:?}");
}
