//! The five examples of the method, each with and without native code. With a hand-written scheme the rows are
//! the unfolder, the meta-interpreter and the whole call. The row `plain` is the same call of the plain program.
//!
//! The rule cache is warm, and the arguments are built outside the clock.

use criterion::{Criterion, criterion_group, criterion_main};
use rrvm::{Engine, Mode};

const EXAMPLES: [&str; 5] = ["sum", "fibonacci", "gcd", "reverse", "sort"];

fn engine(directory: &str, jit: Mode) -> Engine {
    let mut engine = Engine::builder().jit(jit).build();
    let files = EXAMPLES.map(|name| format!("../{directory}/{name}.pl"));
    for file in files.iter().map(String::as_str).chain(["benches/schemes.pl"]) {
        let diagnostics = engine.consult_file(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(diagnostics.is_empty(), "{diagnostics:#?}");
    }
    engine
}

fn schemes(criterion: &mut Criterion) {
    for name in EXAMPLES {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(20);
        for phase in ["unfolder", "interpreter", "whole", "plain"] {
            for (tier, jit) in [("native", Mode::Auto), ("bytecode", Mode::Off)] {
                let mut engine = engine(if phase == "plain" { "examples" } else { "examples/schemes" }, jit);
                let mut rounds = engine.query(&format!("rounds({phase}, {name})"));
                let mut round = || rounds.next().unwrap().unwrap();
                round();
                group.bench_function(format!("{phase}/{tier}"), |bencher| bencher.iter(&mut round));
            }
        }
        group.finish();
    }
}

criterion_group!(benches, schemes);
criterion_main!(benches);
