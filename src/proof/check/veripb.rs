//! How the `veripb` program is called, and what its answer means.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{fs, io};

use super::CheckError;
use super::lines::{VERIPB_FOOTER, VERIPB_HEADER};

/// The names of its inputs, which lie in one folder.
pub(crate) const FORMULA: &str = "formula.opb";
pub(crate) const DERIVATION: &str = "derivation.pbp";

/// `inferences.rs` and `magnitudes.rs` rest on how this version reads and computes. Another must be studied first.
const VERSION: &str = "3.0.2";

pub(crate) fn find() -> io::Result<PathBuf> {
    let missing = format!("checking needs the program 'veripb', and it is not on the path: {}", advice());
    which::which("veripb").map_err(|_| io::Error::other(missing))
}

fn advice() -> String {
    format!("get it by 'cargo install veripb --version {VERSION} --locked'")
}

/// Fails unless the program names the known version and rejects a false step. `run` runs a command to its end.
pub(crate) fn vet(program: &Path, folder: &Path, run: impl Fn(Command) -> io::Result<Output>) -> io::Result<()> {
    let unreliable = |cause: &str| {
        let program = program.display();
        io::Error::other(format!("{program} has not confirmed the derivation, since it {cause}: {}", advice()))
    };
    let mut ask_version = Command::new(program);
    ask_version.arg("--version");
    let answer = String::from_utf8_lossy(&run(ask_version)?.stdout).into_owned();
    match answer.lines().find_map(|line| line.strip_prefix("veripb ")) {
        Some(VERSION) => {}
        Some(other) => return Err(unreliable(&format!("is version {}, and not {VERSION}", other.escape_debug()))),
        None => return Err(unreliable(&format!("is not VeriPB {VERSION}"))),
    }
    let (formula, derivation) = ("trial.opb", "trial.pbp");
    let false_steps = format!("{VERIPB_HEADER}\nrup 1 ~x0 >= 1 ;\n{VERIPB_FOOTER}\n");
    for (path, text) in [(folder.join(formula), "1 x0 >= 1 ;\n"), (folder.join(derivation), &false_steps)] {
        fs::write(&path, text).map_err(|error| super::not_written(&path, &error))?;
    }
    match judge_for(derivation, &run(command_for(program, folder, [formula, derivation]))?) {
        Err(CheckError::Rejected { line: 1, .. }) => Ok(()),
        _ => Err(unreliable("does not reject a false step")),
    }
}

pub(crate) fn command(program: &Path, folder: &Path) -> Command {
    command_for(program, folder, [FORMULA, DERIVATION])
}

/// Deleting cannot make a contradiction easier to derive, so it needs no check.
fn command_for(program: &Path, folder: &Path, inputs: [&str; 2]) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).arg("--unchecked-deletion").args(inputs).env("NO_COLOR", "1");
    command.env_remove("RUST_BACKTRACE");
    command
}

/// Reads the result. VeriPB always warns of unchecked assumptions, which the axioms are; no step can become one.
pub(crate) fn judge(output: &Output) -> Result<(), CheckError> {
    judge_for(DERIVATION, output)
}

fn judge_for(derivation: &str, Output { status, stdout, stderr }: &Output) -> Result<(), CheckError> {
    if status.success() && stdout.split(|&byte| byte == b'\n').any(|line| line == b"s VERIFIED UNSATISFIABLE") {
        return Ok(());
    }
    let message = String::from_utf8_lossy(stderr);
    let gist: String = message.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(400).collect();
    let place =
        gist.split_once(&format!("{derivation}:")).or_else(|| gist.split_once(" at line ")).map(|parts| parts.1);
    let line = place.and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok());
    // The derivation is one line ahead of the proof.
    Err(match line.and_then(|line| line.checked_sub(1)) {
        Some(line) => {
            let cause = gist.split_once("Caused by: ").map_or(&gist[..], |parts| parts.1);
            // VeriPB's advice is cut off, since it names flags that dagasp does not have.
            let cause = cause.split(" Rerun with").next().unwrap_or(cause);
            CheckError::Rejected { line, cause: format!("veripb rejects the step: {cause}") }
        }
        None => io::Error::other(format!("veripb has not confirmed the derivation ({status}): {gist}")).into(),
    })
}
