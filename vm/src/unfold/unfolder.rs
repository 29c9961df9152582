//! The unfolder: while the first rule of a list applies to the goal, put its unfolding in front of it.

use rrvm_runtime::{Cell, Result, atom};

use super::cell_record;
use super::rule::{Rule, Survey};
use super::trace::Event;
use crate::machine::{Machine, Next};

cell_record! {
    struct Job[7] {
        goal,
        rules,
        /// Where the scheme and the goals of the rules are looked up.
        module,
        /// The name of a predicate that gives a rule's unfolding, as `simp_unf/2` does.
        scheme,
        /// Unifies with the rules at the end.
        result,
        /// What `result` gets if the first rule does not apply.
        without_first,
        /// On the machine's clock.
        started,
    }
}

/// `unf(+Goal, +Rules, -Unfolded)`.
pub fn unf(m: &mut Machine) -> Result<Next> {
    let [goal, rules, result] = m.args();
    m.callable(goal)?;
    Survey::of(&m.heap, rules)?;
    let (module, scheme) = (atom::USER.cell(), m.unfolding.simp_unf.cell());
    // A rule that was given stays even if it does not apply: it may be the only recursive one.
    test_first_rule(m, Job { goal, rules, module, scheme, result, without_first: rules, started: m.clock() })
}

/// The same on well-formed rules, but keeps the last unfolding too, which saves a later round its cost.
pub(super) fn extend(
    m: &mut Machine,
    goal: Cell,
    rules: Cell,
    [module, scheme]: [Cell; 2],
    result: Cell,
) -> Result<Next> {
    test_first_rule(m, Job { goal, rules, module, scheme, result, without_first: KEEP, started: m.clock() })
}

const KEEP: Cell = Cell::small(0);

fn test_first_rule(m: &mut Machine, job: Job) -> Result<Next> {
    let Some([first, _]) = m.heap.unpack(job.rules, atom::DOT) else { return finish(m, job, job.rules) };
    let rule = Rule::parse(&m.heap, first)?;
    if !rule.is_recursive() {
        return finish(m, job, job.rules);
    }
    if job.without_first != job.rules
        && let Some(applies) = m.matches_in_place(rule, job.goal)
    {
        return unfold_if(m, job, applies);
    }
    let Some(instance) = m.instantiate(first, rule, job.goal, job.module.to_atom())? else {
        return unfold_if(m, job, false);
    };
    m.probe::<7>(|m| unfold_if(m, Job::from_cells::<0>(&m.x[1..]).0, m.x[0] == Cell::TRUE), job.cells(&[]))?;
    m.run_guard(instance, job.goal)
}

fn unfold_if(m: &mut Machine, job: Job, applies: bool) -> Result<Next> {
    if !applies {
        return finish(m, job, if job.without_first == KEEP { job.rules } else { job.without_first });
    }
    let (rule, unfolded) = (m.heap.args(job.rules)[0], m.heap.var());
    m.otherwise::<7>(scheme_failed, job.cells(&[]))?;
    m.then::<9>(add_unfolding, job.cells(&[unfolded, Cell::count(m.choice)]))?;
    Ok(m.call_with(job.module.to_atom(), job.scheme.to_atom(), &[rule, unfolded]))
}

/// The meta-interpreter then applies the first rule as often as it takes.
fn scheme_failed(m: &mut Machine) -> Result<Next> {
    let (job, []) = Job::from_cells(&m.x);
    finish(m, job, job.rules)
}

fn add_unfolding(m: &mut Machine) -> Result<Next> {
    let (job, [unfolded, level]) = Job::from_cells(&m.x);
    m.commit(level);
    m.stats.rules_built += 1;
    if job.module != atom::SYSTEM.cell() {
        m.trace(|m| Event::Built { head: m.heap.functor(job.goal) });
    }
    let without_first = if job.without_first == KEEP { KEEP } else { job.rules };
    let rules = m.heap.cons(unfolded, job.rules);
    test_first_rule(m, Job { rules, without_first, ..job })
}

fn finish(m: &mut Machine, job: Job, rules: Cell) -> Result<Next> {
    let elapsed = m.time_since(job.started);
    m.stats.unfold_time += elapsed;
    m.unify(job.result, rules).map(Next::from)
}
