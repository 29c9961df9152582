//! Resident memory at several points of long runs, as a Markdown table. Each row should be flat.
//!
//! Each run gets a process of its own, so that none lives in what another has freed. Without the `--bench`
//! that `cargo bench` passes, the runs are a hundredth as long. Other arguments select runs by name.

use std::process::Command;

use rrvm::{Engine, Mode};

const PROGRAM: &str = "
    spin(0) :- !.
    spin(N) :- Big is N << 200, keep(f(Big, [N])), M is N-1, spin(M).
    keep(_).

    :- dynamic item/1.
    facts(0) :- !.
    facts(N) :- assertz(item(N)), retract(item(N)), !, M is N-1, facts(M).
    rules(0) :- !.
    rules(N) :- assertz((item(N) :- keep(N))), item(N), retract((item(N) :- _)), !, M is N-1, rules(M).

    atoms(0) :- !.
    atoms(N) :- gensym(name, Name), functor(Term, Name, 2), keep(Term), M is N-1, atoms(M).
    % One predicate in a thousand stays.
    natives(0) :- !.
    natives(N) :- ( N mod 1000 =:= 0 -> gensym(kept, Name), heat(Name) ; heat(hot), retractall(hot(_)) ), M is N-1, natives(M).
    heat(Name) :- Head =.. [Name, N], Call =.. [Name, M], assertz((Head :- N > 0 -> M is N-1, Call ; true)), call(Name, 9).

    % A query gives all back when it ends, so a loop must be looked at from inside.
    in_parts(0, _, _) :- !.
    in_parts(Parts, Loop, Steps) :- call(Loop, Steps), nl, flush_output, Rest is Parts-1, in_parts(Rest, Loop, Steps).

    total(0, 0).
    total(N, S) :- N > 0, M is N-1, total(M, T), S is T+N.
";

const PARTS: usize = 5;

struct Run {
    name: &'static str,
    what: &'static str,
    size: usize,
    /// Does so many steps [`PARTS`] times, with a [`sample`] after each time.
    work: fn(usize),
}

const RUNS: [Run; 7] = [
    Run {
        name: "loop",
        what: "steps that make garbage and big integers",
        size: 100_000_000,
        work: |steps| in_one_query("spin", steps),
    },
    Run { name: "queries", what: "queries on one engine", size: 1_000_000, work: queries },
    Run {
        name: "facts",
        what: "facts asserted and retracted",
        size: 1_000_000,
        work: |steps| in_one_query("facts", steps),
    },
    Run {
        name: "rules",
        what: "rules asserted, called and retracted",
        size: 1_000_000,
        work: |steps| in_one_query("rules", steps),
    },
    Run {
        name: "atoms",
        what: "atoms made and used as functors",
        size: 10_000_000,
        work: |steps| in_one_query("atoms", steps),
    },
    Run {
        name: "native",
        what: "rules asserted, compiled to native code and retracted",
        size: 100_000,
        work: natives,
    },
    Run { name: "engines", what: "engines dropped after compiling native code", size: 1_000, work: engines },
];

fn main() {
    let (flags, names): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let has = |wanted| flags.iter().any(|flag| flag == wanted);
    let size = |run: &Run| if has("--bench") { run.size } else { run.size / 100 };
    let runs = RUNS.iter().filter(|run| names.is_empty() || names.iter().any(|name| name == run.name));
    if has("--child") {
        return runs.for_each(|run| (run.work)(size(run) / PARTS));
    }
    let points: String = (1..=PARTS).map(|part| format!(" {}% |", 100 * part / PARTS)).collect();
    println!("\nResident memory in MiB\n\n| Run |{points}\n|{}", "---|".repeat(1 + PARTS));
    for run in runs {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.args(&flags).args(["--child", run.name]).output().unwrap();
        assert!(output.status.success(), "{}: {}", run.name, String::from_utf8_lossy(&output.stderr));
        println!("| {} {} |{}", size(run), run.what, String::from_utf8_lossy(&output.stdout));
    }
}

/// Prints one cell of the table. Only Linux has the figure.
fn sample() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<f64>().ok());
    print!(" {} |", kib.map_or("?".into(), |kib| format!("{:.1}", kib / 1024.0)));
}

/// An output that takes a sample for each line.
struct Sampler;

impl std::io::Write for Sampler {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        bytes.iter().filter(|&&byte| byte == b'\n').for_each(|_| sample());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn engine(unfold: Mode, jit: Mode) -> Engine {
    let mut engine = Engine::builder().unfold(unfold).jit(jit).output(Sampler).build();
    assert!(engine.consult_str("memory", PROGRAM).unwrap().is_empty());
    engine
}

fn in_one_query(name: &str, steps: usize) {
    assert!(engine(Mode::Off, Mode::Auto).run(&format!("in_parts({PARTS}, {name}, {steps})")).unwrap());
}

fn natives(count: usize) {
    let mut engine = engine(Mode::Off, Mode::Eager);
    assert!(engine.run(&format!("in_parts({PARTS}, natives, {count})")).unwrap());
    assert!(engine.stats().predicate_compilations >= (PARTS * count) as u64);
}

fn queries(count: usize) {
    let mut engine = engine(Mode::Auto, Mode::Auto);
    for _ in 0..PARTS {
        for i in 0..count {
            // Its alternatives are left behind.
            assert!(
                engine.run(&format!("X is {i} << 200, total(20, 210), member(Y, [X, \"{i}\"])")).unwrap()
            );
        }
        sample();
    }
}

fn engines(count: usize) {
    for _ in 0..PARTS {
        for _ in 0..count {
            let mut engine = engine(Mode::Eager, Mode::Eager);
            assert!(engine.run("spin(100), total(1000, 500500)").unwrap());
            assert!(engine.stats().predicate_compilations > 0);
        }
        sample();
    }
}
