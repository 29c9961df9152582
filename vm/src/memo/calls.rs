//! One call of a predicate that goes through the table.
//!
//! A call that the table does not know runs as written, within a scope that sees its answers and its failure. What it
//! does up to its first answer is stored if it has had no [effect](Machine::effects) on the way.
//!
//! A call that the table knows gets that answer. Unless the clauses left no choice point, it leaves one. Backtracking
//! into that runs the call after all, passes over its first answer, and notes if nothing else came.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::{State, choice, frame};
use rrvm_runtime::{Cell, Functor, Result, atom};

use super::Memo;
use super::accounts::{COST_OF_LOOK, COST_OF_SCOPE, COST_OF_TRY, Stage, may_memoise};
use super::counts::COUNTED;
use super::terms::{Node, Terms};
use crate::machine::{ChoicePoint, Label, Machine, Next};
use crate::unfold::Unfolding;

/// Sums of many such costs do not overflow.
const MAX_COST: u64 = 1 << 32;
/// The interpreter counts its steps in lumps, which may make a call that takes less than this look dear. So
/// now and then such a call is run again, and the dearer it looks the less often.
const LUMPY: u64 = 1 << 16;
const LEAST_CHECK_PERIOD: u64 = 256;
/// How many scopes in a row last calls may open. A loop must run in constant memory.
const MAX_CHAIN: usize = 256;

/// What the table knows of a call. With its cost it is one note of the call's node, and the answer is the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Unknown,
    Fails,
    /// One answer, and no choice point.
    Once,
    /// One answer, and choice points that give nothing.
    OnceInTheEnd,
    MaybeMore,
}

impl Outcome {
    const ALL: [Outcome; 5] =
        [Outcome::Unknown, Outcome::Fails, Outcome::Once, Outcome::OnceInTheEnd, Outcome::MaybeMore];

    pub fn note(self, cost: u64) -> Cell {
        Cell::count((cost << 3) as usize | self as usize)
    }

    fn of(note: Cell) -> (Outcome, u64) {
        (Self::ALL[note.index() & 7], note.index() as u64 >> 3)
    }
}

/// What the table is asked of a call. Each has its own node.
#[derive(Clone, Copy)]
pub enum Question {
    FirstAnswer,
    HowMany,
}

/// What a scope waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    FirstAnswer,
    /// The same, which the caller has had already.
    GivenAnswer,
    /// The failure that shows that there is no second one.
    End,
    /// The second answer, after a first that was not stored.
    SecondAnswer,
    Nothing,
}

/// What the choice point of a scope holds.
#[derive(Clone, Copy)]
pub struct Open {
    /// The call's only variable, or a term that has them all.
    pub variables: Cell,
    pub predicate: PredicateId,
    /// The number of the table, and the call's node in it.
    pub table: usize,
    pub node: Node,
    pub phase: Phase,
    pub was_recording: bool,
    /// How many scopes right below it have made it their last call.
    pub chain: usize,
    /// The outermost of those that hand on every answer, or else the bottom.
    pub root: ChoicePoint,
    /// The count of effects and the [plain clock](Memo::clock) when control last came to the call.
    pub effects: u64,
    pub clock: u64,
}

impl Open {
    pub const CELLS: usize = 6;
    const PHASES: [Phase; 5] =
        [Phase::FirstAnswer, Phase::GivenAnswer, Phase::End, Phase::SecondAnswer, Phase::Nothing];

    #[inline]
    pub fn cells(self) -> [Cell; Self::CELLS] {
        let flags = self.chain << 4 | usize::from(self.was_recording) << 3 | self.phase as usize;
        let [place, state] =
            [self.table << 32 | self.node.0 as usize, flags << 32 | self.predicate.0 as usize];
        let [place, state, effects, clock] =
            [place, state, self.effects as usize, self.clock as usize].map(Cell::count);
        [self.variables, place, state, effects, clock, self.root.cell()]
    }

    #[inline]
    pub fn from_cells(cells: &[Cell]) -> Open {
        let [place, state, effects, clock] = std::array::from_fn(|at| cells[1 + at].index());
        Open {
            variables: cells[0],
            predicate: PredicateId(state as u32),
            table: place >> 32,
            node: Node(place as u32),
            phase: Self::PHASES[state >> 32 & 7],
            was_recording: state >> 35 & 1 == 1,
            chain: state >> 36,
            root: ChoicePoint::from_cell(cells[5]),
            effects: effects as u64,
            clock: clock as u64,
        }
    }

    /// The variables are left alone: backtracking would not undo a change to them.
    #[inline]
    fn save(self, m: &mut Machine, scope: ChoicePoint) {
        m.saved_mut(scope)[1..].copy_from_slice(&self.cells()[1..]);
    }
}

static SCOPE: Label = Label(failed);
/// It saves the arguments, the era of the answer, and the predicate or twin that was called.
static REST: Label = Label(ask_for_more);

/// `callee` is the predicate or its twin. The arguments are in the registers.
#[inline]
pub fn call(m: &mut Machine, callee: PredicateId) -> Result<Next> {
    let id = m.db.original(callee);
    let Some(node) = look_up(m, id, Question::FirstAnswer) else { return m.call_undiverted(callee) };
    let Some((outcome, answer)) = recall(m, id, node)? else {
        return run(m, callee, Some(node), Phase::FirstAnswer);
    };
    if outcome == Outcome::Fails {
        return Ok(Next::Fail);
    }
    if outcome != Outcome::Once {
        let (arity, era) = (m.db[id].functor().arity(), m.era());
        // The clauses might not have kept the arguments alive. So equal calls keep one copy between them.
        let (memo, state) = (m.stores.get_mut::<Memo>(), &mut m.state);
        memo.terms.share_arguments(&state.heap, node, &mut state.x[..arity]);
        m.x[arity..][..2].copy_from_slice(&[era, Cell::count(callee.0 as usize)]);
        m.push_labelled(&REST, arity + 2)?;
    }
    let heap = &mut m.state.heap;
    Ok(match m.stores.get::<Memo>().walk.variables[..] {
        [only] => heap.unify(only, answer),
        ref all => all.iter().enumerate().all(|(at, &variable)| heap.unify(variable, heap.args(answer)[at])),
    }
    .into())
}

/// What the table knows of the call, with its answer on the heap. `None` if the call is to run.
#[inline]
pub fn recall(m: &mut Machine, id: PredicateId, node: Node) -> Result<Option<(Outcome, Cell)>> {
    let Machine { stores, state, db, .. } = m;
    let memo = stores.get_mut::<Memo>();
    let [answer, note] = *memo.terms.notes(node);
    let ((outcome, cost), tally) = (Outcome::of(note), &mut memo.accounts[id.0 as usize].tally);
    let period = (cost / 16).max(LEAST_CHECK_PERIOD).next_power_of_two();
    if outcome == Outcome::Unknown || (cost < LUMPY && tally.tried & (period - 1) == 0) {
        return Ok(None);
    }
    memo.building.start(0);
    let Some(answer) = memo.terms.build(state, answer, &mut memo.building)? else { return Ok(None) };
    tally.answered += 1;
    memo.skipped = memo.skipped.wrapping_add(cost);
    memo.credit(db, id, cost);
    memo.debit(db, id, -memo.building.budget);
    Ok(Some((outcome, answer)))
}

/// The node of the call in the registers. Its variables stay in the memo's walk.
#[inline]
pub fn look_up(m: &mut Machine, id: PredicateId, question: Question) -> Option<Node> {
    Memo::keep_current(m);
    let Machine { stores, state, db, .. } = m;
    let (memo, arity) = (stores.get_mut::<Memo>(), db[id].functor().arity());
    if db.is_in_past() {
        return None;
    }
    if !may_memoise(db, id) {
        memo.set_stage(db, id, Stage::Off);
        return None;
    }
    // The program could tell a term from its copy.
    let is_fit = !db.may_mutate() || !state.x[..arity].iter().any(|&arg| state.heap.deref(arg).is_compound());
    let budget = memo.budget(id);
    memo.walk.start(budget);
    let last = Cell::count((question as usize) << 32 | id.0 as usize);
    let part = |state: &State, at| if at < arity { state.x[at] } else { last };
    let key = Functor::new(atom::DERIVED, arity + 1);
    let node = is_fit.then(|| memo.terms.node(state, key, &mut memo.walk, part)).flatten();
    let tally = &mut memo.accounts[id.0 as usize].tally;
    tally.tried += 1;
    tally.unfit += u64::from(node.is_none());
    // The interpreter may count nothing for a short call.
    memo.skipped = memo.skipped.wrapping_add(1);
    memo.debit(db, id, COST_OF_LOOK + budget - memo.walk.budget);
    node
}

/// Begins to watch a call, unless there is no room or no balance for that.
/// `outer` watches the call whose last call this is.
#[inline]
pub fn start(
    m: &mut Machine,
    id: PredicateId,
    node: Option<Node>,
    phase: Phase,
    outer: Option<ChoicePoint>,
) -> Option<Open> {
    let (effects, steps) = (m.effects(), m.all_steps());
    let (chain, root) = match outer.map(|point| (point, Open::from_cells(m.saved(point)))) {
        None => (0, ChoicePoint::BOTTOM),
        // Such a scope keeps an answer back.
        Some((_, outer)) if phase == Phase::GivenAnswer || outer.phase == Phase::GivenAnswer => {
            (outer.chain + 1, ChoicePoint::BOTTOM)
        }
        Some((point, outer)) => {
            (outer.chain + 1, if outer.root == ChoicePoint::BOTTOM { point } else { outer.root })
        }
    };
    let has_room = chain < MAX_CHAIN && m.stack_bytes() < m.stack_limit() / 3;
    let (memo, db) = (m.stores.get_mut::<Memo>(), &mut m.db);
    if phase == Phase::FirstAnswer && !(has_room && memo.admit(db, id)) {
        return None;
    }
    memo.debit(db, id, COST_OF_SCOPE);
    let (table, node) = node.map_or((Memo::NO_TABLE, Node(0)), |node| (memo.table, node));
    let (clock, was_recording) = (memo.clock(steps), db.set_recording(true));
    Some(Open {
        variables: Cell::NIL,
        predicate: id,
        table,
        node,
        phase,
        was_recording,
        chain,
        root,
        effects,
        clock,
    })
}

/// Runs the call in the registers within a scope, if it can have one.
fn run(m: &mut Machine, callee: PredicateId, node: Option<Node>, phase: Phase) -> Result<Next> {
    let id = m.db.original(callee);
    let Some(open) = start(m, id, node, phase, m.scope_returned_to(&SCOPE)) else {
        return m.call_undiverted(callee);
    };
    let Machine { stores, state, db, .. } = m;
    let memo = stores.get_mut::<Memo>();
    // A rule would skip the calls that the table may have. So the first step is left to the clauses.
    let has_rules = memo.accounts[id.0 as usize].has_rules;
    let variables = match memo.walk.variables[..] {
        [only] => only,
        ref all => state.heap.compound(atom::ARG, all),
    };
    if has_rules && callee != id {
        memo.debit(db, id, COST_OF_TRY);
    }
    memo.may_hold_answers = true;
    open_scope(m, Open { variables, ..open })?;
    match has_rules {
        true if callee == id
            && let Some(next) = Unfolding::step_past_rules(m, id) =>
        {
            Ok(next)
        }
        true => m.call_undiverted(id),
        false => m.call_undiverted(callee),
    }
}

#[inline]
fn open_scope(m: &mut Machine, open: Open) -> Result<()> {
    let args: [Cell; Open::CELLS + 1] = std::array::from_fn(|at| m.x[at]);
    m.push_scope(&SCOPE, answered, open.cells())?;
    m.x[..args.len()].copy_from_slice(&args);
    Ok(())
}

/// What the call has cost, if nothing has happened since control came to it that would make it wrong to store.
#[inline]
pub fn cost_if_pure(m: &mut Machine, open: Open) -> Option<u64> {
    let is_pure = m.effects() == open.effects;
    if !is_pure && open.phase == Phase::FirstAnswer {
        let (effect, memo) = (m.effect_since(open.effects), m.stores.get_mut::<Memo>());
        let tally = &mut memo.accounts[open.predicate.0 as usize].tally;
        (tally.impure, tally.effect) = (tally.impure + 1, effect.or(tally.effect));
    }
    let (steps, memo) = (m.all_steps(), m.stores.get::<Memo>());
    (is_pure && memo.table == open.table)
        .then(|| (memo.clock(steps).wrapping_sub(open.clock) & Memo::CLOCK_MASK).min(MAX_COST))
}

fn answered(m: &mut Machine) -> Result<Next> {
    let scope = ChoicePoint::from_cell(m.x[0]);
    let open = Open::from_cells(m.saved(scope));
    if open.phase == Phase::GivenAnswer {
        Open { phase: Phase::End, ..open }.save(m, scope);
        return Ok(Next::Fail);
    }
    m.db.set_recording(open.was_recording);
    let is_last = m.drop_if_newest(scope);
    if !is_last && open.phase == Phase::Nothing && open.root != ChoicePoint::BOTTOM {
        // The scopes up to there have seen two answers as well, and have nothing to do either.
        let root = Open::from_cells(m.saved(open.root));
        m.db.set_recording(root.was_recording);
        m.skip_to_end_of(open.root);
        return Ok(Next::Proceed);
    }
    let is_stored = open.phase == Phase::FirstAnswer && store_answer(m, open, is_last).is_some();
    if !is_last {
        let phase = match open.phase {
            Phase::FirstAnswer if is_stored => Phase::End,
            Phase::FirstAnswer => Phase::SecondAnswer,
            _ => Phase::Nothing,
        };
        Open { phase, ..open }.save(m, scope);
        if is_stored {
            m.otherwise(redone, [scope.cell()])?;
        }
    }
    Ok(Next::Proceed)
}

#[inline]
fn store_answer(m: &mut Machine, open: Open, is_last: bool) -> Option<()> {
    let cost = cost_if_pure(m, open)?;
    let Machine { stores, state, db, .. } = m;
    let (memo, id, all) = (stores.get_mut::<Memo>(), open.predicate, open.variables);
    let budget = memo.budget(id);
    memo.walk.start(budget);
    // A tuple is the only compound term that a scope can have been given, since the only variable is a `Ref`.
    let values = if all.is_var() { std::slice::from_ref(&all) } else { state.heap.args(all) };
    let answer = match values.len() {
        _ if db.may_mutate() && values.iter().any(|&value| state.heap.deref(value).is_compound()) => None,
        0 => Some(Cell::NIL),
        1 => memo.terms.answer(state, all, &mut memo.walk),
        count => {
            let value = |state: &State, at| state.heap.args(all)[at];
            memo.terms
                .node(state, Functor::new(atom::DERIVED, count), &mut memo.walk, value)
                .map(Terms::word_of)
        }
    };
    memo.accounts[id.0 as usize].tally.unfit += u64::from(answer.is_none());
    memo.debit(db, id, budget - memo.walk.budget);
    let outcome = if is_last { Outcome::Once } else { Outcome::MaybeMore };
    *memo.terms.notes(open.node) = [answer?, outcome.note(cost)];
    Some(())
}

/// Backtracking is about to go into a call that has had its first answer.
fn redone(m: &mut Machine) -> Result<Next> {
    let scope = ChoicePoint::from_cell(m.x[0]);
    Memo::keep_current(m);
    m.db.set_recording(true);
    Open { effects: m.effects(), ..Open::from_cells(m.saved(scope)) }.save(m, scope);
    Ok(Next::Fail)
}

fn failed(m: &mut Machine) -> Result<Next> {
    let open = Open::from_cells(&m.x);
    m.db.set_recording(open.was_recording);
    if let (Phase::FirstAnswer | Phase::End, Some(cost)) = (open.phase, cost_if_pure(m, open)) {
        let notes = m.stores.get_mut::<Memo>().terms.notes(open.node);
        match (open.phase, Outcome::of(notes[1])) {
            (Phase::FirstAnswer, _) => *notes = [Cell::NIL, Outcome::Fails.note(cost)],
            (_, (Outcome::MaybeMore, cost)) => notes[1] = Outcome::OnceInTheEnd.note(cost),
            _ => {}
        }
    }
    Ok(Next::Fail)
}

/// Backtracking has come to a call that the table has answered.
fn ask_for_more(m: &mut Machine) -> Result<Next> {
    let arity = m.arity() - 2;
    let (era, callee) = (m.x[arity], PredicateId(m.x[arity + 1].index() as u32));
    let id = m.db.original(callee);
    if !m.is_present(era) {
        let goal = m.state.heap.compound(atom::DERIVED, &m.state.x[..arity]);
        return m.run_past_answers(era, id, goal, 1);
    }
    let (node, memo) = (look_up(m, id, Question::FirstAnswer), m.stores.get_mut::<Memo>());
    match node.map(|node| Outcome::of(memo.terms.notes(node)[1])) {
        Some((Outcome::OnceInTheEnd, cost)) => {
            memo.credit(&mut m.db, id, cost);
            Ok(Next::Fail)
        }
        _ => {
            // That answer is not to be stored again.
            memo.walk.start(0);
            run(m, callee, node, Phase::GivenAnswer)
        }
    }
}

/// Lets the open calls go of their variables. Tells how much of the stacks plain execution would not have taken.
pub fn release_scopes(m: &mut Machine) -> usize {
    /// With its frame, and with the choice point that sees it redone.
    const SCOPE_WORDS: usize =
        (Open::CELLS + 1 + choice::HEADER) + (2 + frame::HEADER) + (2 + choice::HEADER);
    let scopes: Vec<ChoicePoint> = m.labelled(&SCOPE).collect();
    // Their table is gone, so none of them stores anything.
    scopes.iter().for_each(|&scope| m.saved_mut(scope)[0] = Cell::NIL);
    let rests: usize = m
        .labelled(&REST)
        .chain(m.labelled(&COUNTED))
        .map(|rest| m.saved(rest).len() + 1 + choice::HEADER)
        .sum();
    (scopes.len() * SCOPE_WORDS + rests) * size_of::<Cell>()
}

/// Lets go of the answers under way that are not likely to be stored, since the program may have no use for them.
/// Tells whether any call still holds its variables.
pub fn release_answers(m: &mut Machine) -> bool {
    /// After so much work without a look at the table, an answer that is still growing is a large one.
    const LONG_AGO: u64 = 1 << 20;
    let mut is_any_held = false;
    for scope in m.labelled(&SCOPE).collect::<Vec<_>>() {
        let (open, memo) = (Open::from_cells(m.saved(scope)), m.stores.get::<Memo>());
        let all = open.variables;
        let values = if all.is_compound() { m.heap.args(all) } else { std::slice::from_ref(&all) };
        let is_over = memo.accounts[open.predicate.0 as usize].stage == Stage::Off || memo.idle > LONG_AGO;
        if is_over && values.iter().any(|&value| m.heap.deref(value).is_compound()) {
            let table = if open.phase == Phase::FirstAnswer { Memo::NO_TABLE } else { open.table };
            m.saved_mut(scope).copy_from_slice(&Open { variables: Cell::NIL, table, ..open }.cells());
        } else {
            is_any_held |= !all.is_immediate();
        }
    }
    is_any_held
}
