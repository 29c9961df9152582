//! Depth costs no native stack: a host's thread with the default 2 MB is enough for any term and any clause.

use super::with_stack;
use crate::common::{Tier, first, load};

const STACK: usize = 2 << 20;
const DEPTH: usize = 1_000_000;

fn nested(open: &str, leaf: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), leaf.into(), close.repeat(depth)].concat()
}

#[test]
fn terms_a_million_deep_go_everywhere() {
    const USES: &str = "
        deep(Term), duplicate_term(Term, _Copy), Term == _Copy, compare(=, Term, _Copy), Term = _Copy,
        assertz(again(Term)), again(_Stored), _Stored =@= Term, catch(throw(Term), _Ball, true), ground(_Ball),
        garbage_collect, term_to_atom(Term, _Text), term_to_atom(_Read, _Text), _Read == Term";
    with_stack(STACK, || {
        for (open, close) in [("f(", ",a)"), ("f(a,", ")"), ("[", "]"), ("", "+a"), ("a^", ""), ("{", "}")] {
            let text = nested(open, "a", close, DEPTH);
            let mut engine = load(Tier::DEFAULT.builder(), &format!("deep({text})."));
            let answer = first(&mut engine, &format!("\\+ \\+ ({USES}), deep(Out)"));
            let term = answer.get("Out").unwrap().clone();
            drop((answer, engine));
            assert!(term.to_string() == text, "{open}a{close} is written differently");
        }
    });
}

#[test]
fn goals_and_expressions_a_million_deep_run() {
    with_stack(STACK, || {
        for (body, value) in [
            (nested("true,", "X = 1", "", DEPTH), 1),
            (nested("(", "X = 1", ",true)", DEPTH), 1),
            (nested("fail;", "X = 1", "", DEPTH), 1),
            (format!("X is {}", nested("1+(", "0", ")", DEPTH)), DEPTH),
            (format!("X is {}", nested("", "0", "+1", DEPTH)), DEPTH),
        ] {
            let mut engine = load(Tier::DEFAULT.builder(), &format!("run(X) :- {body}."));
            assert_eq!(first(&mut engine, "run(X)").to_string(), format!("X = {value}"), "{body:.30}");
        }
    });
}

/// The compiler and the analysis do recurse, up to the depth past which a clause runs from its term.
#[test]
fn clauses_around_the_deepest_that_is_compiled_fit() {
    let steps: [fn(usize) -> String; 7] = [
        |depth| format!("M is {}", nested("0+(", "N-1", ")", depth)),
        |depth| format!("M is {}", nested("", "N-1", "+0", depth)),
        |depth| nested("(N > 0 -> ", "M is N-1", " ; M = 0)", depth),
        |depth| nested("(N < 0, M = 0 ; ", "M is N-1", ")", depth),
        |depth| nested("once(", "M is N-1", ")", depth),
        |depth| {
            format!("{} = {}, M is K-1", nested("f(", "N", ",a)", depth), nested("f(", "K", ",a)", depth))
        },
        |depth| nested("integer(N), ", "M is N-1", "", 4 * depth),
    ];
    with_stack(STACK, move || {
        for step in steps {
            for depth in [95, 145, 290, 296, 310, 740] {
                let step = step(depth);
                let program = format!("down(0, 0). down(N, S) :- N > 0, {step}, down(M, T), S is T+N.");
                let mut engine = load(Tier::EAGER.builder(), &program);
                assert_eq!(first(&mut engine, "down(20, S)").to_string(), "S = 210", "{step:.30} at {depth}");
            }
        }
    });
}

/// Whether a recursion sorts is first tried by running its clauses.
#[test]
fn clauses_that_run_away_in_the_analysis_fit() {
    let long = format!("p(L, S) :- p(L, S){}. q.", ", q".repeat(900));
    let cyclic = "p(L, S) :- X = f(X), Y = f(Y), X = Y, p(L, S).";
    with_stack(STACK / 4, move || {
        for clause in [&long, cyclic] {
            let mut engine = load(Tier::EAGER.builder(), &format!("p(stop, done) :- !. {clause}"));
            assert_eq!(first(&mut engine, "p(stop, S)").to_string(), "S = done");
        }
    });
}
