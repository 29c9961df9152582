//! Moving the variables out of the terms that exist when a program first assigns to an argument.
//!
//! This establishes the invariant of [`Mutability`]. All variables move to the top of the heap, in their order,
//! and the heap's floor rises above them, so that they last as long as any choice point that knew them.

use super::gc::{Bitmap, Collection, Forwarding, LiveSlots, Reach};
use super::state::State;
use crate::error::Result;
use crate::term::{Cell, Heap, Mutability, Tag};

impl State {
    /// Raises the heap's mutability to `wanted`. This collects, and takes its roots as [`State::collect`] does.
    pub fn make_assignable(
        &mut self,
        wanted: Mutability,
        registers: usize,
        extra: &mut [&mut [Cell]],
        live_slots: LiveSlots,
    ) -> Result<()> {
        self.collect(registers, extra, live_slots, Collection { reach: Reach::Everything, promotes: false });
        let top = self.heap.top;
        let variables = Forwarding::new(self.variable_cells(registers, extra, live_slots));
        self.heap.reserve(variables.index(top))?;
        let moved = |index| top + variables.index(index);
        let forward =
            |cell: Cell| if cell.is_var() { Cell::pointer(Tag::Ref, moved(cell.index())) } else { cell };

        self.map_values(registers, extra, live_slots, |_, root| forward(root));
        for entry in self.heap.trail_entries().iter_mut().filter(|entry| **entry != Heap::ASSIGNED) {
            *entry = moved(*entry as usize) as u32;
        }
        let mut is_raw = false;
        for cell in self.heap.cells_mut() {
            *cell = if is_raw { *cell } else { forward(*cell) };
            is_raw = !is_raw && *cell == Cell::FLOAT_HEADER;
        }
        variables.marks.for_each(|index| {
            let home = self.heap.extend([self.heap.cells()[index]].into_iter());
            self.heap.overwrite(index, Cell::pointer(Tag::Ref, home));
        });
        self.freeze_heap();
        self.heap.mutability = wanted;
        Ok(())
    }

    /// Whether the invariant holds. The heap must have no garbage.
    pub(super) fn are_variables_separate(
        &mut self,
        registers: usize,
        extra: &mut [&mut [Cell]],
        live_slots: LiveSlots,
    ) -> bool {
        if self.heap.mutability < Mutability::Structures {
            return true;
        }
        let variables = self.variable_cells(registers, extra, live_slots);
        let holds_variable = |heap: &Heap, term: Cell| {
            let is_assignable = |functor| heap.mutability.covers(functor);
            term.is_compound()
                && heap.functor(term).is_some_and(is_assignable)
                && (0..heap.args(term).len()).any(|position| variables.get(Heap::arg_index(term, position)))
        };
        let mut is_broken = self.heap.scan().any(|cell| holds_variable(&self.heap, cell));
        self.map_values(registers, extra, live_slots, |heap, root| {
            is_broken |= holds_variable(heap, root);
            root
        });
        !is_broken
    }

    /// The cells that a `Ref` points to, or that backtracking will make variables again.
    fn variable_cells(
        &mut self,
        registers: usize,
        extra: &mut [&mut [Cell]],
        live_slots: LiveSlots,
    ) -> Bitmap {
        let mut variables = Bitmap::new(self.heap.top);
        for &entry in self.heap.trail_entries().iter().filter(|&&entry| entry != Heap::ASSIGNED) {
            variables.insert(entry as usize);
        }
        let mut note = |cell: Cell| {
            if cell.is_var() {
                variables.insert(cell.index());
            }
        };
        self.heap.scan().for_each(&mut note);
        self.map_values(registers, extra, live_slots, |_, root| {
            note(root);
            root
        });
        variables
    }

    /// Maps the collector's roots, but for the places of assignments, which are no variables.
    fn map_values(
        &mut self,
        registers: usize,
        extra: &mut [&mut [Cell]],
        live_slots: LiveSlots,
        mut map: impl FnMut(&Heap, Cell) -> Cell,
    ) {
        let (choices, slots): (Vec<usize>, _) = (self.choice_points().collect(), self.live_words(live_slots));
        let mut assignments = std::mem::take(&mut self.heap.assignments);
        self.map_roots(registers, extra, &choices, &slots, &mut map);
        assignments.iter_mut().for_each(|(_, old)| *old = map(&self.heap, *old));
        self.heap.assignments = assignments;
    }
}
