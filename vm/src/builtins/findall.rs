//! The bags in which `findall/3` collects answers, out of reach of backtracking.
//!
//! A bag is open only while its goal runs to exhaustion, so bags nest like a stack.

use rrvm_runtime::term::{Marks, Recorder};
use rrvm_runtime::{Cell, Heap, Result};

use crate::machine::{ChoicePoint, Registry, Store};

#[derive(Default)]
struct Bags {
    /// Each with the newest choice point at its opening. Those from `depth` on are closed, and kept for
    /// their buffers.
    bags: Vec<(Recorder, ChoicePoint)>,
    depth: usize,
    bytes: usize,
}

impl Store for Bags {
    fn bytes(&self) -> usize {
        self.bytes + self.depth * size_of::<Recorder>()
    }

    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.bags[..self.depth].iter().map(|(bag, _)| bag));
    }

    fn unwind(&mut self, scope: ChoicePoint) {
        while self.bags[..self.depth].last().is_some_and(|&(_, opened)| opened >= scope) {
            self.discard();
        }
    }
}

impl Bags {
    const KEPT: usize = 16;

    fn open(&mut self, newest: ChoicePoint) {
        if self.bags.len() == self.depth {
            self.bags.push((Recorder::default(), newest));
        }
        let (bag, opened) = &mut self.bags[self.depth];
        bag.clear();
        *opened = newest;
        self.bytes += bag.bytes();
        self.depth += 1;
    }

    /// Gives the bytes that the innermost bag has grown by.
    fn add(&mut self, heap: &mut Heap, answer: Cell) -> Result<usize> {
        let (bag, _) = &mut self.bags[self.depth - 1];
        let before = bag.bytes();
        let added = bag.append(heap, answer);
        let growth = bag.bytes() - before;
        self.bytes += growth;
        added.map(|()| growth)
    }

    fn close(&mut self, heap: &mut Heap, tail: Cell) -> Result<Cell> {
        let list = self.bags[self.depth - 1].0.load_list(heap, tail)?;
        self.discard();
        Ok(list)
    }

    fn discard(&mut self) {
        self.depth -= 1;
        let (bag, _) = &mut self.bags[self.depth];
        self.bytes -= bag.bytes();
        bag.clear();
        self.bags.truncate(self.depth + Self::KEPT);
    }
}

pub fn declare(registry: &mut Registry) {
    registry.store(Bags::default());
    registry.pure("$bag_open", |m, [result]| {
        m.check_list_output(result)?;
        let newest = m.newest();
        m.stores.get_mut::<Bags>().open(newest);
        Ok(true)
    });
    registry.pure("$bag_add", |m, [answer]| {
        let growth = m.stores.get_mut::<Bags>().add(&mut m.state.heap, answer)?;
        m.admit(growth).map(|()| true)
    });
    registry.pure("$bag_close", |m, [result, tail]| {
        let list = m.stores.get_mut::<Bags>().close(&mut m.state.heap, tail)?;
        m.unify(result, list)
    });
}
