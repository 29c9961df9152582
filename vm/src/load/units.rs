//! Units of tests: what stands between `begin_tests/1,2` and `end_tests/1`.
//!
//! Units and tests become facts of the module `$plunit`, which `plunit.pl` runs. The facts are multifile, so
//! loading a file again replaces its own.

use rrvm_compiler::ir;
use rrvm_runtime::{Atom, Cell, Result, View, atom};

use crate::database::{End, Kind};
use crate::machine::Machine;

#[derive(Clone, Copy)]
pub(super) struct Unit {
    name: Atom,
    /// The module to go back to.
    outer: Atom,
}

impl Machine {
    pub fn begin_tests(&mut self, unit: Cell, options: Cell) -> Result<()> {
        let name = self.expect_atom(unit)?;
        self.heap.list_items(options)?;
        if self.loader.sources.last().is_none_or(|source| source.unit.is_some()) {
            return self.refuse_unit("begin", unit);
        }
        // A module inherits only from `user`, so a unit in any other must stay there to see its predicates.
        let outer = self.loader.module();
        let module =
            if outer == atom::USER { self.atom(&format!("plunit_{}", self.atoms.name(name))) } else { outer };
        self.add_fact("$unit", &[unit, module.cell(), options])?;
        let source = self.loading();
        (source.unit, source.module) = (Some(Unit { name, outer }), module);
        Ok(())
    }

    pub fn end_tests(&mut self, unit: Cell) -> Result<()> {
        let name = self.expect_atom(unit)?;
        let source = self.loader.sources.last_mut();
        let Some(open) = source.and_then(|source| source.unit.take_if(|open| open.name == name)) else {
            return self.refuse_unit("end", unit);
        };
        self.loading().module = open.outer;
        Ok(())
    }

    fn refuse_unit(&mut self, action: &str, unit: Cell) -> Result<()> {
        let words = [action, "unit_test"].map(|word| self.atom(word).cell());
        self.raise("permission_error", &[words[0], words[1], unit])
    }

    /// Takes a clause of `test/1,2` within a unit. False for any other rule.
    pub(super) fn add_test(&mut self, rule: Cell, module: Atom) -> Result<bool> {
        let (Some(unit), test) = (self.loading().unit, self.atom("test")) else { return Ok(false) };
        let [head, body] = ir::Clause::split(&self.heap, rule);
        let (name, options) = match self.heap.view(head) {
            View::Compound(functor, &[name]) if functor == test => (name, Cell::NIL),
            View::Compound(functor, &[name, options]) if functor == test => (name, options),
            _ => return Ok(false),
        };
        let origin = self.loader.origin();
        let place = self.heap.compound(atom::COLON, &[origin.file.cell(), Cell::count(origin.line as usize)]);
        self.add_fact("$test", &[unit.name.cell(), name, place, module.cell(), options, body])?;
        Ok(true)
    }

    fn add_fact(&mut self, name: &str, arguments: &[Cell]) -> Result<()> {
        let (fact, module) = (self.term(name, arguments), self.atom("$plunit"));
        let clause = self.check_clause(fact, module)?;
        let id = self.define(module, clause.functor, Kind::Dynamic)?;
        self.db[id].is_multifile = true;
        self.add_clause(id, clause, self.loader.origin(), End::Back);
        Ok(())
    }
}
