//! What changes for the whole engine once the program can assign to an argument, and once it does.

use rrvm_runtime::term::Mutability;
use rrvm_runtime::{Cell, Result, Tag};

use super::interpreter::live_slots;
use super::{Machine, Store};

impl Machine {
    /// Turns [`may_mutate`](crate::database::Database::may_mutate) on if the program has named `setarg/3` or its
    /// kin. Whoever makes atoms of the program's text calls this afterwards.
    #[inline]
    pub fn notice_names(&mut self) {
        // Changes go unnoticed while the library is read.
        if self.atoms.has_named_mutator() && !self.db.is_library_open() {
            self.foresee_mutation();
        }
    }

    fn foresee_mutation(&mut self) {
        self.db.allow_mutation();
        self.heap.foresee_mutation();
    }

    /// The arguments of a step that assigns to an argument of the second of them, which it may do afterwards.
    /// This may collect.
    #[inline(always)]
    pub fn args_of_assignment<const N: usize>(&mut self) -> Result<[Cell; N]> {
        let args = self.args();
        let wanted = match args[1].tag() {
            Tag::Struct => Mutability::Structures,
            Tag::List => Mutability::Lists,
            _ => return Ok(args),
        };
        if self.heap.mutability() >= wanted {
            return Ok(args);
        }
        self.make_assignable(wanted, N).map(|()| self.args())
    }

    /// Bytecode that is running stays, since the interpreter asks the heap where a new variable goes.
    #[cold]
    fn make_assignable(&mut self, wanted: Mutability, registers: usize) -> Result<()> {
        // The program may have found the name without writing it.
        self.foresee_mutation();
        let mut roots: Vec<_> = self.stores.iter_mut().map(Store::roots).chain([&mut *self.roots]).collect();
        self.state.make_assignable(wanted, registers, &mut roots, live_slots)?;
        self.native.mutability = wanted;
        self.discard_all_native_code();
        Ok(())
    }
}
