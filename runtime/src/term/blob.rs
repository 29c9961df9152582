//! Big integers and strings: values that live beside the heap, each owned by one header cell on it.
//!
//! Sharing a blob with a clause, a `findall` result or a rule's parameters copies no digits.
//! Backtracking does no work here. It lowers the heap's top, and the blobs whose header is gone are
//! dropped before the next one is added or the memory in use is counted. Whatever has taken a header's
//! place differs from it: no raw word looks like a header, and no header is written before that pruning.

use std::rc::Rc;

use num_bigint::BigInt;

use super::cell::Cell;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Blob {
    /// Never a value that fits a small integer.
    Big(Rc<BigInt>),
    Str(Rc<str>),
}

impl Blob {
    const OVERHEAD: usize = 96;

    pub fn bytes(&self) -> usize {
        Self::OVERHEAD
            + match self {
                Blob::Big(big) => (big.bits() / 8) as usize,
                Blob::Str(text) => text.len(),
            }
    }

    /// Equality that does not read a shared string. `Rc` sees to that itself only for sized values.
    pub(super) fn is_same(&self, other: &Blob) -> bool {
        matches!((self, other), (Blob::Str(a), Blob::Str(b)) if Rc::ptr_eq(a, b)) || self == other
    }

    fn owners(&self) -> usize {
        match self {
            Blob::Big(big) => Rc::strong_count(big),
            Blob::Str(text) => Rc::strong_count(text),
        }
    }

    /// This owner's part of the memory, so that a shared value is counted once overall.
    pub fn share(&self) -> usize {
        Self::OVERHEAD / 4 + self.bytes() / self.owners()
    }

    /// What one more owner adds to the memory in use.
    fn added_bytes(&self) -> usize {
        if self.owners() == 1 { self.bytes() } else { Self::OVERHEAD / 4 }
    }
}

struct Entry {
    header: usize,
    charged: usize,
    blob: Blob,
}

/// In the order of their headers.
#[derive(Default)]
pub(crate) struct Blobs {
    entries: Vec<Entry>,
    bytes: usize,
}

impl Blobs {
    #[inline]
    pub fn get(&self, header: Cell) -> &Blob {
        &self.entries[header.payload()].blob
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Returns the header to store at heap index `at`.
    pub fn push(&mut self, blob: Blob, at: usize) -> Cell {
        let charged = blob.added_bytes();
        self.bytes += charged;
        self.entries.push(Entry { header: at, charged, blob });
        Cell::blob_header(self.entries.len() - 1)
    }

    /// Drops the blobs whose header is no longer among `cells`.
    #[inline]
    pub fn prune(&mut self, cells: &[Cell]) {
        while let Some(last) = self.entries.last() {
            if cells.get(last.header) == Some(&Cell::blob_header(self.entries.len() - 1)) {
                break;
            }
            self.bytes -= last.charged;
            self.entries.pop();
        }
    }

    /// Keeps the blobs whose header is below `old`, and those to which `moved` gives a new header index. It renumbers
    /// their headers. `cells` is the heap before compaction.
    pub fn sweep(&mut self, cells: &mut [Cell], old: usize, moved: impl Fn(usize) -> Option<usize>) {
        let first = self.entries.partition_point(|entry| entry.header < old);
        let mut kept = first;
        for at in first..self.entries.len() {
            self.bytes -= self.entries[at].charged;
            if let Some(target) = moved(self.entries[at].header) {
                cells[std::mem::replace(&mut self.entries[at].header, target)] = Cell::blob_header(kept);
                self.entries.swap(kept, at);
                kept += 1;
            }
        }
        self.entries.truncate(kept);
        for entry in &mut self.entries[first..] {
            entry.charged = entry.blob.share();
            self.bytes += entry.charged;
        }
    }
}
