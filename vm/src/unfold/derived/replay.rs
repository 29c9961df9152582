//! Giving up on the rules: running a pure call again as it is written, past the answers that it has given.
//!
//! A call that may have to is wrapped like the goal of a `catch/3`, and counts its answers in that choice point.
//! That also holds the clauses, because the program may change between one answer and the next.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_compiler::recursion::Derivation;
use rrvm_runtime::{Cell, Error, Heap, Result, atom};

use super::calls::enter_as;
use super::gate::compile_among;
use super::patience::patience;
use crate::database::Role;
use crate::machine::{ChoicePoint, Label, Machine, Next, Registry};
use crate::unfold::round_robin::NO_RETREAT;
use crate::unfold::trace::trace;
use crate::unfold::{Event, cell_record};

cell_record! {
    struct Retreat[4] {
        predicate,
        /// `true` if an error asks for a replay too.
        on_error,
        /// The version of the database that `cycle` was taken from.
        version,
        /// `Predicate-Clauses` for the predicate and each of its partners.
        cycle,
    }
}

/// A call that may give up on its rules.
static REPLAY: Label = Label(|_| Ok(Next::Fail));
/// The recursive calls of a rule, with whether they have had an answer.
static WATCH: Label = Label(|m| if m.x[0] == Cell::TRUE { Ok(Next::Fail) } else { replay(m) });

/// Where the wrapper keeps its count.
const ANSWERS: usize = 2;

pub(super) fn declare(registry: &mut Registry) {
    registry.control("$replay", 0, replay);
    registry.control("$replay_unless_late", 1, |m| match m.args() {
        [ball] if ball == atom::TIME_LIMIT_EXCEEDED.cell() => Error::Ball(ball).into(),
        _ => replay(m),
    });
    registry.effect("$_level", |m, [level]| m.unify(level, m.newest().cell()));
    registry.effect("$_cut", |m, [level]| {
        m.cut_to(ChoicePoint::from_cell(level));
        Ok(true)
    });
    registry.control("$_watch", 1, watch);
    registry.control("$_arrive", 1, arrive);
}

/// The term that tells a replay of the predicate what to run.
pub(super) fn retreat(m: &mut Machine, id: PredicateId, derivation: &Derivation) -> Result<Cell> {
    if !derivation.may_replay {
        return Ok(NO_RETREAT);
    }
    let mut members = [&[id], &derivation.partners[..]].concat();
    members.sort_unstable_by_key(|member| member.0);
    members.dedup();
    let mut cycle = Vec::new();
    for member in members {
        let clauses = m.db[member].table.iter().map(|clause| m.state.heap.load(&clause.record));
        let clauses = clauses.collect::<Result<Vec<_>>>()?;
        let pair = [Cell::small(member.0.into()), m.heap.list(&clauses)?];
        cycle.push(m.heap.compound(atom::MINUS, &pair));
    }
    let retreat = Retreat {
        predicate: Cell::small(id.0.into()),
        on_error: if derivation.replays_errors { Cell::TRUE } else { atom::FALSE.cell() },
        version: Cell::count(m.db.version() as usize),
        cycle: m.heap.list(&cycle)?,
    };
    Ok(m.term("retreat", &retreat.cells::<4>(&[])))
}

/// Gives each predicate of a retreat's `cycle` a companion that runs the clauses in it.
#[cold]
fn link_former_clauses(m: &mut Machine, cycle: Cell) -> Result<()> {
    let member = |pair| {
        m.heap.unpack(pair, atom::MINUS).map(|[id, clauses]| (PredicateId(id.index() as u32), clauses))
    };
    let members: Vec<_> = m.heap.iter_list(cycle).filter_map(member).collect();
    for &(id, clauses) in &members {
        let read = |clause| ir::Clause::read(&m.heap, clause, m.db[id].module, &m.db);
        let clauses: Vec<_> = m.heap.iter_list(clauses).filter_map(read).collect();
        let cycle = members.iter().map(|member| member.0).collect();
        if let Some(code) = compile_among(m, id, &clauses, cycle, Role::Former)? {
            let former = m.db.companion(id, Role::Former);
            m.db.set_code(former, Some(code));
            m.db.link(former);
        }
    }
    Ok(())
}

/// Lets whatever runs next ask for `goal` to be run as it is written instead.
pub fn expect_replay(m: &mut Machine, retreat: Cell, goal: Cell) -> Result<()> {
    m.push_scope(&REPLAY, count_answer, [retreat, goal, Cell::count(0)])?;
    if Retreat::from_cells::<0>(m.heap.args(retreat)).0.on_error == Cell::TRUE {
        let any = m.heap.var();
        let replay = m.term("$replay_unless_late", &[any]);
        let replay = m.heap.compound(atom::COLON, &[atom::SYSTEM.cell(), replay]);
        m.push_catch(any, replay)?;
    }
    Ok(())
}

fn count_answer(m: &mut Machine) -> Result<Next> {
    let level = ChoicePoint::from_cell(m.x[0]);
    let answers = &mut m.saved_mut(level)[ANSWERS];
    *answers = Cell::count(answers.index() + 1);
    m.drop_if_newest(level);
    Ok(Next::Proceed)
}

fn replay(m: &mut Machine) -> Result<Next> {
    let Some(scope) = m.active_scope(&REPLAY) else { return Ok(Next::Fail) };
    m.leave_scope(scope);
    let [retreat, goal, answers] = m.args();
    let (retreat, []) = Retreat::from_cells(m.heap.args(retreat));
    let predicate = PredicateId(retreat.predicate.index() as u32);
    m.stats.replays += 1;
    trace(m, |_| Event::Replayed { predicate });
    patience(m, predicate).into_iter().for_each(|patience| patience.note_replay());
    let has_changed = answers.index() > 0 && retreat.version != Cell::count(m.db.version() as usize);
    if has_changed {
        link_former_clauses(m, retreat.cycle)?;
    }
    if answers.index() > 0 {
        let counter = m.term("skip", &[answers]);
        m.then(skip_answer, [counter])?;
    }
    m.load_arguments(goal);
    Ok(enter_as(m, predicate, if has_changed { Role::Former } else { Role::Twin }))
}

fn skip_answer(m: &mut Machine) -> Result<Next> {
    let [counter] = m.args();
    let Some(rest) = m.heap.args(counter)[0].index().checked_sub(1) else { return Ok(Next::Proceed) };
    m.heap.overwrite(Heap::arg_index(counter, 0), Cell::count(rest));
    Ok(Next::Fail)
}

/// Asks for a replay unless the goals up to `$_arrive` have exactly one answer.
fn watch(m: &mut Machine) -> Result<Next> {
    let [level] = m.args();
    m.x[0] = atom::FALSE.cell();
    m.push_labelled(&WATCH, 1)?;
    m.unify(level, m.newest().cell()).map(Next::from)
}

fn arrive(m: &mut Machine) -> Result<Next> {
    let [level] = m.args();
    let level = ChoicePoint::from_cell(level);
    if !m.has_label(level, &WATCH) {
        return Ok(Next::Fail);
    }
    if std::mem::replace(&mut m.saved_mut(level)[0], Cell::TRUE) == Cell::TRUE {
        return replay(m);
    }
    m.drop_if_newest(level);
    Ok(Next::Proceed)
}
