//! Time and peak memory at n and at 10n, for each class of recursion and each other technique.
//!
//! Each run has a new engine, so its time includes the analysis, and its memory the program and the input.

use rrvm::Mode;

use crate::{Effort, engine, milliseconds, minima, print_header, print_row, timed};

/// A class, its workload in `growth.pl`, its file, n, and how time and memory should grow.
const ROWS: [(&str, &str, &str, u64, &str, &str); 21] = [
    ("Polynomial: sum", "sum", "sum", TRILLION, "M(log n)", "log n"),
    ("Several rules: GCD", "gcd", "gcd", TRILLION, "M(log n)", "log n"),
    ("Linear: Fibonacci", "fibonacci", "fibonacci", 1_000_000, "M(n)", "n"),
    ("Linear: modular power", "power", "power", TRILLION, "log n", "log n"),
    ("Product: factorial", "factorial", "factorial", 30_000, "M(n log n) log n", "n log n"),
    ("Product: derangements", "derangements", "factorial", 30_000, "M(n log n) log n", "n log n"),
    ("Append: reversal", "reverse", "reverse", 200_000, "n", "n"),
    ("Append: list while counting", "upto", "reverse", 200_000, "n", "n"),
    ("Insertion sort", "sort", "sort", 100_000, "n log n", "n"),
    ("Sort: quicksort of a falling list", "quicksort", "quicksort", 100_000, "n log n", "n"),
    ("Periodic: multiples", "multiples", "multiples", TRILLION, "M(log n)", "log n"),
    ("Mutual: parity", "parity", "parity", TRILLION, "log n", "log n"),
    ("Nested: sum of sums", "tetrahedral", "tetrahedral", TRILLION, "M(log n)", "log n"),
    ("Memoised: edit distance", "distance", "distance", 100, "n²", "n²"),
    ("Side index: list as an array", "array", "index", 100_000, "n", "n"),
    ("Side index: list as a set", "set", "index", 100_000, "n", "n"),
    ("Memoised: maximum of a list", "largest", "distance", 20_000, "n", "n"),
    ("Counted answers: grid paths", "paths", "paths", 40, "n³", "n³"),
    ("Difference list: in-order walk", "inorder", "inorder", 100_000, "n", "n"),
    ("Queue: breadth-first walk", "queue", "queue", 100_000, "n", "n"),
    ("Fold over a range: squares", "squares", "range", TRILLION, "M(log n)", "log n"),
];
const TRILLION: u64 = 1_000_000_000_000;
/// By how much a quick run divides the sizes. Every technique still pays at those.
const SMOKE_DIVISOR: u64 = 4;

pub fn print(effort: Effort) {
    let columns =
        ["Class", "n", "Time", "At 10n", "Ratio", "Order", "Peak memory", "At 10n", "Ratio", "Order"];
    print_header("M(b) is the time to multiply two numbers of b bits.", &columns);
    for (class, name, example, n, time_order, memory_order) in ROWS {
        let n = if effort == Effort::Full { n } else { n / SMOKE_DIVISOR };
        let (sizes, example) = ([n, 10 * n], format!("../examples/{example}.pl"));
        let new_engine = || engine(Mode::Auto, &[&example, "benches/ratios/growth.pl"]);
        for size in sizes {
            assert!(new_engine().run(&format!("is_right({name}, {size})")).unwrap(), "{name} at {size}");
        }
        let mut peaks = [0.0; 2];
        let [small, large] = minima(effort, 7, |side| {
            let mut engine = new_engine();
            let mut phases = engine.query(&format!("phases({name}, {})", sizes[side]));
            let mut phase = || _ = phases.next().unwrap().unwrap();
            phase();
            let time = timed(phase);
            drop(phases);
            let stats = engine.stats();
            let uses = stats.rules_applied
                + stats.calls_memoised
                + stats.list_walks_saved
                + stats.predicates_rewritten;
            assert!(uses > 0, "nothing has sped up {name}");
            peaks[side] = stats.peak_memory as f64 / f64::from(1 << 20);
            time
        });
        print_row(&[
            class.into(),
            if n == TRILLION { "10^12".into() } else { n.to_string() },
            milliseconds(small),
            milliseconds(large),
            format!("{:.1}", large.div_duration_f64(small)),
            time_order.into(),
            format!("{:.2} MiB", peaks[0]),
            format!("{:.2} MiB", peaks[1]),
            format!("{:.1}", peaks[1] / peaks[0]),
            memory_order.into(),
        ]);
    }
}
