//! The flags and the report of the command, for a host that keeps the process and its output to itself.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use clap::Parser;

use super::args::Args;
use super::exit;
use super::report::{Dialect, Halt, Reporter};
pub(crate) use super::theory::TheoryFlags;
use super::watchdog::Duties;
use crate::runtime::{ModelKind, Observer, Options, Reasoning, Verdict};
use crate::support::lock;

/// The flags must be spelt in full.
fn parse(flags: &[String]) -> Result<Args, String> {
    let words = ["dagasp"].into_iter().chain(flags.iter().map(String::as_str));
    let args = Args::try_parse_from(words).map_err(|error| exit::gist(&error))?;
    args.contradiction().map_or(Ok(args), |contradiction| Err(contradiction.into()))
}

pub(crate) fn options(flags: &[String]) -> Result<Options, String> {
    parse(flags).map(|args| args.options())
}

pub(crate) fn theory(flags: &[String]) -> Result<TheoryFlags, String> {
    let theory = parse(flags)?.grounding.theory;
    theory.contradiction().map_or(Ok(theory), |contradiction| Err(contradiction.into()))
}

#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A report whose text the host [takes](Self::take_text) and prints. Each model in it stands between two NUL bytes.
pub(crate) struct Report {
    reporter: Reporter,
    text: Buffer,
    duties: Duties,
    started: Instant,
}

impl Report {
    pub fn new(flags: &[String], inputs: Vec<String>, title: Option<String>) -> Result<Self, String> {
        let mut args = parse(flags)?;
        args.output.marks_models = true;
        title.into_iter().for_each(|title| args.output.title = title);
        let (mut reporter, text) = (Reporter::new(&args.output, inputs, Reasoning::Models, None), Buffer::default());
        reporter.redirect(text.clone());
        reporter.set_dialect(Dialect::default());
        Ok(Self { reporter, text, duties: args.duties(), started: Instant::now() })
    }

    pub fn take_text(&mut self) -> Vec<u8> {
        self.reporter.flush();
        std::mem::take(&mut lock(&self.text.0))
    }

    /// It takes all results but the models, which go [by name](Self::model).
    pub fn observer(&mut self) -> &mut dyn Observer {
        &mut self.reporter
    }

    pub fn begin_step(&mut self, reasoning: Reasoning) {
        self.reporter.reasoning = reasoning;
        self.reporter.begin_step();
    }

    pub fn model<'a>(&mut self, names: impl Iterator<Item = &'a [u8]>, costs: &[i64], kind: ModelKind) {
        self.reporter.named_model(names, costs, kind);
    }

    pub fn end_step(&mut self, verdict: Verdict) {
        self.reporter.end_step(verdict);
    }

    /// Whether the run has to stop, for a signal or at a limit.
    pub fn must_halt(&mut self, is_signalled: bool) -> bool {
        let halt = self.reporter.halt.or(is_signalled.then_some(Halt::Signal));
        self.reporter.halt = halt.or_else(|| self.duties.reached_limit(self.started));
        self.reporter.halt.is_some()
    }

    /// Adds the summary, and returns the exit code.
    pub fn conclude(&mut self, has_failed: bool) -> i32 {
        self.reporter.conclude(self.reporter.halt.or(has_failed.then_some(Halt::Error)))
    }
}
