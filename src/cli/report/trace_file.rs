//! The file of `--trace`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::cli::exit;
use crate::cli::output_file::OutputFile;
use crate::support::Interrupt;

/// Stops the search when a write fails, since the failure is reported only after it.
pub(in crate::cli) struct TraceFile {
    file: OutputFile,
    interrupt: Interrupt,
}

impl TraceFile {
    /// Ends the process if the file cannot be made.
    pub fn create(path: &Path, interrupt: Interrupt) -> Self {
        let file = File::create(path).unwrap_or_else(|error| {
            exit::fail(exit::NOT_RUN, format_args!("{}: cannot write the trace: {error}", path.display()))
        });
        Self { file: OutputFile::new(file), interrupt }
    }
}

impl Write for TraceFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map(|()| bytes.len()).inspect_err(|_| self.interrupt.raise())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
