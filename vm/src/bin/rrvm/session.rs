//! One run of the command: load, run the goals, answer the query or start the top level,
//! and settle the exit status.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use rrvm::{Diagnostic, Engine, Error, Layout, Severity};

use crate::arguments::{Arguments, Command, Disasm};
use crate::console::{Output, takes_colour, tell, tell_diagnostic, tell_error};
use crate::json::Deadline;
use crate::{explain, json, stats, top_level};

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
pub const ERROR: u8 = 2;

/// Gives the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let reporter =
        Reporter { is_json: arguments.json, timeout: arguments.engine.timeout, ..Reporter::default() };
    let mut session = Session { engine: build_engine(arguments, reporter.clone()), arguments, reporter };
    let result = match &arguments.command {
        Some(Command::Disasm(disasm)) => session.disassemble(disasm),
        Some(Command::Explain(program)) => session.explain(&program.file),
        Some(Command::Check(program)) => session.check(&program.file),
        None => session.run(),
    };
    if let Err(error) = &result {
        session.reporter.error(error);
    }
    if arguments.stats {
        tell(stats::report(&session.engine.stats()));
    }
    match result {
        // As the system does, keep the low byte. `halt(0)` does not hide an earlier error.
        Err(Error::Halt(status)) if status != 0 => status as u8,
        _ => session.reporter.status.load(Ordering::Relaxed),
    }
}

fn build_engine(arguments: &Arguments, reporter: Reporter) -> Engine {
    let settings = &arguments.engine;
    let mut builder = Engine::builder()
        .jit(settings.jit.into())
        .unfold(settings.unfold.into())
        .iso(settings.iso)
        .memory_limit(settings.stack_limit)
        .threads(std::thread::available_parallelism().map_or(1, usize::from))
        .arguments(arguments.argv());
    if let Some(limit) = settings.timeout {
        builder = builder.timeout(limit);
    }
    builder = if arguments.json {
        builder.output(io::stderr()).line_buffered(io::stderr().is_terminal())
    } else {
        builder.output(reporter.output.clone()).line_buffered(io::stdout().is_terminal())
    };
    builder.on_diagnostic(move |diagnostic| reporter.diagnostic(diagnostic)).build()
}

fn joined(reports: &[impl ToString], separator: &str) -> String {
    reports.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// Prints what goes wrong, and keeps the worst status so far.
#[derive(Clone, Default)]
struct Reporter {
    output: Output,
    is_json: bool,
    timeout: Option<Duration>,
    status: Arc<AtomicU8>,
}

impl Reporter {
    fn note(&self, status: u8) {
        self.status.fetch_max(status, Ordering::Relaxed);
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.note(if diagnostic.severity == Severity::Error { ERROR } else { SUCCESS });
        tell_diagnostic(diagnostic);
        if self.is_json {
            self.output.line(json::diagnostic(diagnostic));
        }
    }

    fn error(&self, error: &Error) {
        tell_error(error);
        self.note(if matches!(error, Error::Halt(_)) { SUCCESS } else { ERROR });
        if self.is_json {
            self.output.line(json::error(error, Deadline::after(self.timeout)));
        }
    }

    fn failure(&self) {
        self.note(FAILURE);
        if self.is_json {
            self.output.line(json::FAILURE);
        }
    }
}

struct Session<'a> {
    engine: Engine,
    arguments: &'a Arguments,
    reporter: Reporter,
}

impl Session<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let Arguments { without_main, goals, query, top_level, quiet, .. } = self.arguments;
        self.engine.hold_main();
        let has_colour = !self.arguments.json && takes_colour(&io::stdout());
        for (flag, _) in
            [("verbose, silent", *quiet), ("color_term, true", has_colour)].iter().filter(|it| it.1)
        {
            self.engine.run(&format!("create_prolog_flag({flag}, [])"))?;
        }
        for file in self.arguments.files() {
            self.load(file)?;
        }
        for goal in goals {
            if !self.goal(goal)? {
                return Ok(());
            }
        }
        self.engine.release_main(without_main.is_empty())?;
        match (query, top_level) {
            (Some(query), _) => self.answer(query)?,
            (None, Some(goal)) => _ = self.goal(goal)?,
            (None, None) => top_level::run(&mut self.engine, &self.reporter.output, *quiet)?,
        }
        Ok(())
    }

    /// A file that cannot be loaded is an error, but does not end the run.
    fn load(&mut self, file: &Path) -> Result<(), Error> {
        match self.engine.consult_file(file) {
            Err(error @ Error::Exception { .. }) => self.reporter.error(&error),
            result => _ = result?,
        }
        Ok(())
    }

    fn goal(&mut self, goal: &str) -> Result<bool, Error> {
        let has_succeeded = self.engine.run(goal)?;
        if !has_succeeded {
            tell(format_args!("warning: the goal failed: {goal}"));
            self.reporter.failure();
        }
        Ok(has_succeeded)
    }

    fn answer(&mut self, query: &str) -> Result<(), Error> {
        let (reporter, mut has_answered) = (&self.reporter, false);
        let shortens = !reporter.is_json && top_level::shortens(&mut self.engine);
        let (mut answers, mut time_left) = (self.engine.query(query), reporter.timeout);
        let mut next_line = || -> Result<Option<String>, Error> {
            if reporter.is_json {
                let deadline = Deadline::after(time_left);
                let line = answers.next().map(|answer| json::answer(&answer?, deadline));
                time_left = deadline.left();
                return line.transpose();
            }
            Ok(answers.next_shown(Layout { is_one_line: true, shortens })?.map(|shown| shown.text))
        };
        while let Some(line) = next_line()? {
            reporter.output.line(line);
            has_answered = true;
            if !self.arguments.all {
                break;
            }
        }
        if !has_answered {
            reporter.failure();
            if !reporter.is_json {
                reporter.output.line("false");
            }
        }
        Ok(())
    }

    fn explain(&mut self, file: &Path) -> Result<(), Error> {
        self.load(file)?;
        let explanations = self.engine.explain()?;
        self.reporter.output.end_line();
        let Some(query) = &self.arguments.query else {
            self.reporter.output.text(explain::listing(&explanations, None));
            return Ok(());
        };
        // The listing comes first, but tells what the query has made of the rules.
        self.reporter.output.hold(explain::listing(&explanations, None));
        self.reporter.output.line(format_args!("\n?- {query}"));
        self.engine.start_trace();
        let result = self.answer(query);
        let trace = self.engine.end_trace();
        self.reporter.output.release(Some(explain::listing(&explanations, Some(&trace))));
        let listing = trace.to_string();
        self.print(&format!(
            "\n{}",
            if listing.is_empty() { "no rule was built or applied" } else { &listing }
        ));
        result
    }

    fn check(&mut self, file: &Path) -> Result<(), Error> {
        if self.arguments.query.is_some() {
            tell("error: check chooses its own calls, and takes no query");
            self.reporter.note(ERROR);
            return Ok(());
        }
        if !self.engine.check_file(file)?.undefined_calls.is_empty() {
            self.reporter.note(FAILURE);
        }
        let checks = self.engine.check_schemes()?;
        let listing = joined(&checks, "\n");
        self.print(if checks.is_empty() { "the program has no hand-written scheme" } else { &listing });
        self.reporter.note(if checks.iter().any(|check| check.finding.is_fault()) {
            FAILURE
        } else {
            SUCCESS
        });
        Ok(())
    }

    fn disassemble(&mut self, Disasm { file, predicate, native }: &Disasm) -> Result<(), Error> {
        self.load(file)?;
        let only = predicate.as_ref().map(|(name, arity)| (name.as_str(), *arity));
        let listing = self.engine.predicate_listing(only, *native)?;
        if let (Some((name, arity)), "") = (only, &*listing) {
            tell(format_args!("error: unknown procedure {name}/{arity}"));
            self.reporter.note(ERROR);
        }
        self.print(&listing);
        if let Some(query) = &self.arguments.query {
            self.reporter.output.line(format_args!("\n?- {query}"));
            // What the cache holds after an error or a time-out is of interest too.
            let result = self.answer(query);
            let listing = self.engine.rule_cache_listing(*native)?;
            self.print(&format!(
                "\n{}",
                if listing.is_empty() { "the rule cache is empty" } else { &listing }
            ));
            result?;
        }
        Ok(())
    }

    fn print(&self, listing: &str) {
        if !listing.is_empty() {
            self.reporter.output.line(listing.trim_end());
        }
    }
}
