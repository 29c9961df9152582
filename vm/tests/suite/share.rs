//! The optimisers stay within their share, by the engine's own counts, on programs made to tempt them.
//!
//! `PROGRAMS=1000 cargo test share` searches longer.

use rrvm::{Engine, Mode, Stats};

use crate::common::{Tier, answers, load};
use crate::recursions::random::Random;

const PROGRAMS: usize = 48;
const SHARE: u64 = 8;
const GRANT: u64 = 1_500_000;
/// One try or compilation may begin while the purse holds anything at all.
const LAST_PAYMENT: u64 = 750_000;

fn between(low: usize, high: usize, random: &mut Random) -> usize {
    low + random.below(high - low)
}

/// Each is called once, deep enough to look promising.
fn many_predicates(random: &mut Random) -> (String, String) {
    let (count, depth) = (between(100, 400, random), between(1200, 3000, random));
    let clauses = (0..count).map(|i| {
        let term = random.fill("{N~N*N~# * T~N mod #~N // 7}");
        format!("p{i}(0, 0) :- !.\np{i}(N, S) :- M is N-1, p{i}(M, T), S is (T + {term}) mod 1009.\n")
    });
    let call = format!("between(0, {}, I), atom_concat(p, I, P), call(P, {depth}, S)", count - 1);
    (clauses.collect(), call)
}

/// No call comes twice, since each carries its number.
fn long_period(random: &mut Random) -> (String, String) {
    let cases = (0..between(2, 5, random)).map(|_| {
        let (op, modulus) = (random.choose(&["mod", "rem"]), between(3, 100, random));
        format!("p(N, I, S) :- N {op} {modulus} =:= 1, !, M is N-1, p(M, I, T), S is T + N*{modulus}.\n")
    });
    let cases: String = cases.collect();
    let program = format!("p(0, I, I) :- !.\n{cases}p(N, I, S) :- M is N-1, p(M, I, T), S is T+1.\n");
    (program, format!("between(1, 200, I), N is {} + I, p(N, I, S)", between(1000, 9000, random)))
}

fn wide_cycle(random: &mut Random) -> (String, String) {
    let width = between(10, 80, random);
    let clauses = (0..width).map(|i| {
        let (next, other, modulus) = ((i + 1) % width, random.below(width), between(2, 6, random));
        format!(
            "p{i}(0, {i}) :- !.
             p{i}(N, S) :- N mod {modulus} =:= 0, !, M is N-1, p{other}(M, T), S is T+1.
             p{i}(N, S) :- M is N-1, p{next}(M, T), S is T+N.\n"
        )
    });
    (clauses.collect(), format!("between(1, 200, I), N is {} + I, p0(N, S)", between(1500, 5000, random)))
}

/// The guard holds at both ends of a long range, and fails within a few steps.
fn high_degree(random: &mut Random) -> (String, String) {
    let factors: String = (0..between(2, 12, random)).map(|_| random.fill("*(N+#)")).collect();
    let power = between(2, 12, random);
    let program = format!(
        "p(N, H, S) :- N > 0, (N-H)*(N-H+50){factors} > 0, !, M is N-1, p(M, H, T), S is T + N^{power}.\np(_, _, 0).\n"
    );
    (
        program,
        format!("between(1, 3000, I), N is 10^{}, H is N - I mod 30 - 1, p(N, H, S)", between(4, 40, random)),
    )
}

fn assert_within_share(stats: &Stats, context: &str) {
    let most = stats.work / SHARE + stats.work_saved + GRANT + LAST_PAYMENT;
    assert!(stats.unfolding_cost <= most, "{stats:?}\n{context}");
    assert_eq!(stats.failed_spot_checks, 0, "{context}");
}

#[test]
fn unfolding_stays_within_its_share() {
    let count = std::env::var("PROGRAMS").map_or(PROGRAMS, |count| count.parse().unwrap());
    let mut tempted = [0; 4];
    for seed in 0..count {
        let random = &mut Random::new(seed as u64);
        let (program, call) = [many_predicates, long_period, wide_cycle, high_degree][seed % 4](random);
        let query = format!("aggregate_all(sum(S), ({call}), Total)");
        let context = format!("seed {seed}: {query}\n{program:.2000}");
        let mut engine = load(Tier { unfold: Mode::Auto, ..Tier::BYTECODE }.builder(), &program);
        assert_eq!(
            answers(&mut engine, &query),
            answers(&mut load(Tier::BYTECODE.builder(), &program), &query),
            "{context}"
        );
        assert_within_share(&engine.stats(), &context);
        tempted[seed % 4] += usize::from(engine.stats().unfolding_cost > GRANT / 2);
    }
    assert!(
        tempted.iter().all(|&programs| programs >= count / 8),
        "only {tempted:?} of each kind spent much"
    );
}

#[test]
fn cranelift_stays_within_its_share() {
    let chain: String = (0..1500).map(|i| format!("p{i}(X, R) :- Y is X+{i}, p{}(Y, R).\n", i + 1)).collect();
    let mut engine = load(Tier::DEFAULT.builder(), &format!("{chain}p1500(R, R)."));
    assert!(engine.run("forall(between(1, 2100, X), p0(X, _))").unwrap());
    let stats = engine.stats();
    // Hardly any step is native here, so what those have saved is left out.
    assert!(stats.native_cost <= stats.work / SHARE + GRANT + LAST_PAYMENT, "{stats:?}");
    assert_eq!(stats.predicate_compilations > 0, cfg!(feature = "jit"));
}

fn after(engine: &mut Engine, goal: &str) -> Stats {
    assert!(engine.run(goal).unwrap(), "{goal} fails");
    engine.stats()
}

#[test]
fn short_calls_are_not_analysed() {
    let mut engine = load(Tier::DEFAULT.builder(), include_str!("../../../examples/sum.pl"));
    assert_eq!(after(&mut engine, "forall(between(1, 100, N), sum(N, _))").analyses, 0);
    assert_eq!(after(&mut engine, "sum(1000000, _)").analyses, 1);
}

#[test]
fn a_cycle_is_analysed_once() {
    let clauses =
        (0..12).map(|i| format!("p{i}(0, {i}).\np{i}(N, R) :- N > 0, M is N-1, p{}(M, R).\n", (i + 1) % 12));
    let mut engine =
        load(Tier::DEFAULT.builder(), &format!(":- unfold(p0/2).\n{}", clauses.collect::<String>()));
    let stats = after(&mut engine, "N is 12*10^15, p0(N, 0), p5(N, 5), p11(N, 11)");
    assert_eq!((stats.analyses, stats.rules_built), (1, 3));
}

#[test]
fn a_verdict_outlasts_changes_that_it_does_not_rest_on() {
    let mut engine = load(Tier::DEFAULT.builder(), include_str!("../../../examples/sum.pl"));
    let goal = "forall(between(1, 20, I), (atom_concat(new, I, P), assertz(P), sum(1000000, _)))";
    assert_eq!(after(&mut engine, goal).analyses, 1);
}

#[test]
fn rules_that_lose_are_tried_less_and_less_but_still_take_a_deep_call() {
    let program = "steps(N, H, S) :- N > 0, (N-H)*(N-H+10) > 0, !, M is N-1, steps(M, H, T), S is T+1.\nsteps(_, _, 0).";
    let mut engine = load(Tier::DEFAULT.builder(), program);
    let stats = after(&mut engine, "forall(between(1, 100000, _), steps(20000, 19990, 10))");
    assert!(stats.cache_hits < 5000, "{stats:?}");
    assert_within_share(&stats, program);
    assert_eq!(after(&mut engine, "N is 10^15, steps(N, 0, N)").rules_built, 1);
}

#[test]
fn a_deep_call_after_many_shallow_ones_is_taken_whole() {
    for (program, shallow, deep) in [
        (
            include_str!("../../../examples/reverse.pl"),
            "rev([a, b, c], _)",
            "numlist(1, 50000, L), rev(L, _)",
        ),
        (include_str!("../../../examples/factorial.pl"), "factorial(5, _)", "factorial(50000, _)"),
    ] {
        let mut engine = load(Tier::DEFAULT.builder(), program);
        let stats = after(&mut engine, &format!("forall(between(1, 300000, _), {shallow}), {deep}"));
        assert_eq!(stats.steps_covered, 50000u32.into(), "{deep}");
    }
}

#[test]
fn memoising_keeps_little_alive_that_the_program_has_dropped() {
    let program = "
        longer(0, _) :- !.
        longer(N, A) :- atom_concat(A, x, B), M is N-1, longer(M, B).
        down(0, []) :- !.
        down(N, [N|T]) :- M is N-1, down(M, T).
        spin(0) :- !.
        spin(N) :- _ is sqrt(N), M is N-1, spin(M).
        dear(L, S) :- spin(20000), length(L, S), member(_, [a, b]).
        again(0) :- !.
        again(N) :- numlist(1, 200, L), dear(L, _), M is N-1, again(M).";
    for goal in ["longer(30000, a)", "down(10000000, _)", "again(20000)"] {
        let peak = after(&mut load(Tier::DEFAULT.builder(), program), goal).peak_memory;
        assert!(peak < 48 << 20, "{goal} takes {peak} bytes");
    }
}

#[test]
fn the_answers_of_a_generator_do_not_pass_through_every_call_that_was_tried() {
    let program = "from(N, N). from(N, X) :- M is N+1, from(M, X).";
    let [on, off] = [Mode::Auto, Mode::Off].map(|unfold| {
        after(&mut load(Tier { unfold, ..Tier::BYTECODE }.builder(), program), "from(0, X), X > 500000").work
    });
    assert!(on < 2 * off, "{on} against {off}");
}

#[test]
fn a_side_index_does_not_pass_the_same_duplicates_again() {
    let program = "each([]). each([_|T]) :- ignore(memberchk(0, T)), each(T).";
    let goal = "findall(X, (between(1, 100000, I), X is I mod 50), L), forall(between(1, 100, _), \\+ memberchk(x, L)), each(L)";
    let stats = after(&mut load(Tier::DEFAULT.builder(), program), goal);
    assert!(stats.list_walks_saved > 10000, "{stats:?}");
    assert_within_share(&stats, goal);
}
