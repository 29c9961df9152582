//! Collecting atoms. A functor is an atom and an arity in one cell, so it goes with its atom.
//!
//! It happens only at a poll, just after the heap's collection. No Rust code holds a cell then, so the atoms
//! in use are those of the stacks, the machine's own parts and the stores, and those that the machine was made with.

use rrvm_runtime::Atoms;

use super::Machine;
use super::interpreter::live_slots;

pub(super) struct AtomPacing {
    /// The bytes of atoms at which they are next collected.
    next: usize,
    is_paused: bool,
}

const MIN_ALLOWANCE: usize = 1 << 20;

impl AtomPacing {
    /// The atoms so far are those that Rust code may keep without marking them.
    pub fn new(atoms: &mut Atoms) -> AtomPacing {
        atoms.make_permanent();
        AtomPacing { next: atoms.bytes() + MIN_ALLOWANCE, is_paused: false }
    }

    /// Makes the next poll collect.
    pub fn hurry(&mut self) {
        self.next = 0;
    }
}

impl Machine {
    /// For a host that holds atoms across queries.
    pub fn pause_atom_collection(&mut self, is_paused: bool) {
        self.atom_pacing.is_paused = is_paused;
    }

    #[inline]
    pub(super) fn are_atoms_due(&self) -> bool {
        self.atoms.bytes() > self.atom_pacing.next && !self.atom_pacing.is_paused
    }

    /// Only the first `registers` may be live.
    pub(super) fn collect_atoms(&mut self, registers: usize) {
        if self.atom_pacing.is_paused {
            return;
        }
        let mut marks = self.atoms.marks();
        self.state.mark_atoms(registers, live_slots, &mut marks);
        marks.keep(&self.db);
        marks.keep(&self.ops);
        marks.keep(&self.flags);
        marks.keep(&self.streams);
        marks.keep(&self.cleanups);
        marks.keep_all(&self.roots);
        for store in self.stores.iter_mut() {
            store.mark_atoms(&mut marks);
            marks.keep(&*store.roots());
        }
        self.atoms.sweep(&marks);

        // Garbage in proportion to what a collection goes through keeps the cost per atom constant.
        let used = self.memory_in_use();
        let room = self.options.memory_limit.saturating_sub(used);
        let allowance = (used / 2).max(MIN_ALLOWANCE).min(room / 2).max(MIN_ALLOWANCE / 16);
        self.atom_pacing.next = self.atoms.bytes() + if self.options.stress_gc { 0 } else { allowance };
    }
}
