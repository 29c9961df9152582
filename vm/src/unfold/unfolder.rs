//! The unfolder: while the first rule of a list applies to the goal, put its unfolding in front of it.

use rrvm_runtime::{Cell, Result, atom};

use super::cell_record;
use super::rule::{Rule, Survey};
use super::rule_cache::{instantiate, matches_in_place, run_guard};
use super::trace::{Event, trace};
use crate::database::strip_module;
use crate::machine::{ChoicePoint, Machine, Next};

cell_record! {
    struct Job[8] {
        goal,
        rules,
        /// Where the scheme and the goals of the rules are looked up.
        module,
        /// The name of a predicate that gives a rule's unfolding, as `simp_unf/2` does.
        scheme,
        /// Unifies with the rules at the end.
        result,
        /// `true` if the last unfolding, which does not apply, is wanted too.
        keeps_last,
        /// The choice point that takes the first rule back, or [`GIVEN`].
        undo,
        /// From [`Machine::now`].
        started,
    }
}

/// A rule that was given stays even if it does not apply: it may be the only recursive one.
const GIVEN: Cell = Cell::NIL;

/// `unf(+Goal, +Rules, -Unfolded)`.
pub fn unf(m: &mut Machine) -> Result<Next> {
    let [goal, rules, result] = m.args();
    let (goal, module) = strip_module(&m.heap, goal, atom::USER);
    m.callable(goal)?;
    Survey::of(&m.heap, rules)?;
    extend(m, goal, rules, [module.cell(), atom::SIMP_UNF.cell()], result, false)
}

/// The same on well-formed rules. Keeping the last unfolding saves a later round its cost.
pub(super) fn extend(
    m: &mut Machine,
    goal: Cell,
    rules: Cell,
    [module, scheme]: [Cell; 2],
    result: Cell,
    keeps_last: bool,
) -> Result<Next> {
    let keeps_last = if keeps_last { Cell::TRUE } else { atom::FALSE.cell() };
    test_first_rule(m, Job { goal, rules, module, scheme, result, keeps_last, undo: GIVEN, started: m.now() })
}

fn test_first_rule(m: &mut Machine, job: Job) -> Result<Next> {
    let Some([first, _]) = m.heap.unpack(job.rules, atom::DOT) else { return finish(m, job) };
    let rule = Rule::parse(&m.heap, first)?;
    if !rule.is_recursive() {
        return finish(m, job);
    }
    // A given rule may share variables with the goal, so only its copy can be matched.
    if job.undo != GIVEN
        && let Some(applies) = matches_in_place(&mut m.heap, rule, job.goal)
    {
        return unfold_if(m, job, applies);
    }
    let Some(instance) = instantiate(m, first, rule, job.goal, job.module.to_atom())? else {
        return unfold_if(m, job, false);
    };
    m.probe::<8>(|m| unfold_if(m, Job::from_cells::<0>(&m.x[1..]).0, m.x[0] == Cell::TRUE), job.cells(&[]))?;
    run_guard(m, instance, job.goal)
}

fn unfold_if(m: &mut Machine, job: Job, applies: bool) -> Result<Next> {
    if !applies {
        // Backtracking frees the rule at once. If rules double in size, it is as large as all the others.
        return if job.undo == GIVEN || job.keeps_last == Cell::TRUE {
            finish(m, job)
        } else {
            Ok(Next::Fail)
        };
    }
    let job = job.keep_first(m);
    let (rule, unfolded) = (m.heap.args(job.rules)[0], m.heap.var());
    // If the scheme fails, the meta-interpreter applies the first rule as often as it takes.
    m.otherwise::<8>(|m| finish(m, Job::from_cells::<0>(&m.x).0), job.cells(&[]))?;
    m.then::<9>(add_unfolding, Job { undo: m.newest().cell(), ..job }.cells(&[unfolded]))?;
    Ok(m.call_with(job.module.to_atom(), job.scheme.to_atom(), &[rule, unfolded]))
}

fn add_unfolding(m: &mut Machine) -> Result<Next> {
    let (job, [unfolded]) = Job::from_cells(&m.x);
    m.cut_to(ChoicePoint::from_cell(job.undo));
    m.stats.rules_built += 1;
    if job.module != atom::SYSTEM.cell() {
        trace(m, |m| Event::Built { head: m.heap.functor(job.goal) });
    }
    let rules = m.heap.cons(unfolded, job.rules);
    test_first_rule(m, Job { rules, ..job })
}

fn finish(m: &mut Machine, job: Job) -> Result<Next> {
    job.keep_first(m);
    let elapsed = m.time_since(job.started);
    m.stats.unfold_time += elapsed;
    m.unify(job.result, job.rules).map(Next::from)
}

impl Job {
    #[inline]
    fn keep_first(self, m: &mut Machine) -> Job {
        if self.undo != GIVEN {
            m.commit(ChoicePoint::from_cell(self.undo));
        }
        Job { undo: GIVEN, ..self }
    }
}
