//! Measures a table. The contenders take turns within a row, so that a slow spell of the machine falls on all.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::engines::Engines;
use crate::markdown;
use crate::process::{self, Finished};
use crate::table::{
    Contender, Effort, Kind, Measurement, Outcome, Results, Row, Table, Times, median, program,
};

/// A first run that takes this many seconds has warmed itself up, and is not repeated in a series.
const WARM_LIMIT: f64 = 0.25;
const LOADING_BUDGETS: u32 = 10;

pub struct Runner<'a> {
    pub engines: &'a Engines,
    pub scratch: &'a Path,
    pub budget: Duration,
    pub runs: usize,
    pub effort: Effort,
}

impl Runner<'_> {
    pub fn run(&self, mut table: Table) -> Result<Results> {
        eprintln!("{}", table.title);
        let budget = self.budget * if table.kind == Kind::Loading { LOADING_BUDGETS } else { 1 };
        let mut outcomes: Vec<Vec<Outcome>> = Vec::new();
        for row in &table.rows {
            let mut runs: Vec<Vec<Outcome>> = table.contenders.iter().map(|_| Vec::new()).collect();
            for _ in 0..self.runs {
                for (column, (contender, runs)) in table.contenders.iter().zip(&mut runs).enumerate() {
                    if runs.iter().any(|run| run.measurement().is_none()) {
                        continue;
                    }
                    runs.push(if !self.engines.has(contender.engine) {
                        Outcome::NotInstalled
                    } else if table.kind.axis().is_some() && would_exceed(&outcomes, column, budget) {
                        Outcome::OverBudget
                    } else if table.kind == Kind::Startup {
                        self.start_up(contender, row)?
                    } else {
                        self.measure(table.kind, contender, row, budget)?
                    });
                }
            }
            let mut cells = Vec::new();
            for (contender, runs) in table.contenders.iter().zip(runs) {
                let outcome = agreeing(typical(runs), &cells);
                eprintln!("  {:<22} {:<16} {}", row.label, contender.name, markdown::cell(&outcome));
                cells.push(outcome);
            }
            outcomes.push(cells);
        }
        for (column, contender) in table.contenders.iter().enumerate() {
            let over = outcomes.iter().position(|cells| matches!(cells[column], Outcome::OverBudget));
            if !self.engines.has(contender.engine) {
                table.notes.push(format!("{} is not installed.", contender.name));
            } else if let (Some(row), Some(_)) = (over, table.kind.axis()) {
                let (name, size) = (contender.name, &table.rows[row].label);
                table.notes.push(format!("{name} stops before {size}, which would take over {budget:?}."));
            }
        }
        table.notes.iter().for_each(|note| eprintln!("  {note}"));
        Ok(Results { table, outcomes })
    }

    fn measure(&self, kind: Kind, contender: &Contender, row: &Row, budget: Duration) -> Result<Outcome> {
        let (window, warm_limit) = match kind {
            Kind::Loading => (0.0, 0.0),
            // Long enough for GNU Prolog's clock, which counts milliseconds.
            Kind::Programs => (0.075, budget.as_secs_f64()),
            _ => (0.02, WARM_LIMIT),
        };
        let window = if self.effort == Effort::Full { window } else { 0.001 };
        let workload = match contender.functor {
            Some(functor) => format!("{functor}({})", row.workload),
            None => row.workload.clone(),
        };
        let goal = format!("bench_run({workload}, {window}, {warm_limit})");
        let files = [&contender.files[..], &row.files, &[program("harness")]].concat();
        let command =
            self.engines.command(contender.engine, contender.options, &files, &goal, self.scratch)?;
        Ok(match process::run(command, budget)? {
            None => Outcome::OverBudget,
            Some(finished) => parse(&finished).map_or_else(|| failure(&finished), Outcome::Measured),
        })
    }

    /// The first start is the cold time, and the median of the later ones the warm time.
    fn start_up(&self, contender: &Contender, row: &Row) -> Result<Outcome> {
        let (mut times, mut peak_bytes) = (Vec::new(), 0);
        for _ in 0..if self.effort == Effort::Full { 32 } else { 2 } {
            match process::run(self.engines.interpreter(contender.engine, &row.workload), self.budget)? {
                None => return Ok(Outcome::OverBudget),
                Some(finished) if !finished.status.success() => return Ok(failure(&finished)),
                Some(finished) => {
                    times.push(finished.elapsed.as_secs_f64());
                    peak_bytes = peak_bytes.max(finished.peak_bytes);
                }
            }
        }
        let stages = vec![Times { cold: times[0], warm: median(times[1..].iter().copied()) }];
        Ok(Outcome::Measured(Measurement { stages, peak_bytes, output: String::new() }))
    }
}

/// The median times of the runs of one cell, and their highest peak. One run that went wrong spoils the cell.
fn typical(runs: Vec<Outcome>) -> Outcome {
    let mut measured = Vec::new();
    for run in runs {
        match run {
            Outcome::Measured(measurement) => measured.push(measurement),
            other => return other,
        }
    }
    let stage = |at: usize| {
        let times = || measured.iter().filter_map(move |run| run.stages.get(at));
        let cold = median(times().map(|times| times.cold)).unwrap_or_default();
        Times { cold, warm: median(times().filter_map(|times| times.warm)) }
    };
    let stages = (0..measured[0].stages.len()).map(stage).collect();
    let peak_bytes = measured.iter().map(|run| run.peak_bytes).max().unwrap_or_default();
    Outcome::Measured(Measurement { stages, peak_bytes, ..measured.swap_remove(0) })
}

/// Whether the next size is over the budget, if the time grows as it did in the last step.
fn would_exceed(rows: &[Vec<Outcome>], column: usize, budget: Duration) -> bool {
    let mut earlier = rows.iter().rev().map(|cells| &cells[column]);
    match (earlier.next(), earlier.next()) {
        (Some(Outcome::OverBudget), _) => true,
        (Some(Outcome::Measured(last)), Some(Outcome::Measured(before))) => {
            let (last, before) = (last.total().cold, before.total().cold);
            // The ratio of two short times is mostly noise.
            before > 0.05 && last * last / before > budget.as_secs_f64()
        }
        _ => false,
    }
}

/// Reads the report of `harness.pl`.
fn parse(finished: &Finished) -> Option<Measurement> {
    let lines = || finished.stdout.lines();
    let seconds = |tag| -> Option<Vec<f64>> {
        lines().filter_map(|line| line.strip_prefix(tag)).map(|number| number.parse().ok()).collect()
    };
    let (cold, warm) = (seconds("@cold ")?, seconds("@warm ")?);
    let is_right = finished.status.success() && lines().any(|line| line == "@right");
    is_right.then(|| Measurement {
        stages: cold
            .iter()
            .enumerate()
            .map(|(i, &cold)| Times { cold, warm: warm.get(i).copied() })
            .collect(),
        peak_bytes: finished.peak_bytes,
        // The engines put different spaces around operators.
        output: lines().filter(|line| !line.starts_with('@')).flat_map(str::split_whitespace).collect(),
    })
}

fn failure(finished: &Finished) -> Outcome {
    let said: String = format!("{} {}", finished.stdout, finished.stderr).trim().chars().take(400).collect();
    Outcome::Failed(format!("{}: {}", finished.status, if said.is_empty() { "wrong answer" } else { &said }))
}

/// Fails an outcome that printed something else than the first one measured in its row.
fn agreeing(outcome: Outcome, earlier: &[Outcome]) -> Outcome {
    match (outcome.measurement(), earlier.iter().find_map(Outcome::measurement)) {
        (Some(this), Some(first)) if this.output != first.output => Outcome::Failed(format!(
            "printed `{:.200}` where an earlier column printed `{:.200}`",
            this.output, first.output
        )),
        _ => outcome,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(cold: f64, output: &str) -> Outcome {
        let stages = vec![Times { cold, warm: None }];
        Outcome::Measured(Measurement { stages, peak_bytes: 0, output: output.into() })
    }

    #[test]
    fn a_series_ends_before_the_size_that_would_exceed_the_budget() {
        let ends = |a, b| would_exceed(&[vec![a], vec![b]], 0, Duration::from_secs(5));
        assert!(ends(measured(0.5, ""), measured(2.0, "")));
        assert!(ends(measured(0.5, ""), Outcome::OverBudget));
        assert!(!ends(measured(1.0, ""), measured(2.0, "")));
        assert!(!ends(measured(0.000_01, ""), measured(0.02, "")));
    }

    #[test]
    fn a_cell_is_the_median_of_its_runs() {
        let cell = typical([9.0, 1.0, 2.0].map(|cold| measured(cold, "")).into());
        assert_eq!(cell.measurement().map(|it| it.total().cold), Some(2.0));
        assert!(matches!(typical(vec![measured(1.0, ""), Outcome::OverBudget]), Outcome::OverBudget));
    }

    #[test]
    fn engines_must_print_the_same() {
        let earlier = [Outcome::NotInstalled, measured(1.0, "a")];
        assert!(matches!(agreeing(measured(1.0, "a"), &earlier), Outcome::Measured(_)));
        assert!(matches!(agreeing(measured(1.0, "b"), &earlier), Outcome::Failed(_)));
    }
}
