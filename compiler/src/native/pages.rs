//! The memory of native code.
//!
//! Functions refer to each other and to the machine by absolute addresses only. So each compilation takes pages
//! of its own, wherever the system likes, and gives them back whatever becomes of its neighbours. No address
//! space is reserved, and no page is ever writable and executable at once.
#![allow(unsafe_code)]

use std::cell::Cell as Mutable;
use std::rc::Rc;

use region::{Allocation, Protection};
use wasmtime_internal_jit_icache_coherence::{clear_cache, pipeline_flush_mt};

/// A cache line. Code starts at a multiple of it.
pub const LINE: usize = 64;

/// Executable code, for as long as this lives.
pub struct Pages {
    allocation: Allocation,
    lead: usize,
    bytes_in_use: Rc<Mutable<usize>>,
}

impl Pages {
    pub fn start(&self) -> usize {
        self.allocation.as_ptr::<u8>() as usize + self.lead
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        self.bytes_in_use.update(|bytes| bytes - self.allocation.len());
    }
}

/// Hands out [`Pages`], and counts those that are alive.
pub struct CodeMemory {
    bytes_in_use: Rc<Mutable<usize>>,
    /// Where the next code would start if all were in a row.
    position: usize,
    /// A field, so that a test can have it refuse.
    pub finalize: fn(&Allocation) -> Option<()>,
}

impl CodeMemory {
    pub fn new() -> CodeMemory {
        CodeMemory { bytes_in_use: Rc::default(), position: 0, finalize }
    }

    pub fn bytes(&self) -> usize {
        self.bytes_in_use.get()
    }

    /// `None` if the system refuses to map the code, or to let it run.
    pub fn publish(&mut self, code: &[u8]) -> Option<Pages> {
        let size = code.len().next_multiple_of(region::page::size());
        // If all code began at the start of a page, it would compete for the same few sets of the processor's
        // caches and branch predictors. So each begins some lines further in, though never at the cost of a page.
        let lead = self.position % (size - code.len() + 1) / LINE * LINE;
        self.position = self.position.wrapping_add(code.len().next_multiple_of(LINE));

        let mut allocation = region::alloc(size, Protection::READ_WRITE).ok()?;
        // SAFETY: the allocation has `size` bytes, which are zero and writable, and nothing else refers to them.
        let bytes = unsafe { std::slice::from_raw_parts_mut(allocation.as_mut_ptr::<u8>(), size) };
        bytes[lead..][..code.len()].copy_from_slice(code);
        (self.finalize)(&allocation)?;
        self.bytes_in_use.update(|bytes| bytes + allocation.len());
        Some(Pages { allocation, lead, bytes_in_use: self.bytes_in_use.clone() })
    }
}

/// Makes what has been written executable, also on a processor that remembers other code at these addresses.
fn finalize(allocation: &Allocation) -> Option<()> {
    let (start, size) = (allocation.as_ptr::<u8>(), allocation.len());
    // SAFETY: the range is that of a live allocation, which is not written again.
    unsafe {
        clear_cache(start.cast(), size).ok()?;
        region::protect(start, size, Protection::READ_EXECUTE).ok()?;
    }
    pipeline_flush_mt().ok()
}

#[cfg(test)]
mod tests {
    use hashbrown::HashSet;

    use super::*;

    #[test]
    fn code_is_staggered_within_the_pages_that_it_needs() {
        let (mut memory, page) = (CodeMemory::new(), region::page::size());
        let small: Vec<Pages> = (0..16).map(|_| memory.publish(&[0; 100]).unwrap()).collect();
        assert_eq!(HashSet::<_>::from_iter(small.iter().map(|pages| pages.start() % page)).len(), 16);
        assert!(small.iter().all(|pages| pages.start() % LINE == 0));
        let full = memory.publish(&vec![0; 2 * page]).unwrap();
        assert_eq!((full.start() % page, memory.bytes()), (0, 18 * page));
        drop(small);
        assert_eq!(memory.bytes(), 2 * page);
    }
}
