//! `rrvm check`: right schemes pass, and subtly wrong ones get their smallest counter-example.

use std::time::Duration;

use crate::common::{Capture, Tier, first, lines, load, programs_under};

const SUM: &str = include_str!("../../../examples/schemes/sum.pl");
const FIBONACCI: &str = include_str!("../../../examples/schemes/fibonacci.pl");
const GCD: &str = include_str!("../../../examples/schemes/gcd.pl");
const REVERSE: &str = include_str!("../../../examples/schemes/reverse.pl");
const SORT: &str = include_str!("../../../examples/schemes/sort.pl");

/// Counts down to 0 by a disequality, so it does not end on a negative number.
const COUNT: &str = "
    simp_unf(Rule, Doubled) :- rule(K, Rule), K2 is 2*K, rule(K2, Doubled).
    rule(K, (c(N, C) :- (N >= K ; N < 0), !, M is N-K, c(M, D), C is D+K)).
    base((c(0, 0) :- true, !, true, true, true)).
    count(N, C) :- rule(1, Step), base(Base), N > 0, unf(c(N, C), [Step, Base], Rules), mip(c(N, C), Rules).";

fn changed(program: &str, old: &str, new: &str) -> String {
    assert!(program.contains(old), "{old}");
    program.replace(old, new)
}

#[track_caller]
fn check(program: &str, has_fault: bool, parts: &[&str]) {
    let report = load(Tier::DEFAULT.builder(), program).check_schemes().unwrap();
    let has_parts = parts.iter().all(|part| lines(&report).contains(part));
    assert!(
        report.iter().any(|check| check.finding.is_fault()) == has_fault && has_parts,
        "{}",
        lines(&report)
    );
}

#[test]
fn the_examples_pass_every_level() {
    for path in programs_under("../examples/schemes") {
        check(&std::fs::read_to_string(path).unwrap(), false, &["passed: up to level 6"]);
    }
}

#[test]
fn modes_are_found_by_trial() {
    check(GCD, false, &["rule 1: passed", "rule 2: passed", "gcd(integer, integer, output)"]);
    let output_first = "
        :- unfold(len/2, double).
        len(N, List) :- List = [_|Rest], !, len(M, Rest), N is M+1.
        len(0, []).
        double((len(_, _) :- _, _, _, _, _ is _+K), (len(N, List) :- List = Front, !, true, len(M, Rest), N is M+K2)) :-
            K2 is 2*K, length(Items, K2), append(Items, Rest, Front).";
    check(output_first, false, &["passed: up to level 6", "len(output, list)"]);
}

#[test]
fn a_coefficient_that_goes_wrong_late_is_found() {
    let listing = "\
sum_down/2 (test:14): FAILED: level 2 is not two steps of level 1
  call: sum_down(5,A)
  level 1: sum_down(A,B) :- A>2, !, C is A-2, sum_down(C,D), B is 2*A-1+D
  level 2: sum_down(A,B) :- A>4, !, C is A-4, sum_down(C,D), B is 4*A-4+D
  two steps of level 1: sum_down(5,15)
  one step of level 2: sum_down(5,17)
";
    check(&changed(SUM, "2*Gap + K*K", "2*Gap + K"), true, &[listing]);
    check(&changed(FIBONACCI, "Q*(2*P - Q)", "Q*(P + Q - 1)"), true, &["level 2 is not", "call: fib(6,A)"]);
}

#[test]
fn a_guard_that_reaches_too_far_is_found() {
    let second_step = "its guard does not hold for the second step";
    let weak = changed(GCD, "A > K*B, !", "A >= K*B, !");
    check(&weak, true, &["rule 1: FAILED", "call: gcd(2,1,A)", second_step, "rule 2: passed"]);
    let own_guard = "rule(K2, (H :- G, B)), Doubled = (H :- (G ; H = c(0, _)), B).";
    let past_the_base = changed(COUNT, "rule(K2, Doubled).", own_guard);
    check(&past_the_base, true, &["call: c(0,A)", "two steps of level 0: its guard does not hold\n"]);
}

#[test]
fn wrong_list_schemes_are_found() {
    let in_order = changed(REVERSE, "append(Back2, Back1, Back)", "append(Back1, Back2, Back)");
    check(&in_order, true, &["call: rev([1,2],A)", "level 0: rev([1,2],[2,1])", "level 1: rev([1,2],[1,2])"]);
    check(
        &changed(SORT, "merge_runs(Run1, Run2, Run)", "append(Run1, Run2, Run)"),
        true,
        &["call: isort([2,1],A)"],
    );
}

#[test]
fn a_base_case_that_the_guard_does_not_exclude_is_found() {
    let program =
        changed(SUM, "sum_down(N, Sum) :- N > 1", "sum_down(700, 0) :- !.\nsum_down(N, Sum) :- N > 1");
    check(
        &program,
        true,
        &["call: sum_down(700,A)", "as written: sum_down(700,0)", "first: sum_down(700,245350)"],
    );
}

#[test]
fn rule_lists_are_found_in_clauses() {
    check(COUNT, false, &["count/2 (test:5): passed: up to level 6", "c(integer, output)"]);
    let round_robin = changed(
        COUNT,
        "unf(c(N, C), [Step, Base], Rules), mip(c(N, C), Rules)",
        "umr(c(N, C), [[Step, Base], goal(c(N, C))])",
    );
    check(&round_robin, false, &["passed: up to level 6"]);
    check(&changed(&round_robin, "C is D+K", "C is D+min(K, 8)"), true, &["level 4 is not", "call: c(16,A)"]);
}

#[test]
fn what_was_not_tested_is_said() {
    check("solve(Goal, Rules) :- umr(Goal, Rules).", false, &["not tested: no well-formed rule list"]);
    let peano = ":- unfold(nat/1, same). same(R, R). nat(N) :- N = s(M), !, nat(M). nat(z).";
    check(peano, false, &["not tested: no call with integers and lists reached the rule"]);
    check(
        &changed(SUM, "K2 is 2*K", "K < 4, K2 is 2*K"),
        false,
        &["up to level 2", "the scheme gives no level 3"],
    );
    let never = changed(
        SUM,
        "sum_rule(K2, Gap2, Doubled)",
        "sum_rule(K2, Gap2, (H :- _, B)), Doubled = (H :- fail, B)",
    );
    check(&never, false, &["not tested: no call reached level 1"]);
}

#[test]
fn a_scheme_that_breaks_is_a_fault() {
    check(&changed(SUM, "K2 is 2*K", "K2 is 2*k"), true, &["the scheme raises type_error(evaluable,k/0)"]);
    check(
        &changed(SUM, "sum_rule(K2, Gap2, Doubled)", "Doubled = K2-Gap2"),
        true,
        &["gives 2-1, which is no rule"],
    );
}

#[test]
fn a_runaway_scheme_or_guard_is_stopped() {
    for (old, new) in
        [("K2 is 2*K", "repeat, fail, K2 is 2*K"), ("N > K, !", "(N > K, (K > 1 -> repeat, fail ; true)), !")]
    {
        let program = changed(
            &changed(SUM, old, new),
            "    sum_rule(K, Gap, Rule),",
            "Rule = (_ :- _, _, _, _, _ is K*_-Gap+_),",
        );
        let mut engine = load(Tier::DEFAULT.builder().timeout(Duration::from_millis(500)), &program);
        let report = engine.check_schemes().unwrap();
        assert!(
            !report[0].finding.is_fault()
                && lines(&report).contains("not tested: the scheme or a rule ran out of time"),
            "{report:?}"
        );
    }
}

#[test]
fn trials_are_silent_and_leave_the_engine_as_it_was() {
    let output = Capture::default();
    let program = changed(SUM, "K2 is 2*K", "write(K), K2 is 2*K");
    let mut engine = load(Tier::DEFAULT.builder().output(output.clone()), &program);
    assert!(lines(&engine.check_schemes().unwrap()).contains("passed"));
    assert_eq!(output.take(), "");
    assert_eq!(first(&mut engine, "sum(5, S)").to_string(), "S = 15");
    assert_eq!(output.take(), "124");
}

#[test]
fn the_calls_are_the_same_in_every_release() {
    check(SUM, false, &["on 124 calls"]);
    check(GCD, false, &["on 122 calls", "on 114 calls"]);
    check(SORT, false, &["on 239 calls"]);
}
