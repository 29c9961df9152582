//! A record of the rules that a query builds and applies, for `rrvm explain`.

use num_bigint::BigUint;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::Functor;
use rrvm_runtime::term::{Mark, Marks};

use super::Unfolding;
use crate::machine::Machine;

pub enum Event {
    /// A hand-written scheme has given a rule for this head.
    Built { head: Option<Functor> },
    /// A hand-written rule of this level has been applied.
    Applied { head: Option<Functor>, level: usize },
    /// A derived rule has been built for this many steps, and applied.
    Derived { predicate: PredicateId, rule: usize, steps: BigUint },
    /// The scheme of the linear class has built its rule for this many steps.
    Squared { steps: BigUint },
    /// A call has given up on its rules.
    Replayed { predicate: PredicateId },
}

#[derive(Default)]
pub struct Trace {
    pub events: Vec<Event>,
    /// Those that came after the record was full.
    pub dropped: usize,
}

#[inline]
pub(super) fn trace(m: &mut Machine, event: impl FnOnce(&Machine) -> Event) {
    const MAX_EVENTS: usize = 100_000;
    if let Some(mut trace) = m.stores.get_mut::<Unfolding>().trace.take() {
        if trace.events.len() < MAX_EVENTS {
            trace.events.push(event(m))
        } else {
            trace.dropped += 1
        }
        m.stores.get_mut::<Unfolding>().trace = Some(trace);
    }
}

impl Mark for Trace {
    fn mark_atoms(&self, marks: &mut Marks) {
        for event in &self.events {
            if let Event::Built { head } | Event::Applied { head, .. } = event {
                marks.keep(head);
            }
        }
    }
}
