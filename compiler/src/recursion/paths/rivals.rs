//! Adding to a path's guard that its rivals fail.

use super::agenda::Agenda;
use super::explore::{Aim, Choice, Explorer, State};
use crate::recursion::algebra::{Formula, Sym};
use crate::recursion::assumptions::Assumption;
use crate::recursion::refusal::Reason;

impl<'a> Explorer<'_, 'a> {
    /// `guard`, and that the rival fails.
    fn excluding(&mut self, rival: &Agenda<'a>, state: &State<'a>, guard: &Formula) -> Formula {
        let mut rival = rival.clone();
        let is_open = |sym: &Sym| !guard.conjuncts().contains(&Formula::Integer(*sym));
        rival
            .world
            .open
            .extend(state.path.args.iter().filter_map(|arg| arg.as_poly()?.as_symbol()).filter(is_open));
        rival.world.shapes.clone_from(&state.agenda.world.shapes);
        let after_binding =
            rival.world.has_called || matches!(self.aim, Aim::Successes { after_binding: true });
        let outer = std::mem::replace(&mut self.analysis.known, guard.clone());
        let fails = self.analysis.refute(rival, after_binding);
        let guard = std::mem::replace(&mut self.analysis.known, outer);
        if guard.implies(&fails) { guard } else { Formula::all([guard, fails]).simplified() }
    }

    /// The same without a look into any helper.
    fn excluding_blindly(&mut self, rival: &Agenda<'a>, state: &State<'a>, guard: &Formula) -> Formula {
        self.analysis.is_blind = true;
        let stricter = self.excluding(rival, state, guard);
        self.analysis.is_blind = false;
        stricter
    }

    /// With them, and whether that rests on the clauses of a helper.
    fn excluding_later(&mut self, rival: &Agenda<'a>, state: &State<'a>, guard: &Formula) -> (Formula, bool) {
        let opened = self.analysis.helpers_opened;
        let stricter = self.excluding(rival, state, guard);
        if self.analysis.helpers_opened == opened || stricter == Formula::FALSE {
            return (stricter, false);
        }
        let needs_helper = self.excluding_blindly(rival, state, guard) != stricter;
        (stricter, needs_helper)
    }

    /// In the last parts of a period's rounds, the residues decide most branches. One that they rule out would
    /// be followed through all the other rounds, so the rival that it has just got is looked at first.
    pub fn is_ruled_out(&mut self, state: &mut State<'a>) -> bool {
        let Some(rival) =
            state.earlier.last().filter(|rival| state.path.extra_rounds > 0 && rival.world.has_called)
        else {
            return false;
        };
        let opened = self.analysis.helpers_opened;
        let fails = self.excluding(rival, state, &Formula::TRUE);
        if fails == Formula::TRUE && self.analysis.helpers_opened == opened {
            state.earlier.pop();
        }
        fails == Formula::FALSE
    }

    /// For the rivals so far. False if then the guard never holds. Unless `opens_helpers`, one that comes later must
    /// fail by its own head and tests.
    pub fn settle_rivals(&mut self, state: &mut State<'a>, opens_helpers: bool) -> bool {
        let mut rivals: Vec<_> = state.earlier.drain(..).map(|rival| (rival, false)).collect();
        for at in 0..state.later.len() {
            if let Choice::Rival(rival) = &state.later[at] {
                rivals.push((rival.clone(), true));
                state.later[at] = Choice::Refuted;
            }
        }
        let mut guard = Formula::all(std::mem::take(&mut state.path.guard)).simplified();
        // Simplifying takes time quadratic in the guard, which may grow with every round.
        self.analysis.fuel = self.analysis.fuel.saturating_sub(guard.conjuncts().len().pow(2) / 16);
        for (rival, is_later) in rivals {
            if guard == Formula::FALSE {
                return false;
            }
            let needs_helper;
            (guard, needs_helper) = if is_later && !opens_helpers {
                (self.excluding_blindly(&rival, state, &guard), false)
            } else if is_later || rival.world.has_called {
                self.excluding_later(&rival, state, &guard)
            } else {
                (self.excluding(&rival, state, &guard), false)
            };
            if guard == Formula::FALSE {
                self.found.hint.get_or_insert(Reason::Overlap.at(rival.site()));
            } else if needs_helper && is_later {
                self.analysis.open_rivals += 1;
                state.path.assume(Assumption::RivalsStillFail { is_cut: false });
            } else if needs_helper {
                state.path.assume(Assumption::HelpersAreUnchanged);
            }
        }
        for rival in std::mem::take(&mut state.pending) {
            let (stricter, needs_helper) = self.excluding_later(&rival, state, &guard);
            // A rival that only the value of an output rules out applies to every inner call.
            let is_output = |sym| state.path.outputs.iter().any(|output| output.0 == sym);
            // So does one that would bind a result which the steps only hand on.
            let is_result = |sym| {
                let needs_it = |guard| self.analysis.must_be_bound(&state.path, guard, sym);
                !state.path.has_local_cut && needs_it(&stricter) && !needs_it(&guard)
            };
            let mut arguments = state.path.args.iter().filter_map(|arg| arg.as_poly()?.as_symbol());
            if stricter.without(&is_output) == Formula::FALSE || arguments.any(is_result) {
                state.path.assume(Assumption::Succeeds);
                continue;
            }
            guard = stricter;
            if needs_helper {
                // It is also tried if an output does not unify.
                state.path.assume(Assumption::HelpersAreUnchanged);
                state.path.assume(Assumption::RivalsStillFail { is_cut: true });
            }
        }
        *state.path.guard.push_mut(guard) != Formula::FALSE
    }
}
