//! Programs of several files, files as people save them, and the advice given while loading.

use rrvm::{Diagnostic, Engine, Error};
use tempfile::TempDir;

use crate::common::{Capture, answers};

fn directory(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    directory
}

fn brief(diagnostic: &Diagnostic) -> String {
    let at = diagnostic.location.as_ref().unwrap();
    format!("{}:{} {}", at.line, at.column, diagnostic.message)
}

/// Loads the first file.
fn consult(files: &[(&str, impl AsRef<[u8]>)]) -> (Engine, Vec<String>) {
    let mut engine = Engine::new();
    let found = engine.consult_file(directory(files).path().join(files[0].0)).unwrap();
    (engine, found.iter().map(brief).collect())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn imports_can_be_chosen_renamed_and_passed_on() {
    let (mut engine, found) = consult(&[
        ("main.pl", ":- use_module(lib/outer, except([c/1])).\nd(own)."),
        (
            "lib/outer.pl",
            ":- module(outer, [d/1, e/0]).\n:- reexport(inner, [a/1, b/1 as renamed, c/1]).\nd(outer).",
        ),
        ("lib/inner.pl", ":- module(inner, [a/1, b/1, c/1]).\n:- use_module(outer).\na(1). b(2). c(3)."),
    ]);
    assert_eq!(
        found,
        ["1:1 e/0 is exported, but not defined", "2:1 the local d/1 hides the one imported from outer"]
    );
    assert_eq!(answers(&mut engine, "a(A), renamed(B), d(D), outer:c(C)"), ["A = 1, B = 2, D = own, C = 3"]);
    assert_eq!(answers(&mut engine, "c(_)"), ["error: unknown procedure c/1; did you mean inner:c/1?"]);
    assert!(engine.run("use_module(library(lists), [last/2 as final])").unwrap());
    assert_eq!(answers(&mut engine, "final([1,2], X)"), ["X = 2"]);
}

#[test]
fn two_modules_cannot_give_the_same_name() {
    let (mut engine, found) = consult(&[
        ("main.pl", ":- use_module([one, two])."),
        ("one.pl", ":- module(one, [p/1]). p(1)."),
        ("two.pl", ":- module(two, [p/1]). p(2)."),
    ]);
    assert_eq!(found, ["1:1 cannot import p/1 from two: it already comes from one"]);
    assert_eq!(answers(&mut engine, "p(X), two:p(Y)"), ["X = 1, Y = 2"]);
}

#[test]
fn make_reloads_what_has_changed_or_includes_a_change() {
    let files = directory(&[
        ("main.pl", ":- ensure_loaded(same).\np(1).\n:- include('my part').\np(4)."),
        ("my part.pl", "p(2)."),
        ("same.pl", ":- prolog_load_context(file, F), sub_atom(F, _, 7, 0, Name), write(Name)."),
    ]);
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    assert_eq!(engine.consult_file(files.path().join("main")).unwrap(), []);
    assert_eq!(answers(&mut engine, "findall(_X, p(_X), L)"), ["L = [1,2,4]"]);
    std::fs::write(files.path().join("my part.pl"), "p(2). p(3).").unwrap();
    assert_eq!(answers(&mut engine, "make, findall(_X, p(_X), L)"), ["L = [1,2,3,4]"]);
    assert_eq!(output.take(), "same.pl");
    assert_eq!(answers(&mut engine, "source_file(_)").len(), 2);
}

#[test]
fn a_file_that_includes_itself_is_stopped() {
    let (mut engine, found) = consult(&[("main.pl", ":- include(main).\n:- dynamic p/0.")]);
    assert_eq!(found, ["1:1 resource error: load depth"]);
    assert!(!engine.run("p").unwrap());
}

#[test]
fn main_gets_the_arguments_and_decides_the_status() {
    for (body, status) in [("true", 0), ("fail", 1), ("throw(up)", 2)] {
        let output = Capture::default();
        let mut engine = Engine::builder().output(output.clone()).arguments(["a", "b"]).build();
        let program = format!(
            ":- initialization(main, main). :- initialization(write(1)). main(A) :- write(A), {body}."
        );
        assert!(matches!(engine.consult_str("script", &program), Err(Error::Halt(got)) if got == status));
        assert_eq!(output.take(), "1[a,b]");
    }
}

#[test]
fn doubtful_clauses_and_missing_features_are_named() {
    let program = "p(X, Y, _Z, _1, _1).\nq(_A, _A).\np(1, 2, 3, 4, 5).\n:- style_check(-singleton).\nr(X).\n\
                   :- use_module(library(clpfd)).\n:- table r/1.\n:- freeze(a, b).\n:- lenght([], _).\n:- q(1).\n\
                   :- endif.\n:- if(true).";
    assert_eq!(
        consult(&[("main.pl", program)]).1,
        [
            "1:3 singleton variables: X, Y",
            "2:3 a variable marked as a singleton appears again: _A",
            "3:1 the clauses of p/5 are not together: the first is on line 1; if that is meant, declare :- discontiguous p/5.",
            "6:1 cannot load library(clpfd): constraints are not supported",
            "7:1 unknown procedure (table)/1: tabling is not supported",
            "8:1 unknown procedure freeze/2: constraints are not supported",
            "9:1 unknown procedure lenght/2; did you mean length/2?",
            "10:1 unknown procedure q/1; did you mean q/2?",
            "11:1 no :- if comes before this",
            "12:1 this :- if has no :- endif",
        ]
    );
}

#[test]
fn check_finds_each_undefined_call_on_its_line() {
    let program = ":- initialization(start).\np(X) :-\n    assertz(made(1)), made(X),\n    maplist(absent, X),\n    \
                   include(a, b, c),\n    \\+ gone.\ninclude(_, _, _).\ns --> [a],\n  lost.";
    let (sender, receiver) = std::sync::mpsc::channel();
    let mut engine = Engine::builder().on_diagnostic(move |it| sender.send(brief(it)).unwrap()).build();
    let report = engine.check_file(directory(&[("main.pl", program)]).path().join("main.pl")).unwrap();
    assert_eq!(report.undefined_calls.len(), 4);
    let found: Vec<_> = receiver.try_iter().map(|it| it.split(';').next().unwrap().to_owned()).collect();
    let places = [("1:19", "start/0"), ("4:13", "absent/1"), ("6:8", "gone/0"), ("9:3", "lost/2")];
    assert_eq!(found, places.map(|(at, name)| format!("{at} unknown procedure {name}")));
}

#[test]
fn every_way_to_save_a_file_gives_the_same_program() {
    const CLEAN: &str = "% Größe\nword(Ä, 'é€') :-\n  Ä = größe.\n";
    let legacy = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let marked = format!("\u{feff}{CLEAN}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&format!(":- encoding(utf16le).\n{CLEAN}"), u16::to_le_bytes),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.trim_end().replace(' ', "\u{a0}").into_bytes(),
        format!("#!/usr/bin/env rrvm\r\n:- encoding(utf8).\r\n{CLEAN}\x1a").into_bytes(),
        [&legacy("/* it’s */ quote(0'\", '%').\u{a0}% ß\n"), CLEAN.as_bytes()].concat(),
        legacy(&format!("% é\n:- encoding('windows-1252').\n{CLEAN}")),
        [&legacy(":- encoding(iso_latin_1).\nother(é).\n:- encoding(utf8).\n"), CLEAN.as_bytes()].concat(),
    ] {
        let (mut engine, found) = consult(&[("my file.pl", &bytes)]);
        assert_eq!(found, [""; 0], "{bytes:?}");
        assert!(engine.run("word(größe, 'é€')").unwrap(), "{bytes:?}");
    }
}

#[test]
fn an_unclear_file_gets_its_cause_and_place() {
    for (bytes, start, has_rest) in [
        (b"a.\nb('% caf\xe9').\nrest.".to_vec(), "2:9 the byte 0xE9 is not UTF-8", true),
        ("b(‘x’).\nrest.".into(), "1:3 syntax error: this is a typographic quote", true),
        (b":- encoding(klingon).\nrest.".to_vec(), "1:1 domain error: expected encoding", true),
        (utf16("rest.\n", u16::to_le_bytes), "1:1 the file looks like UTF-16 without", false),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0".to_vec(), "1:1 the file is binary", false),
    ] {
        let (mut engine, found) = consult(&[("main.pl", bytes)]);
        assert!(found.len() == 1 && found[0].starts_with(start), "{found:?}");
        assert_eq!(engine.run("rest").is_ok(), has_rest);
    }
}

#[test]
fn places_stay_right_at_the_end_of_a_large_file() {
    let facts: String = (0..20_000).map(|number| format!("n({number}).\n")).collect();
    let (mut engine, found) =
        consult(&[("main.pl", [facts.as_bytes(), b"% \xe9\nn(X).\nm('\xe9')."].concat())]);
    assert_eq!(found[0], "20002:3 singleton variable: X");
    assert!(found[1].starts_with("20003:4 the byte 0xE9"), "{found:?}");
    assert_eq!(answers(&mut engine, "n(19999)").len(), 2);
}

#[test]
fn a_definition_hides_an_imported_dynamic_predicate() {
    let (mut engine, found) = consult(&[
        ("main.pl", ":- use_module(m).\nd(own).\n:- dynamic e/1.\n:- assertz(e(own)), assertz(f(own))."),
        ("m.pl", ":- module(m, [d/1, e/1, f/1]). :- dynamic d/1, e/1, f/1. d(m). e(m). f(m)."),
    ]);
    assert_eq!(
        found,
        [
            "2:1 the local d/1 hides the one imported from m",
            "3:1 the local e/1 hides the one imported from m"
        ]
    );
    assert_eq!(answers(&mut engine, "d(A), m:d(B), e(C), m:e(D)"), ["A = own, B = m, C = own, D = m"]);
    assert_eq!(answers(&mut engine, "m:f(X)"), ["X = m", "X = own"]);
}

#[test]
fn rationals_are_refused_by_name() {
    let mut engine = Engine::new();
    for goal in [
        "_ is 1 rdiv 3",
        "_ is rationalize(0.5)",
        "_ is numerator(1)",
        "_ is denominator(1)",
        "set_prolog_flag(prefer_rationals, true)",
    ] {
        let message = engine.run(goal).unwrap_err().to_string();
        assert!(message.ends_with("rational numbers are not supported"), "{message}");
    }
}

#[test]
fn a_grammar_reads_a_file() {
    let files = directory(&[("data.txt", "12")]);
    let query = format!("phrase_from_file(integer(N), {:?})", files.path().join("data.txt"));
    assert_eq!(answers(&mut Engine::new(), &query), ["N = 12"]);
}

const UNITS: &str = "\
:- use_module(library(plunit)).
:- begin_tests(good, [setup(write('<')), cleanup(write('>'))]).
own(1).
test(plain) :- own(1), shared(1), !.
test(checks, [true(X > 0), X == 1]) :- own(X).
test(fails, fail) :- own(2).
test(throws, throws(up)) :- throw(up).
test(error, error(type_error(_, _))) :- _ is a+1.
test(all, all(X == [1,2])) :- shared(X).
test(set, set(X == [2,1])) :- member(X, [2,1,2]).
test(nondet, nondet) :- shared(_).
test(later, blocked(why)) :- fail.
test(never, condition(fail)) :- fail.
test(each, [forall(shared(X)), setup(write(s)), cleanup(write(c))]) :- write(X).
:- end_tests(good).
shared(1). shared(2).
:- begin_tests(bad).
test(a) :- fail.
test(b, X == 2) :- X = 1.
test(c, fail).
test(d, throws(up)) :- throw(down).
test(e, throws(up)).
test(f, all(X == [1])) :- shared(X).
test(g, setup(fail)).
test(h, all(odd)).
test(i) :- shared(_).
:- end_tests(bad).
";

#[test]
fn units_of_tests_run_and_report() {
    let (output, errors) = (Capture::default(), Capture::default());
    let mut engine = Engine::builder().output(output.clone()).error_output(errors.clone()).build();
    for _ in 0..2 {
        assert_eq!(engine.consult_str("units", UNITS).unwrap(), []);
    }
    assert!(engine.run("run_tests(good)").unwrap());
    assert_eq!(output.take(), "<s1cs2c>");
    assert_eq!(errors.take(), "% tests: 10 passed, 0 failed, 1 blocked\n");
    assert!(!engine.run("run_tests").unwrap());
    assert_eq!(
        errors.take().lines().collect::<Vec<_>>(),
        [
            "units:18: error: test a: it failed",
            "units:19: error: test b: 1==2 does not hold",
            "units:20: error: test c: it succeeded",
            "units:21: error: test d: it raised down",
            "units:22: error: test e: it did not raise up",
            "units:23: error: test f: [1,2]==[1] does not hold",
            "units:24: error: test g: its setup failed",
            "units:25: error: test h: the option all(odd) is not supported",
            "units:26: warning: test i: it left a choice point",
            "% tests: 11 passed, 8 failed, 1 blocked",
        ]
    );
    assert!(engine.run("run_tests(bad:i), \\+ current_predicate(own/1)").unwrap());
    assert!(engine.run("run_tests(absent)").is_err() && engine.run("end_tests(good)").is_err());
}

#[test]
fn an_abort_runs_each_recovery_and_goes_on() {
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    let query = "catch(catch(with_output_to(atom(_), abort), _, (write(a), fail)), _, write(b)), write(c)";
    assert_eq!(answers(&mut engine, query), ["error: execution aborted"]);
    assert_eq!(output.take(), "ab");
}

#[test]
fn a_single_character_stands_for_its_line() {
    let mut engine = Engine::builder().input(&b"  ab\n\nc"[..]).build();
    assert_eq!(answers(&mut engine, "length(L, 4), maplist(get_single_char, L)"), ["L = [97,10,99,-1]"]);
}
