//! A large program of recursive predicates: with the defaults, against unfolding off.
//!
//! A predicate whose clauses hold a large constant asks for an advance at its first call, so the second row, which
//! calls each once, is the worst case.

use rrvm::Mode;

use crate::{Effort, engine, milliseconds, minima, print_header, print_row, timed};

/// Clauses in which `#` stands for a number, and a call that checks its own answer.
const SHAPES: [(&str, &str); 8] = [
    ("p#(0, #).\np#(N, S) :- N > 0, M is N-1, p#(M, T), S is T+N.", "p#(3, S), S =:= #+6"),
    (
        "p#(0, 0).\np#(1, #).\np#(N, F) :- N > 1, A is N-1, B is N-2, p#(A, G), p#(B, H), F is G+H.",
        "p#(4, F), F =:= 3*#",
    ),
    (
        "p#(A, A, A).\np#(A, B, D) :- A > B, C is A-B, p#(C, B, D).\np#(A, B, D) :- A < B, C is B-A, p#(A, C, D).",
        "p#(6, 4, 2)",
    ),
    ("p#(0, #) :- !.\np#(N, F) :- M is N-1, p#(M, G), F is N*G.", "p#(3, F), F =:= 6*#"),
    ("p#([], []).\np#([X|Xs], R) :- p#(Xs, S), append(S, [X], R).", "p#([a,b], [b,a])"),
    ("p#([], []).\np#([X|Xs], [#-X|Ys]) :- p#(Xs, Ys).", "p#([a], [#-a])"),
    ("p#(X, [X|_]).\np#(X, [_|Xs]) :- p#(X, Xs).", "p#(b, [a,b])"),
    (
        "p#(leaf, #).\np#(node(L, R), S) :- p#(L, A), p#(R, B), S is A+B.",
        "p#(node(leaf, leaf), S), S =:= 2*#",
    ),
];

pub fn print(effort: Effort) {
    let count = if effort == Effort::Full { 4000 } else { 2 * SHAPES.len() };
    let shapes = SHAPES.iter().cycle().take(count).enumerate();
    let program: String = shapes
        .map(|(n, (clauses, call))| format!("{clauses}\ntry# :- {call}.\n").replace('#', &n.to_string()))
        .collect();
    let call_each = format!("forall(between(1, {count}, I), (N is I-1, atom_concat(try, N, Goal), Goal))");
    let title = format!("A program of {count} recursive predicates, in {} lines:", program.lines().count());
    print_header(&title, &["Work", "Default", "`--unfold=off`", "Ratio"]);
    for (work, goal) in [("Loading", "true"), ("Loading, and calling each once", &call_each)] {
        let [default, off] = minima(effort, 11, |side| {
            let mut engine = engine([Mode::Auto, Mode::Off][side], &[]);
            timed(|| {
                assert!(engine.consult_str("generated", &program).unwrap().is_empty());
                assert!(engine.run(goal).unwrap());
            })
        });
        let ratio = format!("{:.2}", default.div_duration_f64(off));
        print_row(&[work.into(), milliseconds(default), milliseconds(off), ratio]);
    }
}
