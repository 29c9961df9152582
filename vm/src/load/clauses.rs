//! From a rule of a source to a clause of its predicate, with the warnings about where it stands.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Atom, Cell, Functor, Result, View, atom};

use super::{grammar, matching};
use crate::database::{End, Kind};
use crate::diagnostic::Severity;
use crate::machine::{Machine, strip_module};

impl Machine {
    pub(super) fn add_rule(&mut self, term: Cell) -> Result<()> {
        let (term, module) = strip_module(&self.heap, term, self.loader.module());
        if self.loading().unit.is_some() && self.add_test(term, module)? {
            return Ok(());
        }
        match self.heap.view(term) {
            View::Compound(atom::GRAMMAR, &[head, body]) => {
                let clause = grammar::translate_rule(&mut self.heap, head, body, true)?;
                self.add_plain_rule(clause, module)?;
            }
            View::Compound(atom::MATCHES, &[head, body]) => {
                let [clause, fallback] = matching::translate(self, head, body)?;
                let id = self.add_plain_rule(clause, module)?;
                if let Some(earlier) = self.loading().fallbacks.remove(&id) {
                    self.erase_clause(id, &earlier);
                }
                let fallback = self.check_clause(fallback, module)?;
                let fallback = self.add_clause(id, fallback, self.loader.origin(), End::Back);
                self.loading().fallbacks.insert(id, fallback);
            }
            _ => _ = self.add_plain_rule(term, module)?,
        }
        Ok(())
    }

    fn add_plain_rule(&mut self, term: Cell, module: Atom) -> Result<PredicateId> {
        let clause = self.check_clause(term, module)?;
        if self.loader.checked.is_some() {
            self.note_clause(term, module)?;
        }
        let (module, functor) = (clause.module, clause.functor);
        let current = self.loading().current.filter(|&id| {
            let predicate = &self.db[id];
            predicate.functor() == functor && predicate.module == module && predicate.is_defined()
        });
        let id = match current {
            Some(id) => id,
            None => self.turn_to(module, functor)?,
        };
        self.add_clause(id, clause, self.loader.origin(), End::Back);
        if matches!(functor.name(), atom::TERM_EXPANSION | atom::GOAL_EXPANSION) {
            self.look_for_hooks();
        }
        Ok(id)
    }

    /// The predicate that a clause or a declaration is about. It hides an imported one, unless that is
    /// multifile.
    pub fn define_in_source(&mut self, module: Atom, functor: Functor, kind: Kind) -> Result<PredicateId> {
        match self.db.imported(module, functor).filter(|_| self.db.defined(module, functor).is_none()) {
            None => self.define(module, functor, kind),
            Some(shared) if self.db[shared].is_multifile => Ok(shared),
            Some(hidden) => {
                // Asking for a dynamic one would give the import.
                let id = self.define(module, functor, Kind::Static)?;
                self.db[id].kind = kind;
                self.warn_of_hidden_import(functor, hidden);
                Ok(id)
            }
        }
    }

    /// Begins a run of clauses for one predicate.
    fn turn_to(&mut self, module: Atom, functor: Functor) -> Result<PredicateId> {
        let file = self.loading().name;
        let id = self.define_in_source(module, functor, Kind::Static)?;
        let is_hook =
            matches!(functor.name(), atom::TERM_EXPANSION | atom::GOAL_EXPANSION) && functor.arity() == 2;
        let predicate = &mut self.db[id];
        predicate.is_multifile |= is_hook;
        if !predicate.is_multifile && predicate.table.len() > 0 {
            match predicate.file {
                Some(other) if other != file && predicate.kind == Kind::Static => {
                    let name = self.show_indicator(functor);
                    let message = format!("{name} replaces its definition in {}", self.atoms.name(other));
                    self.report_here(Severity::Warning, message);
                    self.abolish(id);
                    self.define(module, functor, Kind::Static)?;
                }
                Some(own) if own == file && !predicate.is_discontiguous => self.warn_of_scattering(id),
                _ => {}
            }
        }
        if self.db[id].module == module {
            self.db[id].file.get_or_insert(file);
        }
        self.loading().current = Some(id);
        Ok(id)
    }

    /// Warns once for each predicate, since a table of interleaved facts would do so on every line.
    fn warn_of_scattering(&mut self, id: PredicateId) {
        if !self.loader.style.discontiguous
            || self.loader.is_in_library()
            || !self.loading().scattered.insert(id)
        {
            return;
        }
        // Clauses that a directive has asserted stand nowhere.
        let Some(line) = self.db[id].table.iter().map(|clause| clause.origin.line).find(|&line| line > 0)
        else {
            return;
        };
        let name = self.show_indicator(self.db[id].functor());
        let message = format!(
            "the clauses of {name} are not together: the first is on line {line}; \
             if that is meant, declare :- discontiguous {name}."
        );
        self.report_here(Severity::Warning, message);
    }
}
