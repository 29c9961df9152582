//! One long operation can be interrupted, and the engine goes on.
//!
//! No test looks at a clock. The operation starts with its interrupt due and is the query's last goal, so only
//! the operation itself can find that.

use std::io::{self, BufReader};
use std::time::Duration;

use rrvm::{Engine, Error};

use crate::common::{Tier, answers, load};

const PROGRAM: &str = r#"
    noise(L) :- findall(Y, (between(1, 300000, X), Y is X*X*X mod 1000003), L).
    wrapped(L) :- findall(f(Y)-X, (between(1, 30000, X), Y is X*X mod 9973), L).
    copies(N, X, L) :- length(L, N), maplist(=(X), L).
    text(N, C, Text) :- format(string(Text), "~*c", [N, C]).
    numeral(Text) :- text(300000, 0'7, Text).
    huge(X) :- X is 7**300000.
    shared(0, a) :- !.
    shared(N, f(T, T)) :- M is N-1, shared(M, T).

    isort([], []).
    isort([X|Xs], Sorted) :- isort(Xs, Rest), insert(X, Rest, Sorted).
    insert(X, [], [X]).
    insert(X, [Y|Ys], [X,Y|Ys]) :- X =< Y.
    insert(X, [Y|Ys], [Y|Zs]) :- X > Y, insert(X, Ys, Zs).
"#;

/// What makes the input, and the operation.
const LONG: &[(&str, &str)] = &[
    ("noise(L)", "msort(L, _)"),
    ("noise(L)", "sort(L, _)"),
    ("noise(L)", "sort(0, @>=, L, _)"),
    ("noise(K), pairs_keys(L, K)", "keysort(L, _)"),
    ("noise(K), pairs_keys(L, K)", "sort(1, @>, L, _)"),
    ("noise(L), isort([2,1], _)", "isort(L, _)"),
    ("wrapped(L)", "msort(L, _)"),
    ("wrapped(L)", "keysort(L, _)"),
    ("wrapped(L)", "predsort(compare, L, _)"),
    ("wrapped(L)", "bagof(V, member(_-V, L), _)"),
    ("numlist(1, 100000, A), numlist(1, 100000, B)", "msort([A,B,A], _)"),
    ("text(1000000, 0'a, A), text(1000000, 0'a, B)", "sort([A,B,A], _)"),
    ("numeral(T)", "number_codes(_, T)"),
    ("numeral(T)", "atom_number(T, _)"),
    ("numeral(T)", "number_string(_, T)"),
    ("numeral(T)", "name(_, T)"),
    ("numeral(T)", "atom_to_term(T, _, _)"),
    ("numeral(T)", "read_term_from_atom(T, _, [syntax_errors(quiet)])"),
    ("numeral(T), open_string(T, S)", "read_term(S, _, [syntax_errors(quiet)])"),
    ("numlist(1, 100000, L), term_to_atom(L, T)", "term_to_atom(_, T)"),
    ("huge(X)", "write(X)"),
    ("huge(X)", "print(f(X))"),
    ("huge(X)", "portray_clause(X)"),
    ("huge(X)", "format('~a', [X])"),
    ("huge(X)", "format('~d', [X])"),
    ("huge(X)", "format('~D', [X])"),
    ("huge(X)", "format('~7r', [X])"),
    ("huge(X)", "format('~2r', [X])"),
    ("huge(X)", "format('~e', [X])"),
    ("huge(X)", "format('~f', [X])"),
    ("huge(X)", "format('~g', [X])"),
    ("huge(X)", "atom_length(X, _)"),
    ("huge(X)", "atom_codes(X, _)"),
    ("huge(X)", "atom_string(a, X)"),
    ("huge(X)", "sub_atom(a, _, _, _, X)"),
    ("huge(X), Y is 5**300000+2", "_ is gcd(X, Y)"),
    ("huge(X)", "_ is powm(3, X, X+2)"),
    ("shared(18, T)", "write(T)"),
    ("shared(18, T)", "Answer = T"),
    ("text(100000, 0'a, T), copies(100, T, L)", "term_hash(L, _)"),
    ("text(100000, 0'a, T), copies(100, T, L)", "atomic_list_concat(L, _)"),
    ("text(100000, 0',, T)", "split_string(T, \",\", \"\", _)"),
    ("text(100000, 0'a, T), open_string(T, S)", "read_string(S, _, _)"),
    ("numlist(1, 1000, T), copies(1000, T, L), length(Vs, 1000)", "unify_with_occurs_check(Vs, L)"),
    ("numlist(1, 9000, A), append(A, [x], B), copies(1000, B, L)", "\\+ memberchk(A, L)"),
    ("true", "read(_)"),
    ("true", "read_line_to_string(user_input, _)"),
    #[cfg(unix)]
    ("open('/dev/zero', read, S)", "read(S, _)"),
    #[cfg(unix)]
    ("open('/dev/zero', read, S)", "read_string(S, \"\", \"\\0\\\", _, _)"),
    #[cfg(unix)]
    ("true", "consult('/dev/zero')"),
];

#[test]
fn a_long_operation_notices_a_cancel() {
    let builder = Tier::DEFAULT.builder().input(BufReader::new(io::repeat(b'a'))).output(io::sink());
    let mut engine = load(builder, PROGRAM);
    let handle = engine.cancel_handle();
    let cancel = move |(): ()| {
        handle.cancel();
        Ok(Some(()))
    };
    engine.define("cancel", cancel).unwrap();
    let mut outcome_of = |input: &str, operation: &str| {
        // The collection is a poll, after which none is due for a while.
        let clause = format!("long(Answer) :- {input}, garbage_collect, cancel, {operation}.");
        engine.consult_str("long", &clause).unwrap();
        let outcome = engine.query("long(Answer)").next().map(|answer| answer.map(drop));
        assert_eq!(answers(&mut engine, "msort([2,1], L)"), ["L = [1,2]"]);
        outcome
    };
    // Nothing but the operation looks, so a short one gets through.
    assert!(matches!(outcome_of("noise(_)", "msort([2,1], Answer)"), Some(Ok(()))));
    for (input, operation) in LONG {
        let outcome = outcome_of(input, operation);
        assert!(matches!(outcome, Some(Err(Error::Cancelled))), "{operation}: {outcome:.200?}");
    }
}

#[test]
fn an_alarm_in_a_numeral_is_no_syntax_error() {
    let mut engine = load(Tier::DEFAULT.builder(), PROGRAM);
    for goal in ["atom_number(T, _)", "name(_, T)", "read_term_from_atom(T, _, [syntax_errors(fail)])"] {
        let timed = format!("catch((call_with_time_limit(0.001, {goal}), fail), time_limit_exceeded, true)");
        assert!(engine.run(&format!("text(20000000, 0'7, T), {timed}")).unwrap(), "{goal}");
    }
}

#[test]
fn a_huge_numeral_from_the_host_meets_the_time_out() {
    let mut engine = Engine::builder().timeout(Duration::ZERO).build();
    let text = format!("_ = {}.", "7".repeat(300_000));
    assert!(matches!(engine.run(&text), Err(Error::Timeout)));
    assert!(matches!(engine.prepare(&text, []), Err(Error::Timeout)));
    assert!(matches!(engine.consult_str("huge", &format!("p :- {text}")), Err(Error::Timeout)));
    assert!(engine.prepare("X = 7", ["X"]).is_ok());
}

#[test]
fn a_search_for_many_separators_is_not_quadratic() {
    let mut engine = load(Tier::DEFAULT.builder(), PROGRAM);
    let texts = "text(3000000, 0'a, _T), text(3000000, 0'b, _B), string_concat(_T, \"bc\", _U)";
    let split = "split_string(_U, _B, _B, [_T, Last]), open_string(_U, _S), read_string(_S, _B, _B, End, _T)";
    assert_eq!(answers(&mut engine, &format!("{texts}, {split}")), ["Last = \"c\", End = 98"]);
}

#[cfg(all(feature = "cli", unix))]
mod command {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::{Child, Command, Stdio};

    /// Its standard input stays open for as long as it is held.
    fn start(arguments: &[&str]) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rrvm"));
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    #[track_caller]
    fn times_out(arguments: &[&str]) {
        let mut child = start(&[&["--timeout=0.2"], arguments].concat());
        let _open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && errors.contains("time limit"), "{arguments:?}: {errors}");
    }

    #[test]
    fn the_time_out_ends_a_wait_for_input() {
        for goal in
            ["read(_)", "get_char(_)", "at_end_of_stream", "open('/dev/stdin', read, S), peek_char(S, _)"]
        {
            times_out(&["-e", goal]);
        }
        times_out(&["-e", "consult('/dev/stdin')"]);
    }

    #[test]
    fn the_time_out_ends_the_printing_of_an_answer() {
        times_out(&["-e", "X is 1<<200000000"]);
        times_out(&["--json", "-e", "X is 1<<200000000"]);
    }

    #[test]
    fn an_interrupted_read_loses_nothing() {
        let reads = [
            ("read(X)", "f(a,\n", "b).\n", "f(a,b)"),
            ("read_line_to_string(user_input, X)", "\rone ", "two\n", "\"one two\""),
            ("read_string(user_input, 5, X)", "a\nb", "cd\n", "\"a\\nbcd\""),
        ];
        for (read, before, after, expected) in reads {
            let retry = format!(
                "catch(call_with_time_limit(0.05, {read}), time_limit_exceeded, (writeln(late), fail))"
            );
            let mut child = start(&["-e", &format!("peek_char(_), repeat, {retry}")]);
            let (mut input, mut output) =
                (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
            let mut text = String::new();
            input.write_all(before.as_bytes()).unwrap();
            output.read_line(&mut text).unwrap();
            input.write_all(after.as_bytes()).unwrap();
            output.read_to_string(&mut text).unwrap();
            assert!(text.starts_with("late\n") && child.wait().unwrap().success(), "{read}: {text}");
            assert_eq!(text.replace("late\n", ""), format!("X = {expected}\n"));
        }
    }

    #[test]
    fn a_read_finds_the_lines_that_came_with_its_query_and_leaves_the_next() {
        let mut child = start(&[]);
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"read(X).\nf(\na).\nY = 1.\nhalt.\n").unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, b"X = f(a).\n\nY = 1.\n\n");
    }
}
