//! Atoms that nothing holds are freed, and no others are.

use rrvm::Engine;

use crate::common::{Tier, answers, first, load};

const PROGRAM: &str = r#"
    name_of(N, A) :- atom_concat(a_name_that_is_soon_garbage_, N, A).
    forwards(0) :- !.
    forwards(N) :- name_of(N, _), M is N-1, forwards(M).
    each(Goal) :- forall(( between(1, 100000, N), name_of(N, A) ), call(Goal, A)).
    as_functor(A) :- functor(_, A, 3).
    as_text(A) :- atom_concat(A, '(x, y)', Text), term_to_atom(_, Text).
    as_fact(A) :- assertz(kept(A)), retract(kept(A)).
    as_rule(A) :- assertz((kept(X) :- X = f(A))), kept(_), retract((kept(_) :- _)).
    as_goal(A) :- catch(A, error(existence_error(_, _), _), true).
    as_key(A) :- nb_setval(A, f(A)), nb_delete(A).
    as_ball(A) :- catch(throw(A), _, true).

    % No clause holds the atom, and once it is freed another takes its number.
    made(Text, Atom) :- atom_string(Atom, Text).
    collect :- garbage_collect_atoms, forall(between(1, 200, N), name_of(N, _)).
    named(Atom, Text) :- atom_string(Atom, Text).
"#;

#[test]
fn atoms_that_come_and_go_need_little_memory() {
    let uses = ["atom", "as_functor", "as_text", "as_fact", "as_rule", "as_goal", "as_key", "as_ball"];
    for tier in [Tier::BYTECODE, Tier::DEFAULT] {
        let mut engine = load(tier.builder().memory_limit(4 << 20), PROGRAM);
        for query in uses.map(|goal| format!("each({goal})")).into_iter().chain(["forwards(100000)".into()]) {
            assert_eq!(answers(&mut engine, &query), ["true"], "{query} in {tier:?}");
        }
    }
}

#[test]
fn the_atoms_of_past_queries_go() {
    let mut engine = Engine::builder().memory_limit(2 << 20).build();
    for number in 0..20_000 {
        assert!(engine.run(&format!("atom(a{number:0200})")).unwrap());
    }
}

#[test]
fn atoms_that_have_filled_the_memory_make_room_again() {
    let mut engine = load(Engine::builder().memory_limit(4 << 20), PROGRAM);
    let hoard = "findall(A, (between(1, inf, N), name_of(N, A)), _)";
    assert!(
        engine.run(&format!("catch({hoard}, error(resource_error(_), _), true), forwards(100000)")).unwrap()
    );
}

#[test]
fn an_atom_stays_wherever_it_is_held() {
    // The first goal puts `A` away, in a scope that forgets it. The second gets it back as `B`.
    let places = [
        ("assertz(fact(A))", "fact(B)"),
        ("T =.. [A, 1], assertz(fact(T))", "fact(U), functor(U, B, _)"),
        ("assertz((rule(X) :- X = [A])), rule(_)", "rule([B])"),
        ("assertz(A)", "current_predicate(B/0), sub_atom(B, 0, _, _, held)"),
        ("assertz(A:local)", "current_predicate(B:local/0)"),
        ("nb_setval(key, g(A))", "nb_getval(key, g(B))"),
        ("nb_setval(A, 7)", "nb_current(B, 7)"),
        ("op(123, xfx, A)", "current_op(123, xfx, B)"),
        ("create_prolog_flag(own, A, [])", "current_prolog_flag(own, B)"),
        ("create_prolog_flag(A, 77, [])", "current_prolog_flag(B, 77)"),
        ("recordz(A, 77)", "recorded(B, 77)"),
    ];
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        for (put, get) in places {
            let (put, get) =
                (format!(r#"\+ \+ (made("held", A), {put})"#), format!("collect, {get}, named(B, S)"));
            let (mut one, mut two) = (load(tier.builder(), PROGRAM), load(tier.builder(), PROGRAM));
            assert!(two.run(&put).unwrap());
            for answer in [first(&mut one, &format!("{put}, {get}")), first(&mut two, &get)] {
                assert_eq!(answer.value::<String>("S").unwrap(), "held", "{put} in {tier:?}");
            }
        }
    }
}

#[test]
fn an_atom_stays_while_a_running_goal_holds_it() {
    let queries = [
        r#"findall(A, (made("held", A) ; collect, fail), [B])"#,
        r#"catch(call_cleanup((made("held", A), throw(A)), collect), B, true)"#,
        // Only the code of the running clause has it, and then only a clause that is erased.
        r#"\+ \+ (made("held", A), assertz((r(X) :- abolish(r/1), collect, X = A))), r(B)"#,
        r#"\+ \+ (made("held", A), assertz(e(1)), assertz(e(A))), e(B), retractall(e(_)), collect, B \== 1"#,
        r#"T = t(0), \+ \+ (made("held", A), nb_setarg(1, T, A)), (setarg(1, T, 0), collect, fail ; T = t(B))"#,
    ];
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        for query in queries {
            let answer = first(&mut load(tier.builder(), PROGRAM), &format!("{query}, named(B, S)"));
            assert_eq!(answer.value::<String>("S").unwrap(), "held", "{query} in {tier:?}");
        }
    }
}

#[test]
fn an_atom_stays_while_a_load_holds_it() {
    let text = r#"
        :- module(loaded, [op(200, xfx, exported_op)]).
        :- initialization(assertz(user:seen(at_the_end))).
        term_expansion(pair, [(:- collect), user:seen(expanded)]).
        :- dynamic user:seen/1.
        pair.
        :- collect.
    "#;
    let mut engine = load(Engine::builder(), PROGRAM);
    assert_eq!(engine.consult_str("text", text).unwrap(), []);
    assert_eq!(answers(&mut engine, "collect, seen(X)"), ["X = expanded", "X = at_the_end"]);
    assert_eq!(answers(&mut engine, "current_op(200, xfx, X), X \\== **"), ["X = (exported_op)"]);
}
