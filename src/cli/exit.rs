//! clasp's exit codes and diagnostics.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use super::platform;

/// Added to the code of a run that a signal or the time limit ended.
pub(super) const INTERRUPTED: i32 = 1;
/// Added if a model was found.
pub(super) const SATISFIABLE: i32 = 10;
/// Added if the search space was exhausted.
pub(super) const EXHAUSTED: i32 = 20;
pub(super) const BAD_COMMAND_LINE: i32 = 1;
pub(super) const OUT_OF_MEMORY: i32 = 33;
pub(super) const FAILED: i32 = 65;
/// No search could start: the input is missing or in no known format, or the options contradict each other.
pub(super) const NOT_RUN: i32 = 128;

fn diagnose(kind: &str, message: impl Display) {
    super::terminal::erase_live_line();
    // Without a standard error there is nobody to tell.
    let _ = writeln!(io::stderr(), "*** {kind:5}: (dagasp): {message}");
}

pub(super) fn error(message: impl Display) {
    diagnose("ERROR", message);
}

pub(super) fn warn(message: impl Display) {
    diagnose("Warn", message);
}

pub(super) fn info(message: impl Display) {
    diagnose("Info", message);
}

pub(super) fn fail(code: i32, message: impl Display) -> ! {
    error(message);
    with(code)
}

/// Ends the process, and leaves no child behind.
pub(super) fn with(code: i32) -> ! {
    super::children::stop_all();
    std::process::exit(code)
}

/// Ends the process as the signal would have.
pub(super) fn by_signal(signal: i32) -> ! {
    super::children::stop_all();
    platform::end_by_signal(signal)
}

/// Ends the process if output could not be written: quietly, as by SIGPIPE, if nobody reads it any more.
#[inline]
pub(super) fn unless_written(result: io::Result<()>) {
    if let Err(error) = result {
        if error.kind() == ErrorKind::BrokenPipe {
            platform::BROKEN_PIPE_SIGNAL.map_or_else(|| with(FAILED), |signal| by_signal(signal));
        }
        fail(FAILED, format_args!("{}: cannot write the output: {error}", super::terminal::stdout_name()));
    }
}

/// Prints the version, or the gist of one of clap's errors in one line.
pub(super) fn reject(error: &clap::Error) -> ! {
    if !error.use_stderr() {
        unless_written(error.print());
        with(0);
    }
    fail(BAD_COMMAND_LINE, format_args!("{} (see --help)", gist(error)))
}

pub(super) fn gist(error: &clap::Error) -> String {
    let message = error.render().to_string();
    let gist = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    gist.split_whitespace().collect::<Vec<_>>().join(" ")
}
