//! The tables of the paper, at its sizes, and the ablation over the same programs.

use crate::engines::Engine;
use crate::in_repository;
use crate::table::{Contender, Effort, Kind, Row, Table, program};

const GCD_EXPONENTS: [u32; 7] = [5000, 7000, 10000, 14000, 20000, 28000, 40000];

struct Example {
    /// Its name in `paper.pl`.
    name: &'static str,
    title: &'static str,
    /// Its file in `examples/schemes/`.
    scheme: &'static str,
    effort: Effort,
}

/// What the size axis is the logarithm of.
#[derive(Clone, Copy)]
enum Scale {
    Value,
    /// For inputs beyond the range of a float, whose cost follows their length.
    Bits,
}

pub fn sum(effort: Effort) -> Vec<Table> {
    let example = Example { name: "sum", title: "Summation", scheme: "sum", effort };
    let exponents = [25, 50, 100, 200, 400, 800, 1600];
    vec![
        example.original((16..=22).map(|i| (i, 0))),
        example.unfolded(exponents, 0, Scale::Bits),
        example.unfolded(exponents, 1, Scale::Bits),
    ]
}

pub fn fibonacci(effort: Effort) -> Vec<Table> {
    let example = Example { name: "fibonacci", title: "Fibonacci", scheme: "fibonacci", effort };
    vec![
        example.original((0..=8).map(|offset| (5, offset))),
        example.unfolded(18..=24, 0, Scale::Value),
        example.unfolded(18..=24, 1, Scale::Value),
    ]
}

pub fn gcd(effort: Effort) -> Vec<Table> {
    let small = Example { name: "gcd_37", title: "GCD of n and 37", scheme: "gcd", effort };
    let root = Example { name: "gcd_root", title: "GCD of n and about its root", scheme: "gcd", effort };
    vec![
        small.original((27..=33).map(|i| (i, 0))),
        small.unfolded(GCD_EXPONENTS, 0, Scale::Bits),
        root.original((40..=46).map(|i| (i, 0))),
        root.unfolded(GCD_EXPONENTS, 0, Scale::Bits),
    ]
}

pub fn reverse(effort: Effort) -> Vec<Table> {
    let example = Example { name: "reverse", title: "Reversal", scheme: "reverse", effort };
    vec![
        example.original((9..=15).map(|i| (i, 0))),
        example.unfolded(13..=19, 0, Scale::Value),
        example.unfolded(13..=19, -1, Scale::Value),
    ]
}

pub fn sort(effort: Effort) -> Vec<Table> {
    let example = Example { name: "sort", title: "Sorting", scheme: "sort", effort };
    vec![
        example.original((8..=14).map(|i| (i, 0))),
        example.unfolded(12..=18, 0, Scale::Value),
        example.unfolded(12..=18, -1, Scale::Value),
    ]
}

/// The sizes are kept within reach of bytecode alone.
pub fn ablation(effort: Effort) -> Table {
    let sizes =
        [("sum", "2^20"), ("fibonacci", "28"), ("gcd_37", "2^26"), ("reverse", "2^12"), ("sort", "2^12")];
    let examples = sizes.map(|(name, size)| {
        let size = if effort == Effort::Full { size } else { "2^4" };
        Row {
            label: format!("{name}, n = {size}"),
            size: None,
            workload: format!("whole({name}, {size})"),
            files: vec![program("plain"), program("paper")],
        }
    });
    Table {
        id: "ablation".into(),
        title: "The plain programs on rrvm, with each technique on and off".into(),
        kind: Kind::Programs,
        contenders: vec![
            Contender::new("Bytecode only", Engine::Rrvm, &["--unfold=off", "--jit=off"]),
            Contender::new("Native only", Engine::Rrvm, &["--unfold=off"]),
            Contender::new("Unfolding only", Engine::Rrvm, &["--jit=off"]),
            Contender::new("Both", Engine::Rrvm, &[]),
        ],
        rows: examples.into_iter().chain([crate::peers::ordinary_row("queens")]).collect(),
        speedups: vec![(1, 0), (2, 0), (3, 0)],
        notes: Vec::new(),
    }
}

impl Example {
    fn original(&self, sizes: impl Iterator<Item = (u32, i32)>) -> Table {
        Table {
            id: format!("{}-original", self.name),
            title: format!("{}, not unfolded", self.title),
            kind: Kind::Series { axis: "n" },
            contenders: vec![
                plain("rrvm", Engine::Rrvm, &["--unfold=off"]),
                plain("SWI-Prolog", Engine::Swi, &[]),
            ],
            rows: self.rows(sizes, [(3, 0), (4, 0)], Scale::Value),
            speedups: vec![(0, 1)],
            notes: Vec::new(),
        }
    }

    fn unfolded(&self, exponents: impl IntoIterator<Item = u32>, offset: i32, scale: Scale) -> Table {
        let scheme = in_repository(&format!("examples/schemes/{}.pl", self.scheme));
        let rules = in_repository("benches/benches/schemes.pl");
        let contender = |name, engine, functor, files| Contender {
            files,
            functor: Some(functor),
            ..Contender::new(name, engine, &[])
        };
        // Even the quick sizes are deep enough to be unfolded.
        let (axis, quick) = match scale {
            Scale::Value => ("n", [9, 12]),
            Scale::Bits => ("n, placed by its length in bits", [50, 200]),
        };
        Table {
            id: format!("{}-{}", self.name, if offset == 0 { "unfolded" } else { "neighbour" }),
            title: format!("{}, unfolded, n = 2^i{}", self.title, signed(offset)),
            kind: Kind::Series { axis },
            contenders: vec![
                plain("rrvm plain", Engine::Rrvm, &[]),
                contender("rrvm scheme", Engine::Rrvm, "whole", vec![scheme.clone()]),
                contender("rrvm rule lists", Engine::Rrvm, "staged", vec![scheme.clone(), rules.clone()]),
                contender("SWI-Prolog", Engine::Swi, "staged", vec![program("method"), scheme, rules]),
            ],
            rows: self.rows(exponents.into_iter().map(|i| (i, offset)), quick.map(|i| (i, offset)), scale),
            speedups: vec![(0, 3), (1, 3)],
            notes: Vec::new(),
        }
    }

    /// A size `(i, offset)` is 2^i + offset.
    fn rows(
        &self,
        sizes: impl Iterator<Item = (u32, i32)>,
        quick: [(u32, i32); 2],
        scale: Scale,
    ) -> Vec<Row> {
        let sizes: Vec<_> = match self.effort {
            Effort::Full => sizes.collect(),
            Effort::Quick => quick.into(),
        };
        let row = |(exponent, offset): (u32, i32)| {
            let label = format!("2^{exponent}{}", signed(offset));
            let size = match scale {
                Scale::Value => f64::from(exponent).exp2() + f64::from(offset),
                Scale::Bits => f64::from(exponent),
            };
            let workload = format!("{}, {label}", self.name);
            Row { label, size: Some(size), workload, files: vec![program("paper")] }
        };
        sizes.into_iter().map(row).collect()
    }
}

fn plain(name: &'static str, engine: Engine, options: &'static [&'static str]) -> Contender {
    Contender {
        files: vec![program("plain")],
        functor: Some("whole"),
        ..Contender::new(name, engine, options)
    }
}

fn signed(offset: i32) -> String {
    if offset == 0 { String::new() } else { format!("{offset:+}") }
}
