//! The binary's allocator: the system's, with huge pages for large blocks and an orderly end when memory is refused.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The allocator of the `dagasp` command. It ends the process where others return a failure.
pub struct Allocator;

/// Makes freed blocks go back to the system. glibc would raise its mmap threshold with each one, and keep them.
pub(super) fn map_large_blocks() {
    /// Blocks of this size or more get a mapping of their own. A higher value keeps more memory and faults less.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    const SMALLEST_BLOCK: libc::c_int = 512 << 10;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, SMALLEST_BLOCK)
    };
}

#[inline]
fn accept(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        super::memory::exhausted();
    }
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(block, size);
    block
}

/// Propagation on a large program misses the TLB at nearly every access. Linux mostly gives huge pages only on request.
#[cfg(target_os = "linux")]
#[inline]
fn ask_for_huge_pages(block: *mut u8, size: usize) {
    /// A smaller block would gain little, and could waste a large part of its last huge page.
    const SMALLEST_BLOCK: usize = 4 << 20;
    const PAGE: usize = 4096;
    if size >= SMALLEST_BLOCK {
        let offset = block.addr() % PAGE;
        // SAFETY: the advice changes no contents, and a range that the kernel rejects is left as it was.
        unsafe { libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
}

// SAFETY: each method passes its caller's guarantees to the system's allocator, and returns what that returns.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        accept(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        accept(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        accept(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
