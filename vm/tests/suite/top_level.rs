//! The top level, from a pipe.

use std::io::Write;
use std::process::{Command, Stdio};

/// The status, standard output and standard error.
fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rrvm"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn check(input: &str, output: &str) {
    assert_eq!(run(&[], input), (0, format!("{output}\n\n"), String::new()), "{input}");
}

#[test]
fn bindings_are_printed_as_swipl_prints_them() {
    check("true.", "true.");
    check("fail.", "false.");
    check("write(hi).", "hi\ntrue.");
    check("X = Y, Y = Z, W = f(X).", "X = Y, Y = Z,\nW = f(Z).");
    check("X = 1, Y = 1.", "X = Y, Y = 1.");
    check("_A = 1, B = _C.", "_A = 1,\nB = _C.");
    check("length(L, 2), M = g(L, _).", "L = [_A, _B],\nM = g([_A, _B], _).");
    check("X = (a:-b), Y = (-), S = \"s\", V = 'A b'.", "X = (a:-b),\nY = (-),\nS = \"s\",\nV = 'A b'.");
}

#[test]
fn cyclic_answers_are_equations() {
    check("X = f(X).", "X = f(X).");
    check("X = [a|X], Y = h(X).", "X = [a|X],\nY = h(X).");
    check("X = f(g(_)), X = f(G), G = g(G).", "X = f(G),\nG = g(G).");
    assert_eq!(run(&["-e", "_Y = f(_Y), X = g(_Y)"], "").1, "X = g(_S1), _S1 = f(_S1)\n");
}

#[test]
fn a_line_with_a_semicolon_asks_for_more() {
    check("member(X, [1,2,3]).\n;\n;\n", "X = 1 ;\nX = 2 ;\nX = 3.");
    check("X = 1 ; fail.\n;\n", "X = 1 ;\nfalse.");
    check("member(X, [1,2,3]).\n;\n\n", "X = 1 ;\nX = 2 .");
    check("member(X, [1,2]).\nY = 3.\n", "X = 1 .\n\nY = 3.");
    check("repeat.", "true .");
}

#[test]
fn queries_need_not_match_lines() {
    check("% first\r\nX =\r\n 'a. b'. Y = 2. % done\r\n", "X = 'a. b'.\n\nY = 2.");
    check("X = 1", "X = 1.");
}

#[test]
fn a_query_reads_the_lines_after_it() {
    check("read(X).\nhello.\nY = 1.\n", "X = hello.\n\nY = 1.");
}

#[test]
fn an_error_costs_only_its_query() {
    let (status, output, errors) = run(&[], b"assertz(p(1)).\nthrow(up).\na b.\n\xff .\np(X).\n");
    assert_eq!((status, output.ends_with("X = 1.\n\n")), (0, true), "{output}");
    assert!(errors.contains("uncaught exception: up") && errors.contains("syntax error"), "{errors}");
    assert!(!errors.contains('\x1b'));
}

#[test]
fn goals_run_first_and_the_status_is_kept() {
    assert_eq!(
        run(&["-g", "assertz(p(1))"], "p(X).\nhalt(3).\np(Y).\n"),
        (3, "X = 1.\n\n".into(), "".into())
    );
    assert_eq!(run(&["absent.pl"], "true.\n").0, 2);
}

#[test]
fn a_pipe_gets_whole_answers() {
    check("X is 10^5000.", &format!("X = 1{}.", "0".repeat(5000)));
}

#[test]
fn time_reports_each_way_out() {
    let (_, output, errors) = run(&[], "time(member(X, [1,2])).\n;\ntime(fail).\ntime(throw(up)).\n");
    assert_eq!(output, "X = 1 ;\nX = 2.\n\nfalse.\n\n\n");
    assert_eq!(errors.matches(" CPU in ").count(), 4, "{errors}");
}
