//! Where a program uses hand-written schemes, for `rrvm check`.
//!
//! The trials themselves are in `prolog/scheme_check.pl`, and [`inputs`] chooses their calls.

pub mod inputs;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_runtime::{Atom, Cell, Record, Result, atom};

use super::Directive;
use crate::database::Origin;
use crate::machine::Machine;

/// A predicate with a directive, or a clause that mentions `unf/3` or `umr/2`.
pub struct Source {
    pub predicate: String,
    /// The file and the line.
    pub place: Option<(String, u32)>,
    pub is_directive: bool,
    /// `directive(Module, Scheme, RuleLists, Clauses)` or `clause(Module, Body)`.
    pub term: Record,
}

impl Machine {
    /// In the order of the program's text.
    pub fn scheme_sources(&mut self) -> Result<Vec<Source>> {
        let mut unfolders = vec![self.functor("unf", 3), self.functor("umr", 2)];
        // A program's own unfolder may mean something else by a rule.
        unfolders.retain(|&functor| self.db.defined(atom::USER, functor).is_none());
        let own = self.db.iter().filter(|(_, predicate)| predicate.module != atom::SYSTEM);
        let mut sources = Vec::new();
        for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
            if let Some(Directive::With(scheme)) = &self.db[id].directive {
                let scheme = scheme.name;
                sources.push(self.with_scratch(|m| m.directive_source(id, scheme))?);
            }
            let rules: Vec<_> =
                self.db[id].table.iter().filter(|clause| !clause.is_fact()).cloned().collect();
            for clause in rules {
                sources.extend(self.with_scratch(|m| {
                    let term = m.heap.load(&clause.record)?;
                    let [_, body] = ir::Clause::split(&m.heap, term);
                    let unfolds = |part| m.heap.functor(part).is_some_and(|own| unfolders.contains(&own));
                    if !m.heap.any_subterm(body, unfolds) {
                        return Ok(None);
                    }
                    let term = m.term("clause", &[m.db[id].module.cell(), body]);
                    m.source(id, clause.origin, false, term).map(Some)
                })?);
            }
        }
        sources.sort_by(|a, b| a.place.cmp(&b.place));
        Ok(sources)
    }

    fn directive_source(&mut self, id: PredicateId, scheme: Atom) -> Result<Source> {
        let stored: Vec<_> = self.db[id].table.iter().cloned().collect();
        let clauses =
            stored.iter().map(|clause| self.heap.load(&clause.record)).collect::<Result<Vec<_>>>()?;
        let parts =
            [self.db[id].module.cell(), scheme.cell(), self.rule_lists(id)?, self.heap.list(&clauses)?];
        let term = self.term("directive", &parts);
        self.source(id, stored.first().map_or(Origin::ASSERTED, |clause| clause.origin), true, term)
    }

    fn source(&mut self, id: PredicateId, origin: Origin, is_directive: bool, term: Cell) -> Result<Source> {
        Ok(Source {
            predicate: self.show_indicator(self.db[id].functor()),
            place: (origin.line > 0).then(|| (self.atoms.name(origin.file).into(), origin.line)),
            is_directive,
            term: self.heap.record(term)?,
        })
    }

    /// Makes the predicates that have a scheme run as they are written, until [`Machine::resume_schemes`].
    pub fn suspend_schemes(&mut self) -> Vec<(PredicateId, Directive)> {
        let directed = self.db.iter().filter(|(_, own)| matches!(own.directive, Some(Directive::With(_))));
        let directed: Vec<_> = directed.map(|(id, _)| id).collect();
        directed.into_iter().filter_map(|id| Some((id, self.redirect(id, None)?))).collect()
    }

    pub fn resume_schemes(&mut self, suspended: Vec<(PredicateId, Directive)>) {
        for (id, directive) in suspended {
            self.redirect(id, Some(directive));
        }
    }

    fn redirect(&mut self, id: PredicateId, directive: Option<Directive>) -> Option<Directive> {
        self.db.invalidate(id);
        self.forget_stale_plans();
        std::mem::replace(&mut self.db[id].directive, directive)
    }
}
