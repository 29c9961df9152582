//! What stops a query from outside: the host's time-out and cancellation, and the program's own alarms.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rrvm_runtime::arith::big::Interrupt;
use rrvm_runtime::error::Stop;
use rrvm_runtime::{Error, Result, atom};

#[derive(Default)]
pub struct Interrupts {
    pub deadline: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
    /// For each cleanup scope, outermost first, the alarm of `call_with_time_limit/2` that is still to ring.
    /// It may end before the innermost scope.
    alarms: RefCell<Vec<Option<Instant>>>,
}

impl Interrupt for Interrupts {
    fn check(&self) -> Result<()> {
        Interrupts::check(self)
    }
}

impl Interrupts {
    pub fn check(&self) -> Result<()> {
        self.check_host()?;
        let has_rung = |alarm: &mut Option<Instant>| alarm.take_if(|at| Instant::now() >= *at).is_some();
        if self.alarms.borrow_mut().iter_mut().any(has_rung) {
            return Error::Ball(atom::TIME_LIMIT_EXCEEDED.cell()).into();
        }
        Ok(())
    }

    /// Whether [`Interrupts::check`] would fail. No alarm is used up.
    pub fn are_due(&self) -> bool {
        self.check_host().is_err() || self.alarms.borrow().iter().flatten().any(|&at| Instant::now() >= at)
    }

    /// Only what a program cannot catch.
    pub fn check_host(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Error::Stop(Stop::Cancelled).into();
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Error::Stop(Stop::Timeout).into();
        }
        Ok(())
    }

    pub fn set_alarm(&mut self, scope: usize, at: Option<Instant>) {
        self.alarms.get_mut().resize(scope, None);
        self.alarms.get_mut().push(at);
    }

    pub fn keep_alarms(&mut self, count: usize) {
        self.alarms.get_mut().truncate(count);
    }
}
