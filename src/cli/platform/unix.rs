//! Signals, descriptors and processes on Linux, macOS and other kinds of Unix.

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};

use signal_hook::consts::signal::*;

use super::extras::not_ignored;
use super::flag_on;

/// The signals that end a run.
pub const SIGNALS: &[c_int] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM];
/// The signal that ends a program whose output nobody reads.
pub const BROKEN_PIPE_SIGNAL: Option<c_int> = Some(SIGPIPE);
/// The file of the interpreter in a virtual environment.
pub const PYTHON: &str = "python3";

/// Makes a write past `ulimit -f` fail with an error, where SIGXFSZ would end the process.
///
/// The signal is caught and not ignored, since children inherit only the latter.
pub fn survive_file_size_limit() {
    flag_on(not_ignored(&[SIGXFSZ]));
}

/// Lets this process and its children wait for theirs. While SIGCHLD is ignored, the system discards exit statuses.
pub fn prepare_for_children() {
    flag_on([SIGCHLD]);
}

/// Has a new thread call `end` with the first signal that ends a run. Fails if there can be no such thread.
pub fn on_signal(end: fn(c_int) -> !) -> io::Result<()> {
    let Ok(mut signals) = signal_hook::iterator::Signals::new(not_ignored(SIGNALS)) else { return Ok(()) };
    std::thread::Builder::new().spawn(move || signals.forever().next().map(end)).map(drop)
}

pub fn duplicate_stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Whether the terminal understands them.
pub fn enable_escape_codes() -> bool {
    std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Runs the command in place of this process. Here it returns only on a failure.
pub fn replace_process(mut command: Command) -> io::Result<ExitStatus> {
    Err(command.exec())
}
