//! Runs the queries that are written in the Prolog files under `tests/cases/`.
//!
//! ```text
//! %= Goal ==> Answers    must hold in every tier, also while collecting garbage at every chance
//! %! Goal ==> Answers    is out of reach without unfolding, and must hold with the default options
//! %@ large               the lines below take too long when collecting at every chance
//! %@ iso                 the lines below load the file, and run, as under --iso
//! ```
//!
//! `Answers` is what `Goal` writes, followed by the list of all its values for `R`, or by the formal part
//! of its error (see `tests/support.pl`). Each query gets a new engine. To run some files only, set
//! `CASES` to a part of their paths: `CASES=core/cut cargo test cases`.
//!
//! A goal runs in two [`Form`]s. No tier compiles a goal that is called, so the body runs in all of them.

use std::panic;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use rrvm::{Engine, Mode, Severity};

use crate::common::{Capture, Tier, consult, programs_under};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// Under `call/1`.
    Called,
    /// As the body of a clause, which must be compiled.
    Body,
}

struct Case {
    path: PathBuf,
    line: usize,
    goal: String,
    expected: String,
    is_iso: bool,
    runs: Vec<(Form, Tier)>,
    memory_limit: usize,
}

fn read_cases(path: &Path) -> Vec<Case> {
    let (mut cases, mut is_iso, mut is_large) = (Vec::new(), false, false);
    for (line, text) in (1..).zip(std::fs::read_to_string(path).unwrap().lines()) {
        let malformed = || -> ! { panic!("{}:{line}: not a case or a mark: {text}", path.display()) };
        match text.split_once(' ') {
            Some(("%@", "iso")) => is_iso = true,
            Some(("%@", "large")) => is_large = true,
            Some(("%@", _)) => malformed(),
            Some((kind @ ("%=" | "%!"), case)) => {
                let (goal, expected) = case.rsplit_once(" ==> ").unwrap_or_else(|| malformed());
                let exhausts_memory = expected.contains("resource_error");
                let (mut called, mut compiled) = (vec![Tier::DEFAULT], vec![Tier::DEFAULT]);
                if kind == "%=" {
                    compiled = Tier::ALL.into();
                    if !is_large && !exhausts_memory {
                        called.extend(Tier::STRESSED);
                        compiled.extend(Tier::ALL.map(|tier| Tier { stress_gc: true, ..tier }));
                    }
                }
                let called = called.into_iter().map(|tier| (Form::Called, tier));
                let runs = called.chain(compiled.into_iter().map(|tier| (Form::Body, tier))).collect();
                let memory_limit = if exhausts_memory { 8 << 20 } else { 1 << 30 };
                let (path, goal, expected) = (path.into(), goal.into(), expected.into());
                cases.push(Case { path, line, goal, expected, is_iso, runs, memory_limit });
            }
            _ => {}
        }
    }
    cases
}

/// Makes `goal` the body of a clause, sees to it that `tier` compiles that, and gives the goal that runs it.
fn compile(engine: &mut Engine, goal: &str, tier: Tier) -> Result<&'static str, String> {
    let clause = format!("t_case(run, R) :- ({goal}).");
    let diagnostics = engine.consult_str("case", &clause).map_err(|error| error.to_string())?;
    if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(error.to_string());
    }
    // This call enters the clause's predicate and no other, so it alone can add to the count.
    let before = engine.stats().predicate_compilations;
    engine.run("t_case(probe, _)").map_err(|error| error.to_string())?;
    if cfg!(feature = "jit") && tier.jit == Mode::Eager && engine.stats().predicate_compilations == before {
        return Err("the body has no native code".into());
    }
    let listing = engine.predicate_listing(Some(("t_case", 2)), false).map_err(|error| error.to_string())?;
    if listing.starts_with("t_case/2:\n") { Ok("t_case(run, R)") } else { Err(listing) }
}

impl Case {
    fn output(&self, form: Form, tier: Tier) -> Result<String, String> {
        let output = Capture::default();
        let builder = tier.builder().iso(self.is_iso).memory_limit(self.memory_limit);
        let mut engine = builder.output(output.clone()).build();
        engine.consult_str("support", include_str!("../support.pl")).map_err(|error| error.to_string())?;
        if let Ok(goal) = std::env::var("FIRST") {
            engine.run(&goal).map_err(|error| error.to_string())?;
        }
        consult(&mut engine, &self.path)?;
        let goal = match form {
            Form::Called => &self.goal,
            Form::Body => compile(&mut engine, &self.goal, tier)?,
        };
        engine.run(&format!("t_show(R,({goal}))")).map_err(|error| error.to_string())?;
        Ok(output.take())
    }

    /// Describes the first run in which the case does not hold.
    fn fault(&self) -> Option<String> {
        self.runs.iter().find_map(|&(form, tier)| {
            let got = match panic::catch_unwind(|| self.output(form, tier)) {
                Ok(Ok(output)) if output.trim() == self.expected => return None,
                Ok(Ok(text) | Err(text)) => text,
                Err(_) => "a panic".into(),
            };
            let Case { path, line, goal, expected, .. } = self;
            Some(format!(
                "{}:{line}: {goal}\n  in   {form:?}, {tier:?}\n  want {expected}\n  got  {:.400}",
                path.display(),
                got.trim()
            ))
        })
    }
}

#[test]
fn every_case_holds_in_every_tier() {
    let filter = std::env::var("CASES").unwrap_or_default();
    let paths =
        programs_under("tests/cases").into_iter().filter(|path| path.to_string_lossy().contains(&filter));
    let cases: Vec<Case> = paths.flat_map(|path| read_cases(&path)).collect();
    assert!(!cases.is_empty(), "no case is in a file whose path contains {filter:?}");

    let (waiting, faults) = (Mutex::new(cases.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for fault in std::iter::from_fn(next).filter_map(Case::fault) {
                    faults.lock().unwrap().push(fault);
                }
            });
        }
    });
    let mut faults = faults.into_inner().unwrap();
    faults.sort();
    assert!(faults.is_empty(), "{} of {} cases fail:\n\n{}\n", faults.len(), cases.len(), faults.join("\n"));
}
