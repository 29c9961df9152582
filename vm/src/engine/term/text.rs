//! Writing a host's term. It is rebuilt on a heap of its own, so that one writer serves everything.

use std::rc::Rc;

use hashbrown::HashMap;
use rrvm_runtime::syntax::{Ops, WriteOptions, write_term};
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Atoms, Cell, Functor, Heap, Result, atom};

use super::{Node, Term};

impl Term {
    /// As an operand of at most `priority`.
    pub(in crate::engine) fn to_text(&self, priority: u16) -> String {
        // `Display` has no way to tell that the system refused the memory.
        self.write(priority).unwrap_or_else(|_| "...".into())
    }

    fn write(&self, priority: u16) -> Result<String> {
        let (mut heap, mut atoms, mut ops) = (Heap::default(), Atoms::default(), Ops::default());
        heap.plan(0, usize::MAX / 4)?;
        let symbol = |position: u32| &self.forest.symbols[position as usize];
        let mut intern = |name| {
            let atom = atoms.intern(&symbol(name).text);
            symbol(name).operators.iter().flatten().for_each(|&op| ops.define(atom, op));
            atom
        };
        let mut variables: HashMap<u32, Cell> = HashMap::new();
        let root = heap.skeleton(Functor::new(atom::MINUS, 1));
        let mut waiting = vec![(Heap::arg_index(root, 0), self.node)];
        while let Some((place, node)) = waiting.pop() {
            heap.reserve(2)?;
            let cell = match self.forest.nodes[node as usize] {
                Node::Variable(name) => *variables.entry(name).or_insert_with(|| heap.var()),
                Node::Int(value) => heap.int(value),
                Node::Big(ref value) => heap.blob(Blob::Big(Rc::new((**value).clone()))),
                Node::Float(value) => heap.float(value),
                Node::Atom(name) => intern(name).cell(),
                Node::String(text) => heap.string(&*symbol(text).text),
                Node::Compound { name, first, arity } => {
                    heap.reserve(arity as usize + 1)?;
                    let term = heap.skeleton(Functor::new(intern(name), arity as usize));
                    waiting.extend((0..arity).rev().map(|i| (Heap::arg_index(term, i as usize), first + i)));
                    term
                }
            };
            heap.overwrite(place, cell);
        }
        let names: Vec<_> = variables.into_iter().map(|(name, cell)| (cell, &*symbol(name).text)).collect();
        let plain = WriteOptions::new(self.forest.dialect);
        let options = WriteOptions { quoted: true, priority, variable_names: &names, ..plain };
        let mut text = String::new();
        write_term(&mut text, heap.args(root)[0], &heap, &atoms, &ops, &options)?;
        Ok(text)
    }
}
