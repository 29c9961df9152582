//! Giving up on the rules: running a pure call again as it is written, past the answers that it has given.
//!
//! A call that may have to is wrapped like the goal of a `catch/3`, and counts its answers in that choice point.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Error, Heap, Result, atom};

use crate::builtins::Registry;
use crate::database::Kind;
use crate::machine::{Machine, Next, Redo};
use crate::unfold::Event;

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
    /// Lets whatever runs next ask for `goal` to be run on `twin` instead.
    pub(in crate::unfold) fn expect_replay(
        &mut self,
        twin: PredicateId,
        goal: Cell,
        on_error: bool,
    ) -> Result<()> {
        self.push_scope(Redo::Replay, count_answer, [Cell::small(twin.0.into()), goal, Cell::count(0)])?;
        if on_error {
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
    let [twin, goal, answers] = m.args();
    let twin = PredicateId(twin.index() as u32);
    let Kind::Companion(predicate, _) = m.db[twin].kind else { return Ok(Next::Fail) };
    m.stats.replays += 1;
    m.trace(|_| Event::Replayed { predicate });
    m.patience(predicate).into_iter().for_each(|patience| patience.note_replay());
    if answers.index() > 0 {
        let counter = m.term("skip", &[answers]);
        m.then(skip_answer, [counter])?;
    }
    m.load_arguments(goal);
    Ok(m.enter(twin))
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
