//! Modules and meta-predicates, as a program declares and inspects them.

use rrvm_compiler::ir::{MetaArgument, MetaSpec};
use rrvm_runtime::error::Limit;
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, View, atom};

use super::source::qualified_items;
use crate::database::{qualify, strip_module};
use crate::load::export;
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.pure("$qualify", |m, [module, term, qualified]| {
        let module = m.expect_atom(module)?;
        let term = qualify(&mut m.heap, term, module);
        m.unify(qualified, term)
    });
    registry.pure("strip_module", |m, [term, module, plain]| {
        let (term, name) = strip_module(&m.heap, term, atom::USER);
        Ok(m.heap.unify(module, name.cell()) && m.heap.unify(plain, term))
    });
    registry.effect("meta_predicate", meta_predicate);
    registry.effect("export", |m, [items]| {
        qualified_items(m, items)?.into_iter().try_for_each(|(item, module)| export(m, module, item))?;
        Ok(true)
    });
    registry.control("current_module", 1, current_module);
    registry.effect("$has_hook", |m, [module, name, arity]| {
        let hook = Functor::new(m.expect_atom(name)?, m.expect_count(arity)?.min(Functor::MAX_ARITY));
        Ok(m.db.local(m.expect_atom(module)?, hook).is_some())
    });
    registry.effect("$meta_arguments", meta_arguments);
}

fn meta_predicate(m: &mut Machine, [heads]: [Cell; 1]) -> Result<bool> {
    for (head, module) in qualified_items(m, heads)? {
        let functor = m.callable(head)?;
        let mut arguments = Vec::new();
        for argument in m.heap.args(head).to_vec() {
            arguments.push(meta_argument(m, argument)?);
        }
        let spec = MetaSpec::new(arguments).ok_or(Error::Representation(Limit::MaxArity))?;
        if module == atom::SYSTEM {
            return m.refuse_to_modify(functor);
        }
        let id = m.db.declare(module, functor);
        m.db.invalidate_all();
        m.db[id].meta = spec;
    }
    Ok(true)
}

fn meta_argument(m: &mut Machine, term: Cell) -> Result<MetaArgument> {
    let symbol = match m.heap.view(term) {
        View::Var(_) => return Error::Instantiation.into(),
        View::Int(extra @ 0..=9) => Some(b'0' + extra as u8),
        View::Atom(name) => match m.atoms.name(name).as_bytes() {
            &[symbol] | &[symbol @ b'/', b'/'] | &[symbol @ b'+', b'+'] | &[symbol @ b'-', b'-'] => {
                Some(symbol)
            }
            _ => None,
        },
        _ => None,
    };
    symbol.and_then(MetaArgument::from_symbol).map(Ok).unwrap_or_else(|| {
        let domain = m.atom("meta_argument_specifier").cell();
        m.raise("domain_error", &[domain, term])
    })
}

fn current_module(m: &mut Machine) -> Result<Next> {
    let defining = m.db.iter().filter(|(_, it)| it.is_defined()).map(|(_, it)| it.module);
    let mut modules: Vec<Atom> =
        defining.chain(m.db.modules.interfaces.keys().copied()).chain([atom::USER]).collect();
    modules.retain(|&module| !m.atoms.is_internal(module));
    modules.sort_unstable();
    modules.dedup();
    m.each_of(m.x[0], modules.into_iter().map(Atom::cell).collect())
}

/// The module of the meta-predicate that `goal` calls, and the list of the arguments of its declaration.
fn meta_arguments(m: &mut Machine, [module, goal, home, kinds]: [Cell; 4]) -> Result<bool> {
    let (module, Ok(functor)) = (m.expect_atom(module)?, m.callable(goal)) else { return Ok(false) };
    let Some(id) = m.db.meta_predicate(module, functor) else { return Ok(false) };
    let mut found = vec![m.atom("?").cell(); functor.arity()];
    for (position, kind) in m.db[id].meta.iter() {
        found[position] = match kind {
            MetaArgument::Closure(extra) => Cell::count(extra.into()),
            MetaArgument::Quantified => atom::CARET.cell(),
            MetaArgument::Grammar => atom::INT_DIVIDE.cell(),
            MetaArgument::Named | MetaArgument::Plain => atom::COLON.cell(),
        };
    }
    let found = m.heap.list(&found)?;
    Ok(m.unify(home, m.db[id].module.cell())? && m.unify(kinds, found)?)
}
