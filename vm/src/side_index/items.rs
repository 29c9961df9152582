//! The items of an indexed list by their hashes.
//!
//! A hash covers the first nodes of a term, none of which may be a variable. So two terms with different hashes
//! do not unify, whatever else they hold. An item that has no hash is *open*: no search may pass it.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use rrvm_runtime::machine::{Span, State};
use rrvm_runtime::{Cell, Functor, Heap, View};
use smallvec::SmallVec;

use super::spine::{Growth, Spine};

/// How many nodes a hash covers, and how many bytes or digits of one.
const REACH: usize = 128;
/// The work of taking in an item, beyond that of its nodes.
pub const COST_OF_ITEM: u64 = 12;

/// The part of each item that is hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    /// An item with another functor is open.
    Argument(Functor, usize),
}

#[derive(Default)]
pub struct Hashing {
    hasher: DefaultHashBuilder,
    /// The nodes that have been hashed, for the account.
    pub nodes: u64,
}

impl Hashing {
    #[inline]
    pub fn of(&mut self, heap: &Heap, term: Cell, span: &mut Span) -> Option<u32> {
        let term = span.deref(heap, term);
        if term.is_immediate() {
            Some(self.hasher.hash_one(term) as u32)
        } else {
            self.of_nodes(heap, term, span)
        }
    }

    fn of_nodes(&mut self, heap: &Heap, term: Cell, span: &mut Span) -> Option<u32> {
        let (mut hasher, mut waiting) =
            (self.hasher.build_hasher(), SmallVec::<[Cell; 16]>::from_elem(term, 1));
        for left in (0..REACH).rev() {
            let Some(term) = waiting.pop().map(|term| span.deref(heap, term)) else { break };
            self.nodes += 1;
            if term.is_pointer() {
                span.take_in(term.index(), term.index() + heap.args(term).len());
            }
            match heap.view(term) {
                View::Var(_) => return None,
                View::Int(_) | View::Atom(_) => term.hash(&mut hasher),
                View::Float(value) => value.to_bits().hash(&mut hasher),
                View::Big(big) => {
                    big.iter_u64_digits().take(REACH / 8).for_each(|digit| digit.hash(&mut hasher))
                }
                View::Str(text) => text.as_bytes()[..text.len().min(2 * REACH)].hash(&mut hasher),
                View::Compound(name, args) => {
                    Functor::new(name, args.len()).hash(&mut hasher);
                    waiting.extend(args.iter().take(left).rev().copied());
                }
            }
        }
        Some(hasher.finish() as u32)
    }

    #[inline]
    pub fn of_part(&mut self, heap: &Heap, item: Cell, part: Part, span: &mut Span) -> Option<u32> {
        let Part::Argument(functor, position) = part else { return self.of(heap, item, span) };
        let item = span.deref(heap, item);
        (heap.functor(item)? == functor).then_some(())?;
        span.take_in(item.index(), item.index() + functor.arity());
        self.of(heap, heap.args(item)[position], span)
    }

    /// The part by which to look for what unifies with `pattern`, and its hash.
    #[inline]
    pub fn of_pattern(&mut self, heap: &Heap, pattern: Cell) -> Option<(Part, u32)> {
        let arguments = (0..heap.args(pattern).len().min(4))
            .filter_map(|at| Some(Part::Argument(heap.functor(pattern)?, at)));
        let mut parts = [Part::Whole].into_iter().chain(arguments);
        parts.find_map(|part| Some((part, self.of_part(heap, pattern, part, &mut { Span::EMPTY })?)))
    }
}

/// An item is named by the length of the suffix that it starts.
pub struct Items {
    pub part: Part,
    /// The last item that a search has passed. The next one is likely to go on from there.
    passed_last: u32,
    /// For each item, its hash and the next one towards the end that has the same. That is 0 if there is none.
    entries: Vec<(u32, u32)>,
    /// The first item with each hash.
    firsts: HashTable<u32>,
    /// In rising order.
    open: Vec<u32>,
    growth: Growth,
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Items {
    pub fn new(part: Part) -> Items {
        Items {
            part,
            passed_last: 0,
            entries: Vec::new(),
            firsts: HashTable::new(),
            open: Vec::new(),
            growth: Growth::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        8 * self.entries.capacity()
            + self.firsts.allocation_size()
            + 4 * self.open.capacity()
            + self.growth.bytes()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Keeps at most this many, and none that has changed.
    #[inline]
    pub fn truncate(&mut self, heap: &Heap, length: usize) {
        let length = length.min(self.growth.valid(heap));
        if length == 0 && self.len() > 0 {
            *self = Items::new(self.part);
        }
        while self.len() > length {
            let (item, (hash, next)) = (self.len() as u32, self.entries[self.len() - 1]);
            self.open.pop_if(|open| *open == item);
            match self.firsts.find_entry(widen(hash), |&first| first == item) {
                Ok(mut entry) if next > 0 => *entry.get_mut() = next,
                Ok(entry) => drop(entry.remove()),
                Err(_) => {}
            }
            self.entries.pop();
            self.growth.truncate(self.len());
        }
    }

    /// Takes in the items of the suffix of this length.
    pub fn extend(&mut self, state: &mut State, spine: &Spine, length: usize, hashing: &mut Hashing) {
        let (mut span, entries) = (Span::EMPTY, &mut self.entries);
        self.firsts.reserve(length - entries.len(), |&first| widen(entries[first as usize - 1].0));
        for item in entries.len() as u32 + 1..=length as u32 {
            let cell = spine.suffix(item as usize).index();
            span.take_in(cell, cell);
            let Some(hash) = hashing.of_part(&state.heap, state.heap.cells()[cell], self.part, &mut span)
            else {
                self.open.push(item);
                entries.push((0, 0));
                continue;
            };
            let hash_of = |&first: &u32| entries[first as usize - 1].0;
            let entry =
                self.firsts.entry(widen(hash), |first| hash_of(first) == hash, |first| widen(hash_of(first)));
            let next = std::mem::replace(entry.or_insert(0).get_mut(), item);
            entries.push((hash, next));
        }
        self.growth.extend(state, span, length);
    }

    /// The first item from `from` on that is open or has the hash, or 0. `None` if more than `most` that have it come
    /// before. Also tells how many it has passed. The list at hand is the suffix of this `length`.
    #[inline]
    pub fn seek(&mut self, [length, from]: [usize; 2], hash: u32, most: u64) -> (Option<usize>, u64) {
        let hash_of = |item: u32| self.entries[item as usize - 1].0;
        let after = |item: usize| {
            let entry = self.entries.get(item.checked_sub(1).filter(|&at| at >= from)?)?;
            (entry.0 == hash && entry.1 > 0).then_some(entry.1)
        };
        let first = || self.firsts.find(widen(hash), |&first| hash_of(first) == hash).copied().unwrap_or(0);
        // A search for duplicates asks about the item just before.
        let near = after(length + 1).or_else(|| after(self.passed_last as usize));
        let (mut item, mut passed) = (near.unwrap_or_else(first), 0);
        while item as usize > from {
            if passed == most {
                return (None, passed);
            }
            (self.passed_last, item, passed) = (item, self.entries[item as usize - 1].1, passed + 1);
        }
        let open = self.open[..self.open.partition_point(|&open| open as usize <= from)].last();
        (Some(item.max(open.copied().unwrap_or(0)) as usize), passed)
    }
}
