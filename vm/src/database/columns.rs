//! What an index is on, and the keys that clauses and calls have in it.
//!
//! If a clause and a call unify, then their keys are equal or one of them has none.

use std::cell::Cell as Mutable;
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};

use hashbrown::DefaultHashBuilder;
use rrvm_compiler::bytecode::{Boxed, key_of};
use rrvm_runtime::{Cell, Heap, Record, Tag};
use smallvec::SmallVec;

use super::clause::Clause;

/// How much of a large term goes into its key. It also ends the walk over a cyclic one.
const MAX_NODES: usize = 1024;
/// How many bytes from each end of a string or a big integer go into the key of its top.
const END: usize = 128;

/// A part of a head, by the position of its argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    /// The name and arity of a compound term, or a constant. Of a long one, only the size and the ends.
    Top(usize),
    Whole(usize),
    /// The whole of one argument of a compound term.
    Field(usize, usize),
}

pub(super) struct Columns {
    pub parts: SmallVec<[Column; 2]>,
    hasher: DefaultHashBuilder,
    /// The size of the longest string or big integer that has gone into the key of a clause.
    longest: Mutable<usize>,
}

impl Columns {
    pub fn new(parts: &[Column]) -> Columns {
        Columns { parts: parts.into(), hasher: DefaultHashBuilder::default(), longest: Mutable::new(0) }
    }

    /// The key of a call. A value that is longer than those of all clauses matches none, so any digest does.
    #[inline]
    pub fn key(&self, args: &[Cell], heap: &Heap) -> Option<u32> {
        self.combine(args, heap, |size| size <= self.longest.get())
    }

    #[inline]
    pub fn key_of(&self, clause: &Clause) -> Option<u32> {
        self.combine(clause.head_args(), &clause.record, |size| {
            self.longest.update(|longest| longest.max(size));
            true
        })
    }

    /// `reads_whole` is asked with the size of each boxed value, except in a [`Column::Top`].
    #[inline]
    fn combine(&self, args: &[Cell], terms: &impl Terms, reads_whole: impl Fn(usize) -> bool) -> Option<u32> {
        let mut hasher = self.hasher.build_hasher();
        for column in &self.parts {
            let digest = |value: Boxed| {
                let is_whole = !matches!(column, Column::Top(_)) && reads_whole(size(value));
                digest(value, if is_whole { usize::MAX } else { END })
            };
            column.walk(args, terms, digest, |key| hasher.write_u64(key))?;
        }
        Some(hasher.finish() as u32)
    }
}

impl Column {
    pub fn is_bound(self, args: &[Cell], heap: &Heap) -> bool {
        self.walk(args, heap, |_| 0, |_| {}).is_some()
    }

    /// Visits the key of each node. `None` at a variable.
    #[inline]
    fn walk(
        self,
        args: &[Cell],
        terms: &impl Terms,
        digest: impl Fn(Boxed) -> u64,
        mut visit: impl FnMut(u64),
    ) -> Option<()> {
        let (Column::Top(position) | Column::Whole(position) | Column::Field(position, _)) = self;
        visit(terms.key(args[position], &digest)?);
        let parts = match self {
            Column::Top(_) => return Some(()),
            Column::Whole(_) => terms.parts(args[position]),
            Column::Field(_, field) => terms.parts(args[position]).get(field..=field).unwrap_or_default(),
        };
        let mut waiting = SmallVec::<[&[Cell]; 8]>::from_elem(parts, usize::from(!parts.is_empty()));
        for _ in 0..MAX_NODES {
            let Some([term, rest @ ..]) = waiting.pop() else { break };
            visit(terms.key(*term, &digest)?);
            waiting.extend([rest, terms.parts(*term)].into_iter().filter(|terms| !terms.is_empty()));
        }
        Some(())
    }
}

/// Where the cells of a head point to.
trait Terms {
    /// The key of the term's top node. `None` for a variable.
    fn key(&self, term: Cell, digest: &impl Fn(Boxed) -> u64) -> Option<u64>;
    fn parts(&self, term: Cell) -> &[Cell];
}

impl Terms for Record {
    #[inline]
    fn key(&self, term: Cell, digest: &impl Fn(Boxed) -> u64) -> Option<u64> {
        match term.tag() {
            Tag::Ref => None,
            Tag::Boxed => Boxed::in_record(self, term).map(digest),
            _ => Some(key_of(term, self.cells()).bits()),
        }
    }

    #[inline]
    fn parts(&self, term: Cell) -> &[Cell] {
        self.args(term)
    }
}

impl Terms for Heap {
    #[inline]
    fn key(&self, term: Cell, digest: &impl Fn(Boxed) -> u64) -> Option<u64> {
        let term = self.deref(term);
        match term.tag() {
            Tag::Ref => None,
            Tag::Boxed => Boxed::on_heap(self, term).map(digest),
            _ => Some(key_of(term, self.cells()).bits()),
        }
    }

    #[inline]
    fn parts(&self, term: Cell) -> &[Cell] {
        self.args(term)
    }
}

/// Whether [`Column::Whole`] takes in more of the term than [`Column::Top`] does.
pub(super) fn has_more_than_top(term: Cell, heap: &Heap) -> bool {
    term.is_compound() || Boxed::on_heap(heap, term).is_some_and(|value| size(value) > 2 * END)
}

/// In bytes.
fn size(value: Boxed) -> usize {
    match value {
        Boxed::Float(bits) => size_of_val(&bits),
        Boxed::Big(big) => big.iter_u64_digits().len() * size_of::<u64>(),
        Boxed::Str(text) => text.len(),
    }
}

/// Of the value's size, and of up to `end` bytes from each of its ends.
fn digest(value: Boxed, end: usize) -> u64 {
    let (mut hasher, size) = (DefaultHasher::new(), size(value));
    let front = size.min(end);
    let back = (size - front).min(end);
    match value {
        Boxed::Float(bits) => return bits,
        Boxed::Big(big) => {
            big.sign().hash(&mut hasher);
            let (low, high) = (big.iter_u64_digits(), big.iter_u64_digits().rev());
            let words = low.take(front / size_of::<u64>()).chain(high.take(back / size_of::<u64>()));
            words.for_each(|word| hasher.write_u64(word));
        }
        Boxed::Str(text) => {
            hasher.write(&text.as_bytes()[..front]);
            hasher.write(&text.as_bytes()[size - back..]);
        }
    }
    hasher.write_usize(size);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use rrvm_runtime::atom;

    use super::super::clause::Origin;
    use super::*;

    /// A string whose ends do not depend on `middle`.
    fn long(heap: &mut Heap, middle: &str) -> Cell {
        heap.string(format!("{0}{middle}{0}", "-".repeat(END)))
    }

    #[test]
    fn the_top_of_a_long_value_is_its_size_and_its_ends() {
        let (mut heap, top) = (Heap::default(), Columns::new(&[Column::Top(0)]));
        let [a, b, longer] = ["a", "b", "ab"].map(|middle| long(&mut heap, middle));
        assert_eq!(top.key(&[a], &heap), top.key(&[b], &heap));
        assert_ne!(top.key(&[a], &heap), top.key(&[longer], &heap));
    }

    #[test]
    fn a_value_is_read_whole_only_if_a_clause_has_one_as_long() {
        let (mut heap, whole) = (Heap::default(), Columns::new(&[Column::Whole(0)]));
        let [a, b, aa, bb] = ["a", "b", "aa", "bb"].map(|middle| long(&mut heap, middle));
        let fact = heap.compound(atom::MINUS, &[a]);
        let key = whole.key_of(&Clause::new(heap.record(fact).unwrap(), Origin::ASSERTED, 1));
        assert_eq!(whole.key(&[a], &heap), key);
        assert_ne!(whole.key(&[b], &heap), key);
        assert_eq!(whole.key(&[aa], &heap), whole.key(&[bb], &heap));
    }
}
