//! What changes for the whole engine once the program can assign to an argument.

use super::Machine;

impl Machine {
    /// Turns [`may_mutate`](crate::database::Database::may_mutate) on if the program has named `setarg/3` or its
    /// kin. Whoever makes atoms of the program's text calls this afterwards.
    #[inline]
    pub fn notice_names(&mut self) {
        // Changes go unnoticed while the library is read.
        if self.atoms.has_named_mutator() && !self.db.is_library_open() {
            self.db.allow_mutation();
        }
    }

    /// Comes before each assignment of the program's. It may have found the name without writing it.
    #[inline]
    pub fn prepare_assignment(&mut self) {
        self.db.allow_mutation();
    }
}
