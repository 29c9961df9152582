//! Giving up on the rules: running a pure call again as it is written, past the answers that it has given.
//!
//! A call that may have to is wrapped like the goal of a `catch/3`, and counts its answers in that choice point.
//! That also holds the clauses, because the program may change between one answer and the next.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir;
use rrvm_compiler::recursion::Derivation;
use rrvm_runtime::{Cell, Error, Heap, Result, atom};

use crate::builtins::Registry;
use crate::database::Role;
use crate::machine::{Machine, Next, Redo};
use crate::unfold::round_robin::NO_RETREAT;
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

/// Where the wrapper keeps its count.
const ANSWERS: usize = 2;

pub(super) fn declare(registry: &mut Registry) {
    registry.control("$replay", 0, replay);
    registry.control("$replay_unless_late", 1, |m| match m.args() {
        [ball] if ball == atom::TIME_LIMIT_EXCEEDED.cell() => Error::Ball(ball).into(),
        _ => replay(m),
    });
    registry.effect("$_level", |m, [level]| m.unify(level, Cell::count(m.choice)));
    registry.effect("$_cut", |m, [level]| Ok(m.live_choice(level).map(|level| m.cut_to(level)).is_some()));
    registry.control("$_watch", 1, watch);
    registry.control("$_arrive", 1, arrive);
}

impl Machine {
    /// The term that tells a replay of the predicate what to run.
    pub(super) fn retreat(&mut self, id: PredicateId, derivation: &Derivation) -> Result<Cell> {
        if !derivation.may_replay {
            return Ok(NO_RETREAT);
        }
        let mut members = [&[id], &derivation.partners[..]].concat();
        members.sort_unstable_by_key(|member| member.0);
        members.dedup();
        let mut cycle = Vec::new();
        for member in members {
            let clauses = self.db[member].table.iter().map(|clause| self.state.heap.load(&clause.record));
            let clauses = clauses.collect::<Result<Vec<_>>>()?;
            let pair = [Cell::small(member.0.into()), self.heap.list(&clauses)?];
            cycle.push(self.heap.compound(atom::MINUS, &pair));
        }
        let retreat = Retreat {
            predicate: Cell::small(id.0.into()),
            on_error: if derivation.replays_errors { Cell::TRUE } else { atom::FALSE.cell() },
            version: Cell::count(self.db.version() as usize),
            cycle: self.heap.list(&cycle)?,
        };
        Ok(self.term("retreat", &retreat.cells::<4>(&[])))
    }

    /// Gives each predicate of a retreat's `cycle` a companion that runs the clauses in it.
    #[cold]
    fn link_former_clauses(&mut self, cycle: Cell) -> Result<()> {
        let member = |pair| {
            self.heap.unpack(pair, atom::MINUS).map(|[id, clauses]| (PredicateId(id.index() as u32), clauses))
        };
        let members: Vec<_> = self.heap.iter_list(cycle).filter_map(member).collect();
        for &(id, clauses) in &members {
            let read = |clause| ir::Clause::read(&self.heap, clause, self.db[id].module, &self.db);
            let clauses: Vec<_> = self.heap.iter_list(clauses).filter_map(read).collect();
            let cycle = members.iter().map(|member| member.0).collect();
            if let Some(code) = self.compile_among(id, &clauses, cycle, Role::Former)? {
                let former = self.db.companion(id, Role::Former);
                self.db.link(former, code);
            }
        }
        Ok(())
    }

    /// Lets whatever runs next ask for `goal` to be run as it is written instead.
    pub(in crate::unfold) fn expect_replay(&mut self, retreat: Cell, goal: Cell) -> Result<()> {
        self.push_scope(Redo::Replay, count_answer, [retreat, goal, Cell::count(0)])?;
        if Retreat::from_cells::<0>(self.heap.args(retreat)).0.on_error == Cell::TRUE {
            let any = self.heap.var();
            let replay = self.term("$replay_unless_late", &[any]);
            let replay = self.heap.compound(atom::COLON, &[atom::SYSTEM.cell(), replay]);
            self.push_catch(any, replay)?;
        }
        Ok(())
    }

    fn live_choice(&self, level: Cell) -> Option<usize> {
        self.choice_points()
            .take_while(|&choice| choice >= level.index())
            .find(|&choice| Cell::count(choice) == level)
    }
}

fn count_answer(m: &mut Machine) -> Result<Next> {
    let level = m.x[0].index();
    let answers = &mut m.saved_registers(level)[ANSWERS];
    *answers = Cell::count(answers.index() + 1);
    if m.choice == level {
        m.pop_choice();
    }
    Ok(Next::Proceed)
}

fn replay(m: &mut Machine) -> Result<Next> {
    if !m.leave_to_scope(Redo::Replay) {
        return Ok(Next::Fail);
    }
    let [retreat, goal, answers] = m.args();
    let (retreat, []) = Retreat::from_cells(m.heap.args(retreat));
    let predicate = PredicateId(retreat.predicate.index() as u32);
    m.stats.replays += 1;
    m.trace(|_| Event::Replayed { predicate });
    m.patience(predicate).into_iter().for_each(|patience| patience.note_replay());
    let has_changed = answers.index() > 0 && retreat.version != Cell::count(m.db.version() as usize);
    if has_changed {
        m.link_former_clauses(retreat.cycle)?;
    }
    if answers.index() > 0 {
        let counter = m.term("skip", &[answers]);
        m.then(skip_answer, [counter])?;
    }
    m.load_arguments(goal);
    Ok(m.enter_as(predicate, if has_changed { Role::Former } else { Role::Twin }))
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
    m.push_redo(Redo::Watch, |m| if m.x[0] == Cell::TRUE { Ok(Next::Fail) } else { replay(m) }, 1)?;
    m.unify(level, Cell::count(m.choice)).map(Next::from)
}

fn arrive(m: &mut Machine) -> Result<Next> {
    let [level] = m.args();
    let Some(level) = m.live_choice(level).filter(|&level| m.is_redo(level, Redo::Watch)) else {
        return Ok(Next::Fail);
    };
    if std::mem::replace(&mut m.saved_registers(level)[0], Cell::TRUE) == Cell::TRUE {
        return replay(m);
    }
    if m.choice == level {
        m.pop_choice();
    }
    Ok(Next::Proceed)
}
