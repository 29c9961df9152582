//! What an index is on, and the keys that clauses and calls have in it.
//!
//! If a clause and a call unify, then their keys are equal or one of them has none.

use std::hash::{BuildHasher, Hasher};

use hashbrown::DefaultHashBuilder;
use rrvm_compiler::bytecode::key_of;
use rrvm_runtime::{Cell, Heap, Record, Tag, View, term::Blob};
use smallvec::SmallVec;

use super::clause::Clause;

/// How much of a large term goes into its key. It also ends the walk over a cyclic one.
const MAX_NODES: usize = 1024;

/// A part of a head, by the position of its argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    /// The value of a constant, or the name and arity of a compound term.
    Top(usize),
    Whole(usize),
    /// The whole of one argument of a compound term.
    Field(usize, usize),
}

pub(super) struct Columns {
    pub parts: SmallVec<[Column; 2]>,
    hasher: DefaultHashBuilder,
}

impl Columns {
    pub fn new(parts: &[Column]) -> Columns {
        Columns { parts: parts.into(), hasher: DefaultHashBuilder::default() }
    }

    #[inline]
    pub fn key(&self, args: &[Cell], terms: &impl Terms) -> Option<u64> {
        let mut hasher = self.hasher.build_hasher();
        for column in &self.parts {
            column.walk(args, terms, |key| hasher.write_u64(key))?;
        }
        Some(hasher.finish())
    }

    #[inline]
    pub fn key_of(&self, clause: &Clause) -> Option<u64> {
        self.key(clause.head_args(), &clause.record)
    }
}

impl Column {
    pub fn is_bound(self, args: &[Cell], heap: &Heap) -> bool {
        self.walk(args, heap, |_| {}).is_some()
    }

    /// Visits the key of each node. `None` at a variable.
    #[inline]
    fn walk(self, args: &[Cell], terms: &impl Terms, mut visit: impl FnMut(u64)) -> Option<()> {
        let (Column::Top(position) | Column::Whole(position) | Column::Field(position, _)) = self;
        visit(terms.key(args[position])?);
        let parts = match self {
            Column::Top(_) => return Some(()),
            Column::Whole(_) => terms.parts(args[position]),
            Column::Field(_, field) => terms.parts(args[position]).get(field..=field).unwrap_or_default(),
        };
        let mut waiting = SmallVec::<[&[Cell]; 8]>::from_elem(parts, usize::from(!parts.is_empty()));
        for _ in 0..MAX_NODES {
            let Some([term, rest @ ..]) = waiting.pop() else { break };
            visit(terms.key(*term)?);
            waiting.extend([rest, terms.parts(*term)].into_iter().filter(|terms| !terms.is_empty()));
        }
        Some(())
    }
}

/// Where the cells of a head point to.
pub(super) trait Terms {
    /// The key of the term's top node. `None` for a variable.
    fn key(&self, term: Cell) -> Option<u64>;
    fn parts(&self, term: Cell) -> &[Cell];
}

impl Terms for Record {
    #[inline]
    fn key(&self, term: Cell) -> Option<u64> {
        match term.tag() {
            Tag::Ref => None,
            Tag::Boxed => Some(self.blob(term).map_or_else(|| self.cells()[term.index() + 1].bits(), hash)),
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
    fn key(&self, term: Cell) -> Option<u64> {
        let term = self.deref(term);
        match term.tag() {
            Tag::Ref => None,
            Tag::Boxed => Some(match self.view(term) {
                View::Big(big) => hash(&Blob::Big(big.clone())),
                View::Str(text) => hash(&Blob::Str(text.clone())),
                _ => self.cells()[term.index() + 1].bits(),
            }),
            _ => Some(key_of(term, self.cells()).bits()),
        }
    }

    #[inline]
    fn parts(&self, term: Cell) -> &[Cell] {
        self.args(term)
    }
}

fn hash(blob: &Blob) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(blob)
}
