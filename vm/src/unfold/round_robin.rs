//! The round-robin processor: for a predicate with several recursive rules, unfold and apply each in turn.
//!
//! Each recursive rule has a list of its own, which keeps its unfoldings from round to round. The turns
//! end when every list in a row has had one without applying.

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::{Cell, Result, View, atom};

use super::derived::{end_try, resume_try};
use super::purity::is_pure_predicate;
use super::rule::{Survey, items};
use super::rule_cache::are_pure_rules;
use super::{cell_record, meta_interpreter, unfolder};
use crate::database::strip_module;
use crate::machine::{Machine, Next};

cell_record! {
    /// As a term, it is the meta-interpreter's `rest`.
    struct Round[5] {
        /// A list of rule lists, the one whose turn it is first.
        lists,
        module,
        scheme,
        /// The predicate whose ordinary clauses get a goal that no rule applies to. With `[]` it fails.
        fallback,
        /// `true` if calls may be shared across rounds.
        is_pure,
    }
}

/// In place of a scheme, for derived rules, which solve their guard for the steps to cover.
pub(super) const NO_SCHEME: Cell = Cell::NIL;

/// `umr(+Goal, +RuleLists)`. It needs no `goal/1` marker among the lists, and ignores one.
pub fn umr(m: &mut Machine) -> Result<Next> {
    let [goal, lists] = m.args();
    let is_marker =
        |item: &Cell| matches!(m.heap.view(*item), View::Compound(name, [_]) if m.atoms.name(name) == "goal");
    let lists: Vec<Cell> = items(&m.heap, lists)?.into_iter().filter(|item| !is_marker(item)).collect();
    let (goal, module) = strip_module(&m.heap, goal, atom::USER);
    start(m, goal, &lists, [module.cell(), atom::SIMP_UNF.cell()], None)
}

pub(super) fn start(
    m: &mut Machine,
    goal: Cell,
    lists: &[Cell],
    [module, scheme]: [Cell; 2],
    fallback: Option<PredicateId>,
) -> Result<Next> {
    let mut branches = false;
    // A derived rule makes each of its calls once.
    for &rules in lists.iter().filter(|_| scheme != NO_SCHEME) {
        branches |= Survey::of(&m.heap, rules)?.branches;
    }
    let mut is_pure = branches && fallback.map_or(Ok(true), |id| is_pure_predicate(m, id))?;
    for &rules in lists {
        is_pure = is_pure && are_pure_rules(m, rules, goal, module.to_atom())?;
    }
    let fallback = fallback.map_or(Cell::NIL, |id| Cell::small(id.0.into()));
    let is_pure = if is_pure { Cell::TRUE } else { atom::FALSE.cell() };
    let round = Round { lists: m.heap.list(lists)?, module, scheme, fallback, is_pure };
    m.x[..6].copy_from_slice(&round.cells::<6>(&[goal]));
    each_goal(m)
}

/// The goal may be a continuation from `mip/3`.
fn each_goal(m: &mut Machine) -> Result<Next> {
    let (round, [mut goal]) = Round::from_cells(&m.x);
    while let Some([first, second]) = m.heap.unpack(goal, atom::COMMA) {
        m.then::<6>(each_goal, round.cells(&[second]))?;
        goal = first;
    }
    goal = m.heap.deref(goal);
    m.callable(goal)?;
    if goal == Cell::TRUE || m.heap.unpack::<1>(goal, atom::CALL).is_some() {
        return m.call_goal(goal, round.module.to_atom());
    }
    take_turn(m, goal, round, 0)
}

/// Called before the rules are tried on one of the recursive calls.
pub(super) fn before_call(m: &mut Machine, round: Cell) {
    let (round, []) = Round::from_cells(m.heap.args(round));
    if let Some(id) = round.fallback.as_small().filter(|_| round.scheme == NO_SCHEME) {
        resume_try(m, PredicateId(id as u32));
    }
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
        return if round.scheme != NO_SCHEME { m.call_plainly(fallback) } else { end_try(m, fallback) };
    }
    if round.scheme == NO_SCHEME {
        return apply_list(m, round, goal, m.heap.args(round.lists)[0], Cell::count(idle));
    }
    let (rules, others, unfolded) = (m.heap.args(round.lists)[0], m.heap.args(round.lists)[1], m.heap.var());
    let round = Round { lists: m.heap.cons(unfolded, others), ..round };
    m.then::<8>(interpret, round.cells(&[goal, unfolded, Cell::count(idle)]))?;
    let has_others = m.heap.deref(others) != Cell::NIL;
    unfolder::extend(m, goal, rules, [round.module, round.scheme], unfolded, has_others)
}

fn interpret(m: &mut Machine) -> Result<Next> {
    let (round, [goal, rules, idle]) = Round::from_cells(&m.x);
    apply_list(m, round, goal, rules, idle)
}

fn apply_list(m: &mut Machine, round: Round, goal: Cell, rules: Cell, idle: Cell) -> Result<Next> {
    let rest = m.term("round", &round.cells::<5>(&[]));
    meta_interpreter::start(m, goal, rules, round.module, rest, idle, round.is_pure == Cell::TRUE)
}
