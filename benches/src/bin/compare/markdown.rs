//! Results as Markdown.

use crate::table::{Measurement, Outcome, Results, Times};

pub const STAGES: [&str; 2] = ["unfolder", "interpreter"];

pub fn render(results: &Results) -> String {
    let table = &results.table;
    let mut parts = vec![format!("**{}**", table.title)];
    if !table.rows.is_empty() {
        parts.extend([totals(results)].into_iter().chain(stages(results)));
    }
    if !table.notes.is_empty() {
        parts.push(table.notes.join(" "));
    }
    if table.kind.axis().is_some() {
        parts.push(format!("![{}](plots/{}.svg)", table.title, table.id));
    }
    parts.join("\n\n")
}

fn totals(results: &Results) -> String {
    let table = &results.table;
    let name = |column: usize| table.contenders[column].name;
    let mut header = vec![if table.kind.axis().is_some() { "Size" } else { "Work" }.to_string()];
    header.extend(table.contenders.iter().map(|contender| contender.name.into()));
    header.extend(table.speedups.iter().map(|&(a, b)| format!("{} over {}", name(a), name(b))));
    let mut lines = vec![header];
    for (row, outcomes) in table.rows.iter().zip(&results.outcomes) {
        let speedups = table.speedups.iter().map(|&pair| ratios(speedup(outcomes, pair)));
        lines
            .push([row.label.clone()].into_iter().chain(outcomes.iter().map(cell)).chain(speedups).collect());
    }
    if table.kind.axis().is_none() && table.rows.len() > 1 {
        let mut means = vec![String::new(); 1 + table.contenders.len()];
        means[0] = "Geometric mean".into();
        means.extend(table.speedups.iter().map(|&pair| {
            let side = |i: usize| geometric_mean(results.outcomes.iter().map(|row| speedup(row, pair)[i]));
            ratios([side(0), side(1)])
        }));
        lines.push(means);
    }
    grid(&lines)
}

/// The unfolder and the interpreter apart, for the contenders that time them so.
fn stages(results: &Results) -> Option<String> {
    let table = &results.table;
    let is_staged = |measurement: &Measurement| measurement.stages.len() == STAGES.len();
    let columns: Vec<_> = (0..table.contenders.len())
        .filter(|&column| results.column(column).any(|(_, cell)| cell.measurement().is_some_and(is_staged)))
        .flat_map(|column| (0..STAGES.len()).map(move |stage| (column, stage)))
        .collect();
    let names = columns.iter().map(|&(c, stage)| format!("{}: {}", table.contenders[c].name, STAGES[stage]));
    let mut lines = vec![["Size".to_string()].into_iter().chain(names).collect()];
    for (row, outcomes) in table.rows.iter().zip(&results.outcomes) {
        let cells = columns.iter().map(|&(column, stage)| match &outcomes[column] {
            Outcome::Measured(measurement) => times(measurement.stages[stage]),
            other => cell(other),
        });
        lines.push([row.label.clone()].into_iter().chain(cells).collect());
    }
    (!columns.is_empty()).then(|| grid(&lines))
}

pub fn grid(lines: &[Vec<String>]) -> String {
    let mut text: Vec<_> = lines.iter().map(|cells| format!("| {} |", cells.join(" | "))).collect();
    text.insert(1, format!("|---|{}", "--:|".repeat(lines[0].len() - 1)));
    text.join("\n")
}

/// Cold and warm. A time that was too short for its clock gives no ratio.
pub fn speedup(row: &[Outcome], (a, b): (usize, usize)) -> [Option<f64>; 2] {
    let (Some(a), Some(b)) = (row[a].measurement(), row[b].measurement()) else { return [None; 2] };
    let (a, b) = (a.total(), b.total());
    [Some(b.cold / a.cold), b.warm.zip(a.warm).map(|(b, a)| b / a)]
        .map(|ratio| ratio.filter(|r| r.is_normal()))
}

/// `None` if any is missing, since leaving a row out could hide a loss.
fn geometric_mean(ratios: impl ExactSizeIterator<Item = Option<f64>>) -> Option<f64> {
    let count = ratios.len() as f64;
    ratios.map(|ratio| ratio.map(f64::ln)).sum::<Option<f64>>().map(|sum| (sum / count).exp())
}

fn ratios(ratios: [Option<f64>; 2]) -> String {
    let show = |ratio: Option<f64>| ratio.map_or("–".into(), |ratio| format!("{}×", rounded(ratio)));
    if ratios[1].is_some() { ratios.map(show).join(" / ") } else { show(ratios[0]) }
}

pub fn cell(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Measured(measurement) => {
            let mebibytes = measurement.peak_bytes as f64 / f64::from(1 << 20);
            format!("{}, {mebibytes:.0} MiB", times(measurement.total()))
        }
        Outcome::OverBudget => "over budget".into(),
        Outcome::NotInstalled => "skipped".into(),
        Outcome::Failed(_) => "FAILED".into(),
    }
}

fn times(Times { cold, warm }: Times) -> String {
    warm.map_or_else(|| duration(cold), |warm| format!("{} / {}", duration(cold), duration(warm)))
}

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) =
        units.into_iter().find(|(scale, _)| seconds >= scale * 0.9995).unwrap_or((1e-9, "ns"));
    if seconds > 0.0 { format!("{} {unit}", rounded(seconds / scale)) } else { "under one tick".into() }
}

/// Two significant digits, or all those before the point.
pub fn rounded(value: f64) -> String {
    let decimals = (1.0 - (value * 1.005).log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}")
}
