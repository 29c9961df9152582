//! `catch/3` and unwinding.
//!
//! A catch is a frame and, above it, a choice point. The choice point may outlive the goal, so the
//! catch is active only while its frame is an ancestor of the current one.
//!
//! A ball stops at each cleanup handler on its way, and is thrown again from there. Among the ancestors of
//! that frame may be scopes that had exited, so those are marked first.

use rrvm_runtime::{Cell, Error, Functor, Record, Result, atom};

use super::cleanup::{CLEANUP, CUT_CLEANUP, EXITED_CLEANUP};
use super::{ChoicePoint, Label, Machine, Next, Outcome};

static CATCH: Label = Label(|_| Ok(Next::Fail));
static EXITED_CATCH: Label = Label(|_| Ok(Next::Fail));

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
        self.note_effect();
        self.return_to_present();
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
        let is_own = matches!(error, Error::Ball(_));
        let ball = self.ball(error, culprit)?;
        match self.recorder.record(&mut self.state.heap, ball) {
            Ok(record) if is_own => Ok(record),
            Ok(record) => Ok(record.without_internal_atoms(&mut self.atoms)),
            // This ball is small enough for the recorder's own buffer.
            Err(error) => self.record_ball(*error, None),
        }
    }

    pub(super) fn unwind(&mut self, ball: Record) -> Result<Next> {
        if self.cleanups.are_due() {
            self.forget_continuation();
            self.run_due_handlers()?;
        }
        while let Some(scope) = self.next_stop() {
            if !self.has_label(scope, &CATCH) {
                return self.throw_through(scope, ball);
            }
            self.leave_scope(scope);
            let [catcher, recovery] = self.args();
            self.repace();
            let ball = self.heap.load(&ball)?;
            if self.heap.tentatively(|heap| heap.unify(catcher, ball)) {
                let is_abort = ball == atom::ABORTED.cell();
                let recovery = if is_abort { self.term("$abort_after", &[recovery]) } else { recovery };
                return self.call_goal(recovery, atom::USER);
            }
        }
        Ok(self.exit(Outcome::Uncaught(ball)))
    }

    /// The newest scope that is an active catch or has a handler.
    fn next_stop(&mut self) -> Option<ChoicePoint> {
        let (mut ancestry, mut first_handler) = (self.ancestry(), None);
        let mut next = Some(self.newest());
        while let Some(point) = next {
            next = self.older(point);
            let is_catch = self.has_label(point, &CATCH);
            if is_catch || self.has_label(point, &CLEANUP) || self.has_label(point, &CUT_CLEANUP) {
                // Below an active scope, the same ones are active from any frame within it.
                if self.is_active(point, &mut ancestry) {
                    return first_handler.or(Some(point));
                }
                self.relabel(point, if is_catch { &EXITED_CATCH } else { &EXITED_CLEANUP });
                first_handler = first_handler.or((!is_catch).then_some(point));
            } else if first_handler.is_none() && self.has_label(point, &EXITED_CLEANUP) {
                // The marks below it have been made with its own.
                return Some(point);
            }
        }
        first_handler
    }

    /// Throws a ball that no catch takes, for the handlers to see.
    pub(super) fn abort(&mut self) -> Result<Next> {
        for catch in self.labelled(&CATCH).collect::<Vec<_>>() {
            self.relabel(catch, &EXITED_CATCH);
        }
        Error::Ball(atom::ABORTED.cell()).into()
    }
}

fn leave_catch(m: &mut Machine) -> Result<Next> {
    m.drop_if_newest(ChoicePoint::from_cell(m.x[0]));
    Ok(Next::Proceed)
}
