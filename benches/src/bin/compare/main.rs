//! Reruns the paper's tables and the comparisons with other engines. `docs/performance.md` has the method.
//!
//! `paper` and `peers` say what to measure, as `table`s. `runner` fills them in with a `process` for each run of a
//! cell, and `report` writes them out with the help of `markdown`, `summary` and `plot`.

mod engines;
mod markdown;
mod paper;
mod peers;
mod plot;
mod process;
mod report;
mod runner;
mod summary;
mod table;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};

use crate::engines::Engines;
use crate::report::Report;
use crate::runner::Runner;
use crate::table::{Effort, Table};

/// Reruns the paper's tables and compares rrvm with SWI-Prolog and GNU Prolog
#[derive(Parser)]
struct Options {
    /// What to measure [default: everything]
    sections: Vec<Section>,
    /// Use tiny sizes, which only checks the answers
    #[arg(long)]
    quick: bool,
    /// The binary to measure [default: build the release one]
    #[arg(long, value_name = "FILE")]
    rrvm: Option<PathBuf>,
    /// The time allowed for one measurement; loading facts gets 10 times as much
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_budget)]
    budget: Duration,
    /// How many processes measure each cell, whose times are then their medians
    #[arg(long, value_name = "COUNT", default_value = "3")]
    runs: NonZeroUsize,
    /// Where to write results.md, results.json and plots/ [default: target/compare]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Also replace the summary in docs/performance.md, and its plots
    #[arg(long, conflicts_with_all = ["quick", "sections"])]
    update_docs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    Sum,
    Fibonacci,
    Gcd,
    Reverse,
    Sort,
    Ablation,
    Ordinary,
    Products,
    Startup,
    Facts,
}

impl Section {
    fn name(self) -> String {
        self.to_possible_value().expect("no section is hidden").get_name().into()
    }

    fn tables(self, effort: Effort, scratch: &Path) -> Result<Vec<Table>> {
        Ok(match self {
            Self::Sum => paper::sum(effort),
            Self::Fibonacci => paper::fibonacci(effort),
            Self::Gcd => paper::gcd(effort),
            Self::Reverse => paper::reverse(effort),
            Self::Sort => paper::sort(effort),
            Self::Ablation => vec![paper::ablation(effort)],
            Self::Ordinary => vec![peers::ordinary(), peers::classic(effort, scratch)?],
            Self::Products => vec![peers::products(effort)],
            Self::Startup => vec![peers::startup()],
            Self::Facts => vec![peers::facts(effort, scratch)?],
        })
    }
}

fn parse_budget(text: &str) -> Result<Duration> {
    let seconds: f64 = text.parse()?;
    ensure!(seconds > 0.0 && seconds <= 86_400.0, "it must be above zero and at most a day");
    Ok(Duration::from_secs_f64(seconds))
}

/// A path that is given from the root of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

fn main() -> Result<()> {
    let options = Options::parse();
    let effort = if options.quick { Effort::Quick } else { Effort::Full };
    let engines = Engines::find(options.rrvm)?;
    let scratch = tempfile::tempdir()?;
    let runs = if options.quick { 1 } else { options.runs.get() };
    let runner = Runner { engines: &engines, scratch: scratch.path(), budget: options.budget, runs, effort };
    let mut report = Report::new(&engines, options.budget, runs, effort);

    let start = Instant::now();
    for &section in Section::value_variants() {
        if options.sections.is_empty() || options.sections.contains(&section) {
            let tables = section.tables(effort, scratch.path())?;
            report.add(
                section.name(),
                tables.into_iter().map(|table| runner.run(table)).collect::<Result<_>>()?,
            );
        }
    }

    let out = options.out.unwrap_or_else(|| in_repository("target/compare"));
    report.write(&out)?;
    eprintln!("Wrote {} after {:.0?}.", out.join("results.md").display(), start.elapsed());
    let failures = report.failures();
    ensure!(failures.is_empty(), "these gave a wrong answer or none:\n{}", failures.join("\n"));
    if options.update_docs {
        report.update_docs(&in_repository("docs"))?;
    }
    Ok(())
}
