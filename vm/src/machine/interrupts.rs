//! What stops a query from outside: the host's time-out and cancellation, and the program's own alarms.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rrvm_runtime::arith::big::Interrupt;
use rrvm_runtime::error::Stop;
use rrvm_runtime::{Error, Result, atom};

/// How long an alarm waits for a setup or a cleanup handler to end.
const PATIENCE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Interrupts {
    pub deadline: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
    /// The alarms of `call_with_time_limit/2` that are still to ring, outermost first.
    alarms: RefCell<Vec<Alarm>>,
    /// The alarms of this many scopes, from the outermost, are held back.
    held: usize,
    /// The scope of the alarm that has rung last.
    rung: Cell<usize>,
    rings: Cell<usize>,
}

struct Alarm {
    /// The position of its cleanup scope.
    scope: usize,
    at: Instant,
    /// The earliest of this alarm and those outside it, so that a poll looks at one alarm only.
    earliest: Instant,
    /// When it was first found due, since it has been held back.
    waits_since: Option<Instant>,
}

fn push_alarm(alarms: &mut Vec<Alarm>, scope: usize, at: Instant) {
    alarms.push(Alarm {
        scope,
        at,
        waits_since: None,
        earliest: alarms.last().map_or(at, |outer| outer.earliest.min(at)),
    });
}

impl Interrupt for Interrupts {
    fn check(&self) -> Result<()> {
        Interrupts::check(self)
    }
}

impl Interrupts {
    pub fn check(&self) -> Result<()> {
        self.check_host()?;
        let Some(rung) = self.due_alarm() else { return Ok(()) };
        let mut alarms = self.alarms.borrow_mut();
        self.rung.set(alarms[rung].scope);
        self.rings.update(|rings| rings + 1);
        for inner in alarms.split_off(rung).into_iter().skip(1) {
            push_alarm(&mut alarms, inner.scope, inner.at);
        }
        Error::Ball(atom::TIME_LIMIT_EXCEEDED.cell()).into()
    }

    /// The position of the outermost alarm that is to ring now.
    fn due_alarm(&self) -> Option<usize> {
        let mut alarms = self.alarms.borrow_mut();
        let (earliest, now) = (alarms.last()?.earliest, Instant::now());
        let is_due = |alarm: &mut Alarm| {
            now >= alarm.at
                && (alarm.scope >= self.held || now >= *alarm.waits_since.get_or_insert(now) + PATIENCE)
        };
        if now < earliest { None } else { alarms.iter_mut().position(is_due) }
    }

    /// Holds back the alarms of the outermost `count` scopes, and no others. Tells whether one is then to ring.
    pub fn hold_alarms(&mut self, count: usize) -> bool {
        let held = std::mem::replace(&mut self.held, count);
        let alarms = self.alarms.get_mut();
        let released =
            [count, held.max(count)].map(|scope| alarms.partition_point(|alarm| alarm.scope < scope));
        alarms[released[0]..released[1]].iter_mut().for_each(|alarm| alarm.waits_since = None);
        self.due_alarm().is_some()
    }

    /// How many alarms have rung so far.
    pub fn rings(&self) -> usize {
        self.rings.get()
    }

    /// Whether the alarm that has rung last was one that is held back now.
    pub fn has_held_alarm_rung(&self) -> bool {
        self.rung.get() < self.held
    }

    /// Whether [`Interrupts::check`] would fail. No alarm is used up.
    pub fn are_due(&self) -> bool {
        self.check_host().is_err() || self.due_alarm().is_some()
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
        self.keep_alarms(scope);
        at.into_iter().for_each(|at| push_alarm(self.alarms.get_mut(), scope, at));
    }

    /// Drops the alarms of all but the outermost `count` scopes.
    pub fn keep_alarms(&mut self, count: usize) {
        while self.alarms.get_mut().pop_if(|alarm| alarm.scope >= count).is_some() {}
    }
}
