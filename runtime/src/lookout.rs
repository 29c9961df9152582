//! How a long operation keeps an eye on its [`Interrupt`] without asking it at every turn.

use std::cell::Cell;

use crate::Result;
use crate::arith::big::Interrupt;

/// Asks the interrupt after about every millisecond of work, and so never in a short operation.
pub struct Lookout<'i> {
    interrupt: &'i dyn Interrupt,
    left: Cell<usize>,
}

impl<'i> Lookout<'i> {
    const WORK_PER_LOOK: usize = 1 << 16;

    #[inline]
    pub fn new(interrupt: &'i dyn Interrupt) -> Lookout<'i> {
        Lookout { interrupt, left: Cell::new(Self::WORK_PER_LOOK) }
    }

    /// A unit of `work` is a cell or a character that has been dealt with.
    #[inline]
    pub fn note(&self, work: usize) -> Result<()> {
        match self.left.get().checked_sub(work) {
            Some(left) => self.left.set(left),
            None => return self.look(),
        }
        Ok(())
    }

    #[cold]
    fn look(&self) -> Result<()> {
        self.left.set(Self::WORK_PER_LOOK);
        self.interrupt.check()
    }
}
