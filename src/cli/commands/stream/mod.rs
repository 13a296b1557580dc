//! `dagasp stream`: reads changes to the inputs, one JSON object a line, and answers each with one line.

mod protocol;

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::Duration;

use clap::ValueEnum;
use encoding_rs_io::DecodeReaderBytesBuilder;
use rustc_hash::FxHashSet;
use serde_json::json;

use self::protocol::Vocabulary;
use crate::api::Control;
use crate::cli::args::Tune;
use crate::cli::exit;
use crate::cli::input::{self, Input};
use crate::cli::report::text;
use crate::program::Program;
use crate::runtime::{Best, Options};
use crate::tasks::{self, BanditSettings, Caching};

#[derive(clap::Args)]
#[command(mut_arg("files", |file| file.value_name("PROGRAM").default_value(None).required(true)))]
pub(in crate::cli) struct Stream {
    #[command(flatten)]
    input: Input,
    /// Print what entered and left the model, in place of the model
    #[arg(long)]
    delta: bool,
    /// Make each core subset-minimal
    #[arg(long)]
    explain: bool,
    /// Give up on a tick after this many milliseconds; 0 never does
    #[arg(long, value_name = "MS")]
    tick_limit: Option<u32>,
    /// Vary the search
    #[arg(long, value_name = "N", default_value = "0", hide_default_value = true)]
    seed: u64,
    #[command(flatten)]
    tune: Tune,
    /// What a tick hands on [default: lbd, or bandit with one of its flags]
    #[arg(long, value_name = "POLICY", ignore_case = true)]
    cache: Option<Policy>,
    /// How fast the bandit's weights follow the rewards [default: 0.1]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    learning_rate: Option<f64>,
    /// How many clauses the bandit keeps active [default: 3000]
    #[arg(long, value_name = "K")]
    cache_active: Option<usize>,
    /// How many it keeps in all [default: 6000]
    #[arg(long, value_name = "N")]
    cache_size: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Policy {
    Bandit,
    Lbd,
    None,
    Restart,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&rate| rate > 0.0 && rate <= 1.0).ok_or("expected a number above 0 and at most 1")
}

impl Stream {
    fn caching(&self) -> Caching {
        let tunes_bandit = self.learning_rate.is_some() || self.cache_active.or(self.cache_size).is_some();
        let policy = self.cache.unwrap_or(if tunes_bandit { Policy::Bandit } else { Policy::Lbd });
        if tunes_bandit && policy != Policy::Bandit {
            exit::warn("--learning-rate, --cache-active and --cache-size have no effect without --cache=bandit");
        }
        let usual = BanditSettings::default();
        let active = self.cache_active.unwrap_or(usual.active.min(self.cache_size.unwrap_or(usize::MAX)));
        let size = self.cache_size.unwrap_or(usual.size.max(active));
        if active > size {
            exit::fail(exit::BAD_COMMAND_LINE, "--cache-active exceeds --cache-size");
        }
        match policy {
            Policy::Bandit => Caching::Bandit(BanditSettings {
                learning_rate: self.learning_rate.unwrap_or(usual.learning_rate),
                active,
                size,
            }),
            Policy::Lbd => Caching::Glue,
            Policy::None => Caching::Phases,
            Policy::Restart => Caching::Nothing,
        }
    }

    pub fn run(&self) -> i32 {
        let tuning = self.tune.tuning(self.seed);
        if self.input.files.iter().any(|path| input::is_stdin(path)) {
            exit::fail(exit::NOT_RUN, "the program must be in a file, since the changes come on standard input");
        }
        let (caching, program) = (self.caching(), self.input.read_program());
        let vocabulary = Vocabulary::of(&program);
        if vocabulary.is_empty() {
            exit::warn("the program shows no external atom, so no line can change it");
        }
        let mut options = Options { explain: self.explain, ..Options::default() };
        options.settings.tuning = tuning;
        let (control, mut stream) = Control::for_stream(&program, options, caching);
        stream.limit = self.tick_limit.filter(|&limit| limit > 0).map(|limit| Duration::from_millis(limit.into()));

        serve((control, stream), &vocabulary, Replies::new(&program, self.delta), io::stdin(), io::stdout().lock());
        0
    }
}

fn serve(
    (mut control, mut stream): (Control, tasks::Stream),
    vocabulary: &Vocabulary,
    mut replies: Replies,
    input: impl Read,
    mut out: impl Write,
) {
    let lines = BufReader::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input));
    for (number, line) in (1u64..).zip(lines.split(b'\n')) {
        let line =
            line.unwrap_or_else(|error| exit::fail(exit::FAILED, format_args!("cannot read line {number}: {error}")));
        let composed = match vocabulary.changes(&line) {
            _ if line.trim_ascii().is_empty() => continue,
            Ok(changes) => {
                changes.into_iter().for_each(|literal| stream.set(literal));
                let solution = control.tick(&mut stream).unwrap_or_else(|error| exit::fail(exit::FAILED, error));
                replies.answer(&solution, &stream)
            }
            Err(cause) => write!(replies.line, r#"{{"error": {}, "line": {number}"#, json!(cause)),
        };
        exit::unless_written(composed.and_then(|()| replies.send(&mut out)));
    }
}

/// The replies to `input`, for the fuzzer.
#[cfg(fuzzing)]
pub(crate) fn replies(program: &Program, caching: Caching, is_delta: bool, input: &[u8]) -> Vec<u8> {
    let stream = Control::for_stream(program, Options { explain: is_delta, ..Options::default() }, caching);
    let mut out = Vec::new();
    serve(stream, &Vocabulary::of(program), Replies::new(program, is_delta), input, &mut out);
    out
}

struct Replies<'a> {
    program: &'a Program,
    ticks: u64,
    /// Under `--delta`, the names of the last model.
    previous: Option<Vec<Cow<'a, [u8]>>>,
    /// The reply so far, without its closing brace.
    line: Vec<u8>,
}

impl<'a> Replies<'a> {
    fn new(program: &'a Program, is_delta: bool) -> Self {
        Self { program, ticks: 0, previous: is_delta.then(Vec::new), line: Vec::new() }
    }

    fn answer(&mut self, solution: &Best, stream: &tasks::Stream) -> io::Result<()> {
        let result = match (&solution.model, solution.is_proven) {
            (Some(model), true) if !model.costs().is_empty() => "OPTIMUM FOUND",
            (Some(_), _) => "SATISFIABLE",
            (None, true) => "UNSATISFIABLE",
            (None, false) => "UNKNOWN",
        };
        self.ticks += 1;
        write!(self.line, r#"{{"tick": {}, "result": "{result}""#, self.ticks)?;
        if solution.model.is_none() && solution.is_proven {
            return self.names("core", stream.core_names(self.program).iter().map(Vec::as_slice));
        }
        let Some(answer) = &solution.model else { return Ok(()) };
        if !answer.costs().is_empty() {
            write!(self.line, r#", "costs": {:?}"#, answer.costs())?;
        }
        let values = answer.integers.symbols(&self.program.integers);
        let after = answer.names(self.program).map(Cow::from).chain(values.iter().map(|value| value.to_vec().into()));
        let after = Vec::from_iter(after);
        let Some(before) = self.previous.take() else { return self.names("model", after.iter().map(|name| &name[..])) };
        for (key, names, others) in [("entered", &after, &before), ("left", &before, &after)] {
            let mut seen: FxHashSet<_> = others.iter().map(|name| &name[..]).collect();
            self.names(key, names.iter().map(|name| &name[..]).filter(|&name| seen.insert(name)))?;
        }
        self.previous = Some(after);
        Ok(())
    }

    fn names<'n>(&mut self, key: &str, names: impl Iterator<Item = &'n [u8]>) -> io::Result<()> {
        write!(self.line, r#", "{key}": ["#)?;
        for (index, name) in names.enumerate() {
            self.line.extend_from_slice(if index > 0 { b", " } else { b"" });
            serde_json::to_writer(&mut self.line, &text(name))?;
        }
        self.line.write_all(b"]")
    }

    fn send(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.line.extend_from_slice(b"}\n");
        out.write_all(&self.line)?;
        self.line.clear();
        out.flush()
    }
}
