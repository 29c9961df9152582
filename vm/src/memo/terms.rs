//! Terms as single words: equal terms get equal words, so that a key compares and hashes in constant time.
//!
//! | Word | Stands for |
//! |---|---|
//! | An atom or a small integer | Itself |
//! | `Boxed` | A float, a big integer or a string, by its number among the literals |
//! | `Ref` | A variable, numbered in order of first occurrence |
//! | `Struct`, `List` | A node, by its position. It is ground under the first tag, and not under the second. |
//!
//! A node is its functor, two cells for the caller's use, and the words of its arguments. Most keys are parts of
//! terms that earlier keys had, and most answers are built from earlier answers. So the word of a ground term is
//! remembered by its address, and its address in those two cells, for as long as a [`Witness`] holds.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use rrvm_compiler::ir::Literal;
use rrvm_runtime::machine::{Span, State, Witness};
use rrvm_runtime::term::{Blob, Mark, Marks};
use rrvm_runtime::{Cell, Functor, Heap, Result, Tag, View};

const GROUND: Tag = Tag::Struct;
const OPEN: Tag = Tag::List;
/// The cells of a node before its arguments.
const HEADER: usize = 3;
const MAX_VARIABLES: usize = 64;
/// The work of taking in a node or a literal, or of building one.
pub const COST_OF_NODE: i64 = 20;

/// The position of a node.
#[derive(Clone, Copy)]
pub struct Node(pub u32);

/// What the walks over one call, or one answer, have in common.
#[derive(Default)]
pub struct Walk {
    pub variables: Vec<Cell>,
    /// The work that they may still do. They give up below 0.
    pub budget: i64,
}

#[derive(Default)]
pub struct Terms {
    cells: Vec<Cell>,
    /// The hash and the position of each node.
    nodes: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    literals: Literals,
    addresses: Addresses,
    /// The compound terms or nodes that a walk is within, each with how many arguments it has taken.
    path: Vec<(Cell, usize)>,
    /// What it has made of those arguments.
    values: Vec<Cell>,
}

/// The oldest may be dropped, and their numbers are not used again.
#[derive(Default)]
struct Literals {
    kept: VecDeque<Literal>,
    dropped: usize,
    numbers: HashMap<Literal, usize>,
    bytes: usize,
}

/// Terms are remembered in *batches*, each under one witness.
#[derive(Default)]
struct Addresses {
    words: HashMap<u32, (Cell, u32)>,
    /// Of the batches from number `first` on. The next one is being filled.
    witnesses: Vec<Witness>,
    first: u32,
    batch: Batch,
}

struct Batch {
    size: usize,
    span: Span,
    /// The newest witness of the terms that its own rest on.
    base: Witness,
}

impl Default for Batch {
    fn default() -> Batch {
        Batch { size: 0, span: Span::EMPTY, base: Witness::NONE }
    }
}

impl Literals {
    fn bytes_of(literal: &Literal) -> usize {
        4 * size_of::<Literal>() + if let Literal::Blob(blob) = literal { blob.bytes() } else { 0 }
    }

    /// A word that no equal literal gets.
    fn unshared_word(&mut self, literal: Literal) -> Cell {
        self.bytes += Self::bytes_of(&literal);
        self.kept.push_back(literal);
        Cell::pointer(Tag::Boxed, self.dropped + self.kept.len() - 1)
    }

    fn word(&mut self, literal: Literal) -> Cell {
        let number = self.numbers.entry(literal).or_insert_with_key(|literal| {
            self.bytes += Self::bytes_of(literal);
            self.kept.push_back(literal.clone());
            self.dropped + self.kept.len() - 1
        });
        Cell::pointer(Tag::Boxed, *number)
    }
}

impl Addresses {
    /// A smaller batch does not pay for a search for the oldest witness that would do.
    const WORTH_A_SEARCH: usize = 16;

    fn next(&self) -> u32 {
        self.first + self.witnesses.len() as u32
    }

    /// Whether the terms of that batch are still there. If so, the one being filled may rest on them.
    #[inline]
    fn rely_on(&mut self, heap: &Heap, batch: u32) -> bool {
        let witness = self.witnesses.get(batch.wrapping_sub(self.first) as usize);
        let Some(&witness) = witness.filter(|&&witness| heap.holds(witness)) else {
            return batch == self.next();
        };
        self.batch.base = heap.newer_witness(self.batch.base, witness);
        true
    }

    #[inline]
    fn word(&mut self, heap: &Heap, term: Cell) -> Option<Cell> {
        let &(word, batch) = self.words.get(&(term.index() as u32))?;
        self.rely_on(heap, batch).then_some(word)
    }

    fn remember(&mut self, state: &mut State, term: Cell, word: Cell) {
        // A new cell in front of an old term must not shorten the life of all of it.
        if self.batch.size >= Self::WORTH_A_SEARCH && self.batch.span.is_far_below(term.index()) {
            self.batch.base = self.close(state);
        }
        let (heap, span) = (&state.heap, &mut self.batch.span);
        span.take_in(term.index(), term.index() + heap.args(term).len());
        heap.args(term).iter().for_each(|&arg| _ = span.deref(heap, arg));
        self.batch.size += 1;
        self.words.insert(term.index() as u32, (word, self.next()));
    }

    /// Gives the witness of all that the batch had or rested on.
    #[inline]
    fn close(&mut self, state: &mut State) -> Witness {
        let Batch { size, span, base } = std::mem::take(&mut self.batch);
        if size == 0 {
            return base;
        }
        let effort = if size >= Self::WORTH_A_SEARCH { 16 * size } else { 0 };
        let witness = state.witness(span, base, effort);
        self.witnesses.push(witness);
        if self.witnesses.len() > 2 * self.words.len() + (1 << 16) || witness == Witness::NONE {
            self.forget();
        }
        witness
    }

    fn forget(&mut self) {
        *self = Addresses { first: self.next() + 1, ..Addresses::default() };
    }
}

impl Terms {
    pub fn bytes(&self) -> usize {
        let Addresses { words, witnesses, .. } = &self.addresses;
        (self.cells.capacity() + witnesses.capacity() + 2 * self.path.capacity() + self.values.capacity()) * 8
            + self.nodes.allocation_size()
            + words.allocation_size()
            + self.literals.bytes
    }

    /// Drops old literals until it takes at most `most` bytes. False if that is not enough.
    pub fn shrink_to(&mut self, most: usize) -> bool {
        while self.bytes() > most
            && self.literals.bytes > most / 4
            && let Some(oldest) = self.literals.kept.pop_front()
        {
            self.literals.numbers.remove(&oldest);
            self.literals.dropped += 1;
            self.literals.bytes -= Literals::bytes_of(&oldest);
        }
        // Positions and the numbers of batches must fit their 32 bits.
        self.bytes() <= most && self.cells.len() < 1 << 30 && self.addresses.next() < 1 << 30
    }

    /// Frees what a collection has made useless.
    pub fn forget_addresses(&mut self) {
        self.addresses.forget();
    }

    /// The caller's two cells. They are 0 in a new node.
    #[inline]
    pub fn notes(&mut self, node: Node) -> &mut [Cell; 2] {
        self.cells[node.0 as usize + 1..].first_chunk_mut().expect("every node has them")
    }

    /// The node of `functor` and of these terms. `None` if they are too large, or have too many variables.
    #[inline]
    pub fn node(
        &mut self,
        state: &mut State,
        functor: Functor,
        walk: &mut Walk,
        term: impl Fn(&State, usize) -> Cell,
    ) -> Option<Node> {
        self.values.clear();
        for at in 0..functor.arity() {
            let word = self.word(state, term(state, at), walk)?;
            self.values.push(word);
        }
        Some(self.intern(functor))
    }

    /// The word of what [`Terms::node`] gave, which only [`Terms::build`] may be given.
    pub fn word_of(node: Node) -> Cell {
        Cell::pointer(OPEN, node.0 as usize)
    }

    /// The word of a term that is only to be built again.
    #[inline]
    pub fn answer(&mut self, state: &mut State, term: Cell, walk: &mut Walk) -> Option<Cell> {
        match literal_at(&state.heap, term) {
            Some(literal) => Some(self.literals.unshared_word(literal)),
            None => self.word(state, term, walk),
        }
    }

    #[inline]
    fn word(&mut self, state: &mut State, term: Cell, walk: &mut Walk) -> Option<Cell> {
        let term = state.heap.deref(term);
        match term.tag() {
            Tag::Int | Tag::Atom => Some(term),
            Tag::Ref => variable(term, walk),
            _ => {
                let word = self.take_in(state, term, walk);
                self.addresses.close(state);
                word
            }
        }
    }

    fn take_in(&mut self, state: &mut State, mut term: Cell, walk: &mut Walk) -> Option<Cell> {
        self.path.clear();
        loop {
            let word = match term.tag() {
                Tag::Int | Tag::Atom => Some(term),
                Tag::Ref => Some(variable(term, walk)?),
                _ if let Some(word) = self.addresses.word(&state.heap, term) => Some(word),
                Tag::Boxed => Some(self.literal(state, term, walk)?),
                _ => {
                    walk.spend(COST_OF_NODE + state.heap.args(term).len() as i64)?;
                    self.path.push((term, 0));
                    None
                }
            };
            self.values.extend(word);
            term = loop {
                let Some((parent, taken)) = self.path.last_mut() else { return self.values.pop() };
                if let Some(&arg) = state.heap.args(*parent).get(*taken) {
                    *taken += 1;
                    break state.heap.deref(arg);
                }
                let (parent, arity) = self.path.pop()?;
                let is_open = |word: &Cell| matches!(word.tag(), Tag::Ref | OPEN);
                let is_ground = !self.values[self.values.len() - arity..].iter().any(is_open);
                let node = self.intern(state.heap.functor(parent)?);
                let word = self
                    .values
                    .push_mut(Cell::pointer(if is_ground { GROUND } else { OPEN }, node.0 as usize));
                // One small node above known ones is as quickly taken in again.
                if is_ground && (!self.path.is_empty() || self.addresses.batch.size > 0 || arity > 4) {
                    let word = *word;
                    self.remember(state, parent, word);
                }
            };
        }
    }

    fn literal(&mut self, state: &mut State, term: Cell, walk: &mut Walk) -> Option<Cell> {
        /// From this size on, hashing it again costs more than remembering it.
        const LARGE: usize = 512;
        let literal = literal_at(&state.heap, term)?;
        let bytes = Literals::bytes_of(&literal);
        walk.spend(COST_OF_NODE + bytes as i64 / 32)?;
        let word = self.literals.word(literal);
        if bytes >= LARGE {
            self.addresses.remember(state, term, word);
        }
        Some(word)
    }

    fn remember(&mut self, state: &mut State, term: Cell, word: Cell) {
        self.addresses.remember(state, term, word);
        let (node, base) = (Node(word.index() as u32), self.addresses.batch.base);
        // An older copy is likely to outlast this one.
        if self.home(&state.heap, node).is_none() {
            *self.notes(node) = [term, Cell::count(self.addresses.next() as usize)];
        }
        self.addresses.batch.base = base;
    }

    /// Replaces those of the terms, which are the node's arguments, of which there is a known copy.
    pub fn share_arguments(&mut self, heap: &Heap, node: Node, terms: &mut [Cell]) {
        for (at, term) in terms.iter_mut().enumerate() {
            let word = self.cells[node.0 as usize + HEADER + at];
            if word.tag() == GROUND {
                *term = self.home(heap, Node(word.index() as u32)).unwrap_or(*term);
            }
        }
        self.addresses.batch = Batch::default();
    }

    /// A copy of a ground node on the heap.
    fn home(&mut self, heap: &Heap, node: Node) -> Option<Cell> {
        let [term, batch] = *self.notes(node);
        (term.is_compound() && self.addresses.rely_on(heap, batch.index() as u32)).then_some(term)
    }

    /// Takes the node's arguments off `values`.
    #[inline]
    fn intern(&mut self, functor: Functor) -> Node {
        let start = self.values.len() - functor.arity();
        let (args, cells) = (&self.values[start..], &mut self.cells);
        let hash = self.hasher.hash_one((functor, args)) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(own, at): &(u32, u32)| {
            let node = &cells[at as usize..];
            own == hash && node[0] == functor.cell() && node[HEADER..].iter().zip(args).all(|(a, b)| a == b)
        };
        let entry = self.nodes.entry(widen(hash), is_it, |entry| widen(entry.0));
        let at = entry.or_insert((hash, cells.len() as u32)).get().1;
        if at as usize == cells.len() {
            cells.extend([functor.cell(), Cell::count(0), Cell::count(0)]);
            cells.extend_from_slice(args);
        }
        self.values.truncate(start);
        Node(at)
    }

    /// The term of a word, with new variables. `None` if one of its literals has been dropped.
    #[inline]
    pub fn build(&mut self, state: &mut State, word: Cell, walk: &mut Walk) -> Result<Option<Cell>> {
        if word.is_immediate() {
            return Ok(Some(word));
        }
        let term = self.build_parts(state, word, walk);
        self.addresses.close(state);
        term
    }

    fn build_parts(&mut self, state: &mut State, mut word: Cell, walk: &mut Walk) -> Result<Option<Cell>> {
        self.path.clear();
        self.values.clear();
        loop {
            let term = match word.tag() {
                Tag::Ref => {
                    walk.variables.extend((word.index() == walk.variables.len()).then(|| state.heap.var()));
                    Some(walk.variables[word.index()])
                }
                Tag::Boxed => {
                    match self.literals.kept.get(word.index().wrapping_sub(self.literals.dropped)) {
                        Some(literal) => Some(literal.build(&mut state.heap)),
                        None => return Ok(None),
                    }
                }
                GROUND if let Some(term) = self.home(&state.heap, Node(word.index() as u32)) => Some(term),
                GROUND | OPEN => {
                    self.path.push((word, 0));
                    None
                }
                _ => Some(word),
            };
            self.values.extend(term);
            word = loop {
                let Some((parent, taken)) = self.path.last_mut() else { return Ok(self.values.pop()) };
                let (parent, functor) = (*parent, Functor::from_cell(self.cells[parent.index()]));
                if *taken < functor.arity() {
                    *taken += 1;
                    break self.cells[parent.index() + HEADER + *taken - 1];
                }
                self.path.pop();
                walk.budget -= COST_OF_NODE;
                state.heap.reserve(1 + functor.arity())?;
                let start = self.values.len() - functor.arity();
                let term = state.heap.compound(functor.name(), &self.values[start..]);
                self.values.truncate(start);
                self.values.push(term);
                if parent.tag() == GROUND {
                    self.remember(state, term, parent);
                }
            };
        }
    }
}

impl Walk {
    pub fn start(&mut self, budget: i64) {
        self.variables.clear();
        self.budget = budget;
    }

    #[inline]
    fn spend(&mut self, work: i64) -> Option<()> {
        self.budget -= work;
        (self.budget >= 0).then_some(())
    }
}

#[inline]
fn literal_at(heap: &Heap, term: Cell) -> Option<Literal> {
    match heap.view(term) {
        View::Float(value) => Some(Literal::Float(value.to_bits())),
        View::Big(big) => Some(Literal::Blob(Blob::Big(big.clone()))),
        View::Str(text) => Some(Literal::Blob(Blob::Str(text.clone()))),
        _ => None,
    }
}

#[inline]
fn variable(term: Cell, walk: &mut Walk) -> Option<Cell> {
    let number = walk.variables.iter().position(|&known| known == term).unwrap_or(walk.variables.len());
    if number == walk.variables.len() {
        walk.variables.push(term);
    }
    (number < MAX_VARIABLES).then_some(Cell::pointer(Tag::Ref, number))
}

impl Mark for Terms {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep(&self.cells[..]);
    }
}
