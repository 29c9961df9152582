//! Going through all the cells of a heap or a record, in the order in which they lie.
//!
//! The raw word of a float can look like an atom, an integer or a pointer, so no such pass may see it.

use super::cell::Cell;
use super::heap::Heap;
use super::record::Record;

/// `words` must not start with a raw word.
#[inline]
pub(super) fn cells_among(words: &[Cell]) -> impl Iterator<Item = Cell> {
    let mut previous = Cell::NIL;
    words.iter().copied().filter(move |&word| std::mem::replace(&mut previous, word) != Cell::FLOAT_HEADER)
}

impl Heap {
    /// Every cell, with functors, headers and garbage, and no raw word.
    #[inline]
    pub fn scan(&self) -> impl Iterator<Item = Cell> {
        cells_among(self.cells())
    }
}

impl Record {
    /// Every cell, with functors and headers, and no raw word.
    #[inline]
    pub fn scan(&self) -> impl Iterator<Item = Cell> {
        cells_among(self.cells())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Tag, View, atom};

    /// Floats with the bits of each kind of cell, as far as floats have them.
    fn lookalikes() -> impl Iterator<Item = f64> {
        let headers = [Cell::FLOAT_HEADER, Cell::blob_header(0), Cell::blob_header(1), Cell::marker(1)];
        (0..64).chain(headers.map(Cell::bits)).chain([Cell::TRUE.bits()]).map(f64::from_bits)
    }

    #[test]
    fn no_raw_word_is_a_header() {
        for payload in [0, 1, 1 << 32, (1 << 46) - 1] {
            for header in [Cell::blob_header(payload), Cell::marker(payload)] {
                assert_eq!((header.tag(), header.payload()), (Tag::Header, payload));
                assert_ne!(Cell::raw_float(f64::from_bits(header.bits())), header);
            }
        }
        assert_ne!(Cell::raw_float(f64::from_bits(Cell::FLOAT_HEADER.bits())), Cell::FLOAT_HEADER);
    }

    #[test]
    fn a_scan_skips_raw_words() {
        for value in lookalikes() {
            let mut heap = Heap::default();
            let floats = [heap.float(value), heap.float(value)];
            let term = heap.compound(atom::MINUS, &floats);
            let tags = |cells: &mut dyn Iterator<Item = Cell>| cells.map(Cell::tag).collect::<Vec<_>>();
            assert_eq!(tags(&mut heap.scan()), [Tag::Header, Tag::Header, Tag::Atom, Tag::Boxed, Tag::Boxed]);
            assert_eq!(
                tags(&mut heap.record(term).unwrap().scan()),
                [Tag::Struct, Tag::Atom, Tag::Boxed, Tag::Boxed, Tag::Header, Tag::Header]
            );
        }
    }

    #[test]
    fn a_float_in_the_place_of_a_header_keeps_no_blob() {
        for value in lookalikes() {
            let mut heap = Heap::default();
            heap.var();
            heap.string("gone");
            heap.top = 0;
            heap.float(value);
            heap.prune_blobs();
            assert_eq!(heap.blobs.bytes(), 0, "{:#x}", value.to_bits());
        }
    }

    #[test]
    fn a_record_keeps_floats_and_blobs_apart() {
        for value in lookalikes() {
            let mut heap = Heap::default();
            let items = [heap.float(value), heap.string("a"), heap.float(value), heap.string("b")];
            let list = heap.list(&items).unwrap();
            let record = heap.record(list).unwrap();
            let loaded = heap.load(&record).unwrap();
            assert!(heap.identical(list, loaded), "{:#x}", value.to_bits());
            assert!(matches!(heap.view(heap.args(loaded)[0]), View::Float(_)));
        }
    }
}
