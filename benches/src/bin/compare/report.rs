//! Writes the results of a run: to a folder, and between the markers of `docs/performance.md`.

use std::path::Path;
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::engines::Engines;
use crate::table::{Effort, Outcome, Results, Times};
use crate::{markdown, plot, summary};

const KEY: &str = "A cell is cold time / warm time, and peak memory. \
    \"A over B\" is how many times faster A is, cold / warm; under 1× is a loss.";

pub struct Report {
    /// The hardware, the versions and the budget.
    setup: String,
    sections: Vec<(String, Vec<Results>)>,
}

impl Report {
    pub fn new(engines: &Engines, budget: Duration, runs: usize, effort: Effort) -> Self {
        let versions: Vec<_> = engines.versions.iter().map(|(_, version)| version.as_str()).collect();
        let mut setup = format!(
            "Measured on {}, with {runs} runs of each cell and a budget of {budget:?}: {}.",
            hardware(),
            versions.join("; ")
        );
        if effort == Effort::Quick {
            setup += " This was a quick run, which only checks the answers. Its figures mean nothing.";
        }
        Self { setup, sections: Vec::new() }
    }

    pub fn add(&mut self, section: String, results: Vec<Results>) {
        self.sections.push((section, results));
    }

    fn results(&self) -> impl Iterator<Item = &Results> {
        self.sections.iter().flat_map(|(_, results)| results)
    }

    pub fn failures(&self) -> Vec<String> {
        let mut failures = Vec::new();
        for results in self.results() {
            for (column, contender) in results.table.contenders.iter().enumerate() {
                for (row, outcome) in results.column(column) {
                    if let Outcome::Failed(why) = outcome {
                        failures
                            .push(format!("{}, {}, {}: {why}", results.table.id, row.label, contender.name));
                    }
                }
            }
        }
        failures
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        self.write_plots(folder)?;
        let mut text = format!("# Results\n\n{}\n\n{KEY}\n", self.summary());
        for (name, results) in &self.sections {
            text += &format!("\n## {name}\n\n{}\n", section(results));
        }
        fs::write(folder.join("results.md"), text)?;
        let json =
            json!({ "setup": self.setup, "tables": self.results().map(table_json).collect::<Value>() });
        Ok(fs::write(folder.join("results.json"), format!("{json:#}\n"))?)
    }

    pub fn update_docs(&self, docs: &Path) -> Result<()> {
        let page = docs.join("performance.md");
        let text = splice(&fs::read_to_string(&page)?, "summary", &self.summary())?;
        self.write_plots(docs)?;
        fs::write(&page, text)?;
        eprintln!("Updated {}.", page.display());
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{}\n\n{}", self.setup, summary::render(self.results()))
    }

    fn write_plots(&self, folder: &Path) -> Result<()> {
        let folder = folder.join("plots");
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        for results in self.results() {
            if let Some(svg) = plot::render(results) {
                fs::write(folder.join(format!("{}.svg", results.table.id)), svg)?;
            }
        }
        Ok(())
    }
}

fn section(results: &[Results]) -> String {
    results.iter().map(markdown::render).collect::<Vec<_>>().join("\n\n")
}

/// Replaces what stands between `<!-- name -->` and `<!-- /name -->`.
fn splice(page: &str, name: &str, content: &str) -> Result<String> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let (before, rest) = page.split_once(&open).with_context(|| format!("the page lacks {open}"))?;
    let (_, after) = rest.split_once(&close).with_context(|| format!("the page lacks {close}"))?;
    Ok(format!("{before}{open}\n\n{content}\n\n{close}{after}"))
}

fn table_json(results: &Results) -> Value {
    let table = &results.table;
    let contenders = table.contenders.iter().enumerate().map(|(column, contender)| {
        let rows = results.column(column).map(|(row, outcome)| {
            let mut cell = outcome_json(outcome);
            cell["row"] = row.label.as_str().into();
            cell
        });
        json!({ "name": contender.name, "options": contender.options, "rows": rows.collect::<Value>() })
    });
    json!({ "id": table.id, "title": table.title, "notes": table.notes, "contenders": contenders.collect::<Value>() })
}

fn outcome_json(outcome: &Outcome) -> Value {
    let times = |times: Times| json!({ "cold_seconds": times.cold, "warm_seconds": times.warm });
    match outcome {
        Outcome::Measured(measurement) => {
            let total = times(measurement.total());
            let mut cell =
                json!({ "status": "measured", "total": total, "peak_bytes": measurement.peak_bytes });
            if measurement.stages.len() == markdown::STAGES.len() {
                for (name, &stage) in markdown::STAGES.into_iter().zip(&measurement.stages) {
                    cell[name] = times(stage);
                }
            }
            cell
        }
        Outcome::OverBudget => json!({ "status": "over_budget" }),
        Outcome::NotInstalled => json!({ "status": "not_installed" }),
        Outcome::Failed(why) => json!({ "status": "failed", "reason": why }),
    }
}

fn hardware() -> String {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_string())
    };
    let kibibytes =
        field("/proc/meminfo", "MemTotal").and_then(|text| text.strip_suffix(" kB")?.parse::<u64>().ok());
    let parts = [
        field("/proc/cpuinfo", "model name"),
        thread::available_parallelism().ok().map(|cores| format!("{cores} cores")),
        kibibytes.map(|kibibytes| format!("{} GiB", kibibytes >> 20)),
        Some(format!("{} {}", env::consts::ARCH, env::consts::OS)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::in_repository;

    #[test]
    fn the_page_has_a_place_for_the_summary() {
        let page = fs::read_to_string(in_repository("docs/performance.md")).unwrap();
        let with = |page: &str, figures| splice(page, "summary", figures).unwrap();
        assert_eq!(with(&with(&page, "old figures"), "new figures"), with(&page, "new figures"));
    }
}
