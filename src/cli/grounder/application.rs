//! Hands the run over to `python -m dagasp`, for source that solves while it is ground.

use std::io::{self, Seek, Write};
use std::process::Command;

use super::command::pythons;
use super::sources::SourceFile;
use crate::cli::{children, exit, platform, terminal};

const LAUNCHER: &str = include_str!("application.py");

/// Returns only if the package is not installed, or could not read the files as this program has.
pub(super) fn hand_over(files: &[SourceFile], further_flag: Option<&str>) {
    if !files.iter().all(|file| file.is_stdin() || file.is_plain()) {
        return;
    }
    let launcher = |python| {
        let mut command = Command::new(python);
        command.env("PYTHONSAFEPATH", "1").args(["-c", LAUNCHER]);
        command
    };
    let Some(python) = pythons().find(|python| children::output_of(launcher(python.clone())).is_some()) else { return };
    exit::info(format_args!("the source solves while it is ground, so '{} -m dagasp' takes over", python.display()));
    let mut command = launcher(python);
    command.arg("run").args(further_flag).args(std::env::args_os().skip(1));
    terminal::erase_live_line();
    match feed(&mut command, files).and_then(|()| platform::replace_process(command)) {
        Ok(status) => exit::with(status.code().unwrap_or(exit::FAILED)),
        Err(error) => exit::fail(exit::NOT_RUN, format_args!("cannot hand the source over to Python: {error}")),
    }
}

/// Standard input has been read already, so the command gets a copy.
fn feed(command: &mut Command, files: &[SourceFile]) -> io::Result<()> {
    if let Some(file) = files.iter().find(|file| file.is_stdin()) {
        let mut copy = tempfile::tempfile()?;
        copy.write_all(&file.text)?;
        copy.rewind()?;
        command.stdin(copy);
    }
    Ok(())
}
