//! Keeping the library's own goals away from a program's predicates.
//!
//! The system takes a goal that it is handed to be `user`'s. A goal that the library itself hands to `catch/3`
//! or the like would then mean a program's predicate of that name, so it gets its module as the library is read.

use rrvm_compiler::ir::{Control, MetaArgument};
use rrvm_runtime::{Atoms, Cell, Functor, Heap, atom};

use crate::database::Database;

/// Changes a clause of the library in place. Those are small, so this may recurse.
pub(super) fn qualify_own_goals(heap: &mut Heap, db: &mut Database, atoms: &Atoms, clause: Cell) {
    if heap.functor(clause) == Some(Functor::NECK) {
        visit(heap, db, atoms, Heap::arg_index(heap.deref(clause), 1), None);
    }
}

/// `at` is the heap index of a goal. `handed` has the arguments that it lacks, unless it is compiled in place.
fn visit(heap: &mut Heap, db: &mut Database, atoms: &Atoms, at: usize, handed: Option<u8>) {
    let goal = heap.deref(heap.cells()[at]);
    let Some(own) = heap.functor(goal) else { return };
    let functor = Functor::new(own.name(), own.arity() + usize::from(handed.unwrap_or(0)));
    let Some(id) = db.lookup(atom::SYSTEM, functor) else { return };
    let (meta, is_core) = (db[id].meta, db[id].is_core);
    match Control::of(functor).filter(|_| functor == own) {
        Some(Control::Qualified) => return,
        Some(control) => {
            control.goals().for_each(|part| visit(heap, db, atoms, Heap::arg_index(goal, part), handed))
        }
        None => {
            for (position, kind) in meta.iter().filter(|&(position, _)| position < own.arity()) {
                let extra = match kind {
                    MetaArgument::Closure(extra) => extra,
                    MetaArgument::Quantified => 0,
                    _ => continue,
                };
                visit(heap, db, atoms, Heap::arg_index(goal, position), Some(extra));
            }
        }
    }
    // A module around `^` would pass to the goal within, which may be the caller's.
    if handed.is_some() && !is_core && !atoms.is_internal(own.name()) && own.name() != atom::CARET {
        let qualified = heap.compound(atom::COLON, &[atom::SYSTEM.cell(), goal]);
        heap.overwrite(at, qualified);
    }
}
