//! The meta-interpreter: apply a list of rules to a goal, from the most unfolded rule down.
//!
//! Once a rule has failed, the next one, which covers half as many steps, applies at most once. So the
//! recursive calls of a rule go on with the rules after it. Two rules are tried again all the same, unless
//! the caller wants a continuation: the first, in case the scheme gave up early, and the original, which
//! makes the answer right whatever the guards above it have let through.
//!
//! `After` waits in a frame until the recursive calls are solved, by whatever means.

use rrvm_runtime::{Cell, Heap, Result, atom};

use super::derived::before_stand_in;
use super::rule::{Rule, Survey, conjunction};
use super::rule_cache::{
    Instance, Part, after_in, are_pure_rules, calls_in, instantiate, run_guard, run_part,
};
use super::sharing::{self, Lookup};
use super::trace::{Event, trace};
use super::{Unfolding, cell_record, round_robin};
use crate::database::strip_module;
use crate::machine::{ChoicePoint, Machine, Next};

cell_record! {
    struct Solving[8] {
        goal,
        /// Those still to try.
        rules,
        /// How many of them are recursive.
        levels,
        /// `true` until a rule has been passed over.
        at_first,
        module,
        /// The table of solved calls, or [`sharing::OFF`].
        solved,
        /// What becomes of a goal that no rule applies to: see [`Rest`].
        rest,
        /// How many rule lists in a row have not applied. Only the round-robin processor looks at it.
        idle,
    }
}

enum Rest {
    Fail,
    /// It joins the continuation. The term is `continuation(End, Goals)`: an open list and its end.
    Collect(Cell),
    NextRound(Cell),
}

impl Rest {
    fn of(heap: &Heap, rest: Cell) -> Rest {
        match heap.args(rest) {
            [] => Rest::Fail,
            [_, _] => Rest::Collect(rest),
            _ => Rest::NextRound(rest),
        }
    }
}

/// `mip(+Goal, +Rules)`.
pub fn mip(m: &mut Machine) -> Result<Next> {
    let [goal, rules] = m.args();
    let (goal, module) = strip_module(&m.heap, goal, atom::USER);
    start(m, goal, rules, module.cell(), atom::FAIL.cell(), Cell::count(0), true)
}

/// `mip(+Goal, +Rules, -Continuation)`. The continuation is `true`, or the goals that are left. An `After`
/// that waits for one of those follows it as `call(After)`.
pub fn mip_with_continuation(m: &mut Machine) -> Result<Next> {
    let [goal, rules, continuation] = m.args();
    let goals = m.heap.var();
    let rest = m.term("continuation", &[goals, goals]);
    let close = |m: &mut Machine| {
        let [goals, continuation] = m.args();
        let goals: Vec<Cell> = m.heap.iter_list(goals).collect();
        m.heap.reserve(3 * goals.len())?;
        let goals = conjunction(&mut m.heap, &goals);
        m.unify(continuation, goals).map(Next::from)
    };
    m.then(close, [goals, continuation])?;
    let (goal, module) = strip_module(&m.heap, goal, atom::USER);
    start(m, goal, rules, module.cell(), rest, Cell::count(0), true)
}

/// `is_rest_pure` tells whether what happens to a goal after the last rule is pure.
pub(super) fn start(
    m: &mut Machine,
    goal: Cell,
    rules: Cell,
    module: Cell,
    rest: Cell,
    idle: Cell,
    is_rest_pure: bool,
) -> Result<Next> {
    let survey = Survey::of(&m.heap, rules)?;
    let shares = survey.branches && is_rest_pure && are_pure_rules(m, rules, goal, module.to_atom())?;
    let solved = if shares { m.heap.var() } else { sharing::OFF };
    let levels = Cell::count(survey.recursive_rules);
    solve(m, Solving { goal, rules, levels, at_first: Cell::TRUE, module, solved, rest, idle })
}

/// The goal may be `true` or a conjunction.
fn solve(m: &mut Machine, mut call: Solving) -> Result<Next> {
    while let Some([first, second]) = m.heap.unpack(call.goal, atom::COMMA) {
        m.then::<8>(
            |m| solve(m, Solving::from_cells::<0>(&m.x).0),
            Solving { goal: second, ..call }.cells(&[]),
        )?;
        call.goal = first;
    }
    call.goal = m.heap.deref(call.goal);
    if call.goal == Cell::TRUE {
        return Ok(Next::Proceed);
    }
    m.callable(call.goal)?;
    if let Some([waiting]) = m.heap.unpack(call.goal, atom::CALL) {
        return match Rest::of(&m.heap, call.rest) {
            Rest::Collect(rest) if !m.heap.deref(m.heap.args(rest)[1]).is_var() => {
                collect(m, rest, call.goal)
            }
            _ => m.call_goal(waiting, call.module.to_atom()),
        };
    }
    if let Rest::NextRound(round) = Rest::of(&m.heap, call.rest) {
        round_robin::before_call(m, round);
    }
    match sharing::look_up(m, call.solved, call.goal)? {
        Lookup::Solved(answer) => return m.unify(call.goal, answer).map(Next::from),
        Lookup::Vacant(place) => {
            m.then(remember, [place, call.goal, m.newest().cell(), end_of(&m.heap, call.rest)])?
        }
        Lookup::Unshared => {}
    }
    try_rules(m, call)
}

/// A call that left a choice point or a continuation has more to it than one answer.
fn remember(m: &mut Machine) -> Result<Next> {
    let [place, goal, level, end] = m.args();
    if m.newest().cell() == level && m.heap.unpack::<2>(end, atom::DOT).is_none() {
        sharing::record(m, place, goal)?;
    } else {
        sharing::forbid(&mut m.heap, place);
    }
    Ok(Next::Proceed)
}

fn try_rules(m: &mut Machine, mut call: Solving) -> Result<Next> {
    while let Some([rule, _]) = m.heap.unpack(call.rules, atom::DOT) {
        let parts = Rule::parse(&m.heap, rule)?;
        if let Some(instance) = instantiate(m, rule, parts, call.goal, call.module.to_atom())? {
            let does_not_apply = |m: &mut Machine| {
                let (call, [calls]) = Solving::from_cells(&m.x);
                try_rules(m, pass_rule(&m.heap, call, calls))
            };
            m.otherwise::<9>(does_not_apply, call.cells(&[parts.calls]))?;
            let level = m.newest().cell();
            m.then::<13>(
                apply,
                call.cells(&[instance.entry, instance.values, level, parts.calls, parts.after]),
            )?;
            return run_guard(m, instance, call.goal);
        }
        call = pass_rule(&m.heap, call, parts.calls);
    }
    match Rest::of(&m.heap, call.rest) {
        Rest::Fail => Ok(Next::Fail),
        Rest::Collect(rest) => collect(m, rest, call.goal),
        Rest::NextRound(round) => round_robin::next_round(m, call.goal, round, call.idle.index() + 1),
    }
}

/// `calls` are those of the first rule.
fn pass_rule(heap: &Heap, call: Solving, calls: Cell) -> Solving {
    let levels = Cell::count(call.levels.index().saturating_sub((calls != Cell::TRUE).into()));
    Solving { rules: heap.args(call.rules)[1], levels, at_first: atom::FALSE.cell(), ..call }
}

/// The guard has held.
fn apply(m: &mut Machine) -> Result<Next> {
    let (call, [entry, values, level, calls, after]) = Solving::from_cells(&m.x);
    m.commit(ChoicePoint::from_cell(level));
    let instance = Instance { entry, values };
    let is_exhausted = call.module == atom::SYSTEM.cell() && before_stand_in(m, calls, call.goal)?;
    if after != Cell::TRUE {
        m.then(run_after, [entry, values, call.rest, end_of(&m.heap, call.rest)])?;
    }
    if calls != Cell::TRUE {
        let level = call.levels.index().saturating_sub(1);
        count_application(m, call, level);
        let collects = matches!(Rest::of(&m.heap, call.rest), Rest::Collect(_));
        let next = if (call.at_first == Cell::TRUE || level == 0) && !collects && !is_exhausted {
            call
        } else {
            pass_rule(&m.heap, call, calls)
        };
        let next = Solving { goal: calls_in(&m.heap, instance)?, idle: Cell::count(0), ..next };
        m.then::<8>(|m| solve(m, Solving::from_cells::<0>(&m.x).0), next.cells(&[]))?;
    }
    run_part(m, instance, Part::Before)
}

fn run_after(m: &mut Machine) -> Result<Next> {
    let [entry, values, rest, end] = m.args();
    let instance = Instance { entry, values };
    if m.heap.unpack::<2>(end, atom::DOT).is_none() {
        return run_part(m, instance, Part::After);
    }
    let after = after_in(m, instance)?;
    let waiting = m.heap.compound(atom::CALL, &[after]);
    collect(m, rest, waiting)
}

/// A term that becomes a list cell as soon as another goal joins the continuation.
fn end_of(heap: &Heap, rest: Cell) -> Cell {
    match Rest::of(heap, rest) {
        Rest::Collect(rest) => heap.args(rest)[0],
        _ => Cell::NIL,
    }
}

fn collect(m: &mut Machine, rest: Cell, goal: Cell) -> Result<Next> {
    let (end, new_end) = (end_of(&m.heap, rest), m.heap.var());
    let pair = m.heap.cons(goal, new_end);
    m.heap.assign(Heap::arg_index(rest, 0), new_end)?;
    m.unify(end, pair).map(Next::from)
}

fn count_application(m: &mut Machine, call: Solving, level: usize) {
    m.stats.rules_applied += 1;
    // A derived rule reports its own steps.
    if call.module == atom::SYSTEM.cell() {
        return;
    }
    trace(m, |m| Event::Applied { head: m.heap.functor(call.goal), level });
    let applied = &mut m.stores.get_mut::<Unfolding>().applied;
    applied.resize(applied.len().max(level + 1), 0);
    applied[level] += 1;
}
