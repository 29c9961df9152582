//! Units of tests: what stands between `begin_tests/1,2` and `end_tests/1`.
//!
//! Units and tests become facts of the module `$plunit`, which `plunit.pl` runs. The facts are multifile, so
//! loading a file again replaces its own.

use rrvm_compiler::ir;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Atom, Cell, Result, View, atom};

use super::Loader;
use super::consult::loading;
use crate::database::{End, Kind};
use crate::machine::Machine;

#[derive(Clone, Copy)]
pub(super) struct TestUnit {
    name: Atom,
    /// The module to go back to.
    outer: Atom,
}

pub fn begin_tests(m: &mut Machine, unit: Cell, options: Cell) -> Result<()> {
    let name = m.expect_atom(unit)?;
    m.heap.list_items(options)?;
    if m.stores.get::<Loader>().sources.last().is_none_or(|source| source.unit.is_some()) {
        return refuse_unit(m, "begin", unit);
    }
    // A module inherits only from `user`, so a unit in any other must stay there to see its predicates.
    let outer = m.stores.get::<Loader>().module();
    let module = if outer == atom::USER { m.atom(&format!("plunit_{}", m.atoms.name(name))) } else { outer };
    add_fact(m, "$unit", &[unit, module.cell(), options])?;
    let source = loading(m);
    (source.unit, source.module) = (Some(TestUnit { name, outer }), module);
    Ok(())
}

pub fn end_tests(m: &mut Machine, unit: Cell) -> Result<()> {
    let name = m.expect_atom(unit)?;
    let source = m.stores.get_mut::<Loader>().sources.last_mut();
    let Some(open) = source.and_then(|source| source.unit.take_if(|open| open.name == name)) else {
        return refuse_unit(m, "end", unit);
    };
    loading(m).module = open.outer;
    Ok(())
}

fn refuse_unit(m: &mut Machine, action: &str, unit: Cell) -> Result<()> {
    let words = [action, "unit_test"].map(|word| m.atom(word).cell());
    m.raise("permission_error", &[words[0], words[1], unit])
}

/// Takes a clause of `test/1,2` within a unit. False for any other rule.
pub(super) fn add_test(m: &mut Machine, rule: Cell, module: Atom) -> Result<bool> {
    let (Some(unit), test) = (loading(m).unit, m.atom("test")) else { return Ok(false) };
    let [head, body] = ir::Clause::split(&m.heap, rule);
    let (name, options) = match m.heap.view(head) {
        View::Compound(functor, &[name]) if functor == test => (name, Cell::NIL),
        View::Compound(functor, &[name, options]) if functor == test => (name, options),
        _ => return Ok(false),
    };
    let origin = m.stores.get::<Loader>().origin();
    let place = m.heap.compound(atom::COLON, &[origin.file.cell(), Cell::count(origin.line as usize)]);
    add_fact(m, "$test", &[unit.name.cell(), name, place, module.cell(), options, body])?;
    Ok(true)
}

fn add_fact(m: &mut Machine, name: &str, arguments: &[Cell]) -> Result<()> {
    let (fact, module) = (m.term(name, arguments), m.atoms.system("$plunit"));
    let clause = m.check_clause(fact, module)?;
    let id = m.define(module, clause.functor, Kind::Dynamic)?;
    m.db[id].is_multifile = true;
    m.db.add_clause(id, clause, m.stores.get::<Loader>().origin(), End::Back);
    Ok(())
}

impl Mark for TestUnit {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&(self.name, self.outer));
    }
}
