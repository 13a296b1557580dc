//! What only Linux offers.

mod keeper;
mod memory;
mod processes;

use std::ffi::c_int;
use std::path::PathBuf;

pub use self::keeper::{Keeper, serve_as_keeper_if_asked};
pub use self::memory::{ask_for_huge_pages, map_large_blocks};
pub use self::processes::{die_with_parent, kill_tree};

/// Those of the signals that this process does not ignore.
pub fn not_ignored(signals: &[c_int]) -> impl Iterator<Item = c_int> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    signals.iter().copied().filter(move |signal| mask.unwrap_or(0) >> (signal - 1) & 1 == 0)
}

/// The file behind standard output.
pub fn stdout_path() -> Option<PathBuf> {
    std::fs::read_link("/proc/self/fd/1").ok().filter(|path| path.is_absolute())
}
