//! Consulting texts and files, and the diagnostics of that.

use rrvm::{Engine, Error, Severity};

use crate::common::{Capture, answers, load};

/// Each diagnostic as `line severity: message`.
fn diagnostics(engine: &mut Engine, program: &str) -> Vec<String> {
    let found = engine.consult_str("test", program).unwrap().into_iter();
    found.map(|it| format!("{} {:?}: {}", it.location.unwrap().line, it.severity, it.message)).collect()
}

#[test]
fn a_fault_costs_only_its_clause() {
    let mut engine = Engine::new();
    let program = "p(1).\np(a b).\natom(x).\n:- fail.\n:- missing.\n7.\np(4).";
    assert_eq!(
        diagnostics(&mut engine, program),
        [
            "2 Error: syntax error: an operator, a comma or a full stop is missing before this",
            "3 Error: no permission to modify static procedure atom/1",
            "4 Warning: the directive failed: fail",
            "5 Error: unknown procedure missing/0",
            "6 Error: type error: expected callable, found 7",
        ]
    );
    assert_eq!(answers(&mut engine, "p(X)"), ["X = 1", "X = 4"]);
}

#[test]
fn a_text_replaces_its_earlier_version_and_the_library() {
    let mut engine = load(Engine::builder(), "p(old). q(old).");
    assert!(engine.consult_str("user", "last(X) :- member(X, [library]).").unwrap().is_empty());
    assert_eq!(answers(&mut engine, "last(X)"), ["X = library"]);
    assert!(diagnostics(&mut engine, "p(new). member(own, _).").is_empty());
    assert_eq!(answers(&mut engine, "p(X), last(Y)"), ["X = new, Y = own"]);
    assert_eq!(answers(&mut engine, "q(X)"), ["error: unknown procedure q/1"]);
}

#[test]
fn initialization_waits_for_the_end_of_the_text() {
    let output = Capture::default();
    load(Engine::builder().output(output.clone()), ":- initialization(late). :- write(1). late :- write(2).");
    assert_eq!(output.take(), "12");
}

#[test]
fn a_halt_ends_the_load() {
    let mut engine = Engine::new();
    assert!(matches!(engine.consult_str("test", "p(1). :- halt. p(2)."), Err(Error::Halt(0))));
    assert_eq!(answers(&mut engine, "p(X)"), ["X = 1"]);
}

#[test]
fn files_are_found_beside_the_file_that_names_them() {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("main.pl", &b"\xef\xbb\xbf:- ensure_loaded(part).\r\n:- ensure_loaded(main).\r\n:- [binary]."[..]),
        ("part.pl", b"#!/usr/bin/env rrvm\npart(loaded)."),
        ("binary.pl", b"\x7fELF\x02\x01\0\0"),
    ] {
        std::fs::write(directory.path().join(name), text).unwrap();
    }
    let mut engine = Engine::new();
    let found = engine.consult_file(directory.path().join("main")).unwrap();
    let found: Vec<_> = found.iter().map(|it| (it.severity, &*it.message)).collect();
    assert_eq!(found, [(Severity::Error, "the file is binary, not Prolog text")]);
    assert_eq!(answers(&mut engine, "part(X)"), ["X = loaded"]);
}

#[test]
fn an_unfold_directive_that_does_not_fit_says_why() {
    const COUNTDOWN: &str = "p(N) :- N > 0, !, M is N-1, p(M).\np(0).";
    for (program, reason) in [
        (COUNTDOWN.into(), "its scheme scheme/2 is not defined"),
        (format!(":- dynamic p/1.\n{COUNTDOWN}\nscheme(_, _)."), "it is dynamic"),
        ("p(3).\nscheme(_, _).".into(), "it has no recursive clause"),
        (COUNTDOWN.replace("!, ", "") + "\nscheme(_, _).", "a recursive clause needs a guard, a cut"),
    ] {
        let mut engine = Engine::new();
        let found = diagnostics(&mut engine, &format!(":- unfold(p/1, scheme).\n{program}"));
        assert!(
            found.len() == 1 && found[0].starts_with(&format!("1 Error: cannot unfold p/1: {reason}")),
            "{found:?}"
        );
        assert_eq!(answers(&mut engine, "p(3)"), ["true"]);
    }
}
