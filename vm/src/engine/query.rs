//! A query from its text to its last answer.

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rrvm_runtime::Cell;
use rrvm_runtime::syntax::ReadOptions;

use super::{Answer, Engine, Error, Layout, Shown, shown};
use crate::diagnostic::{Diagnostic, Location, Severity};
use crate::load::Loader;
use crate::machine::{Machine, Outcome};
use crate::term;

/// A goal on the heap, and its named variables.
type Posed = (Cell, Vec<(String, Cell)>);

/// The answers to a query, each found when it is asked for. [`Engine::query`] makes one.
///
/// Dropping it discards the alternatives that are left, and runs their cleanup handlers. What the query has
/// changed in the database and in global variables stays.
///
/// ```
/// let mut engine = rrvm::Engine::new();
/// assert_eq!(engine.query("repeat").take(3).count(), 3);
/// let answers: Vec<_> = engine.query("member(X, [a,b])").collect::<Result<_, _>>()?;
/// assert_eq!(answers[1].to_string(), "X = b");
/// # Ok::<(), rrvm::Error>(())
/// ```
#[must_use = "a query runs only when its answers are asked for"]
pub struct Answers<'e> {
    engine: &'e mut Engine,
    state: Stage,
    /// Of the machine's roots, which hold the variables.
    names: Arc<[String]>,
    time_left: Option<Duration>,
}

enum Stage {
    Ready(Cell),
    Refused(Error),
    /// An answer has left alternatives.
    Open,
    Finished,
}

impl Engine {
    /// An idle machine that is not cancelled and has all of the time-out before it.
    pub(super) fn begin(&mut self) -> &mut Machine {
        let m = &mut *self.machine;
        // The last query may have been leaked instead of dropped.
        m.reset();
        m.interrupts.cancelled.store(false, Ordering::Relaxed);
        m.interrupts.deadline = self.timeout.and_then(|limit| Instant::now().checked_add(limit));
        m
    }
}

impl<'e> Answers<'e> {
    pub(super) fn new(
        engine: &'e mut Engine,
        goal: impl FnOnce(&mut Machine) -> Result<Posed, Error>,
    ) -> Answers<'e> {
        Answers::with_names(engine, |m| {
            let (goal, variables) = goal(m)?;
            m.roots.extend(variables.iter().map(|(_, cell)| cell));
            Ok((goal, variables.into_iter().map(|(name, _)| name).collect()))
        })
    }

    /// `goal` adds a root for each name that it gives.
    pub(super) fn with_names(
        engine: &'e mut Engine,
        goal: impl FnOnce(&mut Machine) -> Result<(Cell, Arc<[String]>), Error>,
    ) -> Answers<'e> {
        let (started, m) = (Instant::now(), engine.begin());
        m.stores.get_mut::<Loader>().take_diagnostics();
        let (state, names) = match goal(m) {
            Ok((goal, names)) => (Stage::Ready(goal), names),
            Err(error) => (Stage::Refused(error), Arc::default()),
        };
        let time_left = engine.timeout.map(|limit| limit.saturating_sub(started.elapsed()));
        Answers { time_left, engine, state, names }
    }

    /// Runs to the next answer, and tells whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        let (m, started) = (&mut *self.engine.machine, Instant::now());
        m.interrupts.deadline = self.time_left.and_then(|left| started.checked_add(left));
        let is_cancelled = m.interrupts.cancelled.load(Ordering::Relaxed);
        let outcome = match std::mem::replace(&mut self.state, Stage::Finished) {
            // Answers that come quickly would never reach a poll.
            Stage::Ready(_) | Stage::Open if is_cancelled => return Err(Error::Cancelled),
            Stage::Open if self.time_left == Some(Duration::ZERO) => return Err(Error::Timeout),
            Stage::Ready(goal) => m.first_answer(goal),
            Stage::Open => m.next_answer(),
            Stage::Refused(error) => return Err(error),
            Stage::Finished => return Ok(false),
        };
        self.time_left = self.time_left.map(|left| left.saturating_sub(started.elapsed()));
        match (outcome, m.streams.flush()) {
            (Outcome::Uncaught(ball), _) => Err(Error::uncaught(m, &ball)),
            (_, Err(error)) => Err(Error::raised(m, *error)),
            (Outcome::Stopped(stop), _) => Err(Error::stopped(stop)),
            (Outcome::NoMore, _) => Ok(false),
            (Outcome::Answer { is_last }, _) => {
                self.state = if is_last { Stage::Finished } else { Stage::Open };
                Ok(true)
            }
        }
    }

    pub(super) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.engine.machine.stores.get_mut::<Loader>().take_diagnostics()
    }

    fn answer(&mut self) -> Result<Answer, Error> {
        let m = &mut *self.engine.machine;
        let variables: Vec<_> = m.roots.iter().copied().zip(self.names.iter().map(String::as_str)).collect();
        let shown = variables.iter().filter(|(_, name)| crate::term::is_shown_name(name));
        match term::export(m, &shown.map(|&(cell, _)| cell).collect::<Vec<_>>(), &variables) {
            Ok(values) => Ok(Answer::new(self.names.clone(), values, matches!(self.state, Stage::Finished))),
            Err(error) => {
                self.state = Stage::Finished;
                Err(Error::raised(m, *error))
            }
        }
    }
}

/// This serves rrvm's own binary. It may change in any release.
#[doc(hidden)]
impl Answers<'_> {
    /// The next answer as text. Unlike [`Iterator::next`], it copies out only what it shows.
    pub fn next_shown(&mut self, layout: Layout) -> Result<Option<Shown>, Error> {
        self.advance()?.then(|| self.show_again(layout)).transpose()
    }

    /// Only after an answer.
    pub fn show_again(&mut self, layout: Layout) -> Result<Shown, Error> {
        let (m, started) = (&mut *self.engine.machine, Instant::now());
        m.interrupts.deadline = self.time_left.and_then(|left| started.checked_add(left));
        let variables: Vec<_> = m.roots.iter().copied().zip(self.names.iter().map(String::as_str)).collect();
        let is_last = matches!(self.state, Stage::Finished);
        let shown = m.with_scratch(|m| shown::show(m, &variables, layout, is_last));
        self.time_left = self.time_left.map(|left| left.saturating_sub(started.elapsed()));
        shown.map_err(|error| {
            self.state = Stage::Finished;
            Error::raised(m, *error)
        })
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().and_then(|is_found| is_found.then(|| self.answer()).transpose()).transpose()
    }
}

impl FusedIterator for Answers<'_> {}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        let m = &mut *self.engine.machine;
        // The host's time since the last answer must not count against the cleanup handlers.
        m.interrupts.deadline = self.time_left.and_then(|left| Instant::now().checked_add(left));
        m.reset();
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").finish_non_exhaustive()
    }
}

/// Reads `text`, which must hold exactly one term.
pub(super) fn read(m: &mut Machine, text: &str, options: ReadOptions) -> Result<Posed, Error> {
    let refuse = |offset, fault: &dyn fmt::Display| {
        Error::Syntax(Diagnostic {
            severity: Severity::Error,
            message: format!("syntax error: {fault}"),
            location: Some(Location::new("query", text, offset)),
        })
    };
    let (mut position, options) = (0, ReadOptions { end_optional: true, ..options });
    let mut next = || m.read_term(text, &mut position, options).map_err(|error| Error::raised(m, *error));
    let goal = next()?.map_err(|error| refuse(error.offset, &error))?;
    let goal = goal.ok_or_else(|| refuse(0, &"the query is empty"))?;
    if let Some(offset) = next()?.map_or_else(|error| Some(error.offset), |more| more.map(|more| more.start))
    {
        return Err(refuse(offset, &"a query is one term; join its goals with commas"));
    }
    Ok((goal.term, goal.variables.iter().map(|variable| (variable.name.into(), variable.cell)).collect()))
}
