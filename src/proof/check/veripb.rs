//! How the `veripb` program is called, and what its answer means.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use super::CheckError;

/// The names of its inputs, which lie in one folder.
pub(crate) const FORMULA: &str = "formula.opb";
pub(crate) const DERIVATION: &str = "derivation.pbp";

const MISSING: &str =
    "checking needs the program 'veripb', and it is not on the path: get it by 'cargo install veripb'";

pub(crate) fn find() -> io::Result<PathBuf> {
    which::which("veripb").map_err(|_| io::Error::other(MISSING))
}

/// Deleting cannot make a contradiction easier to derive, so it needs no check.
pub(crate) fn command(program: &Path, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).args(["--unchecked-deletion", FORMULA, DERIVATION]).env("NO_COLOR", "1");
    command.env_remove("RUST_BACKTRACE");
    command
}

pub(crate) fn judge(Output { status, stdout, stderr }: &Output) -> Result<(), CheckError> {
    if status.success() && stdout.split(|&byte| byte == b'\n').any(|line| line == b"s VERIFIED UNSATISFIABLE") {
        return Ok(());
    }
    let message = String::from_utf8_lossy(stderr);
    let gist: String = message.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(400).collect();
    let place =
        gist.split_once(&format!("{DERIVATION}:")).or_else(|| gist.split_once(" at line ")).map(|parts| parts.1);
    let line = place.and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok());
    // The derivation is one line ahead of the proof.
    Err(match line.and_then(|line| line.checked_sub(1)) {
        Some(line) => {
            let cause = gist.split_once("Caused by: ").map_or(&gist[..], |parts| parts.1);
            // Its advice names flags of its own.
            let cause = cause.split(" Rerun with").next().unwrap_or(cause);
            CheckError::Rejected { line, cause: format!("veripb rejects the step: {cause}") }
        }
        None => io::Error::other(format!("veripb has not confirmed the derivation ({status}): {gist}")).into(),
    })
}
