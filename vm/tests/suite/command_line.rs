//! The binary: what it prints where, and its exit status.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::programs_under;

const FILES: [(&str, &str); 6] = [
    ("script.pl", ":- initialization(main, main).\nmain(Arguments) :- print(Arguments).\n"),
    ("plain.pl", include_str!("../../../examples/sum.pl")),
    ("wrong.pl", ":- unfold(p/1, same).\nsame(R, R).\np(N) :- N > 0, !, M is N-1, p(M).\np(0).\n"),
    ("pets.pl", "pet(cat).\npet(dog).\n"),
    ("faulty.pl", "p(1).\np(2) :- a b.\np(3).\n"),
    ("sum.pl", include_str!("../../../examples/schemes/sum.pl")),
];
const SYNTAX_ERROR: &str = "\
faulty.pl:2:11: error: syntax error: an operator, a comma or a full stop is missing before this
 2 | p(2) :- a b.
   |           ^
";

fn command(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rrvm"));
    command.current_dir(directory).args(arguments).stdin(Stdio::null());
    command
}

/// The status, standard output and standard error.
fn run_in(directory: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = command(directory, arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// The same in a directory that holds [`FILES`].
fn run(arguments: &[&str]) -> (i32, String, String) {
    let directory = TempDir::new().unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    run_in(directory.path(), arguments)
}

#[track_caller]
fn check(arguments: &[&str], status: i32, stdout: &str, stderr: &str) {
    assert_eq!(run(arguments), (status, stdout.into(), stderr.into()));
}

fn json_lines(arguments: &[&str]) -> (i32, Vec<Value>) {
    let (status, stdout, _) = run(&[&["--json"], arguments].concat());
    (status, stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn a_query_prints_its_answers() {
    check(&["pets.pl", "-e", "pet(X)"], 0, "X = cat\n", "");
    check(&["--all", "--query", "pet(X).", "pets", "-q", "-O"], 0, "X = cat\nX = dog\n", "");
    check(&["pets.pl", "-e", "pet(cow)"], 1, "false\n", "");
    check(&["-e", "-1 < 0, write(so)"], 0, "so\ntrue\n", "");
    check(&["--iso", "--jit=eager", "--unfold", "off", "-e", "X is 4/2"], 0, "X = 2.0\n", "");
    check(&["--all", "-e", "X = 1 ; missing"], 2, "X = 1\n", "error: unknown procedure missing/0\n");
}

#[test]
fn goals_run_in_order_until_one_does_not_succeed() {
    check(&["-g", "write(a)", "pets.pl", "-g", "pet(X), write(X)", "-t", "halt"], 0, "acat", "");
    check(&["-g", "fail", "-g", "write(late)", "-t", "halt"], 1, "", "warning: the goal failed: fail\n");
    check(&["-g", "write(a), throw(b)", "-t", "halt"], 2, "a", "error: uncaught exception: b\n");
    check(&["-g", "write(a), halt(7)", "-e", "true"], 7, "a", "");
    check(&["-t", "write(top)"], 0, "top", "");
}

#[test]
fn without_input_the_top_level_ends_at_once() {
    check(&["-g", "write(a)"], 0, "a", "");
    check(&["-q", "pets.pl"], 0, "", "");
}

#[test]
fn a_load_error_sets_the_status_but_the_run_goes_on() {
    check(&["faulty.pl", "--all", "-e", "p(X)"], 2, "X = 1\nX = 3\n", SYNTAX_ERROR);
    check(&["faulty.pl", "-g", "halt"], 2, "", SYNTAX_ERROR);
    check(&["absent.pl", "pets.pl", "-e", "pet(X)"], 2, "X = cat\n", "error: no such file: absent.pl\n");
}

#[test]
fn limits_end_a_query() {
    check(&["--timeout=0.05", "-e", "repeat, fail"], 2, "", "error: the time limit has passed\n");
    let (status, _, stderr) = run(&["--stack-limit=4m", "-e", "findall(x, repeat, L)"]);
    assert!(status == 2 && stderr.ends_with("out of memory (the limit is 4 MiB)\n"), "{stderr}");
}

#[test]
fn arguments_reach_the_program() {
    check(&["-e", "current_prolog_flag(argv, A)", "--", "x", "--all"], 0, "A = [x,'--all']\n", "");
    check(&["script.pl", "2", "input.txt", "pets.pl"], 0, "['2','input.txt','pets.pl']", "");
    check(&["script", "-5", "--", "-v"], 0, "['-5','-v']", "");
    check(&["pets.pl", "script", "x"], 0, "[x]", "");
    check(&["script.pl", "pets.pl", "x", "-g", "pet(X), write(X)"], 0, "cat[x]", "");
    check(&["-s", "script.pl", "--stack_limit=8m", "x"], 0, "[x]", "");
    check(&["-l", "script.pl", "pets", "-e", "pet(X)"], 0, "X = cat\n", "");
    check(&["absent", "-t", "halt"], 2, "", "error: no such file: absent\n");
}

#[test]
fn bad_options_are_refused() {
    for option in [
        "--stack-limit=1x",
        "--stack-limit=0",
        "--stack-limit=99999999999g",
        "--timeout=-1",
        "--timeout=nan",
        "--jit=on",
        "--all",
    ] {
        let (status, stdout, stderr) = run(&[option]);
        assert!(status == 2 && stdout.is_empty() && stderr.starts_with("error: "), "{option}: {stderr}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for arguments in [&["--all", "-e", "repeat"][..], &["-g", "repeat, catch(write(y), _, true), fail"]] {
        let mut command = command(Path::new("."), arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(2), Vec::new()));
    }
}

#[test]
fn json_has_one_form_for_each_kind_of_term() {
    let query = r#"I is -(2^70), Inf is inf, T = f(1, 0.5, 'a\n', "é", [], [V], [a|V]), write(aside)"#;
    let arguments = [
        json!({"integer": "1"}),
        json!({"float": 0.5}),
        json!({"atom": "a\n"}),
        json!({"string": "é"}),
        json!({"list": []}),
        json!({"list": [{"variable": "V"}]}),
        json!({"list": [{"atom": "a"}], "tail": {"variable": "V"}}),
    ];
    let bindings = json!({
        "I": {"integer": "-1180591620717411303424"},
        "Inf": {"float": "inf"},
        "T": {"compound": "f", "args": arguments},
        "V": {"variable": "V"},
    });
    assert_eq!(json_lines(&["-e", query]), (0, vec![json!({"type": "answer", "bindings": bindings})]));
}

#[test]
fn json_tells_how_a_run_ended() {
    assert_eq!(json_lines(&["-e", "fail"]), (1, vec![json!({"type": "failure"})]));
    assert_eq!(json_lines(&["-e", "halt(3)"]), (3, vec![json!({"type": "halt", "status": 3})]));
    let thrown = json!({"type": "error", "kind": "exception", "message": "uncaught exception: a", "term": {"atom": "a"}});
    assert_eq!(json_lines(&["-e", "throw(a)"]), (2, vec![thrown]));
    assert_eq!(json_lines(&["--timeout=0.01", "-e", "repeat, fail"]).1[0]["kind"], "timeout");

    let (status, lines) = json_lines(&["faulty.pl", "-e", "a b"]);
    assert_eq!((status, lines.len()), (2, 2));
    assert_eq!(
        [&lines[0]["type"], &lines[0]["severity"], &lines[1]["kind"]],
        ["diagnostic", "error", "syntax"]
    );
    assert_eq!(lines[0]["location"], json!({"file": "faulty.pl", "line": 2, "column": 11}));
    assert_eq!(lines[1]["location"], json!({"file": "query", "line": 1, "column": 3}));
}

#[test]
fn stats_go_to_standard_error() {
    let (status, stdout, stderr) = run(&["sum.pl", "--stats", "-e", "sum(100, S)"]);
    assert_eq!((status, &*stdout), (0, "S = 5050\n"));
    let counters: Vec<_> = stderr.lines().take(3).collect();
    assert_eq!(
        counters,
        ["rules built              7", "rules applied            4", "steps covered            99"]
    );
}

#[test]
fn disasm_lists_predicates() {
    let (status, everything, _) = run(&["disasm", "sum.pl"]);
    let titles: Vec<_> = everything.lines().filter(|line| line.ends_with(':')).collect();
    assert_eq!((status, titles), (0, vec!["sum_down/2:", "sum/2:", "sum_rule/3:", "double_sum/2:"]));
    assert!(run(&["disasm", "pets.pl", "append/3"]).1.starts_with("append/3:\n    0  enter 3\n"));
    check(&["disasm", "pets.pl", "pet/2"], 2, "", "error: unknown procedure pet/2\n");
}

#[test]
fn disasm_lists_the_rule_cache_after_a_query() {
    let (status, stdout, _) = run(&["disasm", "sum.pl", "sum/2", "--jit=off", "-e", "sum(100, S)"]);
    let entry = "
?- sum(100, S)
S = 5050

rule 1: sum_down(A, B):-A>P1, !, C is A-P2, sum_down(C, D), B is P3*A-P4+D
  call shape: [small, unbound]
  runs as: bytecode
  uses: ";
    assert!(status == 0 && stdout.contains(entry), "{stdout}");
    assert!(["guard", "before", "after"].iter().all(|part| stdout.contains(&format!("rule 1, {part}:"))));
}

#[test]
fn disasm_shows_native_code() {
    let (status, stdout, _) = run(&["disasm", "--native", "sum.pl", "sum/2", "-e", "sum(2^1600, _)"]);
    assert!(status == 0 && stdout.contains("  runs as: native code\n"), "{stdout}");
    // The guard compares inline, and `after` multiplies inline.
    let part = |name| stdout.split("\nrule ").find(|section| section.starts_with(name)).unwrap();
    assert!(part("1, guard").contains("icmp") && part("1, after").contains("mul"), "{stdout}");
}

#[test]
fn explain_lists_the_rules_of_a_query() {
    let (status, stdout, _) = run(&["explain", "plain.pl", "-e", "sum(10000, S)"]);
    let start = "sum/2 (plain.pl:6): unfolded\n  rule 1, from line 7\n  class: polynomial\n";
    let end = "?- sum(10000, S)\nS = 50005000\n\nsum/2: built and applied rule 1 (polynomial), covering 10000 steps\n";
    assert!(status == 0 && stdout.starts_with(start) && stdout.ends_with(end), "{stdout}");
    for query in ["sum(20, S)", "sum(10000.0, S)"] {
        let stdout = run(&["explain", "plain.pl", "-e", query]).1;
        assert!(
            stdout.starts_with("sum/2 (plain.pl:6): not unfolded in this query\n  reason: no call"),
            "{stdout}"
        );
    }
    let stdout = run(&["explain", "--unfold=off", "plain.pl"]).1;
    assert!(
        stdout.starts_with("sum/2 (plain.pl:6): not unfolded\n  reason: unfolding is turned off"),
        "{stdout}"
    );
    let nothing =
        "the program has no recursive predicate\n\n?- pet(cow)\nfalse\n\nno rule was built or applied\n";
    check(&["explain", "pets.pl", "-e", "pet(cow)"], 1, nothing, "");
}

#[test]
fn check_tells_its_verdict_by_the_status() {
    for (file, expected, start) in [
        ("sum.pl", 0, "sum_down/2 (sum.pl:14): passed: up to level 6"),
        ("wrong.pl", 1, "p/1 (wrong.pl:3): FAILED: level 1 is not two steps of level 0\n  call: p(1)\n"),
    ] {
        let (status, stdout, stderr) = run(&["check", file]);
        assert!(status == expected && stdout.starts_with(start) && stderr.is_empty(), "{stdout}{stderr}");
    }
    check(&["check", "pets.pl"], 0, "the program has no hand-written scheme\n", "");
    check(&["check", "faulty.pl"], 2, "the program has no hand-written scheme\n", SYNTAX_ERROR);
    check(&["check", "absent.pl"], 2, "", "error: no such file: absent.pl\n");
    check(
        &["check", "pets.pl", "-e", "true"],
        2,
        "",
        "error: check chooses its own calls, and takes no query\n",
    );
}

#[test]
fn every_example_prints_what_it_promises() {
    for path in programs_under("../examples") {
        let text = std::fs::read_to_string(&path).unwrap();
        let line = |prefix| text.lines().find_map(|line| line.strip_prefix(prefix)).unwrap();
        let (file, query) = line("% Try: rrvm ").split_once(" -e ").unwrap();
        assert!(path.ends_with(file));
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let printed = run_in(&root, &[file, "-e", query.trim_matches('\'')]);
        assert_eq!(printed, (0, format!("{}\n", line("%  ==> ")), String::new()));
    }
}

#[test]
fn quiet_leaves_out_informational_messages() {
    let goal = "print_message(informational, format(hello, [])), halt";
    assert_eq!(run(&["-g", goal]), (0, String::new(), "% hello\n".into()));
    assert_eq!(run(&["-q", "--iso", "-g", goal]), (0, String::new(), String::new()));
}
