//! Finding answers again that were given in an earlier [era](crate::database::Database::era).

use std::rc::Rc;

use num_bigint::BigInt;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::term::Blob;
use rrvm_runtime::{Cell, Heap, Result, View};

use super::{ChoicePoint, Machine, Next};

fn name_in(heap: &Heap, era: Cell) -> &Rc<BigInt> {
    let View::Big(name) = heap.view(era) else { unreachable!("only `Machine::era` names one") };
    name
}

impl Machine {
    /// A term that names the present era, and keeps it within reach.
    #[inline]
    pub fn era(&mut self) -> Cell {
        let name = self.db.era(self.evaluator.floats).clone();
        self.heap.blob(Blob::Big(name))
    }

    #[inline]
    pub fn is_present(&self, era: Cell) -> bool {
        self.db.is_present(name_in(&self.heap, era))
    }

    /// Whether the flags that a pure goal obeys are those of that era.
    pub fn has_flags_of(&self, era: Cell) -> bool {
        self.db.floats_of(name_in(&self.heap, era)).is_none_or(|floats| floats == self.evaluator.floats)
    }

    /// Runs a call as the program was in that era, and passes over its first `answers`, on the way to which it must
    /// have no effect. It then goes on as the program is now. The optimisers keep out of the past.
    pub fn run_past_answers(
        &mut self,
        era: Cell,
        id: PredicateId,
        goal: Cell,
        answers: usize,
    ) -> Result<Next> {
        let ended = |m: &mut Machine| {
            m.return_to_present();
            Ok(Next::Fail)
        };
        self.otherwise(ended, [Cell::count(answers)])?;
        // The name stays in the frame, so that the era outlasts the visit.
        self.then(pass_answer, [self.newest().cell(), era])?;
        let name = name_in(&self.state.heap, era);
        let floats = self.db.floats_of(name).unwrap_or(self.evaluator.floats);
        self.present_floats = Some(std::mem::replace(&mut self.evaluator.floats, floats));
        self.db.visit(name);
        self.load_arguments(goal);
        Ok(self.enter(id))
    }

    /// Does nothing in the present.
    pub(super) fn return_to_present(&mut self) {
        if let Some(floats) = self.present_floats.take() {
            self.evaluator.floats = floats;
            self.db.end_visit();
        }
    }
}

fn pass_answer(m: &mut Machine) -> Result<Next> {
    let own = ChoicePoint::from_cell(m.x[0]);
    let Some(left) = m.saved(own)[0].index().checked_sub(1) else {
        m.drop_if_newest(own);
        return Ok(Next::Proceed);
    };
    m.saved_mut(own)[0] = Cell::count(left);
    if left == 0 {
        m.return_to_present();
    }
    Ok(Next::Fail)
}
