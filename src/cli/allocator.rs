//! The binary's allocator: the system's, with huge pages for large blocks and an orderly end when memory is refused.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The allocator of the `dagasp` command. It ends the process where others return a failure.
pub struct Allocator;

#[inline]
fn accept(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        super::memory::exhausted();
    }
    super::platform::ask_for_huge_pages(block, size);
    block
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
