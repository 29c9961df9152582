//! Where to cut cyclic terms so that they can be written.

use hashbrown::HashMap;
use rrvm_runtime::{Cell, Heap};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Open,
    /// Met again from within itself.
    Knot,
    Closed,
}

/// Subterms of `roots` such that every cycle passes through one of them.
pub fn knots(heap: &Heap, roots: impl Iterator<Item = Cell>) -> Vec<Cell> {
    let (mut visits, mut knots) = (HashMap::new(), Vec::new());
    for root in roots.filter(|&root| heap.is_cyclic(root)) {
        let mut waiting = vec![(root, false)];
        while let Some((cell, is_leaving)) = waiting.pop() {
            match visits.get(&cell) {
                _ if is_leaving => _ = visits.insert(cell, Visit::Closed),
                Some(Visit::Open) => {
                    visits.insert(cell, Visit::Knot);
                    knots.push(cell);
                }
                None if !heap.args(cell).is_empty() => {
                    visits.insert(cell, Visit::Open);
                    waiting.push((cell, true));
                    waiting.extend(heap.args(cell).iter().rev().map(|&arg| (heap.deref(arg), false)));
                }
                _ => {}
            }
        }
    }
    knots
}
