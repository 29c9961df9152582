//! Calls that gain nothing from a rule: with the defaults, against unfolding off.

use std::time::Duration;

use rrvm::{Engine, Mode};

use crate::{Effort, engine, minima, print_header, print_row, timed};

/// A row's title, its file, a goal that makes the input `X` for the depth `D`, and the call, with the result `R`.
const ROWS: [(&str, &str, &str, &str); 10] = [
    ("Sum", "../examples/sum.pl", "X = D", "sum(X, R)"),
    ("Fibonacci", "../examples/fibonacci.pl", "X = D", "fib(X, R)"),
    ("GCD", "../examples/gcd.pl", "X is 7*D + 7", "gcd(X, 7, R)"),
    ("Reversal", "../examples/reverse.pl", "numlist(1, D, X)", "rev(X, R)"),
    ("Insertion sort", "../examples/sort.pl", "scrambled(D, X)", "isort(X, R)"),
    ("Factorial", "../examples/factorial.pl", "X = D", "factorial(X, R)"),
    ("Refused predicate: length", REFUSED, "numlist(1, D, X)", "len(X, R)"),
    ("Refused predicate: harmonic sum", REFUSED, "X = D", "harmonic(X, R)"),
    ("Refused call: sum of floats", REFUSED, "X is float(D)", "total(X, R)"),
    ("Refused call: 100 times as deep", REFUSED, "X is 100.0*D", "total(X, R)"),
];
const REFUSED: &str = "benches/ratios/refused.pl";
const SHOWN_DEPTHS: [usize; 5] = [1, 2, 5, 10, 20];
/// Long enough that starting the query does not count.
const SAMPLE: Duration = Duration::from_millis(5);

pub fn print(effort: Effort) {
    let columns = ["Call", "Depth 1", "2", "5", "10", "20", "Worst of 1 to 20"];
    print_header("Time with the defaults, as a multiple of the time with `--unfold=off`:", &columns);
    for (title, file, input, call) in ROWS {
        let driver = format!(
            "input(D, X) :- {input}.
             result(D, R) :- input(D, X), {call}.
             :- no_unfold(again/2).
             again(0, _) :- !.
             again(N, X) :- {call}, nonvar(R), !, M is N-1, again(M, X)."
        );
        let ratios: Vec<f64> = (1..=20).map(|depth| ratio(effort, file, &driver, depth)).collect();
        let (worst_at, worst) = (1..).zip(&ratios).max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
        let mut cells = vec![title.to_string()];
        cells.extend(SHOWN_DEPTHS.map(|depth| format!("{:.2}", ratios[depth - 1])));
        cells.push(format!("{worst:.2} at {worst_at}"));
        print_row(&cells);
    }
}

fn ratio(effort: Effort, file: &str, driver: &str, depth: usize) -> f64 {
    let mut engines = [Mode::Auto, Mode::Off].map(|unfold| {
        let mut engine = engine(unfold, &[file]);
        assert!(engine.consult_str("driver", driver).unwrap().is_empty());
        engine
    });
    let result = |engine: &mut Engine| {
        engine.query(&format!("result({depth}, R)")).next().unwrap().unwrap().to_string()
    };
    assert_eq!(result(&mut engines[0]), result(&mut engines[1]));

    let run = |engine: &mut Engine, calls: usize| {
        let query = format!("input({depth}, X), again({calls}, X)");
        timed(|| assert!(engine.run(&query).unwrap()))
    };
    let mut calls = 1;
    // The second pass sizes the sample again once the code is native.
    for _ in 0..if effort == Effort::Full { 2 } else { 0 } {
        while run(&mut engines[1], calls) < SAMPLE {
            calls *= 2;
        }
        for engine in &mut engines {
            run(engine, 8 * calls);
        }
    }
    let [default, off] = minima(effort, 15, |side| run(&mut engines[side], calls));
    default.div_duration_f64(off)
}
