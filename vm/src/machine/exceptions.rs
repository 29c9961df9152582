//! `catch/3` and unwinding.
//!
//! A catch is a frame and, above it, a choice point. The choice point may outlive the goal, so the
//! catch is active only while its frame is an ancestor of the current one.

use rrvm_runtime::machine::{choice, frame};
use rrvm_runtime::{Cell, Error, Functor, Record, Result, atom};

use super::{Machine, Next, Outcome, Redo, Step};

impl Machine {
    /// Sends the exceptions of whatever runs next to `recovery`, if they unify with `catcher`.
    pub fn push_catch(&mut self, catcher: Cell, recovery: Cell) -> Result<()> {
        let saved = [catcher, recovery, Cell::count(self.bags.depth()), Cell::count(self.loader.depth())];
        self.push_scope(Redo::Catch, leave_catch, saved)
    }

    /// Pushes the frame and the choice point of a catch or the like. `leave` runs on each exit from
    /// whatever runs next, with the choice point as its argument.
    pub fn push_scope<const N: usize>(&mut self, kind: Redo, leave: Step, saved: [Cell; N]) -> Result<()> {
        self.push_scope_with(kind, leave, |_| Ok(Next::Fail), saved)
    }

    /// The same, with a step for when what runs next fails. It gets `saved`.
    pub fn push_scope_with<const N: usize>(
        &mut self,
        kind: Redo,
        leave: Step,
        fail: Step,
        saved: [Cell; N],
    ) -> Result<()> {
        self.then(leave, [Cell::count(0)])?;
        self.x[..N].copy_from_slice(&saved);
        self.push_redo(kind, fail, N)?;
        let level = Cell::count(self.choice);
        self.set_slot(0, level);
        Ok(())
    }

    /// Returns to just before the newest active scope of this kind, with what it saved in the registers.
    pub fn leave_to_scope(&mut self, kind: Redo) -> bool {
        let Some(scope) = self.active_scope(kind) else { return false };
        self.cut_to(scope);
        self.restore();
        self.pop_choice();
        self.pop_frame();
        true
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
        while self.leave_to_scope(Redo::Catch) {
            let [catcher, recovery, bags, loads] = self.args();
            self.bags.truncate(bags.index());
            self.loader.truncate(loads.index());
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

    fn active_scope(&self, kind: Redo) -> Option<usize> {
        let mut ancestor = self.frame;
        self.choice_points().filter(|&choice| self.is_redo(choice, kind)).find(|&choice| {
            let own = self.choice_word(choice, choice::FRAME);
            while ancestor > own {
                ancestor = self.frame_word(ancestor, frame::PARENT) as usize;
            }
            ancestor == own
        })
    }
}

fn leave_catch(m: &mut Machine) -> Result<Next> {
    let [level] = m.args();
    if m.choice == level.index() {
        m.pop_choice();
    }
    Ok(Next::Proceed)
}
