//! Giving up on a rule with one recursive call: running the steps that it has skipped, as they are written.
//!
//! Those steps do nothing on their way down, so they can be run late. The remaining call is not run again: the
//! answer at hand stands in for it. So its side effects, its other answers and any change to the program stay as
//! they are, and the steps on their way up see them as they would have.
//!
//! Plain execution has the steps' choice points below those of the remaining call. Here they are above:
//!
//! ```text
//! level | the remaining call's | BARRIER | the steps' | MORE | those made on the way up
//! ```
//!
//! Backtracking into `MORE` skips the steps' and goes on with the call's. A cut on the way up takes `MORE` with
//! it, so if backtracking comes to `BARRIER`, the call's must go too.

use num_traits::ToPrimitive;
use rrvm_compiler::recursion::Watch;
use rrvm_runtime::{Cell, Heap, Result, atom};

use super::matrix::integer;
use super::plan::ticket_of;
use super::tries::note_giving_up;
use crate::machine::{ChoicePoint, Machine, Next, Registry};
use crate::unfold::cell_record;

cell_record! {
    /// As a term, it is the `Course` of the [former](super::former) clauses.
    struct Course[5] {
        /// Their `Now`. It is bound for good, so that backtracking does not bring the former clauses back.
        now,
        /// It keeps their code alive.
        plan,
        /// Stands in for the remaining call.
        answer,
        /// The choice point `BARRIER`, if the remaining call has left any.
        barrier,
        /// `true` if the first answer of the whole call has been given already, and is only to be passed.
        is_given,
    }
}

/// In place of an answer, and of a barrier.
const NONE: Cell = Cell::NIL;

pub(super) fn declare(registry: &mut Registry) {
    registry.control("$retrace", 5, |m| retrace(m, m.args(), false));
    registry.control("$bottom", 2, bottom);
    registry.effect("$unchanged", |m, [plan]| Ok(is_unchanged(m, plan)));
    // Backtracking has come to the last parts of the steps, whose helpers have rivals.
    registry.control("$_recheck", 5, |m| {
        if is_unchanged(m, m.x[0]) { Ok(Next::Fail) } else { retrace(m, m.args(), true) }
    });
}

/// Called before a rule whose rivals backtracking may have to run is applied to `goal`.
pub(super) fn watch_rivals(m: &mut Machine, plan: Cell, goal: Cell, watch: Watch) -> Result<()> {
    let if_changed = |m: &mut Machine| if is_unchanged(m, m.x[0]) { Ok(Next::Fail) } else { run_rivals(m) };
    m.otherwise(if watch == Watch::Failure { run_rivals } else { if_changed }, [plan, goal, Cell::count(0)])
}

/// Tells that choice point how many steps the rule stands for. No program waits for more than a float counts exactly.
pub(super) fn note_steps(m: &mut Machine, watch: ChoicePoint, steps: f64) {
    m.saved_mut(watch)[2] = Cell::small((steps as i64).min(Cell::MAX_INT));
}

pub(super) fn is_unchanged(m: &mut Machine, plan: Cell) -> bool {
    ticket_of(m, plan).basis.is_intact(&mut m.db)
}

/// The remaining call has no more answers.
fn run_rivals(m: &mut Machine) -> Result<Next> {
    let [plan, goal, steps] = m.args();
    retrace(m, [plan, goal, steps, m.newest().cell(), NONE], false)
}

fn retrace(m: &mut Machine, [plan, goal, steps, level, answer]: [Cell; 5], is_given: bool) -> Result<Next> {
    // No program waits for more steps than that.
    let steps = integer(m, steps)?.to_i64().and_then(Cell::try_small).unwrap_or(Cell::small(Cell::MAX_INT));
    note_giving_up(m, plan, steps.index() as f64);
    let mut barrier = NONE;
    if m.newest() > ChoicePoint::from_cell(level) {
        let after_cut = |m: &mut Machine| {
            m.cut_to(ChoicePoint::from_cell(m.x[0]));
            Ok(Next::Fail)
        };
        m.otherwise(after_cut, [level])?;
        barrier = m.newest().cell();
    }
    let is_given = if is_given { Cell::TRUE } else { atom::FALSE.cell() };
    start(m, goal, steps, Course { now: NONE, plan, answer, barrier, is_given }, level)
}

/// Runs a pure call on its former clauses up to its first answer, and from there on as the program is now.
pub(super) fn run_past_answer(m: &mut Machine, plan: Cell, goal: Cell) -> Result<Next> {
    let course = Course { now: NONE, plan, answer: NONE, barrier: NONE, is_given: Cell::TRUE };
    // A count from 0 down never comes to the bottom.
    start(m, goal, Cell::small(0), course, NONE)
}

fn start(m: &mut Machine, goal: Cell, steps: Cell, course: Course, level: Cell) -> Result<Next> {
    let (ticket, now) = (ticket_of(m, course.plan), m.heap.var());
    let former = ticket.former(m)?;
    let course = m.term("course", &Course { now, ..course }.cells::<5>(&[]));
    m.then(finish, [course, level])?;
    m.load_arguments(goal);
    let arity = m.heap.args(goal).len();
    m.x[arity..][..3].copy_from_slice(&[now, steps, course]);
    Ok(m.enter_code(former.code()))
}

/// Sends all further calls to the program as it is now. False if they go there already.
fn catch_up(heap: &mut Heap, now: Cell) -> bool {
    let now = heap.deref(now);
    if now.is_var() {
        heap.overwrite(now.index(), Cell::TRUE);
    }
    now.is_var()
}

/// `'$bottom'(+Course, +Call)`: the steps have come to the remaining call.
fn bottom(m: &mut Machine) -> Result<Next> {
    let [course, call] = m.args();
    let (Course { now, answer, barrier, is_given, .. }, []) = Course::from_cells(m.heap.args(course));
    if is_given != Cell::TRUE {
        catch_up(&mut m.heap, now);
    }
    if answer == NONE {
        return Ok(Next::Fail);
    }
    if barrier != NONE {
        let more = |m: &mut Machine| {
            m.commit(ChoicePoint::from_cell(m.x[0]));
            Ok(Next::Fail)
        };
        m.otherwise(more, [barrier])?;
    }
    m.unify(call, answer).map(Next::from)
}

fn finish(m: &mut Machine) -> Result<Next> {
    let [course, level] = m.args();
    let (Course { now, barrier, is_given, .. }, []) = Course::from_cells(m.heap.args(course));
    if catch_up(&mut m.heap, now) && is_given == Cell::TRUE {
        return Ok(Next::Fail);
    }
    if barrier == m.newest().cell() {
        m.cut_to(ChoicePoint::from_cell(level));
    }
    Ok(Next::Proceed)
}
