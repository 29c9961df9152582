//! Asking which predicates there are and what they are like, listing them, and abolishing them.
//!
//! Modules and predicates with internal names hold the system's own data, and are never enumerated.

use rrvm_compiler::bytecode::{MAX_ARITY, PredicateId};
use rrvm_runtime::error::{Object, Type};
use rrvm_runtime::{Atom, Cell, Error, Functor, Result, View, atom};

use super::output::output;
use super::portray::clause_text;
use crate::database::{Kind, strip_module};
use crate::machine::{Machine, Next, Registry};

pub fn declare(registry: &mut Registry) {
    registry.effect("abolish", abolish).core();
    registry.effect("abolish", |m, [name, arity]| {
        let indicator = m.heap.compound(atom::SLASH, &[name, arity]);
        abolish(m, [indicator])
    });
    registry.control("current_predicate", 1, current_predicate).core();
    registry.effect("$properties", properties);
    registry.effect("listing", |m, []| list_each(m, own_predicates(m, Some(atom::USER), None, None)));
    registry.effect("listing", listing);
}

fn abolish(m: &mut Machine, [indicator]: [Cell; 1]) -> Result<bool> {
    let (module, functor) = m.expect_indicator(indicator, atom::USER)?;
    let Some(id) = m.db.lookup(module, functor) else { return Ok(true) };
    let is_fixed = m.db[id].module == atom::SYSTEM || m.db[id].kind == Kind::Foreign;
    if is_fixed || m.is_iso() && m.db[id].kind != Kind::Dynamic {
        return m.refuse_to_modify(functor);
    }
    if m.db[id].module == module {
        m.abolish(id);
        if m.db.lookup(module, functor).is_some() {
            // The definition that it hid is back.
            m.db.invalidate_all();
        }
    }
    Ok(true)
}

/// What the program has defined, in the order of first mention. `None` matches anything.
fn own_predicates(
    m: &Machine,
    module: Option<Atom>,
    name: Option<Atom>,
    arity: Option<usize>,
) -> Vec<PredicateId> {
    let is_hidden = |module| module == atom::SYSTEM || m.atoms.is_internal(module);
    let matching = m.db.iter().filter(|(_, predicate)| {
        predicate.is_defined()
            && name.is_none_or(|name| name == predicate.functor().name())
            && arity.is_none_or(|arity| arity == predicate.functor().arity())
            && module.is_none_or(|module| module == predicate.module)
            && !is_hidden(predicate.module)
            && !m.atoms.is_internal(predicate.functor().name())
    });
    matching.map(|(id, _)| id).collect()
}

/// The same, with those that `module` sees elsewhere in the program.
fn visible_predicates(
    m: &mut Machine,
    module: Atom,
    name: Option<Atom>,
    arity: Option<usize>,
) -> Vec<PredicateId> {
    let mut found = own_predicates(m, None, name, arity);
    found.retain(|&id| m.db.lookup(module, m.db[id].functor()) == Some(id));
    found
}

/// The module, name and arity of an indicator, each of which is unbound or of the right type.
fn pattern(m: &Machine, indicator: Cell) -> Option<[Cell; 3]> {
    let qualified = |term, module| {
        let (term, inner) = strip_module(&m.heap, term, module);
        let parts = m.heap.unpack(term, atom::COLON).unwrap_or([inner.cell(), term]);
        parts.map(|part| m.heap.deref(part))
    };
    let [module, indicator] = qualified(indicator, atom::USER);
    let [name, arity] = m.heap.unpack(indicator, atom::SLASH)?.map(|part| m.heap.deref(part));
    let [module, name] = module.as_atom().map_or([module, name], |module| qualified(name, module));
    let is_name = |term: Cell| term.is_var() || term.as_atom().is_some();
    let is_arity = arity.is_var() || m.expect_count(arity).is_ok();
    (is_name(module) && is_name(name) && is_arity).then_some([module, name, arity])
}

fn current_predicate(m: &mut Machine) -> Result<Next> {
    let (bare, _) = strip_module(&m.heap, m.x[0], atom::USER);
    let bare = m.heap.unpack(bare, atom::COLON).map_or(bare, |[_, inner]| m.heap.deref(inner));
    if bare.is_var() {
        let parts = [m.heap.var(), m.heap.var()];
        let open = m.heap.compound(atom::SLASH, &parts);
        m.heap.unify(bare, open);
    }
    let [indicator] = m.args();
    let parts @ [module, name, arity] =
        pattern(m, indicator).ok_or(Error::Type(Type::PredicateIndicator, indicator))?;
    let found = match (module.as_atom(), name.as_atom(), m.optional_count(arity)?) {
        (_, _, Some(arity)) if arity > MAX_ARITY => Vec::new(),
        (Some(module), Some(name), Some(arity)) => {
            let found = m.db.lookup(module, Functor::new(name, arity)).map(|id| &m.db[id]);
            let counts = found.is_some_and(|found| {
                found.module != atom::SYSTEM
                    || !m.is_iso() && (found.is_core || matches!(found.kind, Kind::Builtin(_)))
            });
            return Ok(counts.into());
        }
        (Some(module), name, arity) => visible_predicates(m, module, name, arity),
        (None, name, arity) => own_predicates(m, None, name, arity),
    };
    m.heap.reserve(4 * (found.len() + 1))?;
    let mut candidates = Vec::new();
    for id in found {
        let (home, functor) = (module.as_atom().unwrap_or(m.db[id].module), m.db[id].functor());
        let parts = [home.cell(), functor.name().cell(), Cell::count(functor.arity())];
        candidates.push(m.heap.compound(atom::SLASH, &parts));
    }
    let pattern = m.heap.compound(atom::SLASH, &parts);
    m.each_of(pattern, candidates)
}

/// Whether a predicate shows no clauses, so that a meta-interpreter must call it. Of the system's, only
/// those of `lists.pl` show theirs. They have no cuts, so any meta-interpreter can follow them.
pub fn is_built_in(m: &mut Machine, id: PredicateId) -> Result<bool> {
    m.ensure_loaded(id)?;
    let predicate = &m.db[id];
    Ok(predicate.module == atom::SYSTEM
        && predicate.kind != Kind::Dynamic
        && predicate.file.is_none_or(|file| m.atoms.name(file) != "library(lists)"))
}

/// The list for `predicate_property/2`. It fails if there is no such predicate.
fn properties(m: &mut Machine, [head, list]: [Cell; 2]) -> Result<bool> {
    let (head, module) = strip_module(&m.heap, head, atom::USER);
    let functor = m.callable(head)?;
    let Some(id) = m.db.lookup(module, functor) else { return Ok(false) };
    let is_system = is_built_in(m, id)?;
    let predicate = &m.db[id];
    let is_foreign = matches!(predicate.kind, Kind::Builtin(_) | Kind::Foreign);
    let flags = [
        ("visible", true),
        ("built_in", is_system),
        ("system", is_system),
        ("foreign", is_foreign),
        ("interpreted", !is_foreign),
        ("static", predicate.kind != Kind::Dynamic),
        ("dynamic", predicate.kind == Kind::Dynamic),
        ("multifile", predicate.is_multifile),
        ("discontiguous", predicate.is_discontiguous),
        ("defined", true),
    ];
    let first_line = predicate.table.iter().next().map(|clause| clause.origin.line).filter(|&line| line > 0);
    let values = [
        ("imported_from", (predicate.module != module).then_some(predicate.module.cell())),
        ("file", predicate.file.map(Atom::cell)),
        ("line_count", first_line.map(|line| Cell::count(line as usize))),
        ("number_of_clauses", (!is_foreign).then_some(Cell::count(predicate.table.len()))),
    ];
    let mut found: Vec<Cell> =
        flags.iter().filter(|(_, holds)| *holds).map(|(name, _)| m.atom(name).cell()).collect();
    found.extend(values.into_iter().filter_map(|(name, value)| Some(m.term(name, &[value?]))));
    let found = m.heap.list(&found)?;
    m.unify(list, found)
}

fn listing(m: &mut Machine, [specs]: [Cell; 1]) -> Result<bool> {
    let (specs, module) = strip_module(&m.heap, specs, atom::USER);
    for spec in m.sequence(specs)? {
        let (spec, module) = strip_module(&m.heap, spec, module);
        let found = match m.heap.view(spec) {
            View::Var(_) => own_predicates(m, Some(module), None, None),
            View::Atom(name) => visible_predicates(m, module, Some(name), None),
            View::Compound(atom::SLASH, &[name, arity]) if m.heap.deref(arity).is_var() => {
                visible_predicates(m, module, m.heap.deref(name).as_atom(), None)
            }
            _ => {
                let (module, functor) = m.expect_indicator(spec, module)?;
                m.db.lookup(module, functor).into_iter().collect()
            }
        };
        if found.is_empty() && !spec.is_var() {
            return Error::Existence(Object::Procedure, spec).into();
        }
        list_each(m, found)?;
    }
    Ok(true)
}

fn list_each(m: &mut Machine, predicates: Vec<PredicateId>) -> Result<bool> {
    for id in predicates {
        m.ensure_loaded(id)?;
        output(m, &heading(m, id))?;
        for clause in m.db[id].table.iter().cloned().collect::<Vec<_>>() {
            let text =
                m.with_scratch(|m| m.heap.load(&clause.record).and_then(|term| clause_text(m, term)))?;
            output(m, &text)?;
        }
        output(m, "\n")?;
    }
    Ok(true)
}

/// What stands before the clauses.
fn heading(m: &Machine, id: PredicateId) -> String {
    let predicate = &m.db[id];
    let indicator = m.show_indicator(predicate.functor());
    if let Kind::Builtin(_) = predicate.kind {
        return format!("%   Foreign: system:{indicator}\n");
    }
    let declared = [("dynamic", predicate.kind == Kind::Dynamic), ("multifile", predicate.is_multifile)];
    let lines =
        declared.iter().filter(|(_, holds)| *holds).map(|(word, _)| format!(":- {word} {indicator}.\n"));
    let text: String = lines.collect();
    if text.is_empty() { text } else { text + "\n" }
}
