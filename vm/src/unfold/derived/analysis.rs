//! When a recursion is analysed, and what follows from the verdict.

use std::borrow::Cow;
use std::rc::Rc;

use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::{Kind, Periodicity, Reason};
use rrvm_runtime::Result;
use rrvm_runtime::arith::Number;

use super::calls::refresh;
use super::code::{compile_gated, link};
use super::plan::{MAX_BUDGET, Plan, Question, Verdict, make_plan};
use super::recursion::{Gate, Planned, Stage};
use super::{Derived, cycle_of};
use crate::database::Directive;
use crate::machine::{Machine, Purse};
use crate::options::Mode;

/// Of sending one call through here.
const COST_OF_LOOK: u64 = 40;
/// The length from which a list makes the highest promise.
const LONGEST: usize = 1 << 16;

/// What may be spent on analysing the recursion for the call in the registers, if that is enough to start.
/// `is_watched` says that the call has come here for no other reason.
pub(super) fn budget(m: &mut Machine, id: PredicateId, is_watched: bool) -> Option<u64> {
    let is_rescued = Derived::of(&mut m.stores).rescue.is_for(id);
    if m.options.unfold == Mode::Eager || m.db[id].directive == Some(Directive::Always) || is_rescued {
        return Some(MAX_BUDGET);
    }
    let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
    let recursion = recursions.get_mut(&id)?;
    let bid = recursion.account.bid();
    let (least, args) = (bid * Purse::SHARE, &m.state.x[..m.db[id].functor().arity()]);
    let most_cells = match () {
        _ if ledger.spare(least, now) >= bid => 4 * least.isqrt() as usize,
        // Looking must not use up what the analysis would need.
        _ if recursion.account.covers_bid() => 0,
        _ if ledger.balance(now) >= (bid + (args.len() * LONGEST) as u64) as i64 => LONGEST,
        _ => 0,
    };
    let (mut promise, walked) = recursion.build.promise(args, most_cells, &m.state.heap, &m.evaluator);
    ledger.pay(COST_OF_LOOK + walked);
    if let (Stage::Cold { watched }, true) = (&mut recursion.stage, is_watched) {
        // Once looking has cost a good part of an analysis, that is the cheaper way to go on.
        *watched += COST_OF_LOOK + walked;
        promise = promise.max(if *watched >= bid / 4 { least } else { 0 });
    }
    ledger.offer(&recursion.account, promise, now).map(|budget| budget.min(MAX_BUDGET))
}

fn integers_of_call(m: &Machine, id: PredicateId) -> Vec<Option<BigInt>> {
    let integer = |&arg| m.heap.as_number(arg).filter(Number::is_integer)?.to_bigint().map(Cow::into_owned);
    m.x[..m.db[id].functor().arity()].iter().map(integer).collect()
}

/// Tells whether the recursion has a verdict now.
pub(super) fn analyse_if_paid(m: &mut Machine, id: PredicateId, is_watched: bool) -> Result<bool> {
    if let Some(budget) = budget(m, id, is_watched)
        && let integers = integers_of_call(m, id)
        && analyse(m, id, &integers, budget)?
    {
        return Ok(true);
    }
    link(m, id);
    Ok(false)
}

fn ask(
    m: &mut Machine,
    id: PredicateId,
    periodicity: Option<Periodicity>,
    integers: &[Option<BigInt>],
    budget: u64,
) -> Result<Verdict> {
    let (verdict, cost) =
        make_plan(m, Question { predicate: id, names: &[], periodicity, integers, budget })?;
    m.stats.analyses += 1;
    Derived::of(&mut m.stores).rescue.note_analysis(id);
    // Reading a file of the library may have dropped all code.
    refresh(m, id)?;
    let (cycle, Derived { ledger, recursions, graph, .. }) = (cycle_of(m, id), Derived::of(&mut m.stores));
    // With the whole budget it was not rationed, and leaves no debt.
    if let Some(recursion) = recursions.get_mut(&id).filter(|_| budget != MAX_BUDGET) {
        ledger.pay_for_analysis(&mut recursion.account, cost);
    }
    if let Verdict::OutOfBudget = verdict {
        // The other members of its cycle would go the same ways.
        for member in cycle.iter().filter(|&&member| member == id || !graph.calls_itself(member)) {
            recursions.get_mut(member).into_iter().for_each(|recursion| recursion.account.raise_bid(budget));
        }
    }
    Ok(verdict)
}

/// False if the budget did not suffice.
pub(super) fn analyse(
    m: &mut Machine,
    id: PredicateId,
    integers: &[Option<BigInt>],
    budget: u64,
) -> Result<bool> {
    let stage = match ask(m, id, None, integers, budget)? {
        Verdict::OutOfBudget => return Ok(false),
        Verdict::Refused(refusal, basis) => {
            let claim = Derived::of(&mut m.stores).tickets.claim(basis.bytes(&m.db));
            let refused = Rc::new((basis, claim));
            if refusal.reason == Reason::TooComplex {
                let cycle = cycle_of(m, id);
                share(m, id, &cycle, || Stage::Refused(refused.clone()))?;
            }
            Stage::Refused(refused)
        }
        Verdict::Rules(plan) => {
            // A sort saves more than a difference list, whose inner calls would not come to the gate.
            if plan.derivation.rules.iter().any(|rule| rule.class.kind == Kind::Sort)
                && m.db.drop_rewriting(id)
            {
                refresh(m, id)?;
            }
            share(m, id, &plan.derivation.partners, || Stage::Partner)?;
            let gated = compile_gated(m, id, plan.derivation.gate.as_ref())?;
            Stage::Planned(
                Planned { plan, variants: HashMap::new(), gated, gate: Gate::Open, bar: 0, idle_polls: 0 }
                    .into(),
            )
        }
    };
    let Some(recursion) = Derived::of(&mut m.stores).recursions.get_mut(&id) else { return Ok(false) };
    recursion.stage = stage;
    link(m, id);
    Ok(true)
}

/// A cycle is analysed once: the verdict on `id` goes for those of `members` that have no cycle of their own.
fn share(m: &mut Machine, id: PredicateId, members: &[PredicateId], stage: impl Fn() -> Stage) -> Result<()> {
    for &member in members.iter().filter(|&&member| member != id) {
        if refresh(m, member)? && !Derived::of(&mut m.stores).graph.calls_itself(member) {
            let own = &mut Derived::of(&mut m.stores).recursion(member).stage;
            if let Stage::Cold { .. } = own {
                *own = stage();
                link(m, member);
            }
        }
    }
    Ok(())
}

/// The plan for the arguments in the registers. That of a periodic recursion holds only for some residues.
pub(super) fn plan_for_call(m: &mut Machine, id: PredicateId, plan: Rc<Plan>) -> Result<Option<Rc<Plan>>> {
    let Some(&Periodicity { period, ref arguments }) = plan.derivation.periodicity.as_ref() else {
        return Ok(Some(plan));
    };
    let residue = |&(position, _): &(usize, u32)| {
        let number = m.heap.as_number(m.x[position])?;
        Some((position, number.to_bigint()?.mod_floor(&period.into()).to_u32()?))
    };
    let Some(actual) = arguments.iter().map(residue).collect::<Option<Vec<_>>>() else { return Ok(None) };
    if actual == *arguments {
        return Ok(Some(plan));
    }
    let known =
        Derived::of(&mut m.stores).recursion(id).planned().and_then(|it| it.variants.get(&actual).cloned());
    // A variant may have read helpers that the first plan has not.
    if let Some(known) =
        known.filter(|known| known.as_ref().is_none_or(|plan| plan.ticket.basis.is_current(&mut m.db)))
    {
        return Ok(known);
    }
    let Some(budget) = budget(m, id, false) else { return Ok(None) };
    let variant = match ask(m, id, Some(Periodicity { period, arguments: actual.clone() }), &[], budget)? {
        Verdict::Rules(plan) => Some(plan),
        Verdict::Refused(..) => None,
        Verdict::OutOfBudget => return Ok(None),
    };
    if let Some(Planned { variants, .. }) =
        Derived::of(&mut m.stores).recursions.get_mut(&id).and_then(|it| it.planned())
    {
        if variants.len() > 2 * period as usize {
            variants.clear();
        }
        variants.insert(actual, variant.clone());
    }
    Ok(variant)
}
