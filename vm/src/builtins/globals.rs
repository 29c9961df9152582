//! Global variables.
//!
//! While a query uses one, its value is on the heap, so that reading it copies nothing. It lies in a cell
//! that backtracking does not free. Between queries the heap is empty, and the value is a record.

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexSet;
use rrvm_runtime::error::Object;
use rrvm_runtime::machine::State;
use rrvm_runtime::term::{Marks, Recorder};
use rrvm_runtime::{Atom, Cell, Error, Heap, Record, Result, atom};

use crate::machine::{Machine, Next, Registry, Store};

#[derive(Default)]
struct Globals {
    stored: HashMap<Atom, Record>,
    stored_bytes: usize,
    /// In the order of `holders`.
    in_use: IndexSet<Atom, DefaultHashBuilder>,
    /// Each is `[Value]`.
    holders: Vec<Cell>,
}

impl Store for Globals {
    fn bytes(&self) -> usize {
        const PER_VARIABLE: usize = 64;
        self.stored_bytes + (self.stored.len() + self.in_use.len()) * PER_VARIABLE
    }

    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(&self.stored);
        marks.keep_all(&self.in_use);
    }

    fn roots(&mut self) -> &mut [Cell] {
        &mut self.holders
    }

    fn on_query_end(m: &mut Machine) {
        m.stores.get_mut::<Globals>().store(&mut m.state.heap, &mut m.recorder);
    }
}

impl Globals {
    /// The heap index of the variable's value. As in SWI-Prolog, a new one is `[]`.
    fn holder(&mut self, name: Atom, state: &mut State) -> Result<usize> {
        if let Some(position) = self.in_use.get_index_of(&name) {
            return Ok(self.holders[position].index());
        }
        let value = self.stored.get(&name).map_or(Ok(Cell::NIL), |record| state.heap.load(record))?;
        let holder = state.heap.cons(value, Cell::NIL);
        state.freeze_heap();
        self.in_use.insert(name);
        self.holders.push(holder);
        Ok(holder.index())
    }

    fn value(&mut self, name: Atom, state: &mut State) -> Result<Option<Cell>> {
        if !self.in_use.contains(&name) && !self.stored.contains_key(&name) {
            return Ok(None);
        }
        self.holder(name, state).map(|at| Some(state.heap.cells()[at]))
    }

    fn delete(&mut self, name: Atom) {
        if let Some((position, _)) = self.in_use.swap_remove_full(&name) {
            self.holders.swap_remove(position);
        }
        self.stored_bytes -= self.stored.remove(&name).as_ref().map_or(0, Record::bytes);
    }

    fn names(&self) -> Vec<Atom> {
        let mut names: Vec<Atom> = self.stored.keys().chain(&self.in_use).copied().collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Takes the values off the heap.
    fn store(&mut self, heap: &mut Heap, recorder: &mut Recorder) {
        for (name, holder) in self.in_use.drain(..).zip(self.holders.drain(..)) {
            // A value that there is no room to copy is lost.
            let record = recorder.record(heap, heap.args(holder)[0]).ok();
            self.stored_bytes += record.as_ref().map_or(0, Record::bytes);
            let old = match record {
                Some(record) => self.stored.insert(name, record),
                None => self.stored.remove(&name),
            };
            self.stored_bytes -= old.as_ref().map_or(0, Record::bytes);
        }
    }
}

pub fn declare(registry: &mut Registry) {
    registry.store(Globals::default());
    registry.effect("nb_setval", nb_setval);
    registry.effect("b_setval", b_setval);
    registry.effect("nb_getval", getval);
    registry.effect("b_getval", getval);
    registry.effect("nb_delete", nb_delete);
    registry.control("nb_current", 2, nb_current);
}

fn holder(m: &mut Machine, name: Cell) -> Result<usize> {
    let name = m.expect_atom(name)?;
    m.stores.get_mut::<Globals>().holder(name, &mut m.state)
}

fn value_of(m: &mut Machine, name: Atom) -> Result<Option<Cell>> {
    m.stores.get_mut::<Globals>().value(name, &mut m.state)
}

fn nb_setval(m: &mut Machine, [name, mut value]: [Cell; 2]) -> Result<bool> {
    m.expect_atom(name)?;
    if !value.is_immediate() {
        value = m.copy(value)?;
        m.freeze_heap();
    }
    let at = holder(m, name)?;
    m.heap.overwrite(at, value);
    Ok(true)
}

fn b_setval(m: &mut Machine, [name, value]: [Cell; 2]) -> Result<bool> {
    let at = holder(m, name)?;
    m.heap.assign(at, value).map(|()| true)
}

fn getval(m: &mut Machine, [name, value]: [Cell; 2]) -> Result<bool> {
    let own = value_of(m, m.expect_atom(name)?)?.ok_or(Error::Existence(Object::Variable, name))?;
    m.unify(value, own)
}

fn nb_delete(m: &mut Machine, [name]: [Cell; 1]) -> Result<bool> {
    let name = m.expect_atom(name)?;
    m.stores.get_mut::<Globals>().delete(name);
    Ok(true)
}

fn nb_current(m: &mut Machine) -> Result<Next> {
    let args @ [name, _] = m.args();
    let mut names = name.as_atom().map_or_else(|| m.stores.get::<Globals>().names(), |name| vec![name]);
    names.retain(|&own| own.cell() == name || name.is_var() && !m.atoms.is_internal(own));
    let mut pairs = Vec::new();
    for name in names {
        pairs.extend(value_of(m, name)?.map(|value| m.heap.compound(atom::MINUS, &[name.cell(), value])));
    }
    let pattern = m.heap.compound(atom::MINUS, &args);
    m.each_of(pattern, pairs)
}
