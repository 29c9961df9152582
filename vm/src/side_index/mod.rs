//! Side indexes: measuring, indexing and searching a long list in constant time, if that is done again and again.
//!
//! The functions here stand in for the walks of the built-ins, and give just what those would. A list gets an index once
//! a small share of the cells walked would pay for it. A [`spine`] serves the list, its suffixes and the lists that
//! put new cells in front of it. Its [`items`] serve searches. [`walkers`] brings recursions in Prolog here.
//!
//! An index refers to the heap by address, and keeps nothing alive. What backtracking has undone drops out of it,
//! and all of it at a collection.

mod items;
mod spine;
mod walkers;

use rrvm_compiler::bytecode::PredicateId;
use rrvm_runtime::machine::{CodePtr, State};
use rrvm_runtime::term::{ListEnd, Marks};
use rrvm_runtime::{Cell, Heap, Result, Tag};
use smallvec::SmallVec;

use self::items::{COST_OF_ITEM, Hashing, Items, Part};
use self::spine::{SPACING, Spine};
use self::walkers::Walkers;
use crate::database::Directive;
use crate::machine::{Machine, Next, Purse, Registry, Store};
use crate::options::Mode;
use crate::stats::Stats;

pub use walkers::{claim, start_eagerly, walked_argument};

/// A shorter walk is not worth a thought.
const LONG: usize = 2 * SPACING;
const MAX_INDEXES: usize = 4;
/// How far a list may go before it meets an anchor.
const MAX_FRONT: usize = 3 * SPACING;
/// In units of the clock, of which walking a cell is taken to cost one.
const COST_OF_CELL: u64 = 2;
const COST_OF_LOOK: u64 = 8;
const COST_OF_INDEX: i64 = 500;
/// How often the share is halved while indexes do not pay.
const MAX_HALVINGS: u32 = 3;
/// The indexes take at most this part of the memory limit, at no more than so much for a cell.
const SHARE_OF_MEMORY: usize = 8;
const BYTES_PER_CELL: usize = 32;

#[derive(Default)]
struct Index {
    spine: Spine,
    items: Option<Items>,
}

/// A list that ends in an indexed one.
#[derive(Clone, Copy)]
struct Location {
    /// The cells before that.
    front: usize,
    length: usize,
}

#[derive(Default)]
pub struct SideIndexes {
    /// The one used last comes first.
    indexes: Vec<Index>,
    hashing: Hashing,
    walkers: Walkers,
    /// A share of the cells walked, and what indexes have saved, less their cost.
    balance: i64,
    /// The least balance with which a list is worth a try.
    bid: i64,
    halvings: u32,
    /// What the last index has cost, less what has been saved since.
    debt: i64,
    permission: Permission,
    cost: u64,
    saved: u64,
    uses: u64,
    /// How many of those have been reported.
    uses_taken: u64,
}

/// A built-in does not know who has called it. So a poll is asked whether that is a predicate which has opted out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Permission {
    #[default]
    Unknown,
    Asked,
    Given,
}

impl Store for SideIndexes {
    fn bytes(&self) -> usize {
        self.spare_bytes() + self.walkers.bytes()
    }

    fn spare_bytes(&self) -> usize {
        self.indexes
            .iter()
            .map(|index| index.spine.bytes() + index.items.as_ref().map_or(0, Items::bytes))
            .sum()
    }

    /// The atoms behind the hashes are on the heap for as long as the index holds.
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.walkers);
    }

    fn on_diverted(m: &mut Machine, id: PredicateId) -> Result<Option<Next>> {
        walkers::call(m, id)
    }

    fn on_full(m: &mut Machine) -> usize {
        let own = m.stores.get_mut::<SideIndexes>();
        (own.indexes, own.balance) = (Vec::new(), own.balance.min(0));
        0
    }

    fn on_poll(m: &mut Machine, entered: CodePtr) -> Option<Next> {
        let own = m.stores.get_mut::<SideIndexes>();
        own.drop_stale(&m.state.heap);
        if own.permission == Permission::Asked {
            let has_opted_out = |&id: &PredicateId| m.db[id].directive == Some(Directive::Never);
            let is_refused = m.running_predicates(entered).iter().any(has_opted_out);
            let own = m.stores.get_mut::<SideIndexes>();
            own.permission = if is_refused { Permission::Unknown } else { Permission::Given };
            own.balance *= i64::from(!is_refused);
        }
        None
    }

    fn on_query_end(m: &mut Machine) {
        m.stores.get_mut::<SideIndexes>().indexes = Vec::new();
    }
}

impl SideIndexes {
    pub fn add_counts(&self, stats: &mut Stats) {
        stats.list_walks_saved = self.uses;
        stats.unfolding_cost += self.cost;
        stats.work_saved = stats.work_saved.saturating_add(self.saved);
    }

    /// The walks saved since the last time: those of each recursion, and those of the built-ins together.
    pub fn take_uses(&mut self) -> (Vec<(PredicateId, u64)>, u64) {
        let (all, of_walkers) =
            (self.uses - std::mem::replace(&mut self.uses_taken, self.uses), self.walkers.take_uses());
        let of_builtins = all - of_walkers.iter().map(|walker| walker.1).sum::<u64>();
        (of_walkers, of_builtins)
    }

    #[inline]
    fn drop_stale(&mut self, heap: &Heap) {
        self.indexes.iter_mut().for_each(|index| index.spine.drop_stale(heap));
        if self.indexes.iter().any(|index| index.spine.len() == 0) {
            self.indexes.retain(|index| index.spine.len() > 0);
        }
    }

    #[inline]
    fn pay(&mut self, cost: u64) {
        self.cost += cost;
        self.balance -= cost as i64;
    }

    /// An index has spared a walk over this many cells.
    #[inline]
    fn credit(&mut self, cells: usize) {
        (self.uses, self.saved) = (self.uses + 1, self.saved + cells as u64);
        self.debt -= cells as i64;
        // Enough to build it again after a collection.
        let most =
            (8 * COST_OF_ITEM) as i64 * self.indexes.iter().map(|it| it.spine.len()).sum::<usize>() as i64;
        self.balance += (cells as i64).min((most - self.balance).max(0));
    }

    /// Puts the index that the list ends in first.
    #[inline]
    fn locate(&mut self, state: &mut State, list: Cell) -> Option<Location> {
        self.drop_stale(&state.heap);
        let (mut front, mut rest) = (SmallVec::<[Cell; 64]>::new(), list);
        while rest.tag() == Tag::List && front.len() < MAX_FRONT && !self.indexes.is_empty() {
            // A short list ends before any address is hashed.
            let find = |index: &Index| match front.len() {
                ..2 => index.spine.guess(rest),
                2..SPACING => None,
                _ => index.spine.anchor(rest),
            };
            if let Some((at, length)) =
                self.indexes.iter().enumerate().find_map(|(at, it)| Some((at, find(it)?)))
            {
                self.indexes[..=at].rotate_right(1);
                self.pay(COST_OF_LOOK + 2 * COST_OF_CELL * front.len() as u64);
                let (front, length) = self.indexes[0].spine.meet(state, &front, length);
                return Some(Location { front, length });
            }
            front.push(rest);
            rest = state.heap.deref(state.heap.cells()[rest.index() + 1]);
        }
        if front.len() > SPACING {
            self.pay((4 * self.indexes.len() * (front.len() - SPACING)) as u64);
            // The indexes cost more than they save.
            self.indexes.truncate(if self.balance < 0 { 0 } else { MAX_INDEXES });
        }
        None
    }

    /// Gives the list an index, unless it is not proper or has more than `most` cells.
    fn build(&mut self, state: &mut State, list: Cell, most: usize) {
        let (mut cells, mut items) = (Vec::new(), state.heap.iter_list(list));
        while let (cell, true, Some(_)) = (items.rest(), cells.len() < most, items.next()) {
            cells.push(cell);
        }
        let is_proper = items.end() == ListEnd::Proper && cells.len() < most;
        let cost = COST_OF_INDEX as u64 + COST_OF_CELL * cells.len() as u64;
        self.pay(cost);
        if !is_proper {
            self.bid = (2 * COST_OF_CELL) as i64 * cells.len() as i64;
            return;
        }
        self.halvings = if self.debt > 0 { (self.halvings + 1).min(MAX_HALVINGS) } else { 0 };
        (self.debt, self.bid) = (cost as i64, self.bid / 2);
        self.indexes.truncate(MAX_INDEXES - 1);
        self.indexes.insert_mut(0, Index::default()).spine.extend(state, &cells, 0);
    }

    /// What [`Items::seek`] gives for the first index, if its items have been hashed or that can be paid for.
    #[inline]
    fn seek(
        &mut self,
        state: &mut State,
        [length, from]: [usize; 2],
        (part, hash): (Part, u32),
        least: usize,
    ) -> Option<usize> {
        let Index { spine, items } = &mut self.indexes[0];
        let unchanged = spine.take_unchanged();
        items.iter_mut().for_each(|items| items.truncate(&state.heap, unchanged));
        let known = items.as_ref().filter(|items| items.part == part).map_or(0, Items::len);
        if known < length {
            let cost = COST_OF_ITEM * (length - known) as u64;
            // The search at hand pays for a few new items.
            let is_cheap = cost < length as u64;
            (is_cheap || least < LONG || self.balance >= cost as i64).then_some(())?;
            items.take_if(|items| items.part != part);
            items.get_or_insert_with(|| Items::new(part)).extend(state, spine, length, &mut self.hashing);
            self.pay(cost);
            self.debt = self.debt.max(0) + if is_cheap { 0 } else { cost as i64 };
        }
        let most = 4 + self.balance.max(0) as u64 / 4;
        let (found, passed) = self.indexes[0].items.as_mut()?.seek([length, from], hash, most);
        let nodes = std::mem::take(&mut self.hashing.nodes);
        self.pay(COST_OF_LOOK + 4 * passed + 2 * nodes);
        found
    }
}

/// An assignment could change a list behind its index.
#[inline]
fn is_on(m: &Machine) -> bool {
    m.options.unfold != Mode::Off && !m.db.may_mutate() && !m.db.is_in_past()
}

/// The fewest cells for which an index is asked.
#[inline]
pub fn least(m: &Machine) -> usize {
    if m.options.unfold == Mode::Eager { 2 } else { LONG }
}

#[inline]
fn locate(m: &mut Machine, list: Cell) -> Option<Location> {
    let (is_on, own) = (is_on(m), m.stores.get_mut::<SideIndexes>());
    if is_on && !own.indexes.is_empty() { own.locate(&mut m.state, list) } else { None }
}

/// A built-in has walked this many cells of the dereferenced list, at this price for each.
#[inline]
pub fn note_walk(m: &mut Machine, list: Cell, cells: usize, price: i64) {
    if cells >= least(m) && is_on(m) {
        let own = m.stores.get_mut::<SideIndexes>();
        own.balance += (price * cells as i64 / Purse::SHARE as i64) >> own.halvings;
        own.bid = own.bid.max(COST_OF_CELL as i64 * cells as i64 + COST_OF_INDEX);
        consider_index(m, list);
    }
}

/// Gives the list an index if it has none, and that can be paid for.
fn consider_index(m: &mut Machine, list: Cell) {
    let (least, room) = (least(m), m.options.memory_limit / SHARE_OF_MEMORY / BYTES_PER_CELL);
    let (own, is_eager) = (m.stores.get_mut::<SideIndexes>(), least < LONG);
    let is_due = is_eager || own.balance >= own.bid.max(COST_OF_INDEX);
    if !is_due
        || m.state.heap.iter_list(list).take(least).count() < least
        || own.locate(&mut m.state, list).is_some()
    {
        return;
    }
    if own.permission != Permission::Given && m.db.has_opt_outs {
        own.permission = Permission::Asked;
        return m.request_poll();
    }
    own.permission = Permission::Unknown;
    let affordable = if is_eager { usize::MAX } else { own.balance.max(0) as usize / COST_OF_CELL as usize };
    own.build(&mut m.state, list, affordable.min(room));
}

/// [`Heap::skip_list`].
#[inline]
pub fn skip_list(m: &mut Machine, list: Cell) -> (usize, Cell, ListEnd) {
    let list = m.heap.deref(list);
    if let Some(Location { front, length }) = locate(m, list) {
        m.stores.get_mut::<SideIndexes>().credit(length);
        return (front + length, Cell::NIL, ListEnd::Proper);
    }
    let found = m.heap.skip_list(list);
    note_walk(m, list, found.0, 1);
    found
}

/// Passes up to `count` cells of the dereferenced list. Gives how many, and what follows them.
#[inline]
pub fn drop_cells(m: &mut Machine, list: Cell, count: usize) -> (usize, Cell) {
    if count >= least(m)
        && let Some(Location { front, length }) = locate(m, list).filter(|location| count >= location.front)
    {
        let (own, passed) = (m.stores.get_mut::<SideIndexes>(), (count - front).min(length));
        own.credit(passed);
        return (front + passed, own.indexes[0].spine.suffix(length - passed));
    }
    let mut items = m.heap.iter_list(list);
    let (passed, rest) = (items.by_ref().take(count).count(), items.rest());
    note_walk(m, list, passed, 1);
    (passed, rest)
}

/// The first `passed` items of the dereferenced list do not unify with `pattern`. Gives a count no less than that
/// of which the same is true, and what follows those.
#[inline]
pub fn seek(m: &mut Machine, list: Cell, passed: usize, pattern: Cell) -> Option<(usize, Cell)> {
    let (Location { front, length }, least) = (locate(m, list).filter(|it| it.front <= passed)?, least(m));
    let own = m.stores.get_mut::<SideIndexes>();
    let (search, left) = (own.hashing.of_pattern(&m.state.heap, pattern)?, front + length - passed);
    let found = own.seek(&mut m.state, [length, left], search, least)?;
    own.credit(left - found);
    Some((front + length - found, own.indexes[0].spine.suffix(found)))
}

pub fn declare(registry: &mut Registry) {
    registry.store(SideIndexes::default());
}
