//! Copying a host's term onto a heap.

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_runtime::error::Limit;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Atom, Atoms, Cell, Error, Functor, Heap, Result};

use super::{Node, Symbol, Term};
use crate::machine::Machine;

/// The variables that have a cell, by name.
pub type NamedVariables<'t> = HashMap<&'t str, Cell>;

/// A variable that is not in `scope` is added to it.
pub fn copy_in<'t>(m: &mut Machine, term: &'t Term, scope: &mut NamedVariables<'t>) -> Result<Cell> {
    let copy = term.copy_to(&mut m.state.heap, &mut m.atoms, scope, |_, _, _| {});
    m.notice_names();
    copy
}

impl Term {
    /// `meet` sees each name of an atom or a compound.
    pub(super) fn copy_to<'t>(
        &'t self,
        heap: &mut Heap,
        atoms: &mut Atoms,
        scope: &mut NamedVariables<'t>,
        mut meet: impl FnMut(&mut Atoms, Atom, &Symbol),
    ) -> Result<Cell> {
        let mut intern = |symbol: &Symbol| {
            let atom = atoms.intern(&symbol.text);
            meet(atoms, atom, symbol);
            atom
        };
        heap.reserve(1)?;
        let root = heap.var().index();
        let mut waiting = vec![(root, &*self.forest, self.node)];
        while let Some((place, forest, node)) = waiting.pop() {
            let symbol = |position: u32| &forest.symbols[position as usize];
            heap.reserve(2)?;
            let cell = match forest.nodes[node as usize] {
                Node::Link(ref other, node) => {
                    waiting.push((place, other, node));
                    continue;
                }
                Node::Variable(name) => match &*symbol(name).text {
                    "_" => heap.var(),
                    name => *scope.entry(name).or_insert_with(|| heap.var()),
                },
                Node::Int(value) => heap.int(value),
                Node::Big(ref value) => {
                    heap.admit(value.bits() as usize / 8)?;
                    heap.blob(Blob::Big(Rc::new((**value).clone())))
                }
                Node::Float(value) => heap.float(value),
                Node::Atom(name) => intern(symbol(name)).cell(),
                Node::String(text) => {
                    heap.admit(symbol(text).text.len())?;
                    heap.string(&*symbol(text).text)
                }
                Node::Compound { arity, .. } if arity as usize > Functor::MAX_ARITY => {
                    return Error::Representation(Limit::MaxArity).into();
                }
                Node::Compound { name, first, arity } => {
                    heap.reserve(heap.skeleton_size(arity as usize))?;
                    let term = heap.skeleton(Functor::new(intern(symbol(name)), arity as usize));
                    let places = (0..arity).rev().map(|i| (Heap::arg_index(term, i as usize), first + i));
                    waiting.extend(places.map(|(place, node)| (place, forest, node)));
                    term
                }
            };
            heap.overwrite(place, cell);
        }
        Ok(heap.cells()[root])
    }
}
