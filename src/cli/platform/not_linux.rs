//! The counterpart of `linux/`, which describes each item. None of them is needed for a right result.

use std::ffi::{OsString, c_int};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

/// There is never one, so a child is started directly.
pub enum Keeper {}

impl Keeper {
    pub fn around(child: Command, _: Option<&Path>) -> io::Result<(Option<Self>, Command)> {
        Ok((None, child))
    }

    pub fn await_start(&self) -> io::Result<()> {
        match *self {}
    }

    pub fn await_end(&self) -> io::Result<ExitStatus> {
        match *self {}
    }
}

pub fn serve_as_keeper_if_asked(_: &[OsString]) {}

pub fn die_with_parent(command: &mut Command) -> &mut Command {
    command
}

pub fn kill_tree(_: u32) {}

pub fn map_large_blocks() {}

pub fn ask_for_huge_pages(_: *mut u8, _: usize) {}

pub fn not_ignored(signals: &[c_int]) -> impl Iterator<Item = c_int> {
    signals.iter().copied()
}

pub fn stdout_path() -> Option<PathBuf> {
    None
}
