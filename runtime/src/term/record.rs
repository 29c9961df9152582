//! Terms off the heap: clauses, `findall` results, exceptions in flight.
//!
//! A record is laid out like a heap of its own whose cell 0 is the term, so loading it is one pass
//! that adds an offset to each pointer.
//!
//! A shared subterm is normally copied for each occurrence, until that has taken more steps than the heap has
//! cells. A program that assigns to arguments could tell from this when the heap was last collected. Its copies
//! have exactly the sharing of their originals.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::atom::Atoms;
use super::blob::Blob;
use super::cell::{Cell, Functor, Tag};
use super::heap::Heap;
use super::marks::{Mark, Marks};
use super::mutability::Mutability;
use super::scan::cells_among;
use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record {
    cells: Box<[Cell]>,
    /// Behind a thin pointer, because most records have none.
    #[allow(clippy::box_collection)]
    blobs: Option<Box<Vec<Blob>>>,
}

impl Record {
    /// The term itself. Pointers index [`Record::cells`].
    #[inline]
    pub fn root(&self) -> Cell {
        self.cells[0]
    }

    /// For following pointers. Raw words are among them, so a pass over all takes [`Record::scan`].
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The arguments of a cell of this record. A `Ref` among them is always an unbound variable.
    #[inline]
    pub fn args(&self, cell: Cell) -> &[Cell] {
        match cell.tag() {
            Tag::List => &self.cells[cell.index()..][..2],
            Tag::Struct => {
                &self.cells[cell.index() + 1..][..Functor::from_cell(self.cells[cell.index()]).arity()]
            }
            _ => &[],
        }
    }

    /// The big integer or string in a `Boxed` cell of this record. `None` for a float.
    pub fn blob(&self, cell: Cell) -> Option<&Blob> {
        let header = self.cells[cell.index()];
        (header != Cell::FLOAT_HEADER).then(|| &self.blobs()[header.payload()])
    }

    fn blobs(&self) -> &[Blob] {
        self.blobs.as_deref().map_or(&[], Vec::as_slice)
    }

    /// The same term with each internal name replaced by its namesake, for a program to see.
    pub fn without_internal_atoms(mut self, atoms: &mut Atoms) -> Record {
        let mut previous = Cell::NIL;
        for cell in &mut self.cells {
            let is_raw = std::mem::replace(&mut previous, *cell) == Cell::FLOAT_HEADER;
            let functor = Functor::from_cell(*cell);
            if !is_raw && cell.tag() == Tag::Atom && atoms.is_internal(functor.name()) {
                *cell = Functor::new(atoms.intern(&atoms.text(functor.name())), functor.arity()).cell();
            }
        }
        self
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + self.blobs().iter().map(Blob::bytes).sum::<usize>()
    }
}

/// Copies terms off the heap. It keeps its buffers from one use to the next.
#[derive(Default)]
pub struct Recorder {
    cells: Vec<Cell>,
    blobs: Vec<Blob>,
    blob_bytes: usize,
    /// Where the list of [`Recorder::append`] ends.
    tail: usize,
    /// Compound terms still to copy, each with the index of the cell that will point to the copy.
    waiting: Vec<(Cell, usize)>,
    marked: Vec<Cell>,
}

/// The heap indices of the compound terms that a copy has met. It is as long as the heap, which therefore holds
/// the only one.
#[derive(Default)]
pub(super) struct Met {
    set: FixedBitSet,
    list: Vec<u32>,
}

impl Met {
    /// Tells whether the index is new.
    #[inline(always)]
    pub fn insert(&mut self, index: usize) -> bool {
        if index >= self.set.len() {
            self.set.grow(index + index / 2 + 1);
        }
        self.list.push(index as u32);
        !self.set.put(index)
    }

    #[inline]
    pub fn clear(&mut self) {
        while let Some(index) = self.list.pop() {
            self.set.remove(index as usize);
        }
        self.list.shrink_to(Recorder::KEPT);
    }
}

/// What an attempt to copy does with a compound term that it meets again.
enum Repeats<'a> {
    /// Copies it again, but gives up after this many arguments in all.
    Expand(usize),
    /// Gives up.
    Refuse,
    Share(&'a mut HashMap<Cell, Cell>),
}

impl Recorder {
    /// The most cells that a buffer keeps between uses.
    const KEPT: usize = 1 << 16;
    /// The most arguments that a clause of a program that assigns may come to by losing its sharing.
    const MOST_EXPANDED: usize = 1 << 16;

    /// Starts an empty list.
    pub fn clear(&mut self) {
        if self.cells.capacity() > Self::KEPT {
            *self = Recorder::default();
        }
        self.cells.clear();
        self.blobs.clear();
        self.cells.push(Cell::NIL);
        (self.tail, self.blob_bytes) = (0, 0);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + self.blob_bytes
    }

    pub fn record(&mut self, heap: &mut Heap, term: Cell) -> Result<Record> {
        self.clear();
        self.copy_to(heap, term, 0)?;
        Ok(self.finish())
    }

    /// The same, but with no shared subterms unless it is huge, as if it had been read.
    pub fn record_clause(&mut self, heap: &mut Heap, clause: Cell) -> Result<Record> {
        if heap.mutability != Mutability::None {
            self.clear();
            if self.attempt(heap, clause, 0, Repeats::Expand(Self::MOST_EXPANDED))? {
                return Ok(self.finish());
            }
        }
        self.record(heap, clause)
    }

    #[inline(always)]
    fn finish(&mut self) -> Record {
        let blobs = (!self.blobs.is_empty()).then(|| Box::new(std::mem::take(&mut self.blobs)));
        let large = self.cells.len() > Self::KEPT;
        let cells = if large { std::mem::take(&mut self.cells).into() } else { self.cells.as_slice().into() };
        Record { cells, blobs }
    }

    /// Adds a copy of `term` to the end of the list.
    pub fn append(&mut self, heap: &mut Heap, term: Cell) -> Result<()> {
        let at = self.allocate(2, heap)?;
        self.cells.extend([Cell::NIL; 2]);
        self.copy_to(heap, term, at)?;
        self.cells[self.tail] = Cell::pointer(Tag::List, at);
        self.tail = at + 1;
        Ok(())
    }

    /// Builds the list on the heap, ending in `tail`.
    pub fn load_list(&self, heap: &mut Heap, tail: Cell) -> Result<Cell> {
        let start = heap.load_cells(&self.cells, &self.blobs)?;
        heap.overwrite(start + self.tail, tail);
        Ok(heap.cells()[start])
    }

    /// `copy_term/2`.
    pub fn duplicate(&mut self, heap: &mut Heap, term: Cell) -> Result<Cell> {
        let tree = match heap.mutability {
            Mutability::None => heap.copy_tree::<false>(term, &mut self.marked)?,
            _ => heap.copy_tree::<true>(term, &mut self.marked)?,
        };
        if let Some(copy) = tree {
            return Ok(copy);
        }
        self.clear();
        self.copy_to(heap, term, 0)?;
        let start = heap.load_cells(&self.cells, &self.blobs)?;
        self.blobs.clear();
        Ok(heap.cells()[start])
    }

    #[inline(always)]
    fn allocate(&mut self, count: usize, heap: &Heap) -> Result<usize> {
        let at = self.cells.len();
        if self.cells.capacity() - at < count {
            heap.admit(self.bytes() + count * size_of::<Cell>())?;
            self.cells.try_reserve_exact(count + at / 2 + 64).map_err(|_| Error::OUT_OF_MEMORY)?;
        }
        Ok(at)
    }

    fn copy_to(&mut self, heap: &mut Heap, term: Cell, slot: usize) -> Result<()> {
        let start = (self.cells.len(), self.blobs.len(), self.blob_bytes);
        let is_done = match heap.mutability {
            Mutability::None => self.attempt(heap, term, slot, Repeats::Expand(heap.top))?,
            _ => self.attempt_unshared(heap, term, slot)?,
        };
        if !is_done {
            self.cells.truncate(start.0);
            self.blobs.truncate(start.1);
            self.blob_bytes = start.2;
            self.attempt(heap, term, slot, Repeats::Share(&mut HashMap::new()))?;
        }
        Ok(())
    }

    /// Most terms share nothing, and need no table of their parts.
    #[inline(never)]
    fn attempt_unshared(&mut self, heap: &mut Heap, term: Cell, slot: usize) -> Result<bool> {
        let outcome = self.attempt(heap, term, slot, Repeats::Refuse);
        heap.met.clear();
        outcome
    }

    /// False if it gives up.
    #[inline(always)]
    fn attempt(&mut self, heap: &mut Heap, term: Cell, slot: usize, repeats: Repeats) -> Result<bool> {
        self.waiting.clear();
        let outcome = self.traverse(heap, term, slot, repeats);
        for var in self.marked.drain(..) {
            heap.overwrite(var.index(), var);
        }
        outcome
    }

    #[inline(always)]
    fn traverse(&mut self, heap: &mut Heap, term: Cell, slot: usize, mut repeats: Repeats) -> Result<bool> {
        self.cells[slot] = self.copy_leaf(heap, term, slot)?;
        while let Some((term, slot)) = self.waiting.pop() {
            let copy = Cell::pointer(term.tag(), self.cells.len());
            let arity = heap.args(term).len();
            self.cells[slot] = copy;
            match &mut repeats {
                Repeats::Expand(budget) if *budget < arity => return Ok(false),
                Repeats::Expand(budget) => *budget -= arity,
                Repeats::Refuse if heap.met.insert(term.index()) => {}
                Repeats::Refuse => return Ok(false),
                Repeats::Share(copies) => {
                    self.cells[slot] = *copies.entry(term).or_insert(copy);
                    if self.cells[slot] != copy {
                        continue;
                    }
                }
            }
            let (from, to) = (Heap::arg_index(term, 0), Heap::arg_index(copy, 0));
            self.allocate(arity + 1, heap)?;
            self.cells.extend_from_slice(&heap.cells()[term.index()..from + arity]);
            for i in (0..arity).rev() {
                self.cells[to + i] = self.copy_leaf(heap, heap.cells()[from + i], to + i)?;
            }
        }
        Ok(true)
    }

    /// The cell for `slot`. A compound term is put off, and fills the slot later.
    #[inline(always)]
    fn copy_leaf(&mut self, heap: &mut Heap, term: Cell, slot: usize) -> Result<Cell> {
        let term = heap.deref(term);
        Ok(match term.tag() {
            Tag::Ref => {
                heap.overwrite(term.index(), Cell::marker(slot));
                self.marked.push(term);
                Cell::pointer(Tag::Ref, slot)
            }
            Tag::Header => Cell::pointer(Tag::Ref, term.payload()),
            Tag::Struct | Tag::List => {
                self.waiting.push((term, slot));
                term
            }
            Tag::Boxed => self.copy_box(heap, term)?,
            Tag::Int | Tag::Atom | Tag::Unused => term,
        })
    }

    fn copy_box(&mut self, heap: &Heap, term: Cell) -> Result<Cell> {
        let at = self.allocate(2, heap)?;
        match heap.cells()[term.index()] {
            Cell::FLOAT_HEADER => self.cells.extend_from_slice(&heap.cells()[term.index()..][..2]),
            header => {
                let blob = heap.blobs.get(header);
                self.blob_bytes += blob.share();
                self.cells.push(Cell::blob_header(self.blobs.len()));
                self.blobs.push(blob.clone());
            }
        }
        Ok(Cell::pointer(Tag::Boxed, at))
    }
}

impl Mark for Recorder {
    fn mark_atoms(&self, marks: &mut Marks) {
        marks.keep_all(cells_among(&self.cells));
    }
}

impl Heap {
    /// Copies a term off the heap. Code that does so often keeps a [`Recorder`].
    pub fn record(&mut self, term: Cell) -> Result<Record> {
        Recorder::default().record(self, term)
    }

    /// Builds the recorded term, with new variables.
    #[inline]
    pub fn load(&mut self, record: &Record) -> Result<Cell> {
        if record.root().is_immediate() {
            return Ok(record.root());
        }
        let start = self.load_cells(&record.cells, record.blobs())?;
        Ok(self.cells()[start])
    }

    fn load_cells(&mut self, cells: &[Cell], blobs: &[Blob]) -> Result<usize> {
        self.reserve(cells.len())?;
        if !blobs.is_empty() {
            self.prune_blobs();
        }
        let (start, mut raw, mut headers) = (self.top, false, Vec::new());
        self.extend(cells.iter().enumerate().map(|(i, &cell)| {
            if std::mem::take(&mut raw) {
                return cell;
            }
            if cell.tag() == Tag::Header {
                raw = cell == Cell::FLOAT_HEADER;
                headers.extend((!raw).then_some(i));
            }
            if cell.is_pointer() { cell.shifted(start) } else { cell }
        }));
        for (i, blob) in headers.into_iter().zip(blobs) {
            let header = self.adopt(blob.clone(), start + i);
            self.overwrite(start + i, header);
        }
        if self.mutability >= Mutability::Structures {
            self.separate_new_variables(start)?;
        }
        Ok(start)
    }
}
