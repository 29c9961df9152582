//! Schoolbook sorts, and programs that only look like one, on lists that break what the rule of a sort assumes.

use std::time::Duration;

use super::comparison::{Comparison, Patience};
use super::random::Random;
use super::slips::slip;
use super::{assert_share, setting};
use crate::common::Tier;

const PROGRAMS: usize = 600;
/// One program in so many runs in the default mode too, on lists that are long enough for it.
const DEEP_EVERY: usize = 11;

/// Each defines `p/2`, and compares items by `lt/2`, `le/2`, `gt/2` and `ge/2`.
const SORTS: &[(&str, &str)] = &[
    (
        "quicksort",
        "{p([], []).
         p([H|T], S) :- $split, p(L, A), p(G, B), {append(A, [H|B], S)~append([A, [H], B], S)~append(A, [H], F), append(F, B, S)}.~\
         p(L, S) :- q(L, {[]~[]~[end|_]}, S).
         q([], S, S){~ :- !}.
         q([H|T], Acc, S) :- $split, q(G, Acc, B), q(L, [H|B], S).~\
         p(L, S) :- q(L, S, []).
         q([H|T], S, E) :- $split, q(L, S, [H|B]), q(G, B, E).
         q([], S, S).}
         split([], _, [], []).
         {split([X|T], P, [X|L], G) :- le(X, P), {!, ~}split(T, P, L, G).
         split([X|T], P, L, [X|G]) :- {gt(X, P), ~gt(X, P), ~}split(T, P, L, G).~\
         split([X|T], P, L, G) :- ( {lt~le}(X, P) -> L = [X|R], split(T, P, R, G) ; G = [X|R], split(T, P, L, R) ).~\
         split([X|T], P, L, G) :- split(T, P, A, B), ( {lt~le}(X, P) -> L = [X|A], G = B ; L = A, G = [X|B] ).}
         deal([], _, L, L, G, G).
         deal([X|T], P, A, L, B, G) :- ( lt(X, P) -> deal(T, P, [X|A], L, B, G) ; deal(T, P, A, L, [X|B], G) ).
         below(P, X) :- {lt~le}(X, P).",
    ),
    (
        "selection sort",
        "p([], []){~ :- !}.
         p(L, [M|S]) :- {least(L, M)~L = [H|T], lowest(T, H, M)}, {without(M, L, R)~selectchk(M, L, R)~select(M, L, R){, !~}}, p(R, S).
         least([X], X){~ :- !}.
         least([H|T], M) :- least(T, N), ( {lt~le}(H, N) -> M = H ; M = N ).
         lowest([], M, M).
         lowest([X|T], B, M) :- ( {lt~le}(X, B) -> lowest(T, X, M) ; lowest(T, B, M) ).
         {without(X, [X|T], T) :- !.~without(X, [Y|T], T) :- X == Y, !.}
         without(X, [H|T], [H|R]) :- without(X, T, R).",
    ),
    (
        "selection in one pass",
        "{p([], []).
         p([H|T], [M|S]) :- pull(T, H, M, R), p(R, S).~\
         p([], []).
         p(L, [M|S]) :- extract(L, M, R), p(R, S).~\
         p(L, S) :- q(L, [], S).
         q([], S, S).
         q([H|T], Acc, S) :- pull(T, H, M, R), q(R, [M|Acc], S).}
         pull([], M, M, []).
         pull([X|T], B, M, [B|R]) :- lt(X, B), {!, ~}pull(T, X, M, R).
         pull([X|T], B, M, [X|R]) :- ge(X, B), pull(T, B, M, R).
         extract([X], X, []) :- !.
         extract([H|T], M, R) :- extract(T, N, Q), ( {lt~le}(H, N) -> M = H, R = {T~[N|Q]} ; M = N, R = [H|Q] ).",
    ),
    (
        "bubble sort",
        "{p(L, S) :- swap(L, M), !, p(M, S).
         p(S, S).~\
         p(L, S) :- ( swap(L, M) -> p(M, S) ; S = L ).~\
         p(L, S) :- sweep(L, M, F), ( F == true -> p(M, S) ; S = {L~M} ).~\
         p(L, L) :- ordered(L), !.
         p(L, S) :- {swap(L, M)~sweep(L, M, _)}, p(M, S).~\
         p(L, S) :- sweep(L, M, _), ( L {==~=} M -> S = L ; p(M, S) ).}
         swap([X,Y|T], [Y,X|T]) :- gt(X, Y){, !~}.
         swap([X|T], [X|R]) :- swap(T, R).
         sweep([X,Y|T], [Y|R], true) :- gt(X, Y), !, sweep([X|T], R, _).
         sweep([X|T], [X|R], F) :- sweep(T, R, F).
         sweep([], [], false).
         ordered([]).
         ordered([_]).
         ordered([X,Y|T]) :- le(X, Y), ordered([Y|T]).",
    ),
];
const SPLIT: &str =
    "{split(T, H, L, G)~split(T, H, L, G)~deal(T, H, [], L, [], G)~partition(below(H), T, L, G)}";

/// Clauses that take only some lists, so that the sample which suggests a contract may miss them.
const EXCEPTIONS: &str = "{\
    p([X], [X]){~ :- !}.~\
    p([X,Y], [X,Y]) :- {~le(X, Y), ~\\+ lt(Y, X), }!.~\
    p([X,Y,Z|T], {[X,Y,Z|T]~[Z]}) :- gt(X, Y), gt(Y, Z), {!~write(falls), fail}.~\
    p([X,Y|T], S) :- {X == Y~X = Y~le(X, Y), ge(X, Y)}, !, p([{X~Y}|T], S).~\
    p([A,B,C,D,E,F|T], S) :- gt(E, F), !, p([A,B,C,D,E|T], S).~\
    p(L, L) :- length(L, 7), !.}\n";

/// The form of an item round its key `$`, and how two items `X` and `Y` with the keys `A` and `B` compare.
const KEYS: &[(&str, &str)] = &[
    ("$", "(A, B) :- A $op B"),
    ("$", "(A, B) :- B $op A"),
    ("$", "(A, B) :- A @$op B"),
    ("$-{a~b~c~1~1.0}", "(A, B) :- A @$op B"),
    ("$-{a~b~c~V}", "(A-_, B-_) :- A $op B"),
    ("$-{a~a~a~a~b}", "(X, Y) :- X = A-_, Y = B-_, B @$op A"),
    ("f({a~b~V}, g($))", "(f(_, g(A)), f(_, g(B))) :- A $op B"),
];

/// What may take the place of the key `$`: first ties that are not identical, then terms that do not compare.
const ODD_KEYS: &[&str] = &[
    "{$~$.0}",
    "{0~0.0~-0.0~$}",
    "{9007199254740992~9007199254740993~9007199254740992.0~100000000000000000000~1.0e20}",
    "{$~$~$~$~$+0~[$]}",
    "{$~$~$~$~$~$~a~\"s\"~f($)~inf~nan}",
    "{$~$~$~$~$~V}",
];

fn program(sort: &str, comparison: &str, slips: usize, random: &mut Random) -> String {
    let mut text = random.fill(&sort.replace("$split", SPLIT)).replace("         ", "") + "\n";
    for _ in 0..slips {
        text = if random.one_in(4) { random.fill(EXCEPTIONS) + &text } else { slip(&text, random) };
    }
    for (name, op) in [("lt", "<"), ("le", "=<"), ("gt", ">"), ("ge", ">=")] {
        text += &format!("{name}{}.\n", comparison.replace("$op", op));
    }
    text + "redefine :- member(Name, [gt, ge, lt]), abolish(Name/2), Head =.. [Name, _, _], assertz(Head), fail.\nredefine.\n"
}

fn list(form: &str, length: usize, is_odd: bool, random: &mut Random) -> String {
    let (range, odd) = (random.choose(&[2, length, 4 * length]), random.choose(ODD_KEYS));
    // A late one lets the clauses run for long before it matters.
    let first_odd = if is_odd { random.choose(&[0, 0, length - 1]) } else { length };
    let item = |at| {
        let key = if at < first_odd { "$" } else { odd }.replace('$', &random.below(range).to_string());
        let form = if at >= first_odd && random.one_in(4 * length) { "{other~V}" } else { form };
        random.fill(&form.replace('$', &format!("({key})")))
    };
    let items: Vec<String> = (0..length).map(item).collect();
    let end = if is_odd && random.one_in(8) { "{|end~|[V|end]}" } else { "" };
    format!("[{}{}]", items.join(","), random.fill(end))
}

/// Compares the queries of one seed, and tells whether the first had a rule applied.
fn run(sort: &str, slips: usize, seed: usize) -> Result<bool, String> {
    let random = &mut Random::new(seed as u64 ^ 0x5047);
    let (form, comparison) = random.choose(KEYS);
    let (program, is_deep) = (program(sort, comparison, slips, random), seed.is_multiple_of(DEEP_EVERY));
    let mut tiers = vec![Tier::ALL[1]];
    tiers.extend(if is_deep { Some(Tier::DEFAULT) } else { random.one_in(8).then_some(Tier::STRESSED[1]) });
    let patience = Patience { time: Duration::from_millis(if is_deep { 100 } else { 10 }), memory: 3 << 20 };
    let mut engines = Comparison::new(&program, &tiers, patience);
    let mut check =
        |query: String| engines.check(&query).map_err(|fault| format!("seed {seed}:\n{program}{fault}\n"));
    let length = |random: &mut Random| if is_deep { 70 + random.below(20) } else { 2 + random.below(8) };

    let first = check(format!("p({}, S)", list(form, length(random), false, random)))?;
    let mut runaways = usize::from(first.has_run_away);
    for round in 0..if is_deep { 4 } else { 14 } {
        let list = list(form, length(random), round % 2 == 1, random);
        let call = random.fill("{p(L, S)~p(L, S)~p(L, S)~p(L, {[S|_]~[S,S|_]~[_,_]~L~[_|end]})~msort(L, S), p(L, S)~p(L, _S), p(_S, S)}");
        runaways += usize::from(check(format!("L = {list}, {call}"))?.has_run_away);
        if runaways == 2 {
            return Ok(first.is_unfolded);
        }
    }
    // Last, since the engines keep the change. A rival that had failed may apply on backtracking.
    check(format!("p({}, S), redefine", list(form, length(random), false, random)))?;
    Ok(first.is_unfolded)
}

#[test]
fn sorts_keep_their_ties_errors_and_further_answers() {
    let (first, count) = (setting("FIRST_SEED", 0), setting("RECURSIONS", PROGRAMS));
    let (mut sound, mut spoilt, mut faults) = (vec![Vec::new(); SORTS.len()], Vec::new(), Vec::new());
    for seed in first..first + count {
        let (sort, slips) = (seed % SORTS.len(), seed / SORTS.len() % 3);
        match run(SORTS[sort].1, slips, seed) {
            Ok(is_unfolded) if slips == 0 => sound[sort].push(is_unfolded),
            Ok(is_unfolded) => spoilt.push(is_unfolded),
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} of {count} programs differ:\n\n{}", faults.len(), faults.join("\n"));
    // A shorter run is for repeating a failure.
    if count >= PROGRAMS {
        SORTS.iter().zip(sound).for_each(|((name, _), unfolded)| assert_share(name, &unfolded, 40));
        assert_share("sorts with slips", &spoilt, 20);
    }
}
