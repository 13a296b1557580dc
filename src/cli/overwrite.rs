//! Keeps a flag that names a file to write from destroying a program, as `--proof encoding.lp instance.lp` would.

use std::path::{Path, PathBuf};

use super::exit;

const PROGRAM_EXTENSIONS: [&str; 3] = ["lp", "asp", "aspif"];

/// Ends the process if `path` is among the inputs, or has content and is named like a program.
pub(super) fn refuse_programs(flag: &str, path: &Path, inputs: &[PathBuf]) {
    let Some(target) = path.canonicalize().ok().filter(|target| target.is_file()) else { return };
    let is_named_so = PROGRAM_EXTENSIONS.iter().any(|&known| path.extension().is_some_and(|own| own == known));
    let cause = if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        "it is an input"
    } else if is_named_so && target.metadata().is_ok_and(|metadata| metadata.len() > 0) {
        "it is named like a program"
    } else {
        return;
    };
    exit::fail(exit::NOT_RUN, format_args!("{flag} would overwrite {}, and {cause}", path.display()))
}
