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
//!
//! A step's rivals must not see what the remaining call has bound. Where they matter, the rule has a watch below that
//! call, and each step leaves a marker above its rivals. Backtracking into one goes back to the watch, from where
//! the steps are run down to that one again.

use num_traits::ToPrimitive;
use rrvm_compiler::recursion::Watch;
use rrvm_runtime::{Cell, Heap, Result, atom};

use super::matrix::integer;
use super::plan::ticket_of;
use super::tries::note_giving_up;
use crate::machine::{ChoicePoint, Label, Machine, Next, Registry};
use crate::unfold::cell_record;

cell_record! {
    /// As a term, it is the `Course` of the [former](super::former) clauses.
    struct Course[7] {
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
        /// The rule's watch, if it has one and the remaining call's bindings are in force.
        watch,
        /// How many steps there are.
        steps,
    }
}

/// In place of an answer, and of a barrier.
const NONE: Cell = Cell::NIL;

/// It holds the plan, the goal, the steps, and `true` if the rivals are to be run only once the program has changed.
static WATCH: Label =
    Label(|m| if m.x[3] == Cell::TRUE && is_unchanged(m, m.x[0]) { Ok(Next::Fail) } else { run_rivals(m) });
const STEPS: usize = 2;

pub(super) fn declare(registry: &mut Registry) {
    registry.control("$retrace", 5, |m| retrace(m, m.args(), false));
    registry.control("$bottom", 2, bottom);
    registry.control("$refail", 2, refail);
    registry.effect("$_no_handler", |m, []| Ok(!m.has_waiting_handler()));
    registry.effect("$unchanged", |m, [plan]| Ok(is_unchanged(m, plan)));
    // Backtracking has come to the last parts of the steps, whose helpers have rivals.
    registry.control("$_recheck", 5, |m| {
        if is_unchanged(m, m.x[0]) { Ok(Next::Fail) } else { retrace(m, m.args(), true) }
    });
}

/// Called before a rule whose rivals backtracking may have to run is applied to `goal`.
pub(super) fn watch_rivals(m: &mut Machine, plan: Cell, goal: Cell, watch: Watch) -> Result<()> {
    let if_changed = if watch == Watch::Program { Cell::TRUE } else { atom::FALSE.cell() };
    m.x[..4].copy_from_slice(&[plan, goal, Cell::count(0), if_changed]);
    m.push_labelled(&WATCH, 4)
}

/// Tells that choice point how many steps the rule stands for. No program waits for more than a float counts exactly.
pub(super) fn note_steps(m: &mut Machine, watch: ChoicePoint, steps: f64) {
    m.saved_mut(watch)[STEPS] = Cell::small((steps as i64).min(Cell::MAX_INT));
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
    let (mut barrier, below_calls) = (NONE, ChoicePoint::from_cell(level));
    let watch = m
        .choice_just_above(below_calls)
        .filter(|&point| point.just_below() == below_calls && m.has_label(point, &WATCH));
    if m.newest() > below_calls {
        let after_cut = |m: &mut Machine| {
            m.cut_to(ChoicePoint::from_cell(m.x[0]));
            Ok(Next::Fail)
        };
        m.otherwise(after_cut, [level])?;
        barrier = m.newest().cell();
    }
    let is_given = if is_given { Cell::TRUE } else { atom::FALSE.cell() };
    let watch = watch.map_or(NONE, ChoicePoint::cell);
    start(m, goal, Course { now: NONE, plan, answer, barrier, is_given, watch, steps }, level)
}

fn start(m: &mut Machine, goal: Cell, course: Course, level: Cell) -> Result<Next> {
    let (ticket, now, steps) = (ticket_of(m, course.plan), m.heap.var(), course.steps);
    let former = ticket.former(m, course.watch != NONE)?;
    let course = m.term("course", &Course { now, ..course }.cells::<7>(&[]));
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

/// `'$refail'(+Course, +Left)`: the call that the step with this count has made has no more answers.
fn refail(m: &mut Machine) -> Result<Next> {
    let [course, left] = m.args();
    let (Course { watch, steps, .. }, []) = Course::from_cells(m.heap.args(course));
    if watch != NONE {
        let watch = ChoicePoint::from_cell(watch);
        m.cut_to(watch);
        m.saved_mut(watch)[STEPS] = Cell::count(steps.index() - left.index() + 1);
    }
    Ok(Next::Fail)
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
