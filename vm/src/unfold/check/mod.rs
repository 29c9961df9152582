//! Where a program uses hand-written schemes, for `rrvm check`.
//!
//! The trials themselves are in `prolog/scheme_check.pl`, and [`inputs`] chooses their calls.

pub mod inputs;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::{Atom, Cell, Record, Result, atom};

use super::Unfolding;
use super::template::rule_lists;
use crate::database::{Directive, Origin};
use crate::machine::Machine;

/// A predicate with a directive, or a clause that mentions `unf/3` or `umr/2`.
pub struct SchemeUse {
    pub predicate: String,
    /// The file and the line.
    pub place: Option<(String, u32)>,
    pub is_directive: bool,
    /// `directive(Module, Scheme, RuleLists, Clauses)` or `clause(Module, Body)`.
    pub term: Record,
}

/// In the order of the program's text.
pub fn scheme_sources(m: &mut Machine) -> Result<Vec<SchemeUse>> {
    let mut unfolders = vec![m.functor("unf", 3), m.functor("umr", 2)];
    // A program's own unfolder may mean something else by a rule.
    unfolders.retain(|&functor| m.db.defined(atom::USER, functor).is_none());
    let own = m.db.iter().filter(|(_, predicate)| predicate.module != atom::SYSTEM);
    let mut sources = Vec::new();
    for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
        if let Some(Directive::With(scheme)) = m.db[id].directive {
            sources.push(m.with_scratch(|m| directive_source(m, id, scheme))?);
        }
        let rules: Vec<_> = m.db[id].table.iter().filter(|clause| !clause.is_fact()).cloned().collect();
        for clause in rules {
            sources.extend(m.with_scratch(|m| {
                let term = m.heap.load(&clause.record)?;
                let [_, body] = ir::Clause::split(&m.heap, term);
                let unfolds = |part| m.heap.functor(part).is_some_and(|own| unfolders.contains(&own));
                if !m.heap.any_subterm(body, unfolds) {
                    return Ok(None);
                }
                let term = m.term("clause", &[m.db[id].module.cell(), body]);
                source(m, id, clause.origin, false, term).map(Some)
            })?);
        }
    }
    sources.sort_by(|a, b| a.place.cmp(&b.place));
    Ok(sources)
}

fn directive_source(m: &mut Machine, id: PredicateId, scheme: Atom) -> Result<SchemeUse> {
    let stored: Vec<_> = m.db[id].table.iter().cloned().collect();
    let clauses = stored.iter().map(|clause| m.heap.load(&clause.record)).collect::<Result<Vec<_>>>()?;
    let parts = [m.db[id].module.cell(), scheme.cell(), rule_lists(m, id)?, m.heap.list(&clauses)?];
    let term = m.term("directive", &parts);
    source(m, id, stored.first().map_or(Origin::ASSERTED, |clause| clause.origin), true, term)
}

fn source(
    m: &mut Machine,
    id: PredicateId,
    origin: Origin,
    is_directive: bool,
    term: Cell,
) -> Result<SchemeUse> {
    Ok(SchemeUse {
        predicate: m.show_indicator(m.db[id].functor()),
        place: (origin.line > 0).then(|| (m.atoms.name(origin.file).into(), origin.line)),
        is_directive,
        term: m.heap.record(term)?,
    })
}

/// Makes the predicates that have a scheme run as they are written, until [`resume_schemes`].
pub fn suspend_schemes(m: &mut Machine) -> Vec<(PredicateId, Directive)> {
    let directed = m.db.iter().filter(|(_, own)| matches!(own.directive, Some(Directive::With(_))));
    let directed: Vec<_> = directed.map(|(id, _)| id).collect();
    directed.into_iter().filter_map(|id| Some((id, redirect(m, id, None)?))).collect()
}

pub fn resume_schemes(m: &mut Machine, suspended: Vec<(PredicateId, Directive)>) {
    for (id, directive) in suspended {
        redirect(m, id, Some(directive));
    }
}

fn redirect(m: &mut Machine, id: PredicateId, directive: Option<Directive>) -> Option<Directive> {
    m.db.invalidate(id);
    m.stores.get_mut::<Unfolding>().forget_stale_plans(&mut m.db);
    std::mem::replace(&mut m.db[id].directive, directive)
}
