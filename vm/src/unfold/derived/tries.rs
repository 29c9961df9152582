//! Trying a recursion's rules on a call, and keeping its account as they run.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::{Peel, Price, Watch};
use rrvm_runtime::arith::big;
use rrvm_runtime::{Cell, Result, View, atom};

use super::Derived;
use super::accounts::amount;
use super::analysis::plan_for_call;
use super::calls::{enter_as, run_clauses};
use super::matrix::integer;
use super::plan::ticket_of;
use super::polls::{close_gate, set_gate};
use super::recursion::Gate;
use super::replay::note_saving;
use super::retrace::note_steps;
use crate::database::Role;
use crate::machine::{ChoicePoint, Machine, Next, Purse, Registry};
use crate::options::Mode;
use crate::unfold::round_robin;
use crate::unfold::trace::{Event, trace};

/// The try that is being billed. No other begins while a rule's guard runs, or its last part.
#[derive(Clone, Copy)]
pub(super) struct Try {
    predicate: PredicateId,
    /// The clock when the guard at hand began.
    began: u64,
    /// Of the rule that would save most.
    price: Price,
    /// The steps that the guard at hand has been solved for.
    steps: f64,
}

pub(super) fn declare(registry: &mut Registry) {
    registry.effect("$_covered", covered);
    registry.pure("$_grew", grew);
    registry.effect("$_bill", |m, [plan]| {
        let predicate = ticket_of(m, plan).predicate;
        begin(m, predicate, Price::default());
        Ok(true)
    });
    registry.effect("$_cut", |m, [level]| {
        m.cut_to(ChoicePoint::from_cell(level));
        Ok(true)
    });
    registry.effect("$_mismatch", |m, []| {
        m.stats.failed_spot_checks += 1;
        debug_assert!(false, "a rule would have covered a step at which the clauses go another way");
        Ok(false)
    });
    registry.effect("$short_run", |m, []| {
        Ok(m.options.unfold == Mode::Eager || Derived::of(&mut m.stores).ledger.take_short_run())
    });
    registry.test("$ground", ground);
    registry.control("$attempt", 1, attempt);
}

fn begin(m: &mut Machine, predicate: PredicateId, price: Price) {
    Derived::of(&mut m.stores).trying = Some(Try { predicate, began: m.work(), price, steps: 0.0 });
}

/// Enters what the try at hand has cost, and what plain execution would have done instead.
pub(super) fn bill(m: &mut Machine, cost: f64, saving: f64) {
    let (now, Derived { ledger, recursions, trying, .. }) = (m.work(), Derived::of(&mut m.stores));
    match trying.and_then(|it| recursions.get_mut(&it.predicate)) {
        Some(recursion) => {
            ledger.debit(&mut recursion.account, amount(cost), now);
            ledger.credit(&mut recursion.account, amount(saving), now);
        }
        None => ledger.pay(amount(cost)),
    }
}

pub(super) fn credit(m: &mut Machine, id: PredicateId, saving: u64) {
    let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
    recursions
        .get_mut(&id)
        .into_iter()
        .for_each(|recursion| ledger.credit(&mut recursion.account, saving, now));
}

pub(super) fn note_solution(m: &mut Machine, steps: &BigInt) {
    Derived::of(&mut m.stores).trying.iter_mut().for_each(|it| it.steps = big::to_f64(steps));
}

/// The call in the registers has passed the gate, or a poll has sent it here.
pub(super) fn try_rules(m: &mut Machine, id: PredicateId) -> Result<Next> {
    let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
    let recursion = recursions.get_mut(&id).filter(|_| !m.db.is_in_past());
    let Some(recursion) = recursion else { return run_clauses(m, id) };
    let Some((plan, gate)) = recursion.planned().map(|it| (it.plan.clone(), it.gate)) else {
        return run_clauses(m, id);
    };
    let admission = match gate {
        Gate::Closed(until) => Err(until),
        _ => ledger.admit_try(&mut recursion.account, now),
    };
    if let Err(until) = admission {
        close_gate(m, id, until);
        return run_clauses(m, id);
    }
    ledger.debit(&mut recursion.account, Price::TRY, now);
    if m.db[id].is_model() {
        // It makes no step itself, so it could not get past a short phase at the start of its range.
        ledger.advance_short_runs();
    }
    let Some(plan) = plan_for_call(m, id, plan)? else { return run_clauses(m, id) };
    let is_unbound = |position: usize| m.heap.deref(m.x[position]).is_var();
    let must_peel = |peel: &Peel| match *peel {
        Peel::IfBound(position) => !is_unbound(position),
        Peel::IfUnbound(position) => is_unbound(position),
    };
    if plan.derivation.peels.iter().any(must_peel) {
        return Ok(enter_as(m, id, Role::OneStep));
    }
    let best = plan
        .ticket
        .rules
        .iter()
        .map(|rule| rule.price)
        .max_by(|a, b| a.saving(64.0, 0.0).total_cmp(&b.saving(64.0, 0.0)));
    begin(m, id, best.unwrap_or_default());
    *Derived::of(&mut m.stores).tries.entry(id).or_default() += 1;
    let functor = m.db[id].functor();
    let goal = m.state.heap.compound(functor.name(), &m.state.x[..functor.arity()]);
    let lists = m.heap.load(&plan.term)?;
    let lists = m.heap.list_items(lists)?;
    round_robin::start(m, goal, &lists, [atom::SYSTEM.cell(), round_robin::NO_SCHEME], Some(id))
}

/// Called before the rules are tried on a call that one of them has made.
pub fn resume_try(m: &mut Machine, id: PredicateId) {
    let known = Derived::of(&mut m.stores).trying.filter(|it| it.predicate == id);
    begin(m, id, known.map(|it| it.price).unwrap_or_default());
}

/// No rule applies to the call in the registers. What their guards have done was in vain.
pub fn end_try(m: &mut Machine, id: PredicateId) -> Result<Next> {
    let began = Derived::of(&mut m.stores).trying.map_or(u64::MAX, |it| it.began);
    bill(m, m.work().saturating_sub(began) as f64, 0.0);
    run_clauses(m, id)
}

/// A rule has given up, and `steps` that it was credited with are run after all.
pub(super) fn note_giving_up(m: &mut Machine, plan: Cell, steps: f64) {
    let predicate = ticket_of(m, plan).predicate;
    m.stats.replays += 1;
    trace(m, |_| Event::Replayed { predicate });
    let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
    if let Some(recursion) = recursions.get_mut(&predicate) {
        ledger.take_back(&mut recursion.account, amount(steps), now);
    }
}

/// `'$_covered'(+Plan, +Rule, +Steps, +Work, -Level)`: the rule has been built and is being applied.
fn covered(m: &mut Machine, [plan, rule, steps, work, level]: [Cell; 5]) -> Result<bool> {
    let (ticket, rule, count) = (ticket_of(m, plan), rule.index(), integer(m, steps)?);
    let (predicate, price, size) = (ticket.predicate, ticket.rules[rule].price, big::to_f64(&count));
    // Past that size, no more is credited anyway.
    let work = if work == steps || count.to_i32().is_none() { size } else { big::to_f64(&integer(m, work)?) };
    let cost = price.of(size) + Price::TRY as f64 / 2.0 - work.min(0.0);
    // In eager mode every rule is taken to pay, so only a long row of tries in vain closes a gate.
    let least = if m.options.unfold == Mode::Eager { cost + 64.0 * Price::TRY as f64 } else { 0.0 };
    let (saving, newest) = (amount(price.saving(size, work).max(least)), m.newest());
    bill(m, cost, 0.0);
    let mut below_calls = newest;
    match ticket.rules[rule].watch {
        // The clauses might fail at their first leaf.
        Some(Watch::Calls { .. }) => note_saving(m, newest, saving),
        Some(Watch::Failure | Watch::Program) => {
            note_steps(m, newest, size);
            below_calls = newest.just_below();
            credit(m, predicate, saving);
        }
        None => credit(m, predicate, saving),
    }
    m.stats.rules_built += 1;
    let (derived, steps) = (Derived::of(&mut m.stores), count.into_parts().1);
    derived.steps_covered += &steps;
    if let Some(planned) = derived.recursions.get_mut(&predicate).and_then(|it| it.planned()) {
        planned.idle_polls = 0;
        if let Gate::Resting(_) = planned.gate {
            set_gate(m, predicate, Gate::Open);
        }
    }
    trace(m, |_| Event::Derived { predicate, rule, steps });
    m.unify(level, below_calls.cell())
}

/// The least that a step takes on a number of this size.
pub(super) fn cost_of_large_step(bits: u64) -> f64 {
    12.0 + bits as f64 / 128.0
}

/// `'$_grew'(+Steps, +Result)`: the steps would have worked on numbers up to this size.
fn grew(m: &mut Machine, [steps, result]: [Cell; 2]) -> Result<bool> {
    if let View::Big(result) = m.heap.view(result) {
        let per_step = cost_of_large_step(result.bits() / 2);
        let steps = big::to_f64(&integer(m, steps)?);
        bill(m, 0.0, steps * per_step);
    }
    Ok(true)
}

/// `once/1`, which fails on an error. The clauses get to raise that themselves, if they come to it.
fn attempt(m: &mut Machine) -> Result<Next> {
    let ([goal], parts) = (m.args(), [m.heap.var(), m.heap.var()]);
    let any_error = m.heap.compound(atom::ERROR, &parts);
    m.once()?;
    m.push_catch(any_error, atom::FAIL.cell())?;
    m.call_goal(goal, atom::SYSTEM)
}

/// `ground/1`, which fails if it would cost more than the try can pay.
fn ground(m: &mut Machine, [term]: [Cell; 1]) -> Result<bool> {
    if !term.is_compound() {
        return Ok(!term.is_var());
    }
    let (now, Derived { ledger, recursions, trying, .. }) = (m.work(), Derived::of(&mut m.stores));
    let allowance = trying.filter(|_| m.options.unfold == Mode::Auto).and_then(|it| {
        let leeway = ledger.leeway(&recursions.get(&it.predicate)?.account, now).max(0) as u64;
        Some(leeway + amount(it.price.saving(it.steps, it.steps)) / Purse::SHARE)
    });
    let (allowance, mut cost) = (allowance.unwrap_or(u64::MAX), 0);
    let is_ground = !m.heap.any_subterm(term, |part| {
        cost += 2;
        part.is_var() || cost > allowance
    });
    bill(m, cost as f64, 0.0);
    Ok(is_ground)
}
