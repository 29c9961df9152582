//! Cleanup handlers: goals that run once another has no alternatives left, however that comes about.
//!
//! A handler waits in a scope like that of a catch, and runs as soon as the scope's choice point goes:
//!
//! | The goal | The handler sees | Its own bindings | A ball of its own |
//! |---|---|---|---|
//! | Exits determinately, or is cut | All bindings so far | Stay | Goes on from there |
//! | Fails | Those from before the goal | Go | Goes on from there |
//! | Meets an exception | Those from before the goal | Go | Is dropped |
//!
//! A step cannot stop at a cut to run a goal, so the cut makes the handler *due*. The machine runs it before it
//! next calls, returns, backtracks or throws, so the heap cannot change under it. The handlers' own control is
//! in `cleanup.pl`.

use std::any::Any;
use std::time::{Duration, Instant};

use rrvm_runtime::{Cell, Record, Result, atom};

use super::{ChoicePoint, Interrupts, Label, Machine, Next, Outcome};

/// It saves the catcher and the handler.
pub(super) static CLEANUP: Label = Label(after_failure);
/// The same, once an exception has found that its goal had exited.
pub(super) static EXITED_CLEANUP: Label = Label(after_failure);

/// How long the handlers of a query that was stopped may take.
const GRACE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Cleanups {
    /// The choice points of the handlers that wait, and those that own a value, oldest first.
    scopes: Vec<(usize, Option<Box<dyn Any>>)>,
    /// Each catcher with its handler, in the order in which they run.
    due: Vec<[Cell; 2]>,
    /// Whether an exception is on its way through handlers.
    pub is_unwinding: bool,
}

impl Cleanups {
    #[inline]
    pub fn are_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// Whether a cut to `level` would make a handler due.
    #[cold]
    pub fn wait_above(&self, level: usize) -> bool {
        self.scopes.iter().rev().take_while(|scope| scope.0 > level).any(|scope| scope.1.is_none())
    }
}

impl Machine {
    /// Makes `handler` run once whatever runs next is over, if `catcher` unifies with the way in which it ended.
    pub fn push_cleanup(&mut self, catcher: Cell, handler: Cell) -> Result<()> {
        self.push_scope(&CLEANUP, after_exit, [catcher, handler])?;
        self.watch(None);
        Ok(())
    }

    /// Sets an alarm that lasts as long as the innermost scope.
    pub fn set_alarm(&mut self, at: Option<Instant>) {
        self.interrupts.set_alarm(self.cleanups.scopes.len().saturating_sub(1), at);
    }

    /// Gives a value to the newest choice point. Cutting that drops the value.
    pub fn attach(&mut self, value: impl Any) {
        self.watch(Some(Box::new(value)));
    }

    /// Takes the value back, on backtracking into its choice point.
    pub fn detach<T: Any>(&mut self) -> T {
        *self.forget_scope().and_then(|value| value.downcast().ok()).expect("the choice point has the value")
    }

    fn watch(&mut self, value: Option<Box<dyn Any>>) {
        self.cleanups.scopes.push((self.state.choice(), value));
        self.watched_choice = self.choice();
    }

    fn forget_scope(&mut self) -> Option<Box<dyn Any>> {
        let scope = self.cleanups.scopes.pop();
        self.interrupts.keep_alarms(self.cleanups.scopes.len());
        self.watched_choice = self.cleanups.scopes.last().map_or(0, |&(level, _)| level);
        scope?.1
    }

    /// Makes the handlers above `level` due.
    #[cold]
    pub(super) fn cut_cleanups(&mut self, level: usize) {
        while level < self.watched_choice {
            let scope = ChoicePoint(self.watched_choice);
            if self.forget_scope().is_none() {
                let saved = self.saved(scope);
                let pair = [saved[0], saved[1]];
                self.cleanups.due.push(pair);
                self.request_poll();
            }
        }
    }

    /// Calls a predicate of `cleanup.pl`.
    fn handle(&mut self, name: &str, args: &[Cell]) -> Next {
        let name = self.atoms.system(name);
        self.call_with(atom::SYSTEM, name, args)
    }

    /// A list of `Catcher-Handler`. It is smaller than the choice points that have gone, so it needs no room.
    fn take_due_handlers(&mut self) -> Cell {
        std::mem::take(&mut self.cleanups.due).iter().rfold(Cell::NIL, |rest, pair| {
            let pair = self.heap.compound(atom::MINUS, pair);
            self.heap.cons(pair, rest)
        })
    }

    /// Runs the handlers that are due, and then returns to the continuation.
    pub(super) fn run_due_handlers(&mut self) -> Result<Next> {
        let handlers = self.take_due_handlers();
        Ok(self.handle("$handle_cut", &[handlers]))
    }

    #[cold]
    pub(super) fn fail_after_handlers(&mut self) -> Next {
        let next = self.then(|_| Ok(Next::Fail), []).and_then(|()| self.run_due_handlers());
        next.unwrap_or_else(|error| self.throw(*error, None))
    }

    /// Runs the handlers that are due, and then throws the ball again.
    pub(super) fn throw_after_handlers(&mut self, ball: &Record) -> Result<Next> {
        let args = [self.take_due_handlers(), self.heap.load(ball)?];
        self.forget_continuation();
        Ok(self.handle("$handle_rest", &args))
    }

    /// Returns to just before a handler's scope, runs the handler, and throws the ball again.
    pub(super) fn throw_through(&mut self, scope: ChoicePoint, ball: &Record) -> Result<Next> {
        let reason = if self.has_label(scope, &CLEANUP) { "exception" } else { "external_exception" };
        self.leave_scope(scope);
        self.forget_scope();
        let [catcher, handler] = self.args();
        self.cleanups.is_unwinding = true;
        self.repace();
        let [told, ball] = [self.heap.load(ball)?, self.heap.load(ball)?];
        let reason = self.term(reason, &[told]);
        Ok(self.handle("$handle_exception", &[reason, catcher, handler, ball]))
    }

    /// Runs the handlers that the end of a query leaves, each to its end unless the query's limits forbid.
    /// Dropping a query at an answer cuts it, and stopping it aborts it.
    pub(super) fn finish_cleanups(&mut self) {
        if self.cleanups.are_due() || self.cleanups.wait_above(0) {
            let mut lenient = Interrupts::default();
            if self.interrupts.check_host().is_ok() {
                (lenient.cancelled, lenient.deadline) =
                    (self.interrupts.cancelled.clone(), self.interrupts.deadline);
            } else {
                lenient.deadline = Some(Instant::now() + GRACE);
            }
            let strict = std::mem::replace(&mut self.interrupts, lenient);
            let has_answer = self.has_answer;
            self.drive(|m| {
                if !has_answer {
                    return m.abort();
                }
                m.cut_to(ChoicePoint::BOTTOM);
                m.then(|m| Ok(m.exit(Outcome::NoMore)), [])?;
                m.run_due_handlers()
            });
            self.interrupts = strict;
            // Nobody is left to tell of a broken output.
            let _ = self.streams.flush();
        }
        self.cut_to(ChoicePoint::BOTTOM);
        self.cleanups = Cleanups::default();
    }
}

fn after_exit(m: &mut Machine) -> Result<Next> {
    let scope = ChoicePoint::from_cell(m.x[0]);
    if m.newest() != scope {
        return Ok(Next::Proceed);
    }
    let args = [m.atom("exit").cell(), m.saved(scope)[0], m.saved(scope)[1]];
    m.forget_scope();
    m.commit(scope);
    Ok(m.handle("$handle", &args))
}

fn after_failure(m: &mut Machine) -> Result<Next> {
    let [catcher, handler] = m.args();
    m.forget_scope();
    m.then(|_| Ok(Next::Fail), [])?;
    Ok(m.handle("$handle", &[atom::FAIL.cell(), catcher, handler]))
}
