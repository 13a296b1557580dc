//! Opens the input that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::exit;
use crate::format::{Extensions, Reader};

fn is_stdin(path: &Path) -> bool {
    path == "-" || path == "stdin"
}

pub(super) fn name(path: &Path) -> String {
    if is_stdin(path) { "stdin".into() } else { path.display().to_string() }
}

pub(super) fn open(path: &Path) -> Box<dyn Read> {
    if is_stdin(path) {
        return Box::new(io::stdin());
    }
    match File::open(path) {
        Ok(file) => Box::new(file),
        Err(error) => exit::fail(exit::NOT_RUN, format_args!("{}: cannot open the file: {error}", name(path))),
    }
}

/// Waits for the first bytes, and ends the process unless they start a known format.
pub(super) fn reader(path: &Path, extensions: Extensions) -> Reader<'static> {
    Reader::new(open(path), extensions)
        .unwrap_or_else(|error| exit::fail(exit::NOT_RUN, format_args!("{}: {error}", name(path))))
}
