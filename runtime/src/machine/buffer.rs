//! A growable block of memory with a layout that native code can rely on.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::ptr::NonNull;

/// Room for `capacity` values, of which the owner knows which are written.
///
/// A buffer starts small and moves when it grows: it reserves no address space ahead of need.
#[repr(C)]
pub struct Buffer<T: Copy> {
    base: NonNull<T>,
    capacity: usize,
}

impl<T: Copy> Buffer<T> {
    pub const BASE_OFFSET: usize = std::mem::offset_of!(Self, base);
    pub const CAPACITY_OFFSET: usize = std::mem::offset_of!(Self, capacity);

    pub fn new(capacity: usize) -> Self {
        let layout = Self::layout(capacity).expect("a buffer starts small");
        // SAFETY: `layout` refuses a size of zero.
        let base = NonNull::new(unsafe { alloc::alloc(layout) }.cast());
        Buffer { base: base.unwrap_or_else(|| alloc::handle_alloc_error(layout)), capacity }
    }

    fn layout(capacity: usize) -> Option<Layout> {
        Layout::array::<T>(capacity).ok().filter(|layout| layout.size() > 0)
    }

    #[inline(always)]
    pub fn base(&self) -> *mut T {
        self.base.as_ptr()
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Keeps the values that still fit. Returns false, and changes nothing, if the system refuses.
    #[must_use]
    pub fn resize(&mut self, capacity: usize) -> bool {
        let (Some(old), Some(new)) = (Self::layout(self.capacity), Self::layout(capacity)) else {
            return false;
        };
        // SAFETY: `base` was allocated with `old`, and `new` is a valid layout of the same alignment.
        let moved = unsafe { alloc::realloc(self.base().cast(), old, new.size()) };
        let Some(base) = NonNull::new(moved.cast()) else { return false };
        (self.base, self.capacity) = (base, capacity);
        ask_for_huge_pages(moved, new.size());
        true
    }

    /// Makes room for `needed` values, with as much to spare as the system grants, up to a half.
    #[must_use]
    pub fn grow_to(&mut self, needed: usize) -> bool {
        needed <= self.capacity
            || [2, 16, usize::MAX].into_iter().any(|part| self.resize(needed.saturating_add(needed / part)))
    }

    /// Gives memory back if far more than `needed` values fit.
    pub fn trim_to(&mut self, needed: usize) {
        if self.capacity / 4 > needed {
            // A refusal leaves the larger block, which serves as well.
            let _ = self.resize(needed * 2);
        }
    }

    #[inline(always)]
    pub fn write(&mut self, index: usize, value: T) {
        assert!(index < self.capacity);
        // SAFETY: the index is inside the allocation.
        unsafe { self.base().add(index).write(value) }
    }
}

impl<T: Copy> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Some(layout) = Self::layout(self.capacity) {
            // SAFETY: `base` was allocated with this layout and is not used again.
            unsafe { alloc::dealloc(self.base().cast(), layout) }
        }
    }
}

/// A large stack is touched from end to end, and faulting it in page by page costs more than filling it.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(start: *mut u8, bytes: usize) {
    const PAGE: usize = 4096;
    if bytes >= 4 << 20 {
        // From the start of the page: a mapping that the advice splits can no longer be moved without copying.
        let lead = start.addr() % PAGE;
        // SAFETY: this advice changes no contents, and the pages are mapped. A refusal costs only speed.
        unsafe { libc::madvise(start.wrapping_sub(lead).cast(), lead + bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

/// The most bytes that the system lets this process map, as `ulimit -v` and `ulimit -d` set them.
#[cfg(target_os = "linux")]
pub fn address_space() -> usize {
    let [all, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call writes `limit` or, if it fails, nothing.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    });
    all.min(data)
}

#[cfg(not(target_os = "linux"))]
pub fn address_space() -> usize {
    usize::MAX
}
