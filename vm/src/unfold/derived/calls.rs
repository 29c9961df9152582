//! Where a call goes: to the twin while its predicate is cold, and from the gate through the rules.

use std::rc::Rc;

use rrvm_compiler::bytecode::{Code, PredicateId};
use rrvm_compiler::recursion::Peel;
use rrvm_runtime::{Cell, Result, atom};

use super::Derived;
use super::gate::{compile_gated, compile_redirected};
use super::patience::patience;
use super::plan::plan_for_call;
use crate::database::{Compiled, Directive, Kind, Role};
use crate::machine::{Machine, Next, Purpose};
use crate::options::Mode;
use crate::unfold::round_robin;

/// A call of a static predicate that is not linked. `None` if it is to be linked now.
pub fn call_static(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
    if may_derive(m, id) && stays_cold(m, id) {
        return Ok(Some(enter_as(m, id, Role::Twin)));
    }
    code_with_gate(m, id).map(|_| None)
}

/// Counts a call with the arguments in the registers, and tells whether it is to run on the twin.
fn stays_cold(m: &mut Machine, id: PredicateId) -> bool {
    let (Derived { graph, cold, analysed, .. }, state) = (Derived::of(&mut m.stores), &m.state);
    let args = &state.x[..m.db[id].functor().arity()];
    m.options.unfold == Mode::Auto
        && !analysed.contains_key(&id)
        && !graph.cycle_of(&m.db, id).is_empty()
        && cold.entry(id, &m.db, graph).admits(args, &state.heap, &m.evaluator)
}

/// The code that the predicate's callers get, unless it runs from its table.
pub fn code_with_gate(m: &mut Machine, id: PredicateId) -> Result<Option<Rc<Code>>> {
    if may_derive(m, id)
        && let Some(code) = compile_gated(m, id)?
    {
        m.db.set_code(id, Some(code));
    }
    m.code_of(id)
}

/// Whether the predicate may have rules, and has no code yet.
fn may_derive(m: &Machine, id: PredicateId) -> bool {
    let predicate = &m.db[id];
    m.options.unfold != Mode::Off
        && matches!(predicate.compiled(), Compiled::NotYet)
        && predicate.is_small_and_static()
        && predicate.module != atom::SYSTEM
        && !matches!(predicate.directive, Some(Directive::With(_) | Directive::Never))
}

pub fn call_companion(m: &mut Machine, id: PredicateId, of: PredicateId, role: Role) -> Result<Next> {
    match role {
        Role::Rules => return call_rules(m, of),
        Role::Former => return Ok(m.enter(of)),
        Role::Twin | Role::OneStep if m.db[of].kind != Kind::Static => return Ok(m.enter(of)),
        Role::Twin | Role::OneStep => {}
    }
    let code = if role == Role::Twin { compile_redirected(m, of, None)? } else { m.compile_plainly(of)? };
    let Some(code) = code else { return m.walk_clauses(of, Purpose::Call, Cell::NIL) };
    if role == Role::Twin {
        Derived::of(&mut m.stores).twins.insert(code.start(), of);
    }
    m.db.set_code(id, Some(code));
    m.db.link(id);
    Ok(m.enter(id))
}

/// Runs the predicate's clauses, in the given role, on the registers.
pub fn enter_as(m: &mut Machine, id: PredicateId, role: Role) -> Next {
    let companion = m.db.companion(id, role);
    m.enter(companion)
}

/// The gate has let the call through.
fn call_rules(m: &mut Machine, id: PredicateId) -> Result<Next> {
    let Some(plan) = plan_for_call(m, id)? else { return Ok(enter_as(m, id, Role::Twin)) };
    let is_unbound = |position: usize| m.heap.deref(m.x[position]).is_var();
    let must_peel = |peel: &Peel| match *peel {
        Peel::IfBound(position) => !is_unbound(position),
        Peel::IfUnbound(position) => is_unbound(position),
    };
    if plan.derivation.peels.iter().any(must_peel) {
        return Ok(enter_as(m, id, Role::OneStep));
    }
    if let Some(patience) = patience(m, id) {
        patience.note_try();
    }
    let functor = m.db[id].functor();
    let goal = m.state.heap.compound(functor.name(), &m.state.x[..functor.arity()]);
    let term = m.heap.load(&plan.term)?;
    let [lists, retreat] = [0, 1].map(|position| m.heap.args(term)[position]);
    let lists = m.heap.list_items(lists)?;
    let is_gated = plan.is_gated_throughout() && Derived::of(&mut m.stores).gains.note_branching_try();
    let role = if is_gated { Role::OneStep } else { Role::Twin };
    let rest = m.db.companion(id, role);
    round_robin::start(m, goal, &lists, [atom::SYSTEM.cell(), round_robin::NO_SCHEME], Some(rest), retreat)
}
