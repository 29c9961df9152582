//! What a path does when it arrives at the predicate that it started from.

use super::agenda::{Frame, Invocation, Task};
use super::explore::{Aim, Choice, Explorer, Progress, State};
use super::value::{Value, World};
use crate::ir::Goal;
use crate::recursion::algebra::{Formula, Sym};
use crate::recursion::assumptions::Assumption;
use crate::recursion::refusal::{Reason, Site};

/// How often a path goes round for the sake of an argument that takes turns among constants.
const MAX_FLAG_ROUNDS: usize = 12;
/// The same for arguments that change places.
const MAX_PERMUTING_ROUNDS: usize = 5;

#[derive(Clone)]
pub struct RecursiveCall {
    pub args: Vec<Value>,
    /// The symbols that have taken the places of its new variables.
    pub answers: Vec<Sym>,
    pub site: Option<Site>,
}

/// Visits each part of `pattern` that has no form in common with `passed`, with what is passed there.
pub fn pair_slots<'v>(
    pattern: &'v [Value],
    passed: &'v [Value],
    visit: &mut impl FnMut(&'v Value, &'v Value),
) {
    for (own, passed) in pattern.iter().zip(passed) {
        match (own, passed) {
            (Value::Compound(f, own), Value::Compound(g, passed)) if f == g => pair_slots(own, passed, visit),
            _ => visit(own, passed),
        }
    }
}

/// Whether some of the arguments get their values from one another in a circle, and not from themselves.
pub fn permutes(pattern: &[Value], passed: &[Value]) -> bool {
    let mut moved = Vec::new();
    pair_slots(pattern, passed, &mut |own, passed| match own {
        Value::Unknown(own) if passed.as_poly().is_some() && !passed.mentions(&|sym| sym == *own) => {
            moved.push((*own, passed))
        }
        _ => {}
    });
    for _ in 0..moved.len() {
        let others: Vec<Sym> = moved.iter().map(|slot| slot.0).collect();
        moved.retain(|(_, passed)| passed.mentions(&|sym| others.contains(&sym)));
    }
    !moved.is_empty()
}

/// Finds the outputs that the call passes in the place of another output, as in `fib(N, A, B) :- fib(M, B, C), ...`.
/// It passes new variables instead, which become the values of those outputs.
fn shift_outputs(pattern: &[Value], args: &mut [Value], world: &mut World) -> Vec<(Sym, Value)> {
    let mut shifted = Vec::new();
    loop {
        let (mut outputs, mut passed_terms) = (Vec::new(), Vec::new());
        pair_slots(pattern, args, &mut |own, passed| match (own, passed) {
            (Value::Unknown(own), Value::Var(_)) => outputs.push(*own),
            (Value::Unknown(_), Value::Unknown(passed)) => passed_terms.push(*passed),
            _ => {}
        });
        let Some(output) = passed_terms.into_iter().find(|passed| outputs.contains(passed)) else {
            return shifted;
        };
        let (_, var) = shifted.push_mut((output, world.new_var()));
        for arg in &mut *args {
            *arg =
                arg.map(&mut |leaf| if *leaf == Value::Unknown(output) { var.clone() } else { leaf.clone() });
        }
    }
}

/// The cuts that may follow a recursive call, on its path or off it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Cuts {
    #[default]
    None,
    /// Every way on passes one for the whole call, and leaves no choice point after it.
    Certain,
    Uncertain,
}

/// The levels that the goal may cut to. Those of its own barriers are not among them.
fn levels(goal: &Goal, frame: &Frame, world: &World, found: &mut Vec<usize>) {
    if let Goal::Cut(var) = goal
        && let Some(Value::Level(level)) = world.resolve(&Value::Var(frame.base + var.index()))
    {
        found.push(level);
    }
    goal.children().iter().for_each(|child| levels(child, frame, world, found));
}

impl State<'_> {
    /// A retrace may leave the path, so this goes by all that is still to run.
    fn note_later_cuts(&mut self) {
        let (mut all, mut is_certain) = (Vec::new(), false);
        for task in self.agenda.tasks.iter().rev() {
            let Task::Goal(goal, frame) = task else { continue };
            levels(goal, frame, &self.agenda.world, &mut all);
            is_certain = match goal {
                Goal::Cut(_) => all.last() == Some(&0),
                _ => is_certain && goal.as_primitive().is_some(),
            };
        }
        self.path.has_local_cut |= all.iter().any(|&level| level > 0);
        if !all.is_empty() {
            self.path.later_cuts = if is_certain { Cuts::Certain } else { Cuts::Uncertain };
        }
    }
}

impl<'a> Explorer<'_, 'a> {
    pub(super) fn recursive_call(
        &mut self,
        state: &mut State<'a>,
        call: Invocation<'a>,
        site: Option<Site>,
    ) -> Progress {
        if call.in_condition {
            return Err(Reason::CallInCondition);
        }
        let resolve = |values: &[Value], state: &State| -> Result<Vec<Value>, Reason> {
            values.iter().map(|value| state.agenda.world.resolve(value).ok_or(Reason::TooComplex)).collect()
        };
        let (pattern, mut args) = (resolve(&state.path.args, state)?, resolve(&call.args, state)?);
        if self.aim == Aim::RecursivePaths {
            for position in self.analysis.dead_arguments(call.predicate) {
                if std::mem::replace(&mut args[position], pattern[position].clone()) != pattern[position] {
                    state.path.assume(Assumption::Pure(call.predicate));
                }
            }
            for (position, arg) in args.iter_mut().enumerate() {
                if !arg.args().is_empty() && self.analysis.is_only_evaluated(call.predicate, position) {
                    state.path.assume(Assumption::Pure(call.predicate));
                    let value = state.agenda.world.new_var();
                    if !self.leaf(state, site, false, |leaf| leaf.is(&value, arg))? {
                        return Ok(false);
                    }
                    *arg = state.agenda.world.resolve(&value).ok_or(Reason::TooComplex)?;
                }
            }
            let goes_round = self.is_out_of_phase(state, &pattern, &args)?;
            if !state.path.calls.is_empty() && (goes_round || state.path.extra_rounds > 0) {
                return Err(Reason::Offsets);
            }
            if goes_round {
                if self.settle_rivals(state, true) {
                    state.path.extra_rounds += 1;
                    self.fork_clauses(state, &Invocation { ancestors: [].into(), args: args.into(), ..call });
                }
                return Ok(false);
            }
        }
        let shifted = if self.aim == Aim::RecursivePaths && state.path.calls.is_empty() {
            shift_outputs(&pattern, &mut args, &mut state.agenda.world)
        } else {
            Vec::new()
        };
        let mut answers = Vec::new();
        let world = &mut state.agenda.world;
        for arg in &args {
            arg.map(&mut |leaf| {
                if let Some(Value::Var(var)) = world.resolve(leaf) {
                    world.bind(var, Value::Unknown(*answers.push_mut(self.analysis.symbols.fresh())));
                }
                leaf.clone()
            });
        }
        self.analysis.answers.extend(&answers);
        world.has_called = true;
        state.path.shifted_outputs += shifted.len();
        world.outputs.extend(shifted);
        let outputs = &mut state.path.outputs;
        pair_slots(&pattern, &args, &mut |own, passed| match (own, passed) {
            (Value::Unknown(sym), Value::Var(_)) if outputs.iter().all(|output| output.0 != *sym) => {
                outputs.push((*sym, None))
            }
            _ => {}
        });
        let args = resolve(&args, state)?;
        state.path.calls.push(RecursiveCall { args, answers, site });
        state.later.push(Choice::RecursiveCall);
        state.note_later_cuts();
        Ok(true)
    }

    /// Whether the call has other residues, constants or places for its arguments than the path began with. The path
    /// then cannot follow itself, but may after some more rounds.
    fn is_out_of_phase(&mut self, state: &State, pattern: &[Value], args: &[Value]) -> Result<bool, Reason> {
        let fixed = Formula::all(state.path.guard.clone()).simplified().fixed_values();
        let (mut has_other_residue, mut has_other_constant, mut is_lost) = (false, false, false);
        pair_slots(pattern, args, &mut |own, passed| match (own, passed) {
            (Value::Atom(own), Value::Atom(passed)) => has_other_constant |= own != passed,
            (Value::Unknown(sym), _) => {
                let poly = passed.as_poly();
                if let Some(own) = self.analysis.residues.of(*sym) {
                    let next = poly.as_ref().and_then(|poly| self.analysis.residues.of_poly(poly));
                    is_lost |= next.is_none();
                    has_other_residue |= next != Some(own);
                }
                if let Some(((_, own), next)) = fixed.iter().find(|fixed| fixed.0 == *sym).zip(poly) {
                    has_other_constant |=
                        next.at(*sym, own).as_integer().is_some_and(|next| Some(next) != own.as_integer());
                }
            }
            _ => {}
        });
        let rounds = state.path.extra_rounds;
        if is_lost || (has_other_residue && rounds >= MAX_FLAG_ROUNDS * self.analysis.residues.period()) {
            return Err(Reason::GuardNotClosed);
        }
        let is_permuted =
            self.analysis.widening.goes_round && rounds < MAX_PERMUTING_ROUNDS && permutes(pattern, args);
        Ok(has_other_residue || is_permuted || (has_other_constant && rounds < MAX_FLAG_ROUNDS))
    }
}
