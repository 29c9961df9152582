//! Flags, options and hooks: each works, or says once that it does not, unless it is a hint.

use rrvm::{Engine, Error, Mode};
use tempfile::TempDir;

use crate::common::{Capture, Tier, answers, load};

/// The messages of loading `program`, in which `DIR` stands for an empty directory.
fn messages(program: &str) -> Vec<String> {
    let directory = TempDir::new().unwrap();
    let program = program.replace("DIR", directory.path().to_str().unwrap());
    let mut engine = Engine::builder().output(std::io::sink()).build();
    engine
        .consult_str("test", &program)
        .unwrap()
        .iter()
        .map(|it| format!("{:?}: {}", it.severity, it.message))
        .collect()
}

#[test]
fn what_has_no_effect_says_so_once() {
    for (clause, what) in [
        (":- det(p/1).", "det/1"),
        (":- dynamic p/1 as sticky.", "the option sticky of a declaration"),
        (":- style_check(+no_effect).", "the style check no_effect"),
        (":- module(m, [], [sicstus]).", "a dialect in module/3"),
        (":- set_prolog_flag(float_rounding, to_zero).", "this value of the flag float_rounding"),
        (
            ":- set_prolog_flag(answer_write_options, [max_depth(3)]).",
            "this value of the flag answer_write_options",
        ),
        (":- set_prolog_flag(max_char_code, 255).", "lowering the flag max_char_code"),
        (":- create_prolog_flag(f, a, [type(oneof([a]))]).", "this type in create_prolog_flag/3"),
        (":- term_string(_, \"a\", [module(other)]).", "the option module of read_term/2"),
        (":- write_term(a, [quote_non_ascii(true)]).", "the option quote_non_ascii of write_term/2"),
        (":- open('DIR/f', write, S, [lock(write)]), close(S).", "the option lock of open/4"),
        (":- load_files([], [must_be_module(true)]).", "the option must_be_module of load_files/2"),
        (
            ":- set_prolog_flag(color_term, true), ansi_format(shiny, a, []).",
            "an unknown attribute of ansi_format/3",
        ),
        (
            ":- set_prolog_flag(char_conversion, true), char_conversion(z, y).\nz.",
            "char_conversion/2 for the text of a program",
        ),
        (":- debug(topic > user_output).", "a destination in debug/1"),
        (
            ":- tell('DIR/f'), told, read_file_to_codes('DIR/f', _, [extensions([txt])]).",
            "an option of absolute_file_name/3 for a file to read",
        ),
        ("user:term_expansion(begin_of_file, []) :- fail.", "expanding begin_of_file"),
        ("expand_query(Q, Q, B, B).", "the hook user:expand_query/4"),
        (":- assertz(file_search_path(data, '.')).", "the hook user:file_search_path/2"),
        ("prolog:message_context(_) --> [].", "the hook prolog:message_context/3"),
    ] {
        let expected = format!("Warning: {what} is not supported, and has no effect");
        assert_eq!(messages(&format!("{clause}\n{clause}")), [expected]);
    }
}

#[test]
fn hints_and_usual_values_pass_in_silence() {
    let program = ":- dynamic p/1 as incremental.\n:- style_check(-no_effect).\n:- mode(p(+)).\n\
        :- set_prolog_flag(optimise, true), set_prolog_flag(float_rounding, to_nearest).\n\
        :- set_prolog_flag(answer_write_options, [quoted(true), max_depth(0)]).\n\
        :- write_term(a, [character_escapes(true), module(user), mine(1)]), load_files([], [silent(true)]).";
    assert_eq!(messages(program), [""; 0]);
}

#[test]
fn a_program_sets_its_stack_limit_within_the_hosts() {
    const PROGRAM: &str = "deep(0) :- !.\ndeep(N) :- M is N-1, deep(M), true(N).\ntrue(_).";
    for tier in [Tier::BYTECODE, Tier::EAGER] {
        let mut engine = load(tier.builder().unfold(Mode::Off).memory_limit(64 << 20), PROGRAM);
        assert!(engine.run("set_prolog_flag(stack_limit, 2097152), deep(1000)").unwrap());
        assert_eq!(
            answers(&mut engine, "deep(500000)"),
            ["error: resource error: out of memory (the limit is 2 MiB)"]
        );
        // Clauses are no stack.
        assert!(engine.run("forall(between(1, 50000, I), assertz(fact(I)))").unwrap());
        let raised = ":- set_prolog_stack(global, limit(2**40)), length(_, 500000), deep(500000).";
        let found: Vec<_> =
            engine.consult_str("raised", raised).unwrap().into_iter().map(|it| it.message).collect();
        assert_eq!(found, ["the flag stack_limit cannot exceed the memory limit of 64 MiB"]);
        assert_eq!(answers(&mut engine, "current_prolog_flag(stack_limit, L)"), ["L = 67108864"]);
    }
}

#[test]
fn each_kind_of_message_has_its_place() {
    let (errors, all) = (Capture::default(), "member(K, [silent,informational,help,warning,error])");
    let mut engine = Engine::builder().error_output(errors.clone()).build();
    let program = format!(":- forall({all}, print_message(K, format(\"~w\", [K]))).");
    let found: Vec<_> =
        engine.consult_str("test", &program).unwrap().into_iter().map(|it| it.message).collect();
    assert_eq!((found.join(" "), errors.take()), ("warning error".into(), "% informational\nhelp\n".into()));
    engine.consult_str("test", &format!(":- set_prolog_flag(verbose, silent).\n{program}")).unwrap();
    assert_eq!(errors.take(), "help\n");
}

#[test]
fn the_loader_reports_what_no_hook_takes() {
    let rest = "p(X).\n:- throw(lost(key)).\n:- fail.\nq(";
    let wording = "prolog:message(lost(X)) --> ['Lost ~w'-[X], nl, again].";
    let found = messages(&format!("{wording}\nmessage_hook(_, warning, _).\n{rest}"));
    assert_eq!(found[0], "Error: Lost key\nagain");
    assert!(found.len() == 2 && found[1].starts_with("Error: syntax error"), "{found:?}");
    for hook in ["fail", "throw(faulty)"] {
        assert_eq!(messages(&format!("message_hook(_, _, _) :- {hook}.\n{rest}")), messages(rest));
    }
}

#[test]
fn the_hook_is_offered_the_warnings_of_a_directive_once() {
    assert_eq!(
        messages("message_hook(_, warning, _).\n:- det(p/0).\n:- initialization(style_check(+a))."),
        [""; 0]
    );
    let declining = "message_hook(M, _, _) :- flag(asked, N, N+1), M \\== a, \
                     term_string(_, \"X\", [singletons(warning)]), fail.";
    let found =
        messages(&format!("{declining}\n:- det(p/0).\n:- print_message(error, a).\n:- flag(asked, 2, 2)."));
    let count = |text| found.iter().filter(|it| it.contains(text)).count();
    assert_eq!((count("det/1"), count("unknown message"), count("failed")), (1, 1, 0), "{found:?}");
}

#[test]
fn a_faulty_message_does_not_end_its_caller() {
    for body in ["['~w ~w'-[a]]", "[1]", "[_]", "['~@'-[fail]]", "{ atom_length(_, _) }"] {
        let found = messages(&format!("prolog:message(m) --> {body}.\n:- print_message(warning, m)."));
        assert!(
            found.len() == 1 && found[0].starts_with("Warning: the message m could not be printed"),
            "{found:?}"
        );
    }
    for ball in ["time_limit_exceeded", "error(resource_error(memory), c)"] {
        let directive = format!(":- catch((print_message(warning, m), fail), {ball}, true).");
        assert_eq!(messages(&format!("prolog:message(m) --> {{ throw({ball}) }}.\n{directive}")), [""; 0]);
    }
}

#[test]
fn an_uncaught_exception_without_lines_is_an_error() {
    for ball in ["quiet", "error(quiet, c)"] {
        let directive = format!(":- throw({ball}).");
        assert_eq!(messages(&format!("prolog:message(_) --> [].\n{directive}")), messages(&directive));
    }
}

#[test]
fn messages_are_printed_under_iso() {
    let mut engine = Engine::builder().iso(true).build();
    let found = engine.consult_str("test", ":- print_message(warning, format(a, [])).").unwrap();
    assert_eq!(found.iter().map(|it| &*it.message).collect::<Vec<_>>(), ["a"]);
}

#[test]
fn an_expanded_closure_goes_with_its_own_text() {
    let mut engine = Engine::builder().build();
    let rule = |name| format!("{name}(R) :- maplist(square, [3], R).");
    let hook = "goal_expansion(square(X, Y), Y is X*X).".to_string();
    for (name, text) in
        [("hook", hook), ("a", rule("a")), ("b", rule("b")), ("b", rule("b")), ("a", String::new())]
    {
        assert!(engine.consult_str(name, &text).unwrap().is_empty());
    }
    let auxiliary = "current_predicate(N/2), sub_atom(N, 0, _, _, '__aux')";
    assert!(engine.run(&format!("findall(R, b(R), [[9]]), findall(N, ({auxiliary}), [_])")).unwrap());
}

#[test]
fn ansi_format_colours_only_the_terminal() {
    let output = Capture::default();
    let mut engine = Engine::builder().output(output.clone()).build();
    let say = "ansi_format([bold, fg(red), bg(1,2,3)], '~w', [a])";
    let query = format!("{say}, set_prolog_flag(color_term, true), {say}, with_output_to(atom(a), {say})");
    assert!(engine.run(&query).unwrap());
    assert_eq!(output.take(), "a\x1b[1;31;48;2;1;2;3ma\x1b[0m");
}

#[test]
fn load_files_and_open_heed_their_options() {
    let (directory, output) = (TempDir::new().unwrap(), Capture::default());
    let mut engine = Engine::builder().output(output.clone()).build();
    let mut run = |query: &str| {
        assert!(engine.run(&query.replace("DIR", directory.path().to_str().unwrap())).unwrap(), "{query}");
        output.take()
    };
    for (text, expected) in [("one", "one"), ("three", "three")] {
        std::fs::write(
            directory.path().join("m.pl"),
            format!(":- module(m, [a/0, b/0]).\n:- write({text}).\na. b."),
        )
        .unwrap();
        assert_eq!(
            run("forall(between(1, 2, _), load_files('DIR/m', [if(changed), imports([a/0])]))"),
            expected
        );
    }
    assert_eq!(run("a, \\+ catch(b, _, fail), load_files('DIR/m', [if(not_loaded)]), b"), "");
    assert_eq!(run("load_files('DIR/none', [if(exists)]), load_files('DIR/m', [])"), "three");
    assert_eq!(run("open_string(\"p(own).\", S), n:load_files(text, [stream(S)]), n:p(X), write(X)"), "own");
    assert_eq!(
        run("open('DIR/f', write, S, [buffer(false)]), write(S, 'a\\r\\n'), size_file('DIR/f', N), write(N)"),
        "3"
    );
    assert_eq!(run("read_file_to_codes('DIR/f', Codes, [newline(posix)]), write(Codes)"), "[97,13,10]");
}

#[test]
fn main_is_that_of_the_module_that_names_it() {
    let program = ":- module(script, []).\n:- initialization(main, main).\nmain(_) :- halt(7).";
    assert!(matches!(Engine::new().consult_str("test", program), Err(Error::Halt(7))));
}
