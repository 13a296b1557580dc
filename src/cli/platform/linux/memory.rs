//! Advice to the allocator and the kernel on large blocks.

#![allow(unsafe_code)]

/// Makes freed blocks go back to the system. glibc would raise its mmap threshold with each one, and keep them.
pub fn map_large_blocks() {
    /// Blocks of this size or more get a mapping of their own. A higher value keeps more memory and faults less.
    #[cfg(target_env = "gnu")]
    const SMALLEST_BLOCK: libc::c_int = 512 << 10;
    #[cfg(target_env = "gnu")]
    // SAFETY: this only sets a parameter, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, SMALLEST_BLOCK)
    };
}

/// Propagation on a large program misses the TLB at nearly every access. Linux mostly gives huge pages only on request.
#[inline]
pub fn ask_for_huge_pages(block: *mut u8, size: usize) {
    /// A smaller block would gain little, and could waste a large part of its last huge page.
    const SMALLEST_BLOCK: usize = 4 << 20;
    const PAGE: usize = 4096;
    if size >= SMALLEST_BLOCK {
        let offset = block.addr() % PAGE;
        // SAFETY: the advice changes no contents, and a range that the kernel rejects is left as it was.
        unsafe { libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
}
