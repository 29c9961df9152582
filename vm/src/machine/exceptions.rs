//! `catch/3` and unwinding.
//!
//! A catch is a frame and, above it, a choice point. The choice point may outlive the goal, so the
//! catch is active only while its frame is an ancestor of the current one.

use rrvm_runtime::{Cell, Error, Functor, Record, Result, atom};

use super::{ChoicePoint, Label, Machine, Next, Outcome};

static CATCH: Label = Label(|_| Ok(Next::Fail));

impl Machine {
    /// Sends the exceptions of whatever runs next to `recovery`, if they unify with `catcher`.
    pub fn push_catch(&mut self, catcher: Cell, recovery: Cell) -> Result<()> {
        self.push_scope(&CATCH, leave_catch, [catcher, recovery])
    }

    /// The term for an error that arose in the predicate `culprit`.
    pub fn ball(&mut self, error: Error, culprit: Option<Functor>) -> std::result::Result<Cell, Outcome> {
        let heap = &mut self.state.heap;
        let context = match culprit {
            Some(functor) => {
                let args = [heap.indicator(functor), heap.var()];
                heap.compound(atom::CONTEXT, &args)
            }
            None => heap.var(),
        };
        error.into_ball(context, heap, &mut self.atoms).map_err(Outcome::Stopped)
    }

    /// Unwinds to the newest active catch that takes the error, or else to the host.
    #[cold]
    pub fn throw(&mut self, mut error: Error, mut culprit: Option<Functor>) -> Next {
        loop {
            match self.record_ball(error, culprit.take()).map(|ball| self.unwind(ball)) {
                Ok(Ok(next)) => return next,
                Ok(Err(another)) => error = *another,
                Err(outcome) => return self.exit(outcome),
            }
        }
    }

    fn record_ball(
        &mut self,
        error: Error,
        culprit: Option<Functor>,
    ) -> std::result::Result<Record, Outcome> {
        let ball = self.ball(error, culprit)?;
        match self.recorder.record(&mut self.state.heap, ball) {
            Ok(record) => Ok(record),
            // This ball is small enough for the recorder's own buffer.
            Err(error) => self.record_ball(*error, None),
        }
    }

    fn unwind(&mut self, ball: Record) -> Result<Next> {
        while let Some(scope) = self.active_scope(&CATCH) {
            self.leave_scope(scope);
            let [catcher, recovery] = self.args();
            self.cleanups.note_exception();
            self.repace();
            let ball = self.heap.load(&ball)?;
            if self.heap.tentatively(|heap| heap.unify(catcher, ball)) {
                let is_abort = ball.as_atom().is_some_and(|name| self.atoms.name(name) == "$aborted");
                let recovery = if is_abort { self.term("$abort_after", &[recovery]) } else { recovery };
                return self.call_goal(recovery, atom::USER);
            }
        }
        Ok(self.exit(Outcome::Uncaught(ball)))
    }
}

fn leave_catch(m: &mut Machine) -> Result<Next> {
    m.drop_if_newest(ChoicePoint::from_cell(m.x[0]));
    Ok(Next::Proceed)
}
