//! `rrvm check`: testing hand-written schemes, level by level, on calls in rising order of size.
//!
//! Every trial is a query of its own with limits on time and memory, so no scheme or guard can hang the
//! check. A trial that meets a limit is no evidence either way.

use std::io;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::{Answers, Engine, Error};
use crate::load::{Loader, begin_check, end_check};
use crate::report::{FileCheck, Finding, Place, SchemeCheck};
use crate::streams::Streams;
use crate::term::{Term, View};
use crate::unfold::check::inputs::{CallPattern, MAX_ARITY};
use crate::unfold::check::{SchemeUse, resume_schemes, scheme_sources, suspend_schemes};

const LEVELS: u32 = 6;
const TRIAL_TIME: Duration = Duration::from_secs(2);
const TRIAL_MEMORY: usize = 64 << 20;
/// For all the trials of one rule.
const RULE_TIME: Duration = Duration::from_secs(60);
const MAX_TIMEOUTS: usize = 2;
/// A longer rule or outcome loses its end.
const MAX_CHARS: usize = 1000;

impl Engine {
    /// Loads a file without running its initialization goals, and looks for calls to undefined predicates.
    ///
    /// # Errors
    /// Those of [`Engine::consult_file`].
    pub fn check_file(&mut self, path: impl AsRef<Path>) -> Result<FileCheck, Error> {
        begin_check(&mut self.machine);
        let loaded = self.consult_file(path);
        let m = &mut *self.machine;
        let found = end_check(m).map_err(|error| Error::raised(m, *error));
        m.reset();
        let (diagnostics, _) = (loaded?, found?);
        Ok(FileCheck { diagnostics, undefined_calls: m.stores.get_mut::<Loader>().take_diagnostics() })
    }

    /// Tests each rule of each hand-written scheme, level by level, on calls in rising order of size.
    ///
    /// The program's output is dropped meanwhile, but its other effects stay. The time-out holds for each
    /// trial, and one that meets it is no evidence either way.
    ///
    /// # Errors
    /// If memory runs out outside a trial, or the host cancels.
    pub fn check_schemes(&mut self) -> Result<Vec<SchemeCheck>, Error> {
        self.machine.reset();
        self.machine.interrupts.cancelled.store(false, Ordering::Relaxed);
        let m = &mut *self.machine;
        let sources = scheme_sources(m).map_err(|error| Error::raised(m, *error))?;
        m.pause_atom_collection(true);
        let suspended = suspend_schemes(m);
        let streams = std::mem::replace(&mut m.streams, Streams::new(Box::new(io::sink())));
        let reporter = m.stores.get_mut::<Loader>().set_reporter(None);
        let (memory_limit, timeout) = (m.options.memory_limit, self.timeout);
        m.options.memory_limit = memory_limit.min(m.memory_in_use().saturating_add(TRIAL_MEMORY));
        self.timeout = Some(timeout.map_or(TRIAL_TIME, |own| own.min(TRIAL_TIME)));

        let mut checks = Vec::new();
        for source in &sources {
            if !self.is_cancelled() {
                self.check_source(source, &mut checks);
            }
        }
        let is_cancelled = self.is_cancelled();

        (self.machine.options.memory_limit, self.timeout) = (memory_limit, timeout);
        self.machine.streams = streams;
        self.machine.stores.get_mut::<Loader>().set_reporter(reporter);
        resume_schemes(&mut self.machine, suspended);
        self.machine.pause_atom_collection(false);
        self.system_query("'$check_clear'").advance()?;
        if is_cancelled { Err(Error::Cancelled) } else { Ok(checks) }
    }

    /// Each trial clears the flag, so none may start once it is set.
    fn is_cancelled(&self) -> bool {
        self.machine.interrupts.cancelled.load(Ordering::Relaxed)
    }

    fn check_source(&mut self, source: &SchemeUse, checks: &mut Vec<SchemeCheck>) {
        let mut add = |rule, finding| {
            let (predicate, place) = (source.predicate.clone(), source.place.clone().map(Place::new));
            checks.push(SchemeCheck { predicate, place, rule, finding });
        };
        let count = self.count_rules(source).unwrap_or(0);
        if count == 0 {
            add(None, untested("no well-formed rule list is known before it runs"));
        }
        for number in 1..=count {
            let mut trials = Trials { engine: self, started: Instant::now(), timeouts: 0 };
            add((count > 1).then_some(number), trials.check_rule(number, source.is_directive));
        }
    }

    fn count_rules(&mut self, source: &SchemeUse) -> Option<usize> {
        let mut answers = Answers::new(self, |m| {
            let term = m.heap.load(&source.term).map_err(|error| Error::raised(m, *error))?;
            let count = m.heap.var();
            Ok((m.term("$check_read", &[term, count]), vec![("Count".into(), count)]))
        });
        answers.next()?.ok()?.value("Count").ok()
    }
}

fn untested(reason: impl Into<String>) -> Finding {
    Finding::Untested { reason: reason.into() }
}

/// The trials of one rule.
struct Trials<'e> {
    engine: &'e mut Engine,
    started: Instant,
    timeouts: usize,
}

impl Trials<'_> {
    fn is_spent(&self) -> bool {
        self.timeouts >= MAX_TIMEOUTS || self.started.elapsed() > RULE_TIME || self.engine.is_cancelled()
    }

    /// The first value of `R`. There is none if the query fails, raises an error or halts.
    fn ask(&mut self, query: &str) -> Option<Term> {
        if self.is_spent() {
            return None;
        }
        let answer = self.engine.system_query(query).next()?;
        self.timeouts += usize::from(matches!(answer, Err(Error::Timeout)));
        answer.ok()?.get("R").cloned()
    }

    fn check_rule(&mut self, number: usize, has_clauses: bool) -> Finding {
        let selected = self.ask(&format!("'$check_select'({number}, N, A, Cs), R = [N, A|Cs]"));
        let selected = selected.and_then(|list| list.to_list()).unwrap_or_default();
        let [name, arity, constants @ ..] = &selected[..] else {
            return untested("the rule is too large");
        };
        let Some(arity) = arity.as_i64().map(|arity| arity as usize).filter(|&arity| arity <= MAX_ARITY)
        else {
            return untested(format!("it has more than {MAX_ARITY} arguments"));
        };
        let constants: Vec<i64> = constants.iter().filter_map(Term::as_i64).collect();
        let Some(mode) = self.find_mode(arity, &constants) else {
            return untested(self.why("no call with integers and lists reached the rule and had an answer"));
        };
        if has_clauses && let Err(fault) = self.check_level(0, &mode, &constants) {
            return *fault;
        }
        let (mut tested, mut calls, mut limit) = (0, 0, None);
        for level in 1..=LEVELS {
            let Some(built) = self.ask(&format!("'$check_unfold'({level}, R)")) else {
                limit = Some(self.why(&format!("the scheme gives no level {level}")));
                break;
            };
            if let [rule, outcome] = &texts(&built)[..] {
                return Finding::Broken {
                    level: level as usize - 1,
                    rule: rule.clone(),
                    outcome: outcome.clone(),
                };
            }
            match self.check_level(level, &mode, &constants) {
                Err(fault) => return *fault,
                Ok(agreed) if agreed > 0 && !self.is_spent() => (tested, calls) = (level, calls + agreed),
                Ok(_) => {
                    limit = Some(self.why(&format!("no call reached level {level} and had an answer")));
                    break;
                }
            }
        }
        let mode = format!("{name}({})", mode.describe());
        match limit {
            Some(limit) if tested == 0 => untested(limit),
            limit => Finding::Passed { level: tested as usize, calls, mode, limit },
        }
    }

    /// Why the trials stop short.
    fn why(&self, otherwise: &str) -> String {
        if self.timeouts > 0 || self.is_spent() { "the scheme or a rule ran out of time" } else { otherwise }
            .into()
    }

    /// The mode with the fewest inputs that gives a ground answer, or else any answer.
    fn find_mode(&mut self, arity: usize, constants: &[i64]) -> Option<CallPattern> {
        let mut second_best = None;
        for mode in CallPattern::all(arity) {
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
    fn check_level(
        &mut self,
        level: u32,
        mode: &CallPattern,
        constants: &[i64],
    ) -> Result<usize, Box<Finding>> {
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
                Ok(parts) => return Err(Box::new(counter_example(level, parts))),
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

fn counter_example(level: u32, [call, below, expected, rule, found]: [String; 5]) -> Finding {
    let below = (level > 0).then_some(below);
    Finding::Counterexample { level: level as usize, call, rule, below, expected, found }
}
