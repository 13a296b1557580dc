//! All that differs between operating systems: signals, descriptors, child processes and advice on memory.
//!
//! `unix.rs` and `windows.rs` offer the same items. So do `linux/` and `not_linux.rs`, for what only Linux can do.

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod extras;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod family;

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub(super) use self::extras::{
    Keeper, ask_for_huge_pages, die_with_parent, kill_tree, map_large_blocks, serve_as_keeper_if_asked, stdout_path,
};
pub(super) use self::family::{
    BROKEN_PIPE_SIGNAL, PYTHON, duplicate_stdout, enable_escape_codes, on_signal, prepare_for_children,
    replace_process, survive_file_size_limit,
};

/// Catches the signals that end a run, and returns the flag that one sets. One that was ignored at the start stays
/// ignored, as `nohup` expects.
pub(super) fn catch_signals() -> Arc<AtomicBool> {
    flag_on(extras::not_ignored(family::SIGNALS))
}

/// Ends the process as the signal would have.
pub(super) fn end_by_signal(signal: c_int) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

fn flag_on(signals: impl IntoIterator<Item = c_int>) -> Arc<AtomicBool> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in signals {
        if let Err(error) = signal_hook::flag::register(signal, signalled.clone()) {
            log::warn!("cannot catch signal {signal}: {error}");
        }
    }
    signalled
}
