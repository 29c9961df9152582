//! When a predicate is [rewritten](rrvm_compiler::rewrite), and who pays for it.
//!
//! That is before it is first compiled, since a recursion that appends does its work on the way back. The purse of
//! unfolding pays. If that has nothing to spare, the predicate runs as it is written and *waits*, until a poll finds
//! enough there and has it compiled again.

mod candidates;
mod explain;
mod survey;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::ir::Clause;
use rrvm_compiler::rewrite::{IS_SHORT_LIST, MAY_SKIP, Outcome, SKIPPED};
use rrvm_runtime::machine::CodePtr;
use rrvm_runtime::{Atom, Cell, Functor, Record, Result, atom};

use self::candidates::promise;
use self::survey::{Findings, rewrite};
use super::Unfolding;
use crate::database::{Database, Directive, Generated, NewPredicate};
use crate::machine::{Machine, Registry};
use crate::options::Mode;

pub use explain::explain_rewrites;

/// Of storing a generated clause and compiling it, for each of its cells.
const COST_PER_CELL: u64 = 150;
/// A clause within these bounds is sure to compile.
const MAX_NODES: usize = 1500;
const MAX_DEPTH: usize = 250;

#[derive(Default)]
pub(super) struct Rewrites {
    /// By whether they promise much, and the newest last. Each has its promise.
    waiting: [Vec<(PredicateId, u64)>; 2],
    /// The predicates that have a queue, and whether a poll has found that long.
    queues: hashbrown::HashMap<PredicateId, bool>,
}

impl Rewrites {
    pub fn bytes(&self) -> usize {
        self.waiting.iter().map(|waiting| size_of_val(&**waiting)).sum::<usize>()
            + self.queues.allocation_size()
    }

    fn wait(&mut self, id: PredicateId, promise: u64) {
        let waiting = &mut self.waiting[usize::from(promise > 0)];
        // A file that is loaded again and again names the same ones.
        if waiting.len() == waiting.capacity() {
            let mut known = hashbrown::HashSet::new();
            waiting.retain(|own| known.insert(own.0));
            waiting.reserve(waiting.len());
        }
        waiting.push((id, promise));
    }
}

pub(super) fn declare(registry: &mut Registry) {
    registry.test(MAY_SKIP, |_, []| Ok(false));
    registry.test(IS_SHORT_LIST, |m, [list]| {
        const MOST: usize = 64;
        let mut items = m.heap.iter_list(list);
        Ok(items.nth(MOST).is_none() && items.rest() == Cell::NIL)
    });
    registry.test(SKIPPED, |m, []| {
        m.stats.ranges_skipped += 1;
        Ok(true)
    });
}

fn is_opted_out(db: &Database, id: PredicateId) -> bool {
    matches!(db[id].directive, Some(Directive::With(_) | Directive::Never))
}

fn may_rewrite(m: &Machine, id: PredicateId) -> bool {
    let predicate = &m.db[id];
    m.options.unfold != Mode::Off
        && predicate.module != atom::SYSTEM
        && predicate.generated.is_none()
        && predicate.is_small_and_static()
        && !is_opted_out(&m.db, id)
        && !m.db.may_mutate()
}

fn is_affordable(m: &Machine, promise: u64) -> bool {
    m.options.unfold == Mode::Eager || m.stores.get::<Unfolding>().derived.spare(promise, m.work()) > 0
}

/// Called before the predicate is compiled. The registers stay as they are.
pub(super) fn consider(m: &mut Machine, id: PredicateId) -> Result<()> {
    if m.db[id].considered_at == Some(m.db.version_of_code(id)) || !may_rewrite(m, id) {
        return Ok(());
    }
    if m.db.rewritten(id).is_none()
        && let Some(promise) = promise(m, id)
    {
        if m.db.is_in_past() || !is_affordable(m, promise) {
            m.stores.get_mut::<Unfolding>().rewrites.wait(id, promise);
        } else {
            sweep(m);
            let Findings { outcome, basis, mut cost } = rewrite(m, id)?;
            if outcome.as_ref().is_some_and(|outcome| outcome.has_queue) {
                m.stores.get_mut::<Unfolding>().rewrites.queues.entry(id).or_default();
            }
            cost += outcome.map_or(0, |outcome| install(m, id, &outcome, basis));
            if m.options.unfold == Mode::Auto {
                m.stores.get_mut::<Unfolding>().derived.pay(cost);
            }
        }
    }
    m.db[id].considered_at = Some(m.db.version_of_code(id));
    Ok(())
}

fn sweep(m: &mut Machine) {
    let derived = &mut m.stores.get_mut::<Unfolding>().derived;
    m.db.sweep_rewritings(|id| derived.forget(id));
}

/// Called at a poll. If that is in a helper which goes down a long list, the queues of its callers are worth opening.
pub(super) fn watch_queues(m: &mut Machine, entered: CodePtr) {
    const LONG: usize = 32;
    if m.stores.get::<Unfolding>().rewrites.queues.is_empty() || m.db.is_in_past() {
        return;
    }
    let Some(helper) = m.db.code.owner(entered) else { return };
    let (arity, helper) = (helper.functor.arity(), helper.predicate.get());
    if m.x[..arity].iter().any(|&arg| m.heap.iter_list(arg).nth(LONG).is_some()) {
        for id in m.running_predicates(entered).into_iter().filter(|&id| Some(id) != helper) {
            if m.stores.get::<Unfolding>().rewrites.queues.get(&id) == Some(&false) {
                open_queue(m, id);
            }
        }
    }
}

/// Has the next rewriting of the predicate keep its queue open, if it has one.
fn open_queue(m: &mut Machine, id: PredicateId) {
    if m.stores.get_mut::<Unfolding>().rewrites.queues.insert(id, true) == Some(false)
        && !m.db.drop_rewriting(id)
    {
        m.db.recompile(id);
    }
    m.db[id].considered_at = None;
}

/// Called at a poll. Lets the next call of one predicate that waits be considered again.
pub(super) fn wake(m: &mut Machine) {
    let queues = &m.stores.get::<Unfolding>().rewrites.waiting;
    let Some((queue, &(id, promise))) = (0..2).rev().find_map(|queue| Some((queue, queues[queue].last()?)))
    else {
        return;
    };
    if !m.db.is_in_past() && is_affordable(m, promise) {
        let cells: usize = m.db[id].table.iter().take(256).map(|clause| clause.record.cells().len()).sum();
        let Unfolding { rewrites, derived, .. } = m.stores.get_mut::<Unfolding>();
        rewrites.waiting[queue].pop();
        if m.db[id].is_small_and_static() && m.db.rewritten(id).is_none() {
            derived.pay(COST_PER_CELL * cells as u64);
            m.db.recompile(id);
        }
    }
}

/// `None` if one is too large, or memory is short.
fn records(m: &mut Machine, module: Atom, functor: Functor, clauses: &[Clause]) -> Option<Vec<Record>> {
    let record = |clause: &Clause| {
        let term = Some(clause.to_term(module, functor))
            .filter(|term| term.size() <= MAX_NODES && term.depth() <= MAX_DEPTH)?;
        m.with_scratch(|m| {
            m.heap.reserve(4 * term.size()).ok()?;
            let clause = term.build(&mut m.heap, &mut Default::default());
            m.check_clause(clause, module).ok().map(|clause| clause.record)
        })
    };
    clauses.iter().map(record).collect()
}

/// Tells what that costs. The clauses as they are written need no more room, so a call does not fail for want of it.
fn install(m: &mut Machine, owner: PredicateId, outcome: &Outcome, basis: Vec<PredicateId>) -> u64 {
    let (module, functor, mut predicates) = (m.db[owner].module, m.db[owner].functor(), Vec::new());
    for new in &outcome.generated {
        let [Some(clauses), Some(fallback)] =
            [&new.clauses[..], &new.fallback].map(|clauses| records(m, module, new.functor, clauses))
        else {
            return 0;
        };
        let generated = Generated { owner, shown_as: new.shown_as, is_model: new.is_model };
        predicates.push(NewPredicate { functor: new.functor, generated, clauses, fallback });
    }
    let nodes: usize = outcome.clauses.iter().map(|clause| clause.to_term(module, functor).size()).sum();
    let all = || predicates.iter().flat_map(|new| new.clauses.iter().chain(&new.fallback));
    let bytes = 64 * (nodes + basis.len()) + all().map(Record::bytes).sum::<usize>();
    let cost = COST_PER_CELL * all().map(|record| record.cells().len() as u64).sum::<u64>();
    if !predicates.is_empty() && m.admit(2 * bytes).is_ok() {
        m.db.add_rewriting(owner, outcome.clauses.clone(), predicates, basis, bytes);
        m.stats.predicates_rewritten += 1;
    }
    cost
}
