//! `rrvm check`: testing hand-written schemes, level by level, on calls in rising order of size.
//!
//! Every trial is a query of its own with limits on time and memory, so no scheme or guard can hang the
//! check. A trial that meets a limit is no evidence either way.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use super::{Answers, Engine, Error, Term, View};
use crate::streams::Streams;
use crate::unfold::check::Source;
use crate::unfold::check::inputs::{MAX_ARITY, Mode};

const LEVELS: u32 = 6;
const TRIAL_TIME: Duration = Duration::from_secs(2);
const TRIAL_MEMORY: usize = 64 << 20;
/// For all the trials of one rule.
const RULE_TIME: Duration = Duration::from_secs(60);
const MAX_TIMEOUTS: usize = 2;
/// A longer rule or outcome loses its end.
const MAX_CHARS: usize = 1000;

/// What `rrvm check` prints.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct SchemeReport {
    /// Empty if the program has no hand-written scheme.
    pub listing: String,
    pub has_fault: bool,
}

/// This serves rrvm's own binary and tests. It and its text may change in any release.
#[doc(hidden)]
impl Engine {
    /// Loads a file without running its initialization goals, and reports each call to an undefined
    /// predicate as a diagnostic. Tells whether there was one.
    pub fn check_file(&mut self, path: &Path) -> Result<bool, Error> {
        self.machine.begin_check();
        let loaded = self.consult_file(path);
        let m = &mut *self.machine;
        let found = m.end_check().map_err(|error| Error::raised(m, *error));
        m.reset();
        loaded.and(found).map(|count| count > 0)
    }

    /// Tests each hand-written scheme. The program's output is dropped meanwhile, but its other effects stay.
    pub fn check_schemes(&mut self) -> Result<SchemeReport, Error> {
        let m = &mut *self.machine;
        let sources = m.scheme_sources().map_err(|error| Error::raised(m, *error))?;
        let suspended = m.suspend_schemes();
        let streams = std::mem::replace(&mut m.streams, Streams::new(Box::new(io::sink())));
        let reporter = m.loader.reporter.take();
        let (memory_limit, timeout) = (m.options.memory_limit, self.timeout);
        m.options.memory_limit = memory_limit.min(m.memory_in_use().saturating_add(TRIAL_MEMORY));
        self.timeout = Some(timeout.map_or(TRIAL_TIME, |own| own.min(TRIAL_TIME)));

        let mut report = SchemeReport::default();
        sources.iter().for_each(|source| self.check_source(source, &mut report));

        (self.machine.options.memory_limit, self.timeout) = (memory_limit, timeout);
        (self.machine.streams, self.machine.loader.reporter) = (streams, reporter);
        self.machine.resume_schemes(suspended);
        self.run("'$check_clear'")?;
        Ok(report)
    }

    fn check_source(&mut self, source: &Source, report: &mut SchemeReport) {
        let place = source.place.as_ref().map(|(file, line)| format!(" ({file}:{line})")).unwrap_or_default();
        let count = self.count_rules(source).unwrap_or(0);
        if count == 0 {
            let reason = "no well-formed rule list is known before it runs";
            report.listing += &format!("{}{place}: not tested: {reason}\n", source.predicate);
        }
        for number in 1..=count {
            let mut trials = Trials { engine: self, started: Instant::now(), timeouts: 0 };
            let finding = trials.check_rule(number, source.is_directive);
            report.has_fault |= matches!(finding, Finding::Fault(_));
            let rule = if count > 1 { format!(", rule {number}") } else { String::new() };
            let text = match finding {
                Finding::Passed(text) => format!("passed: {text}"),
                Finding::Untested(text) => format!("not tested: {text}"),
                Finding::Fault(text) => format!("FAILED: {text}"),
            };
            report.listing += &format!("{}{place}{rule}: {text}\n", source.predicate);
        }
    }

    fn count_rules(&mut self, source: &Source) -> Option<i64> {
        let mut answers = Answers::new(self, |m| {
            let term = m.heap.load(&source.term).map_err(|error| Error::raised(m, *error))?;
            let count = m.heap.var();
            Ok((m.term("$check_read", &[term, count]), vec![("Count".into(), count)]))
        });
        answers.next()?.ok()?.get("Count")?.as_i64()
    }
}

enum Finding {
    Passed(String),
    Untested(String),
    Fault(String),
}

/// The trials of one rule.
struct Trials<'e> {
    engine: &'e mut Engine,
    started: Instant,
    timeouts: usize,
}

impl Trials<'_> {
    fn is_spent(&self) -> bool {
        self.timeouts >= MAX_TIMEOUTS || self.started.elapsed() > RULE_TIME
    }

    /// The first value of `R`. There is none if the query fails, raises an error or halts.
    fn ask(&mut self, query: &str) -> Option<Term> {
        if self.is_spent() {
            return None;
        }
        let answer = self.engine.query(query).next()?;
        self.timeouts += usize::from(matches!(answer, Err(Error::Timeout)));
        answer.ok()?.get("R").cloned()
    }

    fn check_rule(&mut self, number: i64, has_clauses: bool) -> Finding {
        let selected = self.ask(&format!("'$check_select'({number}, N, A, Cs), R = [N, A|Cs]"));
        let selected = selected.and_then(|list| list.to_list()).unwrap_or_default();
        let [name, arity, constants @ ..] = &selected[..] else {
            return Finding::Untested("the rule is too large".into());
        };
        let Some(arity) = arity.as_i64().map(|arity| arity as usize).filter(|&arity| arity <= MAX_ARITY)
        else {
            return Finding::Untested(format!("it has more than {MAX_ARITY} arguments"));
        };
        let constants: Vec<i64> = constants.iter().filter_map(Term::as_i64).collect();
        let Some(mode) = self.find_mode(arity, &constants) else {
            return Finding::Untested(
                self.why("no call with integers and lists reached the rule and had an answer"),
            );
        };
        if has_clauses && let Err(fault) = self.check_level(0, &mode, &constants) {
            return Finding::Fault(fault);
        }
        let (mut tested, mut calls, mut limit) = (0, 0, None);
        for level in 1..=LEVELS {
            let Some(built) = self.ask(&format!("'$check_unfold'({level}, R)")) else {
                limit = Some(self.why(&format!("the scheme gives no level {level}")));
                break;
            };
            if let [rule, outcome] = &texts(&built)[..] {
                let below = level - 1;
                return Finding::Fault(format!(
                    "the scheme breaks on level {below}\n  rule: {rule}\n  the scheme {outcome}"
                ));
            }
            match self.check_level(level, &mode, &constants) {
                Err(fault) => return Finding::Fault(fault),
                Ok(agreed) if agreed > 0 && !self.is_spent() => (tested, calls) = (level, calls + agreed),
                Ok(_) => {
                    limit = Some(self.why(&format!("no call reached level {level} and had an answer")));
                    break;
                }
            }
        }
        let passed = format!("up to level {tested}, on {calls} calls of {name}({})", mode.describe());
        match limit {
            Some(limit) if tested == 0 => Finding::Untested(limit),
            Some(limit) => Finding::Passed(format!("{passed}; then {limit}")),
            None => Finding::Passed(passed),
        }
    }

    /// Why the trials stop short.
    fn why(&self, otherwise: &str) -> String {
        if self.timeouts > 0 || self.is_spent() { "the scheme or a rule ran out of time" } else { otherwise }
            .into()
    }

    /// The mode with the fewest inputs that gives a ground answer, or else any answer.
    fn find_mode(&mut self, arity: usize, constants: &[i64]) -> Option<Mode> {
        let mut second_best = None;
        for mode in Mode::all(arity) {
            let answered = mode.samples(constants).iter().find_map(|input| {
                self.ask(&format!("'$check_mode'({}, {}, R)", mode.arguments(input), input.depth()))
            });
            match answered {
                Some(is_ground) if is_ground.as_text() == Some("true") => return Some(mode),
                Some(_) => second_best = second_best.or(Some(mode)),
                None if self.is_spent() => break,
                None => {}
            }
        }
        second_best
    }

    /// On how many calls the level gave the right answers, or else the smallest counter-example.
    fn check_level(&mut self, level: u32, mode: &Mode, constants: &[i64]) -> Result<usize, String> {
        let mut inputs = mode.general(level, constants);
        for (level, steps) in [(level, 1)].into_iter().chain(level.checked_sub(1).map(|below| (below, 2))) {
            inputs.extend(mode.edges(|input| {
                self.ask(&format!("'$check_reach'({level}, {steps}, {}), R = yes", mode.arguments(input)))
                    .is_some()
            }));
        }
        let mut agreed = 0;
        for input in &inputs {
            let query = format!("'$check_trial'({level}, {}, {}, R)", mode.arguments(input), input.depth());
            let Some(verdict) = self.ask(&query) else { continue };
            match <[String; 5]>::try_from(texts(&verdict)) {
                Ok(parts) => return Err(counter_example(level, parts)),
                Err(_) => agreed += 1,
            }
        }
        Ok(agreed)
    }
}

/// The arguments of a verdict.
fn texts(verdict: &Term) -> Vec<String> {
    let View::Compound(_, arguments) = verdict.view() else { return Vec::new() };
    let shortened = |argument: Term| {
        let text = argument.as_text().unwrap_or_default();
        let end = text.floor_char_boundary(MAX_CHARS);
        format!("{}{}", &text[..end], if end < text.len() { "..." } else { "" })
    };
    arguments.map(shortened).collect()
}

fn counter_example(level: u32, [call, lower, expected, upper, found]: [String; 5]) -> String {
    let lines = match level.checked_sub(1) {
        None => vec![
            "trying the recursive clauses first changes the answers".into(),
            format!("call: {call}"),
            format!("level 0: {upper}"),
            format!("the clauses as written: {expected}"),
            format!("level 0 first: {found}"),
        ],
        Some(below) => vec![
            format!("level {level} is not two steps of level {below}"),
            format!("call: {call}"),
            format!("level {below}: {lower}"),
            format!("level {level}: {upper}"),
            format!("two steps of level {below}: {expected}"),
            format!("one step of level {level}: {found}"),
        ],
    };
    lines.join("\n  ")
}
