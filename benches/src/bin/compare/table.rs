//! What is measured and what came of it: a table has a contender in each column and a workload in each row.

use std::path::PathBuf;

use crate::engines::Engine;
use crate::in_repository;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Quick,
    Full,
}

pub struct Table {
    /// Unique, and fit for a file name.
    pub id: String,
    pub title: String,
    pub kind: Kind,
    pub contenders: Vec<Contender>,
    pub rows: Vec<Row>,
    /// Each pair of contenders `(a, b)` gets a column that says how many times faster `a` is than `b`.
    pub speedups: Vec<(usize, usize)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// One workload at growing sizes, so a contender stops at the first that is over the budget.
    Series { axis: &'static str },
    /// A series that has no warm time, and a larger budget.
    Loading,
    /// Unrelated workloads, compared by their warm times.
    Programs,
    /// The whole life of a process that does nothing.
    Startup,
}

impl Kind {
    /// The label of the size axis, if the rows are sizes.
    pub fn axis(self) -> Option<&'static str> {
        match self {
            Self::Series { axis } => Some(axis),
            Self::Loading => Some("Facts"),
            Self::Programs | Self::Startup => None,
        }
    }
}

pub struct Contender {
    pub name: &'static str,
    pub engine: Engine,
    pub options: &'static [&'static str],
    pub files: Vec<PathBuf>,
    /// Wraps a row's workload, where contenders go about it in different ways.
    pub functor: Option<&'static str>,
}

impl Contender {
    pub fn new(name: &'static str, engine: Engine, options: &'static [&'static str]) -> Self {
        Self { name, engine, options, files: Vec::new(), functor: None }
    }
}

pub struct Row {
    pub label: String,
    /// The place on the size axis.
    pub size: Option<f64>,
    /// The first argument of `bench_workload/3`.
    pub workload: String,
    pub files: Vec<PathBuf>,
}

pub fn program(name: &str) -> PathBuf {
    in_repository(&format!("benches/programs/{name}.pl"))
}

/// Seconds.
#[derive(Clone, Copy)]
pub struct Times {
    pub cold: f64,
    pub warm: Option<f64>,
}

pub struct Measurement {
    /// The whole call, or the unfolder and then the interpreter.
    pub stages: Vec<Times>,
    pub peak_bytes: u64,
    /// What the program itself printed.
    pub output: String,
}

impl Measurement {
    pub fn total(&self) -> Times {
        let stages = || self.stages.iter();
        Times { cold: stages().map(|times| times.cold).sum(), warm: stages().map(|times| times.warm).sum() }
    }
}

pub enum Outcome {
    Measured(Measurement),
    OverBudget,
    NotInstalled,
    Failed(String),
}

impl Outcome {
    pub fn measurement(&self) -> Option<&Measurement> {
        if let Self::Measured(measurement) = self { Some(measurement) } else { None }
    }
}

pub struct Results {
    pub table: Table,
    /// By row, then by contender.
    pub outcomes: Vec<Vec<Outcome>>,
}

impl Results {
    pub fn column(&self, contender: usize) -> impl Iterator<Item = (&Row, &Outcome)> {
        self.table.rows.iter().zip(self.outcomes.iter().map(move |row| &row[contender]))
    }
}

/// Of an even number, the geometric mean of the two in the middle.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let (low, high) = (sorted[sorted.len().checked_sub(1)? / 2], sorted[sorted.len() / 2]);
    Some((low * high).sqrt())
}
