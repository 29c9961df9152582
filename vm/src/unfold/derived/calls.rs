//! Where a call of a recursive predicate goes, at each of its stages.

use std::rc::Rc;

use rrvm_compiler::bytecode::{Code, PredicateId};
use rrvm_runtime::{Cell, Result, atom};

use super::analysis::{analyse, analyse_if_paid};
use super::code::{compile_plain, link};
use super::plan::MAX_BUDGET;
use super::promise::Build;
use super::recursion::{Recursion, Stage, stamp};
use super::tries::try_rules;
use super::{Derived, accounts, cycle_of};
use crate::database::{Database, Directive, Kind, Role};
use crate::machine::{Machine, Next, Purpose};
use crate::options::Mode;

/// Whether the predicate may have rules, if it is recursive.
pub(super) fn may_derive(db: &Database, id: PredicateId) -> bool {
    let predicate = &db[id];
    predicate.is_small_and_static()
        && predicate.module != atom::SYSTEM
        && !matches!(predicate.directive, Some(Directive::With(_) | Directive::Never))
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
