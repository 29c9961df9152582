//! What derived rules cost where they do not help, and how they scale where they do, as Markdown tables.
//!
//! Each figure is a ratio of two times. The two sides take turns and each keeps its minimum, so that noise
//! on the machine falls on both alike. Without the `--bench` that `cargo bench` passes, everything runs
//! once at a small size, which only checks the answers. Other arguments select tables by name.

mod growth;
mod loading;
mod overhead;
mod shallow;

use std::time::{Duration, Instant};

use rrvm::{Engine, Mode};

#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Smoke,
    Full,
}

fn main() {
    let (flags, names): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let effort = if flags.iter().any(|flag| flag == "--bench") { Effort::Full } else { Effort::Smoke };
    if effort == Effort::Smoke {
        println!("This run only checks the answers. For figures that mean something, use `cargo bench`.");
    }
    let tables = [
        ("shallow", shallow::print as fn(Effort)),
        ("overhead", overhead::print),
        ("loading", loading::print),
        ("growth", growth::print),
    ];
    for (name, print) in tables {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            print(effort);
        }
    }
}

/// An engine with these files, which are given from this package's root.
fn engine(unfold: Mode, files: &[&str]) -> Engine {
    let mut engine = Engine::builder().unfold(unfold).build();
    for file in files {
        let diagnostics = engine.consult_file(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(diagnostics.is_empty(), "{diagnostics:#?}");
    }
    engine
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The least time of side 0 and of side 1. They take turns at going first.
fn minima(effort: Effort, rounds: usize, mut run: impl FnMut(usize) -> Duration) -> [Duration; 2] {
    let mut least = [Duration::MAX; 2];
    for round in 0..if effort == Effort::Full { rounds } else { 1 } {
        for side in [round % 2, 1 - round % 2] {
            least[side] = least[side].min(run(side));
        }
    }
    least
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

fn print_header(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn print_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
