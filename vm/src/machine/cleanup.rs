//! Cleanup handlers: goals that run once another has no alternatives left, however that comes about.
//!
//! A handler waits in a scope like that of a catch. If its goal exits determinately or fails, it runs at once.
//! A cut or an exception cannot stop to run a goal, so it copies the handler and asks for a poll, and the
//! next landing runs it. Every side effect lies behind a landing, so none can come first.

use std::any::Any;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rrvm_compiler::bytecode::Code;
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Cell, Record, Result, atom};

use super::steps::Landing;
use super::{ChoicePoint, Interrupts, Label, Machine, Next};

static CLEANUP: Label = Label(after_failure);

/// How long the handlers of a query that was stopped may take.
const GRACE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Cleanups {
    /// The choice points of the handlers that wait, and those that own a value,
    /// oldest first.
    scopes: Vec<(usize, Option<Box<dyn Any>>)>,
    due: VecDeque<Record>,
    /// How many of those an exception has made due. It takes precedence over any that they raise.
    quiet: usize,
    /// Code whose entry waits for a handler, and which no stack names meanwhile.
    interrupted: Vec<Rc<Code>>,
}

impl Cleanups {
    pub fn are_due(&self) -> bool {
        !self.due.is_empty()
    }

    pub fn note_exception(&mut self) {
        self.quiet = self.due.len();
    }
}

impl Machine {
    /// Makes `handler` run once whatever runs next is over.
    pub fn push_cleanup(&mut self, handler: Cell) -> Result<()> {
        self.push_scope(&CLEANUP, after_exit, [handler])?;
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
            let handler = self.state.saved_registers(self.state.watched_choice)[0];
            if self.forget_scope().is_none() {
                // A handler that is too large to copy is lost with the memory that it needed.
                self.cleanups.due.extend(self.recorder.record(&mut self.state.heap, handler));
                self.request_poll();
            }
        }
    }

    fn run_handler(&mut self, handler: Cell) -> Result<Next> {
        let goal = self.heap.compound(atom::CALL, &[handler]);
        let goal = self.heap.compound(atom::IGNORE, &[goal]);
        self.call_goal(goal, atom::SYSTEM)
    }

    /// Runs the handlers that are due, and then returns to the continuation.
    pub(super) fn run_due_handlers(&mut self) -> Result<Next> {
        // All at once, or the first one's polls would start the second.
        let (due, quiet) = (std::mem::take(&mut self.cleanups.due), std::mem::take(&mut self.cleanups.quiet));
        for (position, handler) in due.iter().enumerate().rev() {
            let mut handler = self.heap.load(handler)?;
            if position < quiet {
                let any = self.heap.var();
                handler = self.term("catch", &[handler, any, Cell::TRUE]);
            }
            self.then(|m| m.run_handler(m.x[0]), [handler])?;
        }
        Ok(Next::Proceed)
    }

    /// The same, and then goes on at the `Enter` at `code`.
    pub(super) fn run_due_handlers_before(&mut self, code: CodePtr, arity: usize) -> Result<Next> {
        let owner = self
            .db
            .code
            .owner(code)
            .filter(|&owner| !self.cleanups.interrupted.iter().any(|held| Rc::ptr_eq(held, owner)));
        self.cleanups.interrupted.extend(owner.cloned());
        let args = self.state.heap.compound(atom::EMPTY, &self.state.x[..arity]);
        let enter = |m: &mut Machine| {
            let [args, code] = m.args();
            m.load_arguments(args);
            Ok(Next::Jump(Landing(CodePtr(code.index()))))
        };
        self.then(enter, [args, Cell::count(code.0)])?;
        self.run_due_handlers()
    }

    /// Runs the handlers that the end of a query leaves, each to its end unless the query's limits forbid.
    pub(super) fn finish_cleanups(&mut self) {
        self.cut_to(ChoicePoint::BOTTOM);
        if self.cleanups.are_due() {
            let deadline = if self.interrupts.check_host().is_ok() {
                self.interrupts.deadline
            } else {
                Some(Instant::now() + GRACE)
            };
            let mut lenient = Interrupts::default();
            if self.interrupts.check_host().is_ok() {
                lenient.cancelled = self.interrupts.cancelled.clone();
            }
            lenient.deadline = deadline;
            let strict = std::mem::replace(&mut self.interrupts, lenient);
            self.cleanups.note_exception();
            self.abandon_stacks();
            self.first_answer(Cell::TRUE);
            self.cut_to(ChoicePoint::BOTTOM);
            self.interrupts = strict;
            // Nobody is left to tell of a broken output.
            let _ = self.streams.flush();
        }
        self.cleanups = Cleanups::default();
    }
}

fn after_exit(m: &mut Machine) -> Result<Next> {
    let level = ChoicePoint::from_cell(m.x[0]);
    if m.newest() != level {
        return Ok(Next::Proceed);
    }
    let handler = m.saved(level)[0];
    m.forget_scope();
    m.commit(level);
    m.run_handler(handler)
}

fn after_failure(m: &mut Machine) -> Result<Next> {
    let [handler] = m.args();
    m.forget_scope();
    m.then(|_| Ok(Next::Fail), [])?;
    m.run_handler(handler)
}
