//! Changing and inspecting the operator table.

use rrvm_runtime::error::{Action, Domain, Object};
use rrvm_runtime::syntax::{Fixity, Op, Specifier};
use rrvm_runtime::{Atom, Cell, Error, Result, atom};

use crate::database::strip_module;
use crate::load::Loader;
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.effect("op", op).core();
    registry.control("current_op", 3, current_op).core();
}

pub fn expect_priority(m: &Machine, term: Cell) -> Result<u16> {
    match m.expect_int(term)? {
        priority @ 0..=1200 => Ok(priority as u16),
        _ => Error::Domain(Domain::OperatorPriority, term).into(),
    }
}

fn expect_specifier(m: &Machine, term: Cell) -> Result<Specifier> {
    let specifier = Specifier::from_name(m.atoms.name(m.expect_atom(term)?));
    Ok(specifier.ok_or(Error::Domain(Domain::OperatorSpecifier, term))?)
}

/// Checks every name before it defines any.
fn op(m: &mut Machine, [priority, specifier, names]: [Cell; 3]) -> Result<bool> {
    let op = Op { priority: expect_priority(m, priority)?, specifier: expect_specifier(m, specifier)? };
    // There is one table for all modules.
    let unqualified = |term| if m.is_iso() { term } else { strip_module(&m.heap, term, atom::USER).0 };
    let names = match unqualified(names) {
        Cell::NIL if !m.is_iso() => Vec::new(),
        name if name.as_atom().is_some() => vec![name],
        list => m.heap.list_items(list)?,
    };
    let names = names.into_iter().map(|name| m.expect_atom(unqualified(name))).collect::<Result<Vec<_>>>()?;
    for &name in &names {
        if let Some(action) = refusal(m, name, op) {
            return Error::Permission(action, Object::Operator, name.cell()).into();
        }
    }
    for name in names {
        m.ops.define(name, op);
    }
    Ok(true)
}

fn refusal(m: &Machine, name: Atom, op: Op) -> Option<Action> {
    let fixity = op.specifier.fixity();
    let clashes = op.priority > 0
        && match fixity {
            Fixity::Prefix => false,
            Fixity::Infix => m.ops.get(name, Fixity::Postfix).is_some(),
            Fixity::Postfix => m.ops.get(name, Fixity::Infix).is_some(),
        };
    match name {
        atom::COMMA => Some(Action::Modify),
        atom::BAR if fixity != Fixity::Infix || (1..=1000).contains(&op.priority) => Some(Action::Create),
        _ if m.is_iso() && (clashes || matches!(name, atom::NIL | atom::CURLY)) => Some(Action::Create),
        _ => None,
    }
}

fn current_op(m: &mut Machine) -> Result<Next> {
    let [priority, specifier, name] = m.args();
    let is_iso = m.is_iso();
    let strictly =
        |domain, term| move |error| if is_iso { Box::new(Error::Domain(domain, term)) } else { error };
    if !priority.is_var() {
        expect_priority(m, priority).map_err(strictly(Domain::OperatorPriority, priority))?;
    }
    if !specifier.is_var() {
        expect_specifier(m, specifier).map_err(strictly(Domain::OperatorSpecifier, specifier))?;
    }
    let name = strip_module(&m.heap, name, atom::USER).0;
    let ops: Vec<(Atom, Op)> = if name.is_var() {
        m.ops.iter().collect()
    } else {
        let name = m.expect_atom(name)?;
        let fixities = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix].into_iter();
        fixities.filter_map(|fixity| Some((name, m.ops.get(name, fixity)?))).collect()
    };
    m.heap.reserve(4 * ops.len())?;
    let mut candidates = Vec::new();
    for (name, op) in ops {
        let parts = [Cell::count(op.priority.into()), m.atom(op.specifier.name()).cell(), name.cell()];
        candidates.push(m.term("op", &parts));
    }
    let pattern = m.term("op", &[priority, specifier, name]);
    m.each_of(pattern, candidates)
}

/// Whether the operators and flags in force are those of `module`, as its option of that name asks for.
pub(super) fn has_current_syntax(m: &Machine, module: Cell) -> bool {
    module == atom::USER.cell() || module == m.stores.get::<Loader>().module().cell()
}
