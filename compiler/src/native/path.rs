//! What is known at one point of a function, and how that is merged where paths meet.
//!
//! Every value that a path names dominates that point. A register that it does not name is in the state.
//! A slot is always in its frame, and may be named besides.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_codegen::ir::{Block, Value};
use rrvm_runtime::{Cell, Functor, Tag};

use super::Shape;
use super::builder::{Builder, field};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tags(pub u8);

impl Tags {
    pub const NONE: Tags = Tags(0);
    pub const IMMEDIATE: Tags = Tags::of(Tag::Int).with(Tag::Atom);
    pub const COMPOUND: Tags = Tags::of(Tag::Struct).with(Tag::List);
    pub const NUMBER: Tags = Tags::of(Tag::Int).with(Tag::Boxed);
    pub const BOUND: Tags = Tags(Tags::IMMEDIATE.0 | Tags::COMPOUND.0).with(Tag::Boxed);
    pub const ANY: Tags = Tags::BOUND.with(Tag::Ref);

    pub const fn of(tag: Tag) -> Tags {
        Tags(1 << tag as u8)
    }

    pub const fn with(self, tag: Tag) -> Tags {
        Tags(self.0 | Tags::of(tag).0)
    }

    pub fn without(self, tag: Tag) -> Tags {
        Tags(self.0 & !Tags::of(tag).0)
    }

    pub fn has(self, tag: Tag) -> bool {
        self.0 & Tags::of(tag).0 != 0
    }

    pub fn is_within(self, other: Tags) -> bool {
        self.0 & !other.0 == 0
    }
}

/// The tag of the terms that have this key.
pub fn tag_of_key(key: Cell) -> Tag {
    match key.tag() {
        Tag::Header => Tag::Boxed,
        Tag::Atom if key == Functor::LIST.cell() => Tag::List,
        Tag::Atom if Functor::from_cell(key).arity() > 0 => Tag::Struct,
        tag => tag,
    }
}

/// A cell, with what is known of it.
#[derive(Clone, Copy)]
pub struct Word {
    pub value: Value,
    /// The tags that it may have.
    pub tags: Tags,
    /// If it is a `Ref`, it is unbound.
    pub is_resolved: bool,
    pub key: Option<Cell>,
    /// What it is expected to be, which is not to be relied on.
    pub hint: Shape,
}

impl Word {
    pub fn unknown(value: Value) -> Word {
        Word { is_resolved: false, ..Word::resolved(value, Tags::ANY) }
    }

    pub fn resolved(value: Value, tags: Tags) -> Word {
        Word { value, tags, is_resolved: true, key: None, hint: Shape::Other }
    }

    pub fn keyed(value: Value, key: Cell) -> Word {
        Word { key: Some(key), ..Word::resolved(value, Tags::of(tag_of_key(key))) }
    }

    pub fn is(self, tag: Tag) -> bool {
        self.tags == Tags::of(tag)
    }

    fn merge(self, other: Word) -> Word {
        Word {
            tags: Tags(self.tags.0 | other.tags.0),
            is_resolved: self.is_resolved && other.is_resolved,
            key: self.key.filter(|_| self.key == other.key),
            ..self
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storage {
    /// A register or a slot.
    Reg(i16),
    /// An argument of a compound term.
    Field(Value, usize),
}

#[derive(Clone, Copy)]
pub struct Held {
    pub word: Word,
    /// The state does not have it yet.
    pub is_dirty: bool,
}

/// One side of a comparison of small integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Cell(Value),
    Constant(i64),
}

#[derive(Clone)]
pub struct Path {
    pub stored: BTreeMap<Storage, Held>,
    /// The address of the heap.
    pub heap: Value,
    /// The heap's top is this many bytes, and `built` more.
    pub top: Value,
    pub built: i64,
    /// Whether a poll may have become due since the last one.
    pub has_grown: bool,
    /// The index of the current frame, and the address of its end.
    pub frame: Option<(Value, Value)>,
    /// The newest choice point, as a cut level.
    pub level: Option<Value>,
    /// Two sides, and the orderings that they may still have, in the bits of a `Comparison`.
    pub orderings: Vec<(Side, Side, u8)>,
}

/// An unfinished block, with what is known at its end.
pub struct Edge {
    pub block: Block,
    pub path: Path,
}

impl Path {
    pub fn new(heap: Value, top: Value) -> Path {
        let (stored, orderings) = Default::default();
        Path { stored, heap, top, built: 0, has_grown: false, frame: None, level: None, orderings }
    }

    pub fn top(&self, b: &mut Builder) -> Value {
        b.add(self.top, self.built)
    }

    /// Puts `better`, which is the same term, wherever `value` is.
    pub fn refine(&mut self, value: Value, better: Word) {
        for held in self.stored.values_mut().filter(|held| held.word.value == value) {
            held.word = Word { hint: held.word.hint, ..better };
        }
    }

    /// Any variable may have been bound.
    pub fn forget_unbound(&mut self) {
        for held in self.stored.values_mut().filter(|held| held.word.tags.has(Tag::Ref)) {
            held.word = Word { hint: held.word.hint, ..Word::unknown(held.word.value) };
        }
    }

    pub fn keep_only(&mut self, live: &BTreeSet<i16>) {
        self.stored.retain(|storage, _| !matches!(storage, Storage::Reg(reg) if !live.contains(reg)));
    }

    /// Continues in one block that all the edges lead to. `live` names the registers that matter there.
    pub fn merge(b: &mut Builder, mut edges: Vec<Edge>, live: &BTreeSet<i16>) -> Path {
        edges.iter_mut().for_each(|edge| edge.path.keep_only(live));
        if edges.len() == 1 {
            let edge = edges.remove(0);
            b.switch_to(edge.block);
            return edge.path;
        }
        let is_cold = edges.iter().all(|edge| b.is_cold(edge.block));
        let block = if is_cold { b.cold_block() } else { b.warm_block() };
        let mut join = Join { block, args: vec![Vec::new(); edges.len()], edges: &edges };
        let mut path = edges[0].path.clone();

        path.heap = join.value(b, |_, path| path.heap);
        if join.common(|path| Some((path.top, path.built))).is_none() {
            (path.top, path.built) = (join.value(b, |b, path| path.top(b)), 0);
        }
        path.has_grown = edges.iter().any(|edge| edge.path.has_grown);
        path.frame = join.common(|path| path.frame);
        path.level = join.common(|path| path.level);
        path.orderings.retain(|known| edges.iter().all(|edge| edge.path.orderings.contains(known)));
        let stored: BTreeSet<Storage> =
            edges.iter().flat_map(|edge| edge.path.stored.keys().copied()).collect();
        path.stored =
            stored.into_iter().filter_map(|storage| Some((storage, join.storage(b, storage)?))).collect();

        for (edge, args) in edges.iter().zip(&join.args) {
            b.switch_to(edge.block);
            b.jump(block, args);
        }
        b.switch_to(block);
        path
    }
}

struct Join<'e> {
    block: Block,
    edges: &'e [Edge],
    /// For each edge, what it passes to the block.
    args: Vec<Vec<Value>>,
}

impl Join<'_> {
    fn common<T: PartialEq>(&self, of: impl Fn(&Path) -> Option<T>) -> Option<T> {
        let first = of(&self.edges[0].path);
        if self.edges[1..].iter().all(|edge| of(&edge.path) == first) { first } else { None }
    }

    /// One value for what `of` computes on each edge.
    fn value(&mut self, b: &mut Builder, of: impl Fn(&mut Builder, &Path) -> Value) -> Value {
        let on_edge = |edge: &Edge| {
            b.switch_to(edge.block);
            of(b, &edge.path)
        };
        let values: Vec<Value> = self.edges.iter().map(on_edge).collect();
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        self.args.iter_mut().zip(values).for_each(|(args, value)| args.push(value));
        b.param(self.block)
    }

    /// `None` if the storage is better read from memory again.
    fn storage(&mut self, b: &mut Builder, storage: Storage) -> Option<Held> {
        let known: Vec<Held> =
            self.edges.iter().filter_map(|edge| edge.path.stored.get(&storage).copied()).collect();
        let is_dirty = known.iter().any(|held| held.is_dirty);
        let value = match storage {
            Storage::Reg(reg) if is_dirty => self.value(b, |b, path| {
                path.stored
                    .get(&storage)
                    .map_or_else(|| b.get(field::x(reg as usize)), |held| held.word.value)
            }),
            _ => self.common(|path| Some(path.stored.get(&storage)?.word.value))?,
        };
        let word = match known.iter().map(|held| held.word).reduce(Word::merge) {
            Some(word) if known.len() == self.edges.len() => Word { value, ..word },
            _ => Word::unknown(value),
        };
        Some(Held { word, is_dirty })
    }
}
