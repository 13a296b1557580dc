//! Where the lines of a proof go.

use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex};

use super::check::{Claim, HEADER};
use crate::support::{Interrupt, lock};

/// Fewer system calls against memory.
const BUFFER_SIZE: usize = 1 << 18;

/// The first error ends the proof and interrupts the search. Clones share the file.
#[derive(Clone)]
pub(crate) struct ProofSink(Arc<Mutex<Sink>>);

struct Sink {
    out: BufWriter<Box<dyn Write + Send>>,
    lines: u64,
    result: io::Result<()>,
    interrupt: Interrupt,
}

impl ProofSink {
    pub fn new(out: Box<dyn Write + Send>, interrupt: Interrupt) -> Self {
        let out = BufWriter::with_capacity(BUFFER_SIZE, out);
        let sink = Self(Arc::new(Mutex::new(Sink { out, lines: 0, result: Ok(()), interrupt })));
        sink.line(HEADER.as_bytes());
        sink
    }

    /// Returns the line's number.
    pub(super) fn line(&self, text: &[u8]) -> u64 {
        let Sink { out, lines, result, interrupt } = &mut *lock(&self.0);
        if result.is_ok() {
            *result = out.write_all(text).and_then(|()| out.write_all(b"\n")).inspect_err(|_| interrupt.raise());
        }
        *lines += 1;
        *lines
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
        let Sink { out, result, .. } = &mut *lock(&self.0);
        std::mem::replace(result, Ok(())).and_then(|()| out.flush())
    }
}
