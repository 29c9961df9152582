//! From a rule of a source to a clause of its predicate, with the warnings about where it stands.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Atom, Cell, Functor, Result, View, atom};

use super::calls::note_clause;
use super::consult::{loading, look_for_hooks};
use super::hooks::{note_if_hook, warn_of_unseen_term};
use super::library_goals::qualify_own_goals;
use super::modules::warn_of_hidden_import;
use super::units::add_test;
use super::{Loader, grammar, matching, report_here};
use crate::database::{End, Kind, Origin, strip_module};
use crate::diagnostic::Severity;
use crate::machine::Machine;

pub(super) fn add_rule(m: &mut Machine, term: Cell) -> Result<()> {
    let (term, module) = strip_module(&m.heap, term, m.stores.get::<Loader>().module());
    if loading(m).unit.is_some() && add_test(m, term, module)? {
        return Ok(());
    }
    match m.heap.view(term) {
        View::Compound(atom::GRAMMAR, &[head, body]) => {
            let clause = grammar::translate_rule(&mut m.heap, head, body, true)?;
            add_plain_rule(m, clause, module)?;
        }
        View::Compound(atom::MATCHES, &[head, body]) => {
            let [clause, fallback] = matching::translate(m, head, body)?;
            let id = add_plain_rule(m, clause, module)?;
            if let Some(earlier) = loading(m).fallbacks.remove(&id) {
                m.erase_clause(id, &earlier);
            }
            let fallback = m.check_clause(fallback, module)?;
            let fallback = m.db.add_clause(id, fallback, m.stores.get::<Loader>().origin(), End::Back);
            loading(m).fallbacks.insert(id, fallback);
        }
        _ => _ = add_plain_rule(m, term, module)?,
    }
    Ok(())
}

fn add_plain_rule(m: &mut Machine, term: Cell, module: Atom) -> Result<PredicateId> {
    if m.db.is_library_open() {
        qualify_own_goals(&mut m.state.heap, &mut m.db, &m.atoms, term);
    }
    let clause = m.check_clause(term, module)?;
    if m.stores.get::<Loader>().checked.is_some() {
        note_clause(m, term, module)?;
    }
    let (module, functor) = (clause.module, clause.functor);
    let current = loading(m).current.filter(|&id| {
        let predicate = &m.db[id];
        predicate.functor() == functor && predicate.module == module && predicate.is_defined()
    });
    let id = match current {
        Some(id) => id,
        None => turn_to(m, module, functor)?,
    };
    m.db.add_clause(id, clause, m.stores.get::<Loader>().origin(), End::Back);
    if matches!(functor.name(), atom::TERM_EXPANSION | atom::GOAL_EXPANSION) {
        look_for_hooks(m);
        warn_of_unseen_term(m, term);
    }
    Ok(id)
}

/// Defines a static predicate of one clause, which belongs to the source at hand but stands nowhere in it.
pub fn add_auxiliary(m: &mut Machine, module: Atom, term: Cell) -> Result<()> {
    let clause = m.check_clause(term, module)?;
    let id = m.define(clause.module, clause.functor, Kind::Static)?;
    m.db[id].file = m.stores.get::<Loader>().file();
    m.db.add_clause(id, clause, Origin::ASSERTED, End::Back);
    Ok(())
}

/// The predicate that a clause or a declaration is about. It hides an imported one, unless that is
/// multifile.
pub fn define_in_source(m: &mut Machine, module: Atom, functor: Functor, kind: Kind) -> Result<PredicateId> {
    match m.db.imported(module, functor).filter(|_| m.db.defined(module, functor).is_none()) {
        None => m.define(module, functor, kind),
        Some(shared) if m.db[shared].is_multifile => Ok(shared),
        Some(hidden) => {
            // Asking for a dynamic one would give the import.
            let id = m.define(module, functor, Kind::Static)?;
            m.db[id].kind = kind;
            warn_of_hidden_import(m, functor, hidden);
            Ok(id)
        }
    }
}

/// Begins a run of clauses for one predicate.
fn turn_to(m: &mut Machine, module: Atom, functor: Functor) -> Result<PredicateId> {
    let file = loading(m).name;
    let id = define_in_source(m, module, functor, Kind::Static)?;
    note_if_hook(m, id);
    let predicate = &m.db[id];
    if !predicate.is_multifile && predicate.table.len() > 0 {
        match predicate.file {
            Some(other) if other != file && predicate.kind == Kind::Static => {
                let name = m.show_indicator(functor);
                let message = format!("{name} replaces its definition in {}", m.atoms.name(other));
                report_here(m, Severity::Warning, message);
                m.abolish(id);
                m.define(module, functor, Kind::Static)?;
            }
            Some(own) if own == file && !predicate.is_discontiguous => warn_of_scattering(m, id),
            _ => {}
        }
    }
    if m.db[id].module == module {
        m.db[id].file.get_or_insert(file);
    }
    loading(m).current = Some(id);
    Ok(id)
}

/// Warns once for each predicate, since a table of interleaved facts would do so on every line.
fn warn_of_scattering(m: &mut Machine, id: PredicateId) {
    if !m.stores.get::<Loader>().style.discontiguous
        || m.db.is_library_open()
        || !loading(m).scattered.insert(id)
    {
        return;
    }
    // Clauses that a directive has asserted stand nowhere.
    let Some(line) = m.db[id].table.iter().map(|clause| clause.origin.line).find(|&line| line > 0) else {
        return;
    };
    let name = m.show_indicator(m.db[id].functor());
    let message = format!(
        "the clauses of {name} are not together: the first is on line {line}; \
         if that is meant, declare :- discontiguous {name}."
    );
    report_here(m, Severity::Warning, message);
}
