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
//! A step cannot stop at a cut to run a goal, so the cut makes the handler *due*. The machine takes it up before
//! it next calls, returns, backtracks or throws, so the heap cannot change under it.
//!
//! No handler may be lost. So from the start of its setup to its own end, it is either in a scope, where an
//! exception or the end of the query finds it, or within a [`Section`], which holds back the alarms and
//! may use more memory than the limit.

use std::any::Any;
use std::time::{Duration, Instant};

use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Error, Record, Result, atom};

use super::{ChoicePoint, Interrupts, Label, Machine, Next, Outcome, Step};
use crate::database::strip_module;

/// It saves `[Catcher]`, or `[]` if the handler does not ask how its goal ended, and then the handler.
pub(super) static CLEANUP: Label = Label(after_failure);
/// The same, once an exception has found that its goal had exited.
pub(super) static EXITED_CLEANUP: Label = Label(after_failure);
/// The same, for a handler that has been cut and waits for newer ones of that cut.
pub(super) static CUT_CLEANUP: Label = Label(after_failure);

/// How long the handlers of a query that was stopped may take.
const GRACE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Cleanups {
    /// The choice points of the handlers that wait, and those that own a value, oldest first.
    scopes: Vec<(usize, Option<Box<dyn Any>>)>,
    /// Each catcher with its handler, in the order in which they run.
    due: Vec<[Cell; 2]>,
    /// Outermost first.
    sections: Vec<Section>,
    /// Those of the balls in the sections.
    ball_bytes: usize,
}

/// A setup or a handler that is running.
struct Section {
    /// The newest choice point, and the number of scopes, at its start.
    began: ChoicePoint,
    scopes: usize,
    /// The ball that goes on after the handler.
    ball: Option<Record>,
}

impl Mark for Cleanups {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.sections.iter().map(|section| &section.ball));
    }
}

impl Cleanups {
    pub fn bytes(&self) -> usize {
        self.ball_bytes + size_of_val(&*self.scopes) + size_of_val(&*self.sections)
    }

    /// Whether a setup or a handler is running.
    pub fn is_in_section(&self) -> bool {
        !self.sections.is_empty()
    }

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
    /// Runs `setup` once, and then `goal` under `handler`. `catcher` is as [`CLEANUP`] saves it.
    pub fn call_with_cleanup(&mut self, [setup, goal, catcher, handler]: [Cell; 4]) -> Result<Next> {
        if setup == Cell::TRUE {
            return self.enter_scope(goal, catcher, handler);
        }
        self.begin_section(None);
        let failed = |m: &mut Machine| {
            m.end_section();
            Ok(Next::Fail)
        };
        self.otherwise(failed, [])?;
        let succeeded = |m: &mut Machine| {
            let [own, goal, catcher, handler] = m.args();
            m.commit(ChoicePoint::from_cell(own));
            let go_on = |m: &mut Machine| {
                let [goal, catcher, handler] = m.args();
                m.end_section();
                m.enter_scope(goal, catcher, handler)
            };
            m.after_due_handlers(go_on, [goal, catcher, handler])
        };
        self.then(succeeded, [self.newest().cell(), goal, catcher, handler])?;
        self.call_goal(setup, atom::USER)
    }

    fn enter_scope(&mut self, goal: Cell, catcher: Cell, handler: Cell) -> Result<Next> {
        self.callable(strip_module(&self.heap, handler, atom::USER).0)?;
        self.push_scope(&CLEANUP, |m| after_exit(m, atom::EXIT), [catcher, handler])?;
        self.watch(None);
        self.call_goal(goal, atom::USER)
    }

    fn begin_section(&mut self, ball: Option<Record>) {
        let (began, cleanups) = (self.newest(), &mut self.cleanups);
        cleanups.ball_bytes += ball.as_ref().map_or(0, Record::bytes);
        cleanups.sections.push(Section { began, scopes: cleanups.scopes.len(), ball });
        self.interrupts.hold_alarms(cleanups.scopes.len());
    }

    fn end_section(&mut self) -> Option<Record> {
        let ball = self.cleanups.sections.pop().and_then(|section| section.ball);
        self.cleanups.ball_bytes -= ball.as_ref().map_or(0, Record::bytes);
        let held = self.cleanups.sections.last().map_or(0, |section| section.scopes);
        if self.interrupts.hold_alarms(held) || self.pacing.is_over_limit {
            self.request_poll();
        }
        ball
    }

    /// An exception has left those that began within `scope`.
    pub(super) fn abandon_sections(&mut self, scope: ChoicePoint) {
        while self.cleanups.sections.last().is_some_and(|section| section.began >= scope) {
            self.end_section();
        }
    }

    /// Whether a handler waits that does anything. It would notice when its goal's last choice point goes.
    pub fn has_waiting_handler(&self) -> bool {
        let does_something = |&(scope, _): &(usize, _)| {
            strip_module(&self.heap, self.saved(ChoicePoint(scope))[1], atom::USER).0 != Cell::TRUE
        };
        self.cleanups.scopes.iter().rev().filter(|scope| scope.1.is_none()).any(does_something)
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

    /// Runs a handler to its first answer, in a section that the caller has begun. It never fails.
    fn call_handler(&mut self, reason: Cell, [catcher, handler]: [Cell; 2]) -> Next {
        let catcher = self.heap.args(catcher).first().copied().unwrap_or(reason);
        let name = self.atoms.system("$handle");
        self.call_with(atom::SYSTEM, name, &[reason, catcher, handler])
    }

    /// The same in a section of its own, and then returns to the continuation.
    fn run_handler(&mut self, reason: Atom, saved: [Cell; 2]) -> Result<Next> {
        if saved == [Cell::NIL, Cell::TRUE] {
            return Ok(Next::Proceed);
        }
        self.begin_section(None);
        let end = |m: &mut Machine| {
            m.end_section();
            Ok(Next::Proceed)
        };
        self.then(end, [])?;
        Ok(self.call_handler(reason.cell(), saved))
    }

    /// Gives each handler that is due a scope that is about to exit. Returning to the continuation runs them.
    pub(super) fn run_due_handlers(&mut self) -> Result<Next> {
        for saved in std::mem::take(&mut self.cleanups.due).into_iter().rev() {
            self.push_scope(&CUT_CLEANUP, |m| after_exit(m, atom::CUT), saved)?;
            self.watch(None);
        }
        Ok(Next::Proceed)
    }

    /// Runs `step` with `args`, once the handlers that a cut has just made due have run.
    #[inline]
    pub(super) fn after_due_handlers<const N: usize>(&mut self, step: Step, args: [Cell; N]) -> Result<Next> {
        if self.cleanups.are_due() {
            self.then(step, args)?;
            return self.run_due_handlers();
        }
        self.x[..N].copy_from_slice(&args);
        step(self)
    }

    #[cold]
    pub(super) fn fail_after_handlers(&mut self) -> Next {
        self.after_due_handlers(|_| Ok(Next::Fail), []).unwrap_or_else(|error| self.throw(*error, None))
    }

    /// Returns to just before a handler's scope, runs the handler, and throws the ball again.
    pub(super) fn throw_through(&mut self, scope: ChoicePoint, ball: Record) -> Result<Next> {
        let kind = if self.has_label(scope, &CLEANUP) { "exception" } else { "external_exception" };
        self.leave_scope(scope);
        self.forget_scope();
        let saved @ [catcher, _] = self.args();
        self.begin_section(Some(ball));
        self.repace();
        // The handler must run even if there is no room to tell it the ball.
        let ball = self.cleanups.sections.last().and_then(|section| section.ball.as_ref());
        let told = ball.filter(|_| catcher != Cell::NIL).and_then(|ball| self.state.heap.load(ball).ok());
        let (told, other) = (told.unwrap_or_else(|| self.heap.var()), self.heap.var());
        let reason = self.term(kind, &[told]);
        self.then(throw_again, [other])?;
        self.push_catch(other, Cell::TRUE)?;
        Ok(self.call_handler(reason, saved))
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
        self.interrupts.hold_alarms(0);
        self.cleanups = Cleanups::default();
    }
}

fn after_exit(m: &mut Machine, reason: Atom) -> Result<Next> {
    let scope = ChoicePoint::from_cell(m.x[0]);
    if m.newest() != scope {
        return Ok(Next::Proceed);
    }
    let saved = [m.saved(scope)[0], m.saved(scope)[1]];
    m.forget_scope();
    m.commit(scope);
    m.run_handler(reason, saved)
}

fn after_failure(m: &mut Machine) -> Result<Next> {
    let saved = m.args();
    m.forget_scope();
    m.then(|_| Ok(Next::Fail), [])?;
    m.run_handler(atom::FAIL, saved)
}

/// The first ball wins over the handler's own. But an alarm from outside rings only once, so its ball must
/// not be lost.
fn throw_again(m: &mut Machine) -> Result<Next> {
    let [other] = m.args();
    let is_alarm = other == atom::TIME_LIMIT_EXCEEDED.cell() && m.interrupts.has_held_alarm_rung();
    let ball = m.end_section().expect("the section has the ball");
    if is_alarm && ball.root() != atom::ABORTED.cell() {
        return Error::Ball(other).into();
    }
    m.unwind(ball)
}
