//! Runs the solver on aspif text and records what it reports.

use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::deadline;
use super::oracle::{Answer, bit};
use crate::AnswerSet;
use crate::compile::{Settings, Stability};
use crate::engine::Tuning;
use crate::format::{Extensions, Reader};
use crate::program::Program;
use crate::relaxation::Relaxing;
use crate::runtime::{Approximation, Goal, Model, ModelKind, Observer, Options, Strategy as Optimizer, Verdict};
use crate::tasks::{Outlook, Steps};

/// A fixed seed and 1,500 cases, unless proptest's environment variables say otherwise.
pub fn config() -> ProptestConfig {
    deadline::restart();
    let default = ProptestConfig::default();
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { default.cases } else { 1500 };
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { default.rng_seed };
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..default }
}

/// One seed for every `cost` cases. They start at 0, or at `FIRST_SEED` to repeat a failure.
pub fn seeds(cost: u32) -> Range<u64> {
    let first = std::env::var("FIRST_SEED").map_or(0, |text| text.parse().unwrap());
    first..first + u64::from(config().cases / cost)
}

/// Options that ask for everything and verify it, mostly with an engine in which every technique fires at once.
pub fn exhaustive() -> impl Strategy<Value = Options> {
    (0..1_000_000u64).prop_map(varied_options)
}

pub fn varied_options(seed: u64) -> Options {
    let tuning = match seed % 5 {
        0 => Tuning::default(),
        1 => Tuning::extreme(seed),
        _ => Tuning::aggressive(seed),
    };
    let stability =
        [Stability::Unfounded, Stability::Unfounded, Stability::Acyclic, Stability::Both][seed as usize / 40 % 4];
    let relaxing = if seed % 3 == 1 { Relaxing::Auto } else { Relaxing::Always };
    Options {
        strategy: [Optimizer::Auto, Optimizer::Auto, Optimizer::Descent, Optimizer::Cores][seed as usize / 10 % 4],
        threads: [1, 1, 1, 1, 2, 2, 4][seed as usize % 7],
        settings: Settings { tuning, stability, relaxing, ..Settings::default() },
        models: Some(0),
        verify: true,
        ..Options::default()
    }
}

#[derive(Debug, Default)]
pub struct Record {
    pub models: Vec<(Answer, ModelKind)>,
    pub consequences: Vec<BTreeSet<String>>,
    pub optimum: Option<Vec<i64>>,
    pub lower_bounds: Vec<Vec<i64>>,
    pub verdict: Verdict,
}

impl Record {
    /// The models of one kind, cheapest first.
    pub fn sorted(&self, kind: ModelKind) -> Vec<Answer> {
        let mut answers: Vec<_> =
            self.models.iter().filter(|model| model.1 == kind).map(|model| model.0.clone()).collect();
        answers.sort();
        answers
    }
}

fn texts<'a>(names: impl Iterator<Item = &'a [u8]>) -> BTreeSet<String> {
    names.map(|name| String::from_utf8(name.to_vec()).unwrap()).collect()
}

pub fn answer<'a>(names: impl Iterator<Item = &'a [u8]>, costs: &[i64]) -> Answer {
    let names = texts(names);
    let atoms = names.iter().filter_map(|name| name.strip_prefix('a')?.parse().ok()).map(bit).sum();
    Answer { costs: costs.to_vec(), atoms, names }
}

impl From<&AnswerSet<'_>> for Answer {
    fn from(answer_set: &AnswerSet) -> Self {
        answer(answer_set.names(), answer_set.costs())
    }
}

impl Observer for Record {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        let mut answer = answer(model.names(), model.costs());
        let (integers, values) = (&model.program.integers, model.integers());
        answer.names.extend(values.shown(integers).map(|(name, value)| format!("{}={value}", name.escape_ascii())));
        self.models.push((answer, kind));
    }

    fn consequences(&mut self, approximation: &Approximation) {
        self.consequences.push(texts(approximation.names.iter().copied()));
    }

    fn optimum(&mut self, costs: &[i64]) {
        self.optimum = Some(costs.to_vec());
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        self.lower_bounds.push(costs.to_vec());
    }
}

pub fn read(text: impl AsRef<[u8]>) -> Program {
    deadline::restart();
    crate::read(text.as_ref()).unwrap()
}

/// The models of a program of one step, cheapest first.
pub fn models(program: &Program, options: &Options) -> Vec<Answer> {
    let mut record = Record::default();
    let options = Options { goal: Goal::Enumerate, ..options.clone() };
    assert!(Steps::default().solve(program, &options, &mut record).unwrap().is_exhausted);
    record.sorted(ModelKind::Plain)
}

/// One record for each step.
pub fn solve(aspif: &str, options: &Options) -> Vec<Record> {
    solve_each(aspif, |_| options)
}

/// Like [`solve`], with options for each step.
pub fn solve_each<'a>(aspif: &str, options: impl Fn(usize) -> &'a Options) -> Vec<Record> {
    deadline::restart();
    let mut reader = Reader::new(aspif.as_bytes(), Extensions::default()).unwrap();
    let (mut solver, mut records) = (Steps::default(), Vec::new());
    while reader.read_step().unwrap() {
        let mut record = Record::default();
        solver.outlook = if reader.is_incremental() { Outlook::Steps } else { Outlook::Nothing };
        record.verdict = solver.solve(reader.program(), options(records.len()), &mut record).unwrap();
        records.push(record);
    }
    records
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{} threads {:?} {:?} {:?}",
            self.threads, self.settings.tuning, self.settings.stability, self.strategy
        )
    }
}
