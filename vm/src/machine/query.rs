//! Running a goal for the host, one answer at a time.

use std::time::Instant;

use rrvm_runtime::error::Stop;
use rrvm_runtime::{Cell, Record, Result, atom};

use super::{ChoicePoint, Machine, Next};

#[derive(Debug)]
pub enum Outcome {
    /// The bindings are on the heap. `is_last` says that no choice point is left.
    Answer {
        is_last: bool,
    },
    NoMore,
    Uncaught(Record),
    Stopped(Stop),
}

impl Machine {
    /// Looks for the first answer to `goal`, which is on the heap of an idle machine.
    /// Whatever the outcome, [`Machine::reset`] makes the machine idle again.
    pub fn first_answer(&mut self, goal: Cell) -> Outcome {
        self.repace();
        self.drive(|m| {
            m.otherwise(exhausted, [])?;
            m.then(succeeded, [m.newest().cell()])?;
            m.call_goal(goal, atom::USER)
        })
    }

    /// Only after an answer.
    pub fn next_answer(&mut self) -> Outcome {
        self.drive(|_| Ok(Next::Fail))
    }

    pub(super) fn drive(&mut self, start: impl FnOnce(&mut Machine) -> Result<Next>) -> Outcome {
        let started = Instant::now();
        self.has_answer = false;
        let next = start(self).unwrap_or_else(|error| self.throw(*error, None));
        self.run(next);
        self.stats.run_time += started.elapsed();
        self.stats.peak_memory = self.stats.peak_memory.max(self.memory_in_use());
        self.outcome.take().expect("an exit has its outcome")
    }

    pub(super) fn exit(&mut self, outcome: Outcome) -> Next {
        self.has_answer = matches!(outcome, Outcome::Answer { .. });
        self.outcome = Some(outcome);
        Next::Exit
    }

    /// Drops the query, its alternatives and all that is on the heap.
    pub fn reset(&mut self) {
        self.return_to_present();
        self.finish_cleanups();
        self.interrupts.keep_alarms(0);
        self.abandon_stacks();
        self.stores.iter_mut().for_each(|store| store.unwind(ChoicePoint::BOTTOM));
        self.announce_query_end();
        self.clear_stacks();
        self.roots.clear();
        self.heap.prune_blobs();
        self.db.forget_unnamed_eras();
        self.streams.abandon_captures();
        self.sweep_code();
        self.repace();
    }
}

fn succeeded(m: &mut Machine) -> Result<Next> {
    let [barrier] = m.args();
    Ok(m.exit(Outcome::Answer { is_last: m.newest().cell() == barrier }))
}

fn exhausted(m: &mut Machine) -> Result<Next> {
    Ok(m.exit(Outcome::NoMore))
}
