//! Giving up on a rule that has had no effect: running the whole call again, as it is written.
//!
//! A rule with several recursive calls makes each once, where the clauses make it many times. That is the same only if
//! each has exactly one answer, raises no error and draws no random number. The predicate is pure or
//! [`muted`], so nothing is lost if that turns out otherwise. A choice point below the calls watches them.
//!
//! The caller may change the program between two answers. A call that has run on any rule which rests on its
//! predicate being pure is then run again too, past the answers that it has given.

use rrvm_runtime::{Cell, Error, Result, atom};

use super::calls::run_clauses;
use super::former::muted;
use super::plan::ticket_of;
use super::tries::{credit, note_giving_up};
use crate::machine::{ChoicePoint, Label, Machine, Next, Registry};
use crate::unfold::cell_record;

cell_record! {
    /// What the choice point holds. Backtracking does not undo a change to it.
    struct Watch[10] {
        plan,
        goal,
        /// `true` while the calls have had just one answer, and the rule has no other reason to give up.
        is_sound,
        /// `true` once the rule has given its answer.
        has_answered,
        /// How many random numbers had been drawn when control last came to the calls.
        draws,
        /// `true` if the choice points that the calls leave are those that the clauses would.
        may_keep_choices,
        /// What the account gets once the rule has its answer.
        saving,
        /// `true` if backtracking must notice a change of the program even where the calls leave no choice point.
        has_open_rivals,
        era,
        /// How many alarms had rung when the calls began.
        rings,
    }
}

const IS_SOUND: usize = 2;
const HAS_ANSWERED: usize = 3;
const DRAWS: usize = 4;
const SAVING: usize = 6;
const ERA: usize = 8;
const RINGS: usize = 9;
/// How much work the search for a second answer may take. It goes in another order than that of the clauses, which
/// might find one before they came to a search that does not end.
const REDO_WORK: u64 = 1 << 22;
const FALSE: Cell = atom::FALSE.cell();

static WATCH: Label = Label(calls_are_done);

pub(super) fn declare(registry: &mut Registry) {
    muted::declare(registry);
    registry.control("$replay", 1, |m| give_up(m, watch_below(m, m.args())));
    registry.control("$replay_unless_late", 2, |m| {
        let ([ball], watch) = (m.args(), ChoicePoint::from_cell(m.heap.deref(m.x[1])));
        let has_rung = m.saved(watch)[RINGS].index() != m.interrupts.rings();
        if has_rung && ball == atom::TIME_LIMIT_EXCEEDED.cell() {
            Error::Ball(ball).into()
        } else {
            give_up(m, watch)
        }
    });
    registry.control("$_answered", 1, answered);
    registry.control("$_arrive", 1, arrive);
}

fn draws(m: &Machine) -> Cell {
    Cell::count(m.evaluator.draws() as usize)
}

/// The watch of the rule that found this choice point to be the newest as it began.
fn watch_below(m: &Machine, [level]: [Cell; 1]) -> ChoicePoint {
    let level = ChoicePoint::from_cell(level);
    m.labelled(&WATCH).find(|&watch| watch < level).expect("no cut in a rule goes past its watch")
}

/// Called before such a rule is applied to `goal`, with the flags of its watch.
pub(super) fn watch_calls(m: &mut Machine, plan: Cell, goal: Cell, flags: [bool; 2]) -> Result<()> {
    let [may_keep_choices, has_open_rivals] = flags.map(|flag| if flag { Cell::TRUE } else { FALSE });
    let watch = Watch {
        plan,
        goal,
        is_sound: FALSE,
        has_answered: FALSE,
        draws: draws(m),
        may_keep_choices,
        saving: Cell::count(0),
        has_open_rivals,
        era: m.era(),
        rings: Cell::count(m.interrupts.rings()),
    };
    m.x[..10].copy_from_slice(&watch.cells::<10>(&[]));
    m.push_labelled(&WATCH, 10)?;
    let (watch, ball) = (m.newest().cell(), m.heap.var());
    m.then(answer, [watch])?;
    let recovery = m.term("$replay_unless_late", &[ball, watch]);
    let recovery = m.heap.compound(atom::COLON, &[atom::SYSTEM.cell(), recovery]);
    m.push_catch(ball, recovery)
}

/// Called as the rule begins, with the choice point that is the newest then.
pub(super) fn note_saving(m: &mut Machine, level: ChoicePoint, saving: u64) {
    let watch = watch_below(m, [level.cell()]);
    m.saved_mut(watch)[SAVING] = Cell::count(saving as usize);
}

fn give_up(m: &mut Machine, watch: ChoicePoint) -> Result<Next> {
    m.cut_to(watch);
    m.saved_mut(watch)[IS_SOUND] = FALSE;
    Ok(Next::Fail)
}

/// One of the calls has an answer. If it may have more, this sees to backtracking into it.
fn answered(m: &mut Machine) -> Result<Next> {
    let redo = |m: &mut Machine| {
        let (level, watch) = (ChoicePoint::from_cell(m.x[0]), watch_below(m, m.args()));
        if m.saved(watch)[IS_SOUND] != Cell::TRUE {
            return give_up(m, watch);
        }
        m.limit_work(REDO_WORK, level);
        Ok(Next::Fail)
    };
    let [level] = m.args();
    if m.newest() > ChoicePoint::from_cell(level) {
        m.otherwise(redo, [level])?;
    }
    Ok(Next::Proceed)
}

/// All the calls have an answer.
fn arrive(m: &mut Machine) -> Result<Next> {
    let (watch, draws) = (watch_below(m, m.args()), draws(m));
    let saved = m.saved_mut(watch);
    if std::mem::replace(&mut saved[IS_SOUND], Cell::TRUE) == Cell::TRUE || saved[DRAWS] != draws {
        return give_up(m, watch);
    }
    Ok(Next::Proceed)
}

fn answer(m: &mut Machine) -> Result<Next> {
    let watch = ChoicePoint::from_cell(m.x[0]);
    let (Watch { plan, may_keep_choices, saving, has_open_rivals, .. }, []) =
        Watch::from_cells(m.saved(watch));
    let (ticket, has_choices) = (ticket_of(m, plan), m.newest() != watch);
    let has_open_rivals = has_open_rivals == Cell::TRUE;
    if has_choices && may_keep_choices == FALSE {
        return give_up(m, watch);
    }
    credit(m, ticket.predicate, saving.index() as u64);
    if !has_choices && !has_open_rivals {
        m.commit(watch);
        return Ok(Next::Proceed);
    }
    m.saved_mut(watch)[HAS_ANSWERED] = Cell::TRUE;
    let redo = |m: &mut Machine| {
        let (watch, draws) = (ChoicePoint::from_cell(m.x[0]), draws(m));
        m.saved_mut(watch)[DRAWS] = draws;
        if means_the_same(m, m.saved(watch)[0], m.saved(watch)[ERA]) {
            Ok(Next::Fail)
        } else {
            give_up(m, watch)
        }
    };
    m.otherwise(redo, [watch.cell()]).map(|()| Next::Proceed)
}

fn calls_are_done(m: &mut Machine) -> Result<Next> {
    let ((watch, []), newest) = (Watch::from_cells(&m.x), m.newest());
    m.lift_work_limit(newest.just_above());
    if watch.is_sound == Cell::TRUE && watch.draws == draws(m) {
        return Ok(Next::Fail);
    }
    m.evaluator.take_back_draws(watch.draws.index() as u64);
    note_giving_up(m, watch.plan, 0.0);
    let id = ticket_of(m, watch.plan).predicate;
    if watch.has_answered == Cell::TRUE {
        return m.run_past_answers(watch.era, id, watch.goal, 1);
    }
    m.load_arguments(watch.goal);
    run_clauses(m, id)
}

/// Whether all that the plan's predicate can reach does what it did in that era.
fn means_the_same(m: &mut Machine, plan: Cell, era: Cell) -> bool {
    let basis = &ticket_of(m, plan).basis;
    m.is_present(era) || (!basis.is_partial && basis.is_intact(&mut m.db) && m.has_flags_of(era))
}

/// Called before a rule with one call is applied to `goal`, if it rests on purity and lets that call be redone.
pub(super) fn watch_answers(m: &mut Machine, plan: Cell, goal: Cell) -> Result<()> {
    const ANSWERS: usize = 3;
    const IS_STALE: usize = 4;
    let ended = |m: &mut Machine| {
        let [plan, goal, era, answers, is_stale] = m.args();
        if is_stale != Cell::TRUE {
            return Ok(Next::Fail);
        }
        note_giving_up(m, plan, 0.0);
        let id = ticket_of(m, plan).predicate;
        m.run_past_answers(era, id, goal, answers.index())
    };
    fn redo(m: &mut Machine) -> Result<Next> {
        let watch = ChoicePoint::from_cell(m.x[0]);
        if !means_the_same(m, m.saved(watch)[0], m.saved(watch)[2]) {
            m.cut_to(watch);
            m.saved_mut(watch)[IS_STALE] = Cell::TRUE;
        }
        Ok(Next::Fail)
    }
    let count_answer = |m: &mut Machine| {
        let watch = ChoicePoint::from_cell(m.x[0]);
        if !m.drop_if_newest(watch) {
            let answers = &mut m.saved_mut(watch)[ANSWERS];
            *answers = Cell::count(answers.index() + 1);
            m.otherwise(redo, [watch.cell()])?;
        }
        Ok(Next::Proceed)
    };
    let era = m.era();
    m.otherwise(ended, [plan, goal, era, Cell::count(0), FALSE])?;
    m.then(count_answer, [m.newest().cell()])
}
