//! Letting a recursion that only [walks](Walk) down a list skip the cells at which it would do nothing.
//!
//! Such a predicate is diverted here once polls have found enough work in it, for as long as that pays. Its call then
//! goes to the clauses with a later suffix, so answers, errors and their order need no thought.

use hashbrown::HashMap;
use rrvm_compiler::bytecode::PredicateId;
use rrvm_compiler::recursion::{Limit, Walk};
use rrvm_runtime::arith::{Binary, Comparison};
use rrvm_runtime::machine::Span;
use rrvm_runtime::term::{Mark, Marks};
use rrvm_runtime::{Cell, Functor, Result, View, atom};

use super::items::Part;
use super::{MAX_HALVINGS, SideIndexes, is_on};
use crate::database::Directive;
use crate::machine::{Machine, Next, Purse};
use crate::options::Mode;
use crate::unfold::Unfolding;

/// What it may take to tell whether a predicate is a walker.
const BUDGET: u64 = 1 << 17;
const COST_OF_CALL: i64 = 20;
const MOST_FROM_SAVINGS: i64 = 1 << 20;

/// For a loop of the library that looks one cell ahead, the predicate that starts it, and the walk of that.
fn of_library(name: &str) -> Option<(&'static str, usize, Walk)> {
    let walk = |list, key| Walk { list, key, ..Walk::default() };
    Some(match name {
        "$member" => ("member", 2, walk(1, Some(0))),
        "$last" => ("last", 2, walk(0, None)),
        "$each_nth" => ("$position", 4, Walk { counters: vec![(2, 1)], ..walk(0, Some(1)) }),
        _ => return None,
    })
}

struct Walker {
    /// `None` if the predicate is none.
    walk: Option<Walk>,
    /// Of the database, when that was found.
    version: u64,
    balance: i64,
    halvings: u32,
    /// How many calls an index has served.
    uses: u64,
}

#[derive(Default)]
pub struct Walkers(HashMap<PredicateId, Walker>);

impl Walkers {
    pub fn bytes(&self) -> usize {
        2 * self.0.allocation_size()
    }

    pub fn take_uses(&mut self) -> Vec<(PredicateId, u64)> {
        let used = self.0.iter_mut().filter(|(_, walker)| walker.uses > 0);
        used.map(|(&id, walker)| (id, std::mem::take(&mut walker.uses))).collect()
    }
}

impl Mark for Walkers {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(self.0.values().filter_map(|walker| Some(walker.walk.as_ref()?.part?.0)));
    }
}

/// The predicate to divert for one that is running, and its walk if it is the library's.
fn subject(m: &mut Machine, id: PredicateId) -> Option<(PredicateId, Option<Walk>)> {
    if m.db[id].module != atom::SYSTEM {
        return (m.db[id].directive.is_none_or(|it| it == Directive::Always)).then_some((id, None));
    }
    let (start, arity, walk) = of_library(m.atoms.name(m.db[id].functor().name()))?;
    let start = Functor::new(m.atoms.system(start), arity);
    Some((m.db.defined(atom::SYSTEM, start)?, Some(walk)))
}

/// A poll has found this much work in the predicate. Tells whether that is a walker's, or may turn out to be.
/// `spare` is what the purse holds.
pub fn claim(m: &mut Machine, id: PredicateId, work: u64, spare: &mut i64) -> bool {
    let Some((id, walk)) = subject(m, id).filter(|_| is_on(m)) else { return false };
    let (version, now) = (m.db.version(), m.work());
    if m.stores.get::<SideIndexes>().walkers.0.get(&id).is_none_or(|walker| walker.version != version) {
        if walk.is_none() && *spare < BUDGET as i64 {
            return true;
        }
        let (walk, cost) = walk.map_or_else(|| Unfolding::walk_of(m, id, BUDGET), |walk| (Some(walk), 0));
        if m.options.unfold != Mode::Eager {
            *spare = m.stores.get_mut::<Unfolding>().settle(cost, 0, now).min(*spare - cost as i64);
        }
        let walkers = &mut m.stores.get_mut::<SideIndexes>().walkers.0;
        let uses = walkers.get(&id).map_or(0, |walker| walker.uses);
        walkers.insert(id, Walker { walk, version, balance: 0, halvings: 0, uses });
    }
    let own = m.stores.get_mut::<SideIndexes>();
    let Some(walker) = own.walkers.0.get_mut(&id).filter(|walker| walker.walk.is_some()) else {
        return false;
    };
    // The clock counts one unit for a step of `member/2`, which makes a choice point and unifies.
    let price = if m.db[id].module == atom::SYSTEM && walker.walk.as_ref().is_some_and(|it| it.key.is_some())
    {
        3
    } else {
        1
    };
    // Most of it is for an index.
    let share = (price * work / Purse::SHARE / 8) as i64;
    walker.balance = (walker.balance + (share >> walker.halvings)).min(MOST_FROM_SAVINGS);
    own.balance += (7 * share) >> own.halvings;
    m.db.divert(id, walker.balance > 0);
    true
}

/// With `--unfold=eager`, a walker is diverted from its first call on.
pub fn start_eagerly(m: &mut Machine, id: PredicateId) -> bool {
    claim(m, id, 1 << 24, &mut { i64::MAX })
}

/// The argument that the predicate walks down, from 0, if a side index could serve it in the program as it is.
pub fn walked_argument(m: &mut Machine, id: PredicateId) -> Option<usize> {
    subject(m, id).filter(|_| is_on(m))?;
    Unfolding::walk_of(m, id, BUDGET).0.map(|walk| walk.list)
}

/// `None` unless the predicate is a walker.
#[inline]
pub fn call(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
    let (own, version) = (m.stores.get_mut::<SideIndexes>(), m.db.version());
    let Some(walker) = own.walkers.0.get_mut(&id) else { return Ok(None) };
    let Some(walk) = walker.walk.take() else { return Ok(None) };
    let is_current = walker.version == version || m.db[id].module == atom::SYSTEM;
    let skipped = (is_current && is_on(m)).then(|| skip(m, &walk)).flatten();
    let (is_served, skipped) = (skipped.is_some(), skipped.unwrap_or(0));
    let total = walk.total.filter(|_| skipped > 0);
    let own = m.stores.get_mut::<SideIndexes>();
    own.cost += COST_OF_CALL as u64;
    let walker = own.walkers.0.get_mut(&id).expect("nothing has removed it");
    walker.balance = (walker.balance + skipped as i64 - COST_OF_CALL).min(MOST_FROM_SAVINGS);
    walker.uses += u64::from(is_served);
    if walker.balance == MOST_FROM_SAVINGS {
        walker.halvings = 0;
    } else if walker.balance < 0 || !is_current {
        walker.halvings = (walker.halvings + 1).min(MAX_HALVINGS);
        m.db.divert(id, false);
    }
    walker.walk = is_current.then_some(walk);
    if let Some((at, gain)) = total {
        let answer = m.heap.var();
        let result = std::mem::replace(&mut m.x[at], answer);
        m.then(add_up, [result, answer, Cell::small(gain), Cell::count(skipped)])?;
    }
    m.call_undiverted(id).map(Some)
}

/// The last step has been left to the clauses, so the answer is a number.
fn add_up(m: &mut Machine) -> Result<Next> {
    let [result, mut sum, gain, steps] = m.args();
    if let View::Float(mut value) = m.heap.view(sum) {
        (0..steps.index()).for_each(|_| value += gain.as_small().unwrap_or(0) as f64);
        sum = m.heap.float(value);
    } else {
        let all = m.binary(Binary::Mul, gain, steps)?;
        sum = m.binary(Binary::Add, sum, all)?;
    }
    Ok(m.heap.unify(result, sum).into())
}

/// Makes as many steps as it can on the registers, and tells how many.
#[inline]
fn skip(m: &mut Machine, walk: &Walk) -> Option<usize> {
    let counters = || walk.counters.iter().map(|&(at, gain)| Some((m.heap.deref(m.x[at]).as_small()?, gain)));
    counters().try_for_each(|counter| counter.map(drop))?;
    let allowed =
        walk.limits.iter().map(|limit| steps_within(limit, counters().flatten())).min().unwrap_or(usize::MAX);
    let (list, least) = (m.heap.deref(m.x[walk.list]), super::least(m));
    (allowed >= least).then_some(())?;
    let search = match walk.key {
        None => None,
        Some(key) => {
            let (heap, key, hashing) =
                (&m.state.heap, m.state.x[key], &mut m.stores.get_mut::<SideIndexes>().hashing);
            Some(match walk.part {
                None => hashing.of_pattern(heap, key)?,
                Some((form, at)) => (Part::Argument(form, at), hashing.of(heap, key, &mut { Span::EMPTY })?),
            })
        }
    };
    let Some(location) = super::locate(m, list) else {
        super::consider_index(m, list);
        return None;
    };
    // The clauses would have to look at those.
    (location.front == 0).then_some(())?;
    let own = m.stores.get_mut::<SideIndexes>();
    let found =
        search.map_or(Some(1), |search| own.seek(&mut m.state, [location.length; 2], search, least))?;
    let steps = allowed.min(location.length - found.max(1)).checked_sub(usize::from(walk.total.is_some()))?;
    let moved = |&(at, gain): &(usize, i64)| {
        let value =
            m.state.heap.deref(m.state.x[at]).as_small()?.checked_add(gain.checked_mul(steps as i64)?)?;
        Some((at, Cell::try_small(value)?))
    };
    let moved: smallvec::SmallVec<[_; 4]> = walk.counters.iter().map(moved).collect::<Option<_>>()?;
    moved.into_iter().for_each(|(at, value)| m.state.x[at] = value);
    m.state.x[walk.list] = own.indexes[0].spine.suffix(location.length - steps);
    own.credit(steps);
    Some(steps)
}

/// For how many steps the limit holds, given each counter's value and gain.
fn steps_within(limit: &Limit, counters: impl Iterator<Item = (i64, i64)>) -> usize {
    let (mut value, mut slope) = (i128::from(limit.constant), 0);
    for (&factor, (start, gain)) in limit.factors.iter().zip(counters) {
        value += i128::from(factor) * i128::from(start);
        slope += i128::from(factor) * i128::from(gain);
    }
    // It holds at least until the value comes to 0.
    let steps = match () {
        _ if !limit.comparison.holds(value.cmp(&0)) => 0,
        _ if slope == 0 || value.signum() == slope.signum() => i128::MAX,
        _ if limit.comparison == Comparison::Equal => 1,
        _ if value == 0 && limit.comparison.holds(slope.cmp(&0)) => i128::MAX,
        _ => (value.abs() + slope.abs() - 1) / slope.abs(),
    };
    steps.try_into().unwrap_or(usize::MAX)
}
