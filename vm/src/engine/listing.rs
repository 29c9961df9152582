//! Compiled code as text, for `rrvm disasm`.

use rrvm_compiler::bytecode::{Code, Names, PredicateId};
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{Cell, Result, atom};

use super::{Engine, Error};
use crate::database::Kind;
use crate::machine::Machine;

/// These serve rrvm's own binary and tests. They and their text may change in any release.
#[doc(hidden)]
impl Engine {
    /// The code of the program's predicates, or of the one given by name and arity, which may be the
    /// library's. It is empty if there is no such predicate.
    pub fn predicate_listing(
        &mut self,
        only: Option<(&str, usize)>,
        native: bool,
    ) -> std::result::Result<String, Error> {
        self.listing(native, |listing| listing.predicates(only))
    }

    /// The entries of the rule cache.
    pub fn rule_cache_listing(&mut self, native: bool) -> std::result::Result<String, Error> {
        self.listing(native, |listing| listing.rules())
    }

    fn listing(
        &mut self,
        native: bool,
        fill: impl FnOnce(&mut Listing) -> Result<()>,
    ) -> std::result::Result<String, Error> {
        let mut listing = Listing { m: &mut self.machine, native, sections: Vec::new() };
        match fill(&mut listing) {
            Ok(()) => Ok(listing.sections.join("\n")),
            Err(error) => Err(Error::raised(listing.m, *error)),
        }
    }
}

struct Listing<'m> {
    m: &'m mut Machine,
    /// Cranelift IR in place of bytecode.
    native: bool,
    sections: Vec<String>,
}

impl Listing<'_> {
    fn predicates(&mut self, only: Option<(&str, usize)>) -> Result<()> {
        let chosen: Vec<PredicateId> = match only {
            Some((_, arity)) if arity > rrvm_compiler::bytecode::MAX_ARITY => Vec::new(),
            Some((name, arity)) => {
                let functor = self.m.functor(name, arity);
                self.m.db.lookup(atom::USER, functor).into_iter().collect()
            }
            None => {
                let own = self.m.db.iter().filter(|(_, own)| own.is_defined() && own.module != atom::SYSTEM);
                own.map(|(id, _)| id).collect()
            }
        };
        chosen.into_iter().try_for_each(|id| self.predicate(id))
    }

    fn predicate(&mut self, id: PredicateId) -> Result<()> {
        let name = self.m.show_indicator(self.m.db[id].functor());
        match self.m.db[id].kind {
            Kind::Builtin(_) => {
                self.sections.push(format!("{name}: built in\n"));
                return Ok(());
            }
            Kind::Unloaded(file) => self.m.load_library(file)?,
            _ => {}
        }
        if let Some(code) = self.m.code_of(id)?.cloned() {
            self.code(&name, &code);
            return Ok(());
        }
        let clauses: Vec<_> = self.m.db[id].table.iter().cloned().collect();
        self.sections.push(format!("{name}: an indexed table, clauses: {}\n", clauses.len()));
        for (number, clause) in (1..).zip(clauses).filter(|(_, clause)| !clause.is_fact()) {
            match self.m.code_of_clause(id, &clause)? {
                Some(code) => self.code(&format!("{name}, clause {number}"), &code),
                None => self.sections.push(format!("{name}, clause {number}: too large to compile\n")),
            }
        }
        Ok(())
    }

    fn rules(&mut self) -> Result<()> {
        for position in 0..self.m.unfolding.cache.entries.len() {
            let skeleton = self.m.with_scratch(|m| skeleton(m, position))?;
            let entry = &self.m.unfolding.cache.entries[position];
            let (title, parts) = (format!("rule {}", position + 1), entry.parts.clone());
            let shape = format!("{:?}", entry.shape).to_lowercase();
            self.sections
                .push(format!("{title}: {skeleton}\n  call shape: {shape}\n  uses: {}\n", entry.uses));
            for (name, code) in ["guard", "before", "after"].into_iter().zip(parts) {
                if let Some(code) = code {
                    self.code(&format!("{title}, {name}"), &code);
                }
            }
        }
        Ok(())
    }

    fn code(&mut self, title: &str, code: &Code) {
        let _ = self.native;
        let m = &*self.m;
        let text = code.disassemble(&Names { atoms: &m.atoms, builtin: &|id| m.builtins[id].functor });
        self.sections.push(format!("{title}:\n{text}"));
    }
}

/// The rule of a cache entry, with `P1`, `P2`, ... for its parameters and letters for its variables.
fn skeleton(m: &mut Machine, position: usize) -> Result<String> {
    let general = m.state.heap.load(&m.unfolding.cache.entries[position].general)?;
    let (rule, parameters) = (m.heap.args(general)[0], m.heap.list_items(m.heap.args(general)[2])?);
    let variables = m.heap.variables(rule).into_iter().filter(|variable| !parameters.contains(variable));
    let letters = ('A'..='Z').map(String::from).chain((1..).map(|number| format!("V{number}")));
    let numbered = parameters.iter().copied().zip((1..).map(|number| format!("P{number}")));
    let names: Vec<(Cell, String)> = numbered.chain(variables.zip(letters)).collect();
    let names: Vec<(Cell, &str)> = names.iter().map(|(cell, name)| (*cell, name.as_str())).collect();
    let plain = WriteOptions::new(m.options.dialect);
    let options = WriteOptions { quoted: true, spacing: true, variable_names: &names, ..plain };
    let mut text = String::new();
    write_term(&mut text, rule, &m.heap, &m.atoms, &m.ops, &options)?;
    Ok(text)
}
