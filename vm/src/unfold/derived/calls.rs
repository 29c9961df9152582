//! Where a call of a recursive predicate goes, at each of its stages.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::BigInt;
use rrvm_compiler::bytecode::{Code, PredicateId};
use rrvm_runtime::arith::{Number, big};
use rrvm_runtime::{Cell, Result, atom};

use super::analysis::{analyse, analyse_if_paid};
use super::code::{compile_plain, link};
use super::plan::MAX_BUDGET;
use super::polls::set_gate;
use super::promise::Build;
use super::recursion::{Gate, Recursion, Stage, stamp};
use super::tries::try_rules;
use super::{Derived, accounts, cycle_of};
use crate::database::{Database, Directive, Kind, Role};
use crate::machine::{Machine, Next, Purpose, Purse};
use crate::options::Mode;

/// Whether the predicate may have rules, if it is recursive.
pub(super) fn may_derive(db: &Database, id: PredicateId) -> bool {
    let predicate = &db[id];
    predicate.is_small_and_static()
        && predicate.module != atom::SYSTEM
        && !matches!(predicate.directive, Some(Directive::With(_) | Directive::Never))
}

/// What the rest of the optimiser needs of the recursions and their purse.
impl Derived {
    /// What the purse can spare for something that might save `promise` of work.
    pub fn spare(&self, promise: u64, now: u64) -> u64 {
        self.ledger.spare(promise, now)
    }

    pub fn pay(&mut self, cost: u64) {
        self.ledger.pay(cost);
    }

    /// Lets go of the code and the rules of a predicate that has changed, and may never be called again.
    pub fn forget(&mut self, id: PredicateId) {
        self.recursions.remove(&id);
    }
}

/// Brings what is known of the predicate up to date. False if it is no recursion that may have rules.
pub(super) fn refresh(m: &mut Machine, id: PredicateId) -> Result<bool> {
    let (stamp, derived) = (stamp(&m.db, id), Derived::of(&mut m.stores));
    if let Some(recursion) = derived.recursions.get_mut(&id).filter(|recursion| recursion.stamp == stamp) {
        if recursion.stage.is_stale(&mut m.db) {
            recursion.stage = Stage::COLD;
            link(m, id);
        }
        return Ok(true);
    }
    derived.recursions.remove(&id);
    if m.options.unfold == Mode::Off || !may_derive(&m.db, id) || cycle_of(m, id).is_empty() {
        return Ok(false);
    }
    let plain = compile_plain(m, id)?;
    let derived = Derived::of(&mut m.stores);
    let build = Build::of(&m.db[id], derived.graph.branches(&m.db, id));
    derived.recursions.insert(
        id,
        Recursion { stamp, build, account: accounts::Account::default(), stage: Stage::COLD, plain },
    );
    link(m, id);
    Ok(true)
}

/// A call of a static predicate that is not linked. `None` if it is to be linked now.
pub fn call_static(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
    if !refresh(m, id)? {
        return Ok(None);
    }
    if m.db[id].is_model() {
        return call_model(m, id).map(Some);
    }
    if !matches!(Derived::of(&mut m.stores).recursion(id).stage, Stage::Cold { .. }) {
        link(m, id);
        return Ok(None);
    }
    if !analyse_if_paid(m, id, true)? {
        return run_clauses(m, id).map(Some);
    }
    // The gate may not see what makes this call deep.
    let has_gate =
        Derived::of(&mut m.stores).recursion(id).planned().is_some_and(|planned| planned.gated.is_some());
    if has_gate { Ok(None) } else { try_rules(m, id).map(Some) }
}

/// The caller of a model is about to go through all of the range that it does not skip. That work is as good as done,
/// so its share is lent at once: there is no later call to spend it on.
fn call_model(m: &mut Machine, id: PredicateId) -> Result<Next> {
    /// About a quarter of a second, and enough for the longest period.
    const MOST_LENT: u64 = 1 << 27;
    /// The least that a step takes, from `between/3` to the sum.
    const WORK_OF_STEP: u64 = 8;
    /// A range of this length is worth a try whatever earlier ones have lost.
    const LONG: u64 = 1 << 16;
    let integer = |&arg| m.heap.as_number(arg).filter(Number::is_integer)?.to_bigint().map(Cow::into_owned);
    let integers: Vec<Option<BigInt>> = m.x[..m.db[id].functor().arity()].iter().map(integer).collect();
    let [Some(low), Some(high), ..] = &integers[..] else { return run_clauses(m, id) };
    let length = accounts::amount(big::to_f64(&(high - low)));
    let loan = (length * WORK_OF_STEP / Purse::SHARE).min(MOST_LENT);
    let is_cold = matches!(Derived::of(&mut m.stores).recursion(id).stage, Stage::Cold { .. });
    if is_cold && !analyse_if_paid(m, id, false)? {
        let (now, Derived { ledger, recursions, .. }) = (m.work(), Derived::of(&mut m.stores));
        if recursions.get(&id).is_some_and(|it| loan >= it.account.bid())
            && ledger.balance(now) > -Purse::GRANT
        {
            analyse(m, id, &integers, loan)?;
        }
    }
    if length >= LONG {
        Derived::of(&mut m.stores)
            .recursions
            .get_mut(&id)
            .into_iter()
            .for_each(|it| it.account.earn(loan * Purse::SHARE));
        set_gate(m, id, Gate::Open);
    }
    try_rules(m, id)
}

pub fn call_companion(m: &mut Machine, id: PredicateId, of: PredicateId, role: Role) -> Result<Next> {
    if m.db[of].kind != Kind::Static || !refresh(m, of)? {
        return Ok(m.enter(of));
    }
    match role {
        Role::Rules => {
            if matches!(Derived::of(&mut m.stores).recursion(of).stage, Stage::Cold { .. }) {
                analyse_if_paid(m, of, false)?;
            }
            try_rules(m, of)
        }
        // A poll unlinks it once the recursion has earned its analysis in a helper.
        Role::Twin => {
            let is_cold = matches!(Derived::of(&mut m.stores).recursion(of).stage, Stage::Cold { .. });
            if is_cold && analyse_if_paid(m, of, false)? {
                return Ok(m.enter(of));
            }
            link(m, of);
            run_clauses(m, of)
        }
        Role::OneStep => {
            let Some(code) = m.compile_plainly(of)? else { return run_clauses(m, of) };
            m.db.set_code(id, Some(code));
            m.db.link(id);
            Ok(m.enter(id))
        }
    }
}

/// Runs the clauses of a recursion on the registers, past its gate.
pub fn run_clauses(m: &mut Machine, id: PredicateId) -> Result<Next> {
    match Derived::of(&mut m.stores).recursions.get(&id).and_then(|recursion| recursion.plain.clone()) {
        Some(code) => Ok(m.enter_code(&code)),
        None => m.walk_clauses(id, Purpose::Call, Cell::NIL),
    }
}

pub(super) fn enter_as(m: &mut Machine, id: PredicateId, role: Role) -> Next {
    let companion = m.db.companion(id, role);
    m.enter(companion)
}

/// The code that the predicate's callers get once it has been analysed, unless it runs from its table.
pub fn code_with_gate(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Code>>> {
    if refresh(m, id)? && matches!(Derived::of(&mut m.stores).recursion(id).stage, Stage::Cold { .. }) {
        analyse(m, id, &[], MAX_BUDGET)?;
    }
    let gated = Derived::of(&mut m.stores).recursions.get_mut(&id).and_then(|it| it.planned()?.gated.clone());
    gated.map_or_else(|| m.code_of(id), |code| Ok(Some(code)))
}
