//! The heap of terms and the trail of bindings.
//!
//! Every variable lives on the heap, so no cell points into a frame. Building a term may grow the
//! heap but never collects it: cells held by Rust code stay valid until control returns to the machine.
//!
//! Invariants:
//! - The cells below `top` are written.
//! - Rust code leaves [`Heap::SLACK`] free cells. One clause builds fewer, so compiled code checks for
//!   room only on entry and on return.
//! - The trail can hold an entry for every cell that the heap can hold, and a cell is bound at most
//!   once, so trailing needs no check at all.
#![allow(unsafe_code)]

use std::rc::Rc;

use num_bigint::BigInt;

use super::atom::{self, Atom};
use super::blob::{Blob, Blobs};
use super::cell::{Cell, Functor, Tag};
use super::mutability::Mutability;
use super::record::Met;
use crate::arith::Number;
use crate::error::{Error, Result};
use crate::machine::{Buffer, Witnesses};

/// A dereferenced term, taken apart for matching.
#[derive(Clone, Copy, Debug)]
pub enum View<'h> {
    Var(Cell),
    Int(i64),
    /// Beyond a small integer, though it may fit an `i64`.
    Big(&'h Rc<BigInt>),
    Float(f64),
    Atom(Atom),
    Str(&'h Rc<str>),
    /// Lists too, as `'.'/2`.
    Compound(Atom, &'h [Cell]),
}

#[repr(C)]
pub struct Heap {
    pub cells: Buffer<Cell>,
    pub top: usize,
    /// When `top` passes this, the next call or return stops to collect. 0 asks for attention.
    pub limit: usize,
    /// A `Ref` whose bits are below these is older than the newest choice point, and is trailed.
    pub boundary: u64,
    /// Heap indices to reset, [`Heap::ASSIGNED`] or [`Heap::WITNESS`].
    pub trail: Buffer<u32>,
    pub trail_top: usize,
    /// The index and old value of each destructive assignment on the trail.
    pub(crate) assignments: Vec<(usize, Cell)>,
    pub(crate) witnesses: Witnesses,
    pub(crate) blobs: Blobs,
    /// The bytes of blobs at which `limit` drops to 0.
    pub(crate) blob_limit: usize,
    /// The most bytes that one request may bring the heap and its blobs to.
    pub(crate) ceiling: usize,
    /// The cells below this have survived a collection, and only the trail knows which of them lead to younger ones.
    pub(crate) old: usize,
    /// The work list of unification, kept for its allocation.
    pub(crate) waiting: Vec<[usize; 3]>,
    pub(super) met: Box<Met>,
    pub(crate) mutability: Mutability,
    /// How often two variables have been put in order, which tells more than the terms that they are in.
    pub orderings_by_age: std::cell::Cell<u64>,
}

impl Default for Heap {
    fn default() -> Self {
        let capacity = 4 * Self::SLACK;
        Heap {
            cells: Buffer::new(capacity),
            top: 0,
            limit: capacity - Self::SLACK,
            boundary: 0,
            trail: Buffer::new(capacity),
            trail_top: 0,
            assignments: Vec::new(),
            witnesses: Witnesses::default(),
            blobs: Blobs::default(),
            blob_limit: 0,
            ceiling: 1 << 30,
            old: 0,
            waiting: Vec::new(),
            met: Box::default(),
            mutability: Mutability::None,
            orderings_by_age: 0.into(),
        }
    }
}

impl Heap {
    pub const SLACK: usize = 8192;
    /// The trail entry that stands for the newest of `assignments`.
    pub const ASSIGNED: u32 = u32::MAX;
    /// The one that stands for the newest of `witnesses`. All below it are heap indices.
    pub const WITNESS: u32 = u32::MAX - 1;

    #[inline(always)]
    pub fn cells(&self) -> &[Cell] {
        // SAFETY: the cells below `top` are allocated and written.
        unsafe { std::slice::from_raw_parts(self.cells.base(), self.top) }
    }

    #[inline(always)]
    pub(crate) fn cells_mut(&mut self) -> &mut [Cell] {
        self.cells_and_blobs().0
    }

    #[inline(always)]
    pub(crate) fn cells_and_blobs(&mut self) -> (&mut [Cell], &mut Blobs) {
        // SAFETY: as in `cells`, and `self` is borrowed exclusively.
        (unsafe { std::slice::from_raw_parts_mut(self.cells.base(), self.top) }, &mut self.blobs)
    }

    #[inline(always)]
    pub(crate) fn trail_entries(&mut self) -> &mut [u32] {
        // SAFETY: the entries below `trail_top` are allocated and written.
        unsafe { std::slice::from_raw_parts_mut(self.trail.base(), self.trail_top) }
    }

    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let next = self.cells()[cell.index()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    #[inline(always)]
    pub fn view(&self, cell: Cell) -> View<'_> {
        let cell = self.deref(cell);
        match cell.tag() {
            Tag::Int => View::Int(cell.bits() as i64 >> Cell::TAG_BITS),
            Tag::Atom => View::Atom(Functor::from_cell(cell).name()),
            Tag::List => View::Compound(atom::DOT, self.args(cell)),
            Tag::Struct => {
                View::Compound(Functor::from_cell(self.cells()[cell.index()]).name(), self.args(cell))
            }
            Tag::Boxed => match self.cells()[cell.index()] {
                Cell::FLOAT_HEADER => View::Float(f64::from_bits(self.cells()[cell.index() + 1].bits())),
                header => match self.blobs.get(header) {
                    Blob::Big(big) => View::Big(big),
                    Blob::Str(text) => View::Str(text),
                },
            },
            Tag::Ref | Tag::Header | Tag::Unused => View::Var(cell),
        }
    }

    /// The functor of an atom or a compound term.
    #[inline(always)]
    pub fn functor(&self, cell: Cell) -> Option<Functor> {
        let cell = self.deref(cell);
        match cell.tag() {
            Tag::Atom => Some(Functor::from_cell(cell)),
            Tag::List => Some(Functor::LIST),
            Tag::Struct => Some(Functor::from_cell(self.cells()[cell.index()])),
            _ => None,
        }
    }

    /// The arguments of a term, not dereferenced. Empty unless it is compound.
    #[inline(always)]
    pub fn args(&self, cell: Cell) -> &[Cell] {
        let cell = self.deref(cell);
        let at = cell.index();
        match cell.tag() {
            Tag::List => &self.cells()[at..at + 2],
            Tag::Struct => &self.cells()[at + 1..at + 1 + Functor::from_cell(self.cells()[at]).arity()],
            _ => &[],
        }
    }

    /// The dereferenced arguments of `cell`, if it is `name/N`.
    #[inline(always)]
    pub fn unpack<const N: usize>(&self, cell: Cell, name: Atom) -> Option<[Cell; N]> {
        let (cell, functor) = (self.deref(cell), Functor::new(name, N));
        let first = match cell.tag() {
            Tag::List if functor == Functor::LIST => cell.index(),
            Tag::Struct if self.cells()[cell.index()] == functor.cell() => cell.index() + 1,
            _ => return (N == 0 && cell == functor.cell()).then_some([cell; N]),
        };
        let mut args = *self.cells()[first..].first_chunk::<N>()?;
        for arg in &mut args {
            *arg = self.deref(*arg);
        }
        Some(args)
    }

    #[inline(always)]
    pub fn as_number(&self, cell: Cell) -> Option<Number> {
        match self.view(cell) {
            View::Int(value) => Some(Number::Int(value)),
            View::Big(big) => Some(Number::from(big.clone())),
            View::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    /// Makes room for `count` cells, or refuses if that is beyond the memory limit.
    /// Call it before building anything whose size the program chooses.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        self.admit(count.saturating_mul(size_of::<Cell>()))?;
        if self.grow_to(self.top + count) { Ok(()) } else { Error::OUT_OF_MEMORY.into() }
    }

    /// Refuses `bytes` more, on or beside the heap, if that is beyond the memory limit.
    #[inline]
    pub fn admit(&self, bytes: usize) -> Result<()> {
        if bytes > self.room() { Error::OUT_OF_MEMORY.into() } else { Ok(()) }
    }

    /// For a walk that takes a shared subterm each time anew, and has met `nodes` so far. Refuses a term
    /// that would not fit if it were not shared, since a few cells can stand for 2^60 nodes.
    #[inline]
    pub fn admit_walk(&self, nodes: usize) -> Result<()> {
        self.admit(nodes.saturating_sub(self.top).saturating_mul(3 * size_of::<Cell>()))
    }

    /// The most bytes that [`Heap::admit`] accepts.
    #[inline]
    pub fn room(&self) -> usize {
        self.ceiling.saturating_sub(self.bytes())
    }

    /// Cells, trail and blobs, garbage included.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.top * size_of::<Cell>() + self.trail_top * size_of::<u32>() + self.blobs.bytes()
    }

    #[must_use]
    pub(crate) fn grow_to(&mut self, top: usize) -> bool {
        let needed = top + Self::SLACK;
        if needed <= self.cells.capacity() {
            return true;
        }
        let old = self.cells.capacity();
        if needed < Self::WITNESS as usize && self.cells.grow_to(needed) && self.fit_trail() {
            return true;
        }
        // The heap must never be larger than its trail can serve. Shrinking does not fail.
        let _ = self.cells.resize(old);
        false
    }

    /// An assignment takes an entry itself, and may let its cell be bound once more.
    pub(crate) fn trail_needed(&self) -> usize {
        self.cells.capacity() + 2 * (self.assignments.len() + 1) + self.witnesses.len()
    }

    #[must_use]
    fn fit_trail(&mut self) -> bool {
        let needed = self.trail_needed();
        needed <= self.trail.capacity() || self.trail.resize(2 * needed - self.cells.capacity() + Self::SLACK)
    }

    /// False if there is no room. The caller moves the marks of the choice points.
    #[must_use]
    pub(crate) fn insert_on_trail(&mut self, position: usize, entry: u32) -> bool {
        let has_room = self.fit_trail();
        if has_room {
            self.push_trail(entry);
            self.trail_entries()[position..].rotate_right(1);
        }
        has_room
    }

    /// Appends the cells and returns the index of the first.
    #[inline(always)]
    pub(crate) fn extend(&mut self, cells: impl ExactSizeIterator<Item = Cell>) -> usize {
        let (start, count) = (self.top, cells.len());
        if start + count + Self::SLACK > self.cells.capacity() {
            self.grow_or_borrow(count);
        }
        let mut top = start;
        for cell in cells.take(count) {
            // SAFETY: there is room for `count` cells from `start`.
            unsafe { self.cells.base().add(top).write(cell) };
            top += 1;
        }
        self.top = top;
        start
    }

    /// If the system refuses memory, small terms borrow from the slack until the machine can raise the error.
    #[cold]
    fn grow_or_borrow(&mut self, count: usize) {
        if !self.grow_to(self.top + count) {
            self.limit = 0;
            assert!(
                self.top + count + Self::SLACK / 2 <= self.cells.capacity(),
                "large terms are reserved first"
            );
        }
    }

    #[inline]
    pub fn var(&mut self) -> Cell {
        let var = Cell::pointer(Tag::Ref, self.top);
        self.extend([var].into_iter());
        var
    }

    #[inline]
    pub fn int(&mut self, value: i64) -> Cell {
        Cell::try_small(value).unwrap_or_else(|| self.blob(Blob::Big(Rc::new(value.into()))))
    }

    #[inline]
    pub fn float(&mut self, value: f64) -> Cell {
        let cells = [Cell::FLOAT_HEADER, Cell::raw_float(value)];
        Cell::pointer(Tag::Boxed, self.extend(cells.into_iter()))
    }

    #[inline]
    pub fn number(&mut self, number: Number) -> Cell {
        match number {
            Number::Int(value) => self.int(value),
            Number::Big(big) => self.blob(Blob::Big(big)),
            Number::Float(value) => self.float(value),
        }
    }

    pub fn string(&mut self, text: impl Into<Rc<str>>) -> Cell {
        self.blob(Blob::Str(text.into()))
    }

    pub fn blob(&mut self, blob: Blob) -> Cell {
        self.prune_blobs();
        let header = self.adopt(blob, self.top);
        Cell::pointer(Tag::Boxed, self.extend([header].into_iter()))
    }

    pub(crate) fn adopt(&mut self, blob: Blob, at: usize) -> Cell {
        let header = self.blobs.push(blob, at);
        if self.blobs.bytes() > self.blob_limit {
            self.limit = 0;
        }
        header
    }

    /// Frees the big integers and strings that backtracking has left behind.
    #[inline]
    pub fn prune_blobs(&mut self) {
        let (cells, blobs) = self.cells_and_blobs();
        blobs.prune(cells);
    }

    /// `name(args...)`: the atom if there are no arguments, a list cell for `'.'/2`.
    #[inline]
    pub fn compound(&mut self, name: Atom, args: &[Cell]) -> Cell {
        self.build(Functor::new(name, args.len()), |i, _| args[i])
    }

    /// A term whose arguments are new variables.
    pub fn skeleton(&mut self, functor: Functor) -> Cell {
        if !self.mutability.covers(functor) {
            return self.build(functor, |_, at| Cell::pointer(Tag::Ref, at));
        }
        let first = self.top;
        self.extend((first..first + functor.arity()).map(|at| Cell::pointer(Tag::Ref, at)));
        self.build(functor, |position, _| Cell::pointer(Tag::Ref, first + position))
    }

    /// The most cells that a skeleton of this arity takes.
    #[inline]
    pub fn skeleton_size(&self, arity: usize) -> usize {
        1 + if self.mutability >= Mutability::Structures { 2 * arity } else { arity }
    }

    /// `arg` gives each argument from its position and its heap index.
    #[inline(always)]
    fn build(&mut self, functor: Functor, arg: impl Fn(usize, usize) -> Cell) -> Cell {
        let tag = match functor {
            _ if functor.arity() == 0 => return functor.cell(),
            Functor::LIST => Tag::List,
            _ => Tag::Struct,
        };
        let start = self.top;
        if tag == Tag::Struct {
            self.extend([functor.cell()].into_iter());
        }
        let first = self.top;
        self.extend((0..functor.arity()).map(|i| arg(i, first + i)));
        Cell::pointer(tag, start)
    }

    #[inline]
    pub fn cons(&mut self, head: Cell, tail: Cell) -> Cell {
        Cell::pointer(Tag::List, self.extend([head, tail].into_iter()))
    }

    pub fn list(&mut self, items: &[Cell]) -> Result<Cell> {
        self.list_with_tail(items, Cell::NIL)
    }

    pub fn list_with_tail(&mut self, items: &[Cell], tail: Cell) -> Result<Cell> {
        if items.is_empty() {
            return Ok(tail);
        }
        let (start, count) = (self.top, 2 * items.len());
        self.reserve(count)?;
        self.extend(
            (0..count)
                .map(|i| if i % 2 == 0 { items[i / 2] } else { Cell::pointer(Tag::List, start + i + 1) }),
        );
        self.cells_mut()[start + count - 1] = tail;
        Ok(Cell::pointer(Tag::List, start))
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.compound(atom::SLASH, &[functor.name().cell(), Cell::count(functor.arity())])
    }

    /// Binds an unbound, dereferenced variable.
    #[inline(always)]
    pub fn bind(&mut self, var: Cell, value: Cell) {
        self.cells_mut()[var.index()] = value;
        if var.bits() < self.boundary {
            self.push_trail(var.index() as u32);
        }
    }

    #[inline(always)]
    fn push_trail(&mut self, entry: u32) {
        self.trail.write(self.trail_top, entry);
        self.trail_top += 1;
    }

    /// The heap index of argument `position` (from 0) of a dereferenced compound term.
    #[inline(always)]
    pub fn arg_index(term: Cell, position: usize) -> usize {
        term.index() + position + usize::from(term.tag() == Tag::Struct)
    }

    /// Overwrites a cell until backtracking restores it.
    pub fn assign(&mut self, index: usize, value: Cell) -> Result<()> {
        if Cell::pointer(Tag::Ref, index).bits() < self.boundary {
            if !self.fit_trail() {
                return Error::OUT_OF_MEMORY.into();
            }
            self.assignments.push((index, self.cells()[index]));
            self.push_trail(Self::ASSIGNED);
        }
        self.cells_mut()[index] = value;
        Ok(())
    }

    /// Overwrites a cell for good. The value must survive whatever backtracking the cell survives.
    #[inline]
    pub fn overwrite(&mut self, index: usize, value: Cell) {
        if index < self.old && value.is_pointer() && value.index() >= self.old {
            self.old = 0;
        }
        self.cells_mut()[index] = value;
    }

    /// Undoes the trailed changes since the trail stood at `mark`.
    #[inline(always)]
    pub fn undo(&mut self, mark: usize) {
        while self.trail_top > mark {
            let last = self.trail_top - 1;
            match self.trail_entries()[last] {
                index @ ..Self::WITNESS => {
                    self.cells.write(index as usize, Cell::pointer(Tag::Ref, index as usize))
                }
                entry => self.undo_special(entry),
            }
            self.trail_top = last;
        }
    }

    #[inline(never)]
    fn undo_special(&mut self, entry: u32) {
        if entry == Self::WITNESS {
            return self.witnesses.pop();
        }
        let (index, old) = self.assignments.pop().expect("each such entry has an assignment");
        self.cells.write(index, old);
    }

    /// Runs `attempt`, then undoes its bindings unless it returns true.
    #[inline]
    pub fn tentatively(&mut self, attempt: impl FnOnce(&mut Heap) -> bool) -> bool {
        let (boundary, mark) = (std::mem::replace(&mut self.boundary, u64::MAX), self.trail_top);
        let keep = attempt(self);
        self.boundary = boundary;
        if !keep {
            self.undo(mark);
        }
        keep
    }
}
