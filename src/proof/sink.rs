//! Where the lines of a proof go.

use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex};

use super::check::{Claim, HEADER};
use crate::support::{Interrupt, Lines, lock};

/// The bytes that are buffered. A higher value makes fewer system calls.
const BUFFER_SIZE: usize = 1 << 18;

type File = BufWriter<Box<dyn Write + Send>>;

/// The first error ends the proof and interrupts the search. Clones share the file.
#[derive(Clone)]
pub(crate) struct ProofSink {
    lines: Arc<Mutex<Lines<File>>>,
    interrupt: Interrupt,
}

impl ProofSink {
    pub fn new(out: Box<dyn Write + Send>, interrupt: Interrupt) -> Self {
        let lines = Lines::new(BufWriter::with_capacity(BUFFER_SIZE, out));
        let sink = Self { lines: Arc::new(Mutex::new(lines)), interrupt };
        sink.line(HEADER.as_bytes());
        sink
    }

    /// Returns the line's number.
    pub(super) fn line(&self, text: &[u8]) -> u64 {
        let mut lines = lock(&self.lines);
        if !lines.line(text) {
            self.interrupt.raise();
        }
        lines.count
    }

    /// Only the last line claims anything, and it is written only after all the others. `model` has the numbers of the
    /// true atoms.
    pub fn finish(&self, claim: Option<&Claim>, model: &[u32]) -> io::Result<()> {
        fn listed(start: &str, numbers: &[impl std::fmt::Display]) -> String {
            numbers.iter().fold(start.into(), |text, number| text + " " + &number.to_string())
        }
        if claim.is_some_and(|claim| *claim != Claim::Unsatisfiable) {
            self.line(listed("model", model).as_bytes());
        }
        let last = claim.map(|claim| match claim {
            Claim::Unsatisfiable => "end unsatisfiable".into(),
            Claim::Satisfiable => "end satisfiable".into(),
            Claim::Optimum(costs) => listed("end optimum", costs),
        });
        if let Some(text) = last {
            self.line(text.as_bytes());
        }
        lock(&self.lines).flush()
    }
}
