//! Opens the input that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::exit;
use crate::format::{Extensions, Reader};
use crate::program::{Program, System};

/// The operand and flags of a subcommand that takes a program of one step.
#[derive(clap::Args)]
#[command(about = None)]
pub(super) struct Input {
    /// A ground program: aspif, smodels or DIMACS
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// Read edges in smodels names and DIMACS comments
    #[arg(long)]
    parse_ext: bool,
}

impl Input {
    pub fn read_program(&self) -> Program {
        let reader = read_only_step(&self.file, if self.parse_ext { Extensions::All } else { Extensions::None });
        reader.unwrap_or_else(|error| exit::fail(exit::FAILED, error)).into_program()
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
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

pub(super) fn pass_on_warnings(path: &Path, reader: &mut Reader) {
    reader.take_warnings().iter().for_each(|warning| exit::warn(format_args!("{}: {warning}", name(path))));
}

fn read_only_step(path: &Path, extensions: Extensions) -> Result<Reader<'static>, String> {
    let mut reader = reader(path, extensions);
    reader.read_only_step().map_err(|error| format!("{}: {error}", name(path)))?;
    pass_on_warnings(path, &mut reader);
    Ok(reader)
}

pub(super) fn read_modules(paths: &[PathBuf], parses_all: bool) -> Result<Program, String> {
    let mut system = System::default();
    for path in paths {
        let reader = read_only_step(path, if parses_all { Extensions::All } else { Extensions::Names })?;
        let is_nameless = reader.shows_numbers();
        let mut module = reader.into_program();
        if is_nameless {
            exit::warn(format_args!("{}: without 'c output' lines, the module shares no atom", name(path)));
            module.shows.clear();
        }
        system.add(name(path), module);
    }
    Ok(system.program)
}
