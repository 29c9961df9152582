//! What a poll does for the recursion that it finds running.
//!
//! Polls are the samples by which work is put down to a recursion. They also send one that runs for long back
//! to its rules, in case it has come to a deep phase, and they open and close gates.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::CodePtr;

use super::Derived;
use super::analysis::budget;
use super::calls::enter_as;
use super::code::link;
use super::recursion::{Gate, Recursion, Stage, stamp};
use crate::database::Role;
use crate::machine::{Machine, Next};
use crate::options::Mode;

/// Polls that follow more closely count as one. So a call that is sent elsewhere always gets some way.
const LEAST_WORK: u64 = 8000;
/// After this many polls with no rule applied, a gate that can be spared rests.
const IDLE_POLLS: u64 = 16;
/// For about this long, and then it is open until the next poll.
const REST: u64 = 1 << 20;

pub(super) fn set_gate(m: &mut Machine, id: PredicateId, gate: Gate) {
    let derived = Derived::of(&mut m.stores);
    let Some(planned) = derived.recursions.get_mut(&id).and_then(|it| it.planned()) else { return };
    if std::mem::replace(&mut planned.gate, gate) != gate {
        if let Gate::Resting(until) | Gate::Closed(until) = gate {
            derived.reopenings.insert((until, id));
        }
        link(m, id);
    }
}

/// For the call in the registers.
fn promise(m: &mut Machine, id: PredicateId) -> u64 {
    /// Far enough to tell a list that is worth any try.
    const MOST_CELLS: usize = 1 << 12;
    let Some(recursion) = Derived::of(&mut m.stores).recursions.get(&id) else { return 0 };
    let args = &m.state.x[..m.db[id].functor().arity()];
    let (promise, walked) = recursion.build.promise(args, MOST_CELLS, &m.state.heap, &m.evaluator);
    Derived::of(&mut m.stores).ledger.pay(walked);
    promise
}

/// The rules have lost on calls like the one in the registers.
pub(super) fn close_gate(m: &mut Machine, id: PredicateId, until: u64) {
    let bar = 64 * promise(m, id);
    Derived::of(&mut m.stores)
        .recursions
        .get_mut(&id)
        .and_then(|it| it.planned())
        .into_iter()
        .for_each(|it| it.bar = bar);
    set_gate(m, id, Gate::Closed(until));
}

/// A recursion that is about to be refused memory cannot go on earning, so it is analysed whatever the purse holds.
#[derive(Default)]
pub(super) struct Rescue {
    /// Only until the next poll.
    predicate: Option<PredicateId>,
    stack_bytes: usize,
    /// Since there last was room.
    analyses: u8,
}

impl Rescue {
    /// A periodic recursion may need a second one.
    const MOST: u8 = 2;

    pub fn is_for(&self, id: PredicateId) -> bool {
        self.predicate == Some(id) && self.analyses < Self::MOST
    }

    pub fn note_analysis(&mut self, id: PredicateId) {
        self.analyses += u8::from(self.is_for(id));
    }

    fn note_poll(&mut self, running: Option<PredicateId>, stack_bytes: usize, is_nearly_full: bool) {
        let is_growing = stack_bytes > std::mem::replace(&mut self.stack_bytes, stack_bytes);
        self.predicate = running.filter(|_| is_growing && is_nearly_full);
        self.analyses *= u8::from(is_nearly_full);
    }
}

/// Work in a helper earns for the recursions that have called it too, as that of `append/3` does for a reversal.
fn pay_callers(m: &mut Machine, running: Option<PredicateId>, work: u64) {
    const FRAMES: usize = 256;
    const CALLERS: usize = 6;
    let (now, derived) = (m.work(), Derived::of(&mut m.stores));
    let mut returns: Vec<CodePtr> = m.state.continuations().take(FRAMES).collect();
    returns.dedup();
    let owner = |&at| derived.owners.get(&m.db.code.owner(at)?.start()).copied();
    let mut callers: Vec<PredicateId> = returns.iter().take(CALLERS).filter_map(owner).collect();
    callers.sort_unstable();
    callers.dedup();
    for id in callers.into_iter().filter(|&id| Some(id) != running) {
        let is_cold =
            |it: &&mut Recursion| matches!(it.stage, Stage::Cold { .. }) && it.stamp == stamp(&m.db, id);
        let Some(recursion) = derived.recursions.get_mut(&id).filter(is_cold) else { continue };
        recursion.account.earn(work);
        if recursion.account.covers_bid() && derived.ledger.offer(&recursion.account, 0, now).is_some() {
            m.db.unlink(id);
        }
    }
}

fn open_due_gates(m: &mut Machine, now: u64) {
    loop {
        let Derived { ledger, recursions, reopenings, .. } = Derived::of(&mut m.stores);
        let Some(&(until, id)) = reopenings.first().filter(|first| first.0 <= now && ledger.balance(now) > 0)
        else {
            return;
        };
        reopenings.pop_first();
        let gate = recursions.get_mut(&id).and_then(|it| Some(it.planned()?.gate));
        if gate == Some(Gate::Resting(until)) || gate == Some(Gate::Closed(until)) {
            set_gate(m, id, Gate::Open);
        }
    }
}

/// Called when the `Enter` at `code` has polled. Tells where the call should go instead.
#[cold]
pub fn recheck(m: &mut Machine, code: CodePtr) -> Option<Next> {
    let (now, derived) = (m.work(), Derived::of(&mut m.stores));
    let work = Some(now - derived.polled_at).filter(|&work| work >= LEAST_WORK)?;
    derived.polled_at = now;
    let (stack_bytes, is_nearly_full) = (m.stack_bytes(), m.are_stacks_nearly_full());
    let derived = Derived::of(&mut m.stores);
    let running = derived.owners.get(&code).copied();
    derived.rescue.note_poll(running, stack_bytes, is_nearly_full);
    pay_callers(m, running, work);
    let next = running.and_then(|id| sample(m, id, code, work));
    open_due_gates(m, now);
    next
}

fn sample(m: &mut Machine, id: PredicateId, code: CodePtr, work: u64) -> Option<Next> {
    let (now, derived) = (m.work(), Derived::of(&mut m.stores));
    let recursion = derived.recursions.get_mut(&id).filter(|it| it.stamp == stamp(&m.db, id))?;
    let is_plain = recursion.plain.as_ref().is_some_and(|plain| plain.start() == code);
    recursion.account.earn(work);
    if recursion.stage.is_stale(&mut m.db) {
        recursion.stage = Stage::COLD;
        link(m, id);
        return None;
    }
    if let Stage::Cold { .. } = recursion.stage {
        return (is_plain && budget(m, id, false).is_some()).then(|| enter_as(m, id, Role::Rules));
    }
    let planned = recursion.planned()?;
    if let Gate::Closed(_) = planned.gate {
        let (bar, is_urgent) = (planned.bar, !planned.plan.derivation.is_gate_optional);
        if !(is_plain && is_urgent && promise(m, id) > bar.max(1 << 20)) {
            return None;
        }
        set_gate(m, id, Gate::Open);
        return Some(m.enter(id));
    }
    planned.idle_polls += 1;
    let (idle_polls, gated, derivation) =
        (planned.idle_polls, planned.gated.clone(), &planned.plan.derivation);
    let may_rest =
        derivation.is_gate_optional && planned.gate == Gate::Open && m.options.unfold == Mode::Auto;
    // A gate on a list lets it through whatever its items are, so that try is no cheaper than one past the gate.
    let is_cheap = derivation.helper.is_empty();
    if may_rest && idle_polls >= IDLE_POLLS {
        set_gate(m, id, Gate::Resting(now + REST));
    }
    match gated {
        _ if !is_plain => None,
        // Past the gate, which may not see what makes this call deep. Each vain try doubles the wait.
        _ if idle_polls.is_power_of_two() && (is_cheap || gated.is_none()) => {
            Some(enter_as(m, id, Role::Rules))
        }
        gated => gated.map(|code| m.enter_code(&code)),
    }
}
