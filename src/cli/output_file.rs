//! Writing to a file so that a failure, such as a full disk or `ulimit -f`, leaves no part that passes for the whole.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::ops::Range;

/// An unbuffered file that takes back what it has written when a write fails, and then accepts no more.
pub(super) struct OutputFile {
    file: File,
    /// The bytes at the file's end that are known to be ours. Other processes may write to a redirected output too.
    own: Range<u64>,
    failure: Option<String>,
}

impl OutputFile {
    pub fn new(file: File) -> Self {
        Self { file, own: 0..0, failure: None }
    }

    fn length(&self) -> u64 {
        self.file.metadata().map_or(0, |metadata| metadata.len())
    }

    fn take_back(&mut self) {
        // A device or a pipe cannot be cut. Standard error may share the position, and has the message still to write.
        if !self.own.is_empty() && self.file.set_len(self.own.start).is_ok() {
            let _ = self.file.seek(SeekFrom::Start(self.own.start));
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(io::Error::other(failure.clone()));
        }
        let length = self.length();
        if length != self.own.end {
            self.own = length..length;
        }
        let result = self.file.write(bytes);
        match &result {
            Ok(count) => self.own.end += *count as u64,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                self.failure = Some(error.to_string());
                self.take_back();
            }
        }
        result
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
