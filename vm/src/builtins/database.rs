//! Changing and inspecting the clauses of a program.

use rrvm_compiler::ir;
use rrvm_runtime::error::{Action, Object, Type};
use rrvm_runtime::{Atom, Cell, Error, Result, atom};

use super::messages::warn_of_options;
use super::reflection::is_built_in;
use crate::database::{End, Kind, Predicate, strip_module};
use crate::load::{Loader, define_in_source};
use crate::machine::{Machine, Next, Purpose, Registry};

pub fn declare(registry: &mut Registry) {
    registry.effect("assert", |m, [clause]| m.assert(clause, End::Back).map(|()| true));
    registry.effect("assertz", |m, [clause]| m.assert(clause, End::Back).map(|()| true)).core();
    registry.effect("asserta", |m, [clause]| m.assert(clause, End::Front).map(|()| true)).core();
    registry.control("clause", 2, clause).core();
    registry.control("retract", 1, retract).core();
    registry.effect("$ensure_dynamic", ensure_dynamic);
    registry.effect("dynamic", |m, [names]| declare_each(m, names, Kind::Dynamic, |_| {})).core();
    registry
        .effect("discontiguous", |m, [names]| {
            declare_each(m, names, Kind::Static, |p| p.is_discontiguous = true)
        })
        .core();
    registry
        .effect("multifile", |m, [names]| declare_each(m, names, Kind::Static, |p| p.is_multifile = true))
        .core();
}

fn clause(m: &mut Machine) -> Result<Next> {
    let [head, body] = m.args();
    let (head, module) = strip_module(&m.heap, head, atom::USER);
    let functor = m.callable(head)?;
    if !body.is_var() && m.heap.functor(body).is_none() {
        return Error::Type(Type::Callable, body).into();
    }
    let Some(id) = m.db.lookup_again(module, functor) else { return Ok(Next::Fail) };
    let is_private = m.is_iso() || is_built_in(m, id)?;
    if is_private && m.db[id].kind != Kind::Dynamic {
        return Error::Permission(Action::Access, Object::PrivateProcedure, m.heap.indicator(functor)).into();
    }
    m.load_arguments(head);
    m.walk_clauses(id, Purpose::Inspect, body)
}

fn retract(m: &mut Machine) -> Result<Next> {
    let (clause, module) = strip_module(&m.heap, m.x[0], atom::USER);
    let [head, body] = ir::Clause::split(&m.heap, clause);
    let (head, module) = strip_module(&m.heap, head, module);
    let functor = m.callable(head)?;
    let Some(id) = m.db.lookup_again(module, functor) else { return Ok(Next::Fail) };
    if m.db[id].kind != Kind::Dynamic {
        return m.refuse_to_modify(functor);
    }
    m.load_arguments(head);
    m.walk_clauses(id, Purpose::Retract, body)
}

/// Creates the predicate of `head` if there is none, as `retractall/1` must.
fn ensure_dynamic(m: &mut Machine, [head]: [Cell; 1]) -> Result<bool> {
    let (head, module) = strip_module(&m.heap, head, atom::USER);
    let functor = m.callable(head)?;
    let id = m.define(module, functor, Kind::Dynamic)?;
    if m.db[id].kind == Kind::Dynamic { Ok(true) } else { m.refuse_to_modify(functor) }
}

/// A predicate that a declaration names, with its module and the options of `Names as Options`.
type DeclaredName = (Cell, Atom, Cell);

fn declared_names(m: &mut Machine, names: Cell, module: Atom) -> Result<Vec<DeclaredName>> {
    let (with_options, mut found) = (m.atom("as"), Vec::new());
    for item in m.sequence(names)? {
        let (item, module) = strip_module(&m.heap, item, module);
        let [names, options] = m.heap.unpack(item, with_options).unwrap_or([item, Cell::NIL]);
        found.extend(m.sequence(names)?.into_iter().map(|name| (name, module, options)));
        m.heap.admit_walk(found.len())?;
    }
    Ok(found)
}

/// The options about tables, threads and saved states, of which there are none.
const HINTS: &str = "incremental opaque monotonic lazy abstract local shared private volatile";

fn declare_each(m: &mut Machine, names: Cell, kind: Kind, set: fn(&mut Predicate)) -> Result<bool> {
    let (names, module) = strip_module(&m.heap, names, atom::USER);
    for (name, module, options) in declared_names(m, names, module)? {
        let (module, functor) = m.expect_indicator(name, module)?;
        let id = define_in_source(m, module, functor, kind)?;
        let mut is_dynamic = kind == Kind::Dynamic;
        for option in m.sequence(options)? {
            m.spend_on_walk()?;
            match m.heap.functor(option).map_or("", |option| m.atoms.name(option.name())) {
                "dynamic" => is_dynamic = true,
                "multifile" => m.db[id].is_multifile = true,
                "discontiguous" => m.db[id].is_discontiguous = true,
                name if HINTS.split(' ').any(|hint| hint == name) => {}
                _ => warn_of_options(m, &[&m.show(option)], "a declaration"),
            }
        }
        if is_dynamic && m.db[id].kind != Kind::Dynamic {
            if m.is_iso() && m.db[id].table.len() > 0 {
                return m.refuse_to_modify(functor);
            }
            m.db.begin_revision();
            m.db.invalidate(id);
            m.db[id].kind = Kind::Dynamic;
        }
        m.db[id].file = m.db[id].file.or(m.stores.get::<Loader>().file());
        set(&mut m.db[id]);
    }
    Ok(true)
}
