//! The binary's allocator: the system's, which it asks to back large blocks with huge pages.
//!
//! Propagation on a large program misses the TLB at nearly every access. Linux mostly gives huge pages only on request.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// A smaller block would gain little, and could waste a large part of its last huge page.
const SMALLEST_BLOCK: usize = 4 << 20;
const PAGE: usize = 4096;

pub struct HugePages;

fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if size >= SMALLEST_BLOCK && !block.is_null() {
        let offset = block.addr() % PAGE;
        // SAFETY: the advice changes no contents, and a range that the kernel rejects is left as it was.
        unsafe { libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: each method passes its caller's guarantees to the system's allocator, and returns what that returns.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
