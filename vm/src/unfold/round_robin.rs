//! The round-robin processor: for a predicate with several recursive rules, unfold and apply each in turn.
//!
//! Each recursive rule has a list of its own, which keeps its unfoldings from round to round. The turns
//! end when every list in a row has had one without applying.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Heap, Result, View, atom};

use super::derived::expect_replay;
use super::purity::is_pure_predicate;
use super::rule::{Survey, items};
use super::rule_cache::are_pure_rules;
use super::{cell_record, meta_interpreter, unfolder};
use crate::database::{Kind, strip_module};
use crate::machine::{Machine, Next};

cell_record! {
    /// As a term, it is the meta-interpreter's `rest`.
    struct Round[6] {
        /// A list of rule lists, the one whose turn it is first.
        lists,
        module,
        scheme,
        /// The predicate whose ordinary clauses get a goal that no rule applies to. With `[]` it fails.
        fallback,
        /// `true` if calls may be shared across rounds.
        is_pure,
        /// How derived rules may give up, until a rule has prepared for that. Else [`NO_RETREAT`].
        retreat,
    }
}

pub(super) const NO_RETREAT: Cell = Cell::NIL;

/// In place of a scheme, for rules that solve their guard for the steps to cover.
pub(super) const NO_SCHEME: Cell = Cell::NIL;

/// `umr(+Goal, +RuleLists)`. It needs no `goal/1` marker among the lists, and ignores one.
pub fn umr(m: &mut Machine) -> Result<Next> {
    let [goal, lists] = m.args();
    let is_marker =
        |item: &Cell| matches!(m.heap.view(*item), View::Compound(name, [_]) if m.atoms.name(name) == "goal");
    let lists: Vec<Cell> = items(&m.heap, lists)?.into_iter().filter(|item| !is_marker(item)).collect();
    let (goal, module) = strip_module(&m.heap, goal, atom::USER);
    start(m, goal, &lists, [module.cell(), atom::SIMP_UNF.cell()], None, NO_RETREAT)
}

pub(super) fn start(
    m: &mut Machine,
    goal: Cell,
    lists: &[Cell],
    [module, scheme]: [Cell; 2],
    fallback: Option<PredicateId>,
    retreat: Cell,
) -> Result<Next> {
    let mut branches = false;
    for &rules in lists {
        branches |= Survey::of(&m.heap, rules)?.branches;
    }
    let mut is_pure = branches && fallback.map_or(Ok(true), |id| is_pure_predicate(m, id))?;
    for &rules in lists {
        is_pure = is_pure && are_pure_rules(m, rules, goal, module.to_atom())?;
    }
    let fallback = fallback.map_or(Cell::NIL, |id| Cell::small(id.0.into()));
    let is_pure = if is_pure { Cell::TRUE } else { atom::FALSE.cell() };
    let round = Round { lists: m.heap.list(lists)?, module, scheme, fallback, is_pure, retreat };
    m.x[..7].copy_from_slice(&round.cells::<7>(&[goal]));
    each_goal(m)
}

/// The goal may be a continuation from `mip/3`.
fn each_goal(m: &mut Machine) -> Result<Next> {
    let (round, [mut goal]) = Round::from_cells(&m.x);
    while let Some([first, second]) = m.heap.unpack(goal, atom::COMMA) {
        m.then::<7>(each_goal, round.cells(&[second]))?;
        goal = first;
    }
    goal = m.heap.deref(goal);
    m.callable(goal)?;
    if goal == Cell::TRUE || m.heap.unpack::<1>(goal, atom::CALL).is_some() {
        return m.call_goal(goal, round.module.to_atom());
    }
    take_turn(m, goal, round, 0)
}

/// Called before a rule that has an `After` is applied to `goal`. The first such rule prepares the retreat
/// for those that follow.
pub(super) fn prepare_retreat(m: &mut Machine, term: Cell, goal: Cell) -> Result<()> {
    let (round, []) = Round::from_cells(m.heap.args(term));
    if round.retreat == NO_RETREAT {
        return Ok(());
    }
    let last = Heap::arg_index(term, m.heap.args(term).len() - 1);
    m.heap.assign(last, NO_RETREAT)?;
    expect_replay(m, round.retreat, goal)
}

/// The first list has nothing more for the goal, and neither had the `idle - 1` lists before it.
pub(super) fn next_round(m: &mut Machine, goal: Cell, round: Cell, idle: usize) -> Result<Next> {
    let (round, []) = Round::from_cells(m.heap.args(round));
    let mut lists = m.heap.list_items(round.lists)?;
    lists.rotate_left(1);
    let lists = m.heap.list(&lists)?;
    take_turn(m, goal, Round { lists, ..round }, idle)
}

fn take_turn(m: &mut Machine, goal: Cell, round: Round, idle: usize) -> Result<Next> {
    if idle >= m.heap.iter_list(round.lists).count() {
        let Some(fallback) = round.fallback.as_small() else { return Ok(Next::Fail) };
        let fallback = PredicateId(fallback as u32);
        if m.heap.functor(goal) != Some(m.db[fallback].functor()) {
            return m.call_goal(goal, round.module.to_atom());
        }
        m.load_arguments(goal);
        let is_companion = matches!(m.db[fallback].kind, Kind::Companion(..));
        return if is_companion { Ok(m.enter(fallback)) } else { m.call_plainly(fallback) };
    }
    if round.scheme == NO_SCHEME {
        return apply_list(m, round, goal, m.heap.args(round.lists)[0], Cell::count(idle));
    }
    let (rules, others, unfolded) = (m.heap.args(round.lists)[0], m.heap.args(round.lists)[1], m.heap.var());
    let round = Round { lists: m.heap.cons(unfolded, others), ..round };
    m.then::<9>(interpret, round.cells(&[goal, unfolded, Cell::count(idle)]))?;
    let has_others = m.heap.deref(others) != Cell::NIL;
    unfolder::extend(m, goal, rules, [round.module, round.scheme], unfolded, has_others)
}

fn interpret(m: &mut Machine) -> Result<Next> {
    let (round, [goal, rules, idle]) = Round::from_cells(&m.x);
    apply_list(m, round, goal, rules, idle)
}

fn apply_list(m: &mut Machine, round: Round, goal: Cell, rules: Cell, idle: Cell) -> Result<Next> {
    let rest = m.term("round", &round.cells::<6>(&[]));
    meta_interpreter::start(m, goal, rules, round.module, rest, idle, round.is_pure == Cell::TRUE)
}
