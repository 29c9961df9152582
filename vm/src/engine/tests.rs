//! What no program can see or bring about: the switch for destructive assignment, and a failed spot check.

use super::Engine;
use crate::term::Term;

fn may_mutate_after(program: &str, goal: &str) -> bool {
    let mut engine = Engine::builder().output(std::io::sink()).error_output(std::io::sink()).build();
    engine.consult_str("test", program).unwrap();
    assert!(engine.run(goal).unwrap(), "{goal}");
    engine.machine.db.may_mutate()
}

#[test]
fn naming_an_assignment_is_enough() {
    for program in ["p(T) :- setarg(1, T, a).", "name(nb_setarg).", ":- _ = setarg(_)."] {
        assert!(may_mutate_after(program, "true"), "{program}");
    }
    for goal in [
        "_ =.. [setarg, 1]",
        "atom_concat(set, arg, _)",
        "atom_codes(_, `nb_setarg`)",
        "atomic_list_concat([set, arg], _)",
        "sub_atom(nb_setargs, 3, 6, _, _)",
        "format(atom(_), 'set~w', [arg])",
        r#"term_string(_, "f(setarg)")"#,
        r#"open_string("setarg.", S), read(S, _)"#,
    ] {
        assert!(may_mutate_after("", goal), "{goal}");
    }
}

#[test]
fn a_term_of_the_host_counts() {
    let mut engine = Engine::new();
    let query = engine.prepare("atom(X)", ["X"]).unwrap();
    engine.execute(&query, [&Term::atom("setarg")]).for_each(drop);
    assert!(engine.machine.db.may_mutate());
}

#[test]
fn the_library_does_not_count() {
    let goal = "aggregate_all(sum(X), between(1, 3, X), 6), limit(1, repeat), distinct(Y, member(Y, [a])),
                findnsols(1, Z, member(Z, [a, b]), _), time(member(_, [a, b])), run_tests,
                nb_setval(k, f(a)), b_setval(k, g(a)), catch(setargs, _, true)";
    assert!(!may_mutate_after(":- begin_tests(u). test(t) :- true. :- end_tests(u).", goal));
}

#[test]
#[cfg_attr(debug_assertions, should_panic = "the clauses go another way")]
fn a_rule_that_would_cover_a_step_too_many_is_not_applied() {
    crate::unfold::OVERSHOOT.set(1);
    let mut engine = Engine::new();
    engine.consult_str("test", "p(0, done) :- !.\np(N, R) :- M is N-1, p(M, R).\np(-1, past).").unwrap();
    assert!(engine.run("p(5000, R), !, R == done").unwrap());
    assert!(engine.stats().failed_spot_checks > 0 && engine.stats().rules_built == 0);
}
