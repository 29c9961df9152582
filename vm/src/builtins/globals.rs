//! Global variables.
//!
//! While a query uses one, its value is on the heap, so that reading it copies nothing. It lies in a cell
//! that backtracking does not free. Between queries the heap is empty, and the value is a record.

use hashbrown::HashMap;
use rrvm_runtime::error::Object;
use rrvm_runtime::{Atom, Cell, Error, Heap, Record, Result, atom};

use super::Registry;
use crate::machine::{Machine, Next};

#[derive(Default)]
pub struct Globals {
    stored: HashMap<Atom, Record>,
    stored_bytes: usize,
    /// The position in `holders`.
    in_use: HashMap<Atom, usize>,
    /// Roots for the collector. Each is `[Value|IsSet]`, where `IsSet` is `true` or `[]`.
    pub holders: Vec<Cell>,
}

impl Globals {
    pub fn bytes(&self) -> usize {
        self.stored_bytes
    }
}

pub fn declare(registry: &mut Registry) {
    registry.effect("nb_setval", nb_setval);
    registry.effect("b_setval", b_setval);
    registry.effect("nb_getval", getval);
    registry.effect("b_getval", getval);
    registry.effect("nb_delete", nb_delete);
    registry.control("nb_current", 2, nb_current);
}

impl Machine {
    /// The heap index of the variable's value, which its mark follows.
    fn global(&mut self, name: Atom) -> Result<usize> {
        if let Some(&position) = self.globals.in_use.get(&name) {
            return Ok(self.globals.holders[position].index());
        }
        let (value, is_set) = match self.globals.stored.get(&name) {
            Some(record) => (self.state.heap.load(record)?, Cell::TRUE),
            None => (Cell::NIL, Cell::NIL),
        };
        let holder = self.heap.cons(value, is_set);
        self.freeze_heap();
        self.globals.in_use.insert(name, self.globals.holders.len());
        self.globals.holders.push(holder);
        Ok(holder.index())
    }

    fn global_value(&mut self, name: Atom) -> Result<Option<Cell>> {
        if !self.globals.in_use.contains_key(&name) && !self.globals.stored.contains_key(&name) {
            return Ok(None);
        }
        self.global(name).map(|at| value_at(&self.heap, at))
    }

    /// Takes the values off the heap, once the query's bindings have been undone.
    pub fn store_globals(&mut self) {
        let Globals { stored, stored_bytes, in_use, holders } = &mut self.globals;
        for (name, position) in in_use.drain() {
            let value = value_at(&self.state.heap, holders[position].index());
            // A value that there is no room to copy is lost.
            let record = value.and_then(|value| self.recorder.record(&mut self.state.heap, value).ok());
            *stored_bytes += record.as_ref().map_or(0, Record::bytes);
            let old = match record {
                Some(record) => stored.insert(name, record),
                None => stored.remove(&name),
            };
            *stored_bytes -= old.as_ref().map_or(0, Record::bytes);
        }
        holders.clear();
    }
}

fn value_at(heap: &Heap, at: usize) -> Option<Cell> {
    (heap.cells()[at + 1] == Cell::TRUE).then(|| heap.cells()[at])
}

fn nb_setval(m: &mut Machine, [name, mut value]: [Cell; 2]) -> Result<bool> {
    let at = m.global(m.expect_atom(name)?)?;
    if !value.is_immediate() {
        value = m.copy(value)?;
        m.freeze_heap();
    }
    m.heap.overwrite(at, value);
    m.heap.overwrite(at + 1, Cell::TRUE);
    Ok(true)
}

fn b_setval(m: &mut Machine, [name, value]: [Cell; 2]) -> Result<bool> {
    let at = m.global(m.expect_atom(name)?)?;
    // As in SWI-Prolog, backtracking past the first assignment leaves `[]`.
    m.heap.overwrite(at + 1, Cell::TRUE);
    m.heap.assign(at, value).map(|()| true)
}

fn getval(m: &mut Machine, [name, value]: [Cell; 2]) -> Result<bool> {
    let own = m.global_value(m.expect_atom(name)?)?.ok_or(Error::Existence(Object::Variable, name))?;
    m.unify(value, own)
}

fn nb_delete(m: &mut Machine, [name]: [Cell; 1]) -> Result<bool> {
    let at = m.global(m.expect_atom(name)?)?;
    (at..at + 2).for_each(|at| m.heap.overwrite(at, Cell::NIL));
    Ok(true)
}

fn nb_current(m: &mut Machine) -> Result<Next> {
    let args @ [name, _] = m.args();
    let mut names: Vec<Atom> = m.globals.stored.keys().chain(m.globals.in_use.keys()).copied().collect();
    names.retain(|own| name.is_var() || own.cell() == name);
    names.sort_unstable();
    names.dedup();
    let mut pairs = Vec::new();
    for name in names {
        pairs.extend(m.global_value(name)?.map(|value| m.heap.compound(atom::MINUS, &[name.cell(), value])));
    }
    let pattern = m.heap.compound(atom::MINUS, &args);
    m.each_of(pattern, pairs)
}
