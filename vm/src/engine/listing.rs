//! Compiled code as text, for `rrvm disasm`.

use rrvm_compiler::bytecode::{Code, MAX_ARITY, Names, PredicateId};
use rrvm_compiler::native::Shape;
use rrvm_runtime::syntax::{WriteOptions, write_term};
use rrvm_runtime::{self as runtime, Cell, atom};

use super::{Engine, Error};
use crate::database::Kind;
use crate::machine::Machine;
use crate::unfold::{Unfolding, code_with_gate};

/// These serve rrvm's own binary and tests. They and their text may change in any release.
#[doc(hidden)]
impl Engine {
    /// The code of the program's predicates, or of the one given by name and arity, which may be the
    /// library's. It is empty if there is no such predicate.
    pub fn predicate_listing(&mut self, only: Option<(&str, usize)>, native: bool) -> Result<String, Error> {
        self.listing(native, |listing| listing.predicates(only))
    }

    /// The entries of the rule cache.
    pub fn rule_cache_listing(&mut self, native: bool) -> Result<String, Error> {
        self.listing(native, |listing| listing.rules())
    }

    fn listing(
        &mut self,
        native: bool,
        fill: impl FnOnce(&mut Listing) -> runtime::Result<()>,
    ) -> Result<String, Error> {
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
    fn predicates(&mut self, only: Option<(&str, usize)>) -> runtime::Result<()> {
        let chosen: Vec<PredicateId> = match only {
            Some((_, arity)) if arity > MAX_ARITY => Vec::new(),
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

    fn predicate(&mut self, id: PredicateId) -> runtime::Result<()> {
        let name = self.m.show_indicator(self.m.db[id].functor());
        match self.m.db[id].kind {
            Kind::Builtin(_) | Kind::Foreign => {
                self.sections.push(format!("{name}: built in\n"));
                return Ok(());
            }
            _ => self.m.ensure_loaded(id)?,
        }
        if let Some(code) = code_with_gate(self.m, id)? {
            self.code(&name, &code, &[]);
            return Ok(());
        }
        let clauses: Vec<_> = self.m.db[id].table.iter().cloned().collect();
        self.sections.push(format!("{name}: an indexed table, clauses: {}\n", clauses.len()));
        for (number, clause) in (1..).zip(clauses).filter(|(_, clause)| !clause.is_fact()) {
            match self.m.code_of_clause(id, &clause)? {
                Some(code) => self.code(&format!("{name}, clause {number}"), &code, &[]),
                None => self.sections.push(format!("{name}, clause {number}: too large to compile\n")),
            }
        }
        Ok(())
    }

    fn rules(&mut self) -> runtime::Result<()> {
        for position in 0..self.m.stores.get::<Unfolding>().cached_rules().len() {
            let skeleton = self.m.with_scratch(|m| skeleton(m, position))?;
            let entry = &self.m.stores.get::<Unfolding>().cached_rules()[position];
            let (parts, shape, uses) = (entry.parts.clone(), entry.shape.clone(), entry.uses);
            let title = format!("rule {}", position + 1);
            let kinds = format!("{shape:?}").to_lowercase();
            let tier =
                if parts.iter().flatten().any(|code| is_native(code)) { "native code" } else { "bytecode" };
            let facts = format!("  call shape: {kinds}\n  runs as: {tier}\n  uses: {uses}");
            self.sections.push(format!("{title}: {skeleton}\n{facts}\n"));
            // Only the guard gets the call's arguments.
            let roles = [("guard", &shape[..]), ("before", &[]), ("after", &[])];
            for ((name, shape), code) in roles.into_iter().zip(parts) {
                if let Some(code) = code {
                    self.code(&format!("{title}, {name}"), &code, shape);
                }
            }
        }
        Ok(())
    }

    fn code(&mut self, title: &str, code: &Code, shape: &[Shape]) {
        let text = if self.native {
            self.m.native_listing(code, shape)
        } else {
            let m = &*self.m;
            code.disassemble(&Names { atoms: &m.atoms, builtin: &|id| m.builtins[id].functor })
        };
        self.sections.push(format!("{title}:\n{}\n", text.trim_end()));
    }
}

fn is_native(code: &Code) -> bool {
    code.instrs()[0].native().is_some_and(|native| native.0.get() != 0)
}

/// The rule of a cache entry, with `P1`, `P2`, ... for its parameters and letters for its variables.
fn skeleton(m: &mut Machine, position: usize) -> runtime::Result<String> {
    let general = m.state.heap.load(&m.stores.get::<Unfolding>().cached_rules()[position].general)?;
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
