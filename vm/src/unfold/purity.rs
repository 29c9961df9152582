//! Whether a goal's answers depend on its arguments alone, and it does nothing else.

use hashbrown::{HashMap, HashSet};
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::{Call, Goal, Primitive, Term};
use rrvm_runtime::arith::Function;
use rrvm_runtime::{Functor, Result, atom};

use super::Unfolding;
use crate::database::Kind;
use crate::machine::Machine;

#[derive(Default)]
pub(super) struct Cache {
    version: u64,
    known: HashMap<PredicateId, bool>,
}

/// The verdict holds until [`Database::version`](crate::database::Database::version) changes.
pub fn is_pure_goal(m: &mut Machine, goal: &Goal) -> Result<bool> {
    let mut callees = Vec::new();
    Ok(calls_of(m, goal, &mut callees) && are_pure(m, callees)?)
}

pub fn is_pure_predicate(m: &mut Machine, id: PredicateId) -> Result<bool> {
    are_pure(m, vec![id])
}

/// Whether this is the library's `must_be/2`. It is pure, though it calls its tests as terms, unless the
/// program adds tests of its own.
pub fn is_must_be(m: &Machine, id: PredicateId) -> bool {
    let hook = || m.db.local(atom::ERROR, Functor::new(m.atoms.find("has_type")?, 2));
    m.db[id].module == atom::SYSTEM
        && m.atoms.name(m.db[id].functor().name()) == "must_be"
        && hook().is_none()
}

/// Those that hold of the program as it is now.
fn verdicts(m: &mut Machine) -> &mut HashMap<PredicateId, bool> {
    let cache = &mut m.stores.get_mut::<Unfolding>().purity;
    if std::mem::replace(&mut cache.version, m.db.version()) != cache.version {
        cache.known.clear();
    }
    &mut cache.known
}

fn are_pure(m: &mut Machine, mut waiting: Vec<PredicateId>) -> Result<bool> {
    let (mut is_pure, mut seen) = (true, HashSet::new());
    while is_pure && let Some(id) = waiting.pop() {
        if let Some(&known) = verdicts(m).get(&id) {
            is_pure = known;
        } else if seen.insert(id) {
            is_pure = is_pure_but_for_calls(m, id, &mut waiting)?;
            if !is_pure {
                verdicts(m).insert(id, false);
            }
        }
    }
    if is_pure {
        verdicts(m).extend(seen.into_iter().map(|id| (id, true)));
    }
    Ok(is_pure)
}

fn is_pure_but_for_calls(m: &mut Machine, id: PredicateId, callees: &mut Vec<PredicateId>) -> Result<bool> {
    m.ensure_loaded(id)?;
    Ok(match m.db[id].kind {
        Kind::Companion(of, _) => {
            callees.push(of);
            true
        }
        Kind::Builtin(builtin) => m.builtins[builtin].is_pure(),
        Kind::Static if is_must_be(m, id) => true,
        Kind::Static if m.db[id].table.iter().all(|clause| clause.is_fact()) => true,
        _ => m
            .predicate_ir(id)?
            .is_some_and(|clauses| clauses.iter().all(|clause| calls_of(m, &clause.body, callees))),
    })
}

/// Collects the predicates that `goal` calls, and tells whether the rest of it is pure.
fn calls_of(m: &mut Machine, goal: &Goal, callees: &mut Vec<PredicateId>) -> bool {
    let mut is_pure = true;
    goal.each_call(&mut |call| match call.primitive {
        Some(_) => is_pure &= has_pure_arithmetic(m, call),
        None => callees.push(m.db.resolve(call.module, call.functor)),
    });
    is_pure
}

/// Whether the call's text has no function such as `random/1` or `cputime` where it is evaluated.
pub fn has_pure_arithmetic(m: &Machine, call: &Call) -> bool {
    !matches!(call.primitive, Some(Primitive::Is | Primitive::Compare(_)))
        || call.args.iter().all(|arg| is_pure_expression(m, arg))
}

fn is_pure_expression(m: &Machine, term: &Term) -> bool {
    let functor = match term {
        Term::Compound(functor, _) => *functor,
        Term::Immediate(cell) if cell.as_atom().is_some() => Functor::from_cell(*cell),
        _ => return true,
    };
    let is_pure = match m.evaluator.function(functor) {
        Some(Function::Constant(constant)) => constant.is_pure(),
        Some(Function::Unary(op)) => op.is_pure(),
        Some(Function::Binary(_)) | None => true,
    };
    is_pure && term.args().iter().all(|arg| is_pure_expression(m, arg))
}
