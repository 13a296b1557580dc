//! What the targets in `fuzz/` run. It exists only under `--cfg fuzzing`.

use serde_json::Value;

use crate::engine::Limits;
use crate::format::{self, Elements, Extensions, Hint, Language, Reader, Target, TheorySettings};
use crate::runtime::{Model, ModelKind, Observer, Options};
use crate::tasks::{BanditSettings, Caching, Outlook, Steps};
use crate::tuning::{Setting, Tuning};
use crate::{Counter, Program, cli, read};

/// Larger programs are only read, since solving them would slow the fuzzer down.
const MOST_ATOMS: usize = 200;

/// Four inputs, two of them true together only in a cycle, with a disjunction and an objective.
const STREAM_PROGRAM: &str = "asp 1 0 0\n5 1 2\n5 2 1\n5 3 0\n5 4 2\n1 0 2 5 6 0 1 3\n1 0 0 0 2 5 4\n\
    8 0 1 1 1\n8 1 0 1 2\n2 0 2 5 1 6 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n4 6 d(\"\\\") 1 4\n4 1 x 1 5\n4 1 y 1 6\n0\n";

struct Quiet;

impl Observer for Quiet {
    fn model(&mut self, model: &Model, _: ModelKind) {
        model.names().for_each(drop);
        model.integers().shown(&model.program.integers).for_each(drop);
    }
}

/// Whatever is read has only models that pass verification, and can be read again once it is written.
pub fn read_and_solve(input: &[u8]) {
    if let Ok(reader) = Reader::new(input, Extensions::ALL) {
        solve_steps(reader);
    }
}

/// The same for the statements of aspif after its header. The first byte says what theory atoms mean.
pub fn read_theory(input: &[u8]) {
    let Some((&flags, statements)) = input.split_first() else { return };
    let language = [Language::Detected, Language::Differences, Language::Constraints][usize::from(flags % 3)];
    let is_rational = language == Language::Differences && flags & 4 != 0;
    let text = [b"asp 1 0 0 incremental\n", statements].concat();
    let Ok(mut reader) = Reader::new(&text[..], Extensions::default()) else { return };
    reader.set_theory(TheorySettings {
        language,
        is_rational,
        elements: if flags & 8 != 0 { Elements::KeptApart } else { Elements::MayBeMerged },
        ..TheorySettings::default()
    });
    solve_steps(reader);
}

/// The same for a formula, which is also counted if it is tiny. The first byte stands for the name of its file.
pub fn read_formula(input: &[u8]) {
    const MOST_COUNTED_ATOMS: usize = 12;
    let Some((&name, text)) = input.split_first() else { return };
    let hint = [Hint::None, Hint::Cnf, Hint::WeightedCnf, Hint::Opb][usize::from(name % 4)];
    let Ok(reader) = format::detect(text, hint).and_then(|detected| Reader::of(detected, Extensions::ALL)) else {
        return;
    };
    if let Some(program) = solve_steps(reader).filter(|program| program.atom_count() <= MOST_COUNTED_ATOMS) {
        _ = Counter::new(&program).count().map(|count| count.to_string());
    }
}

/// Each line is a value of `--tune`. No setting that is taken changes the optimum of a small program.
pub fn read_tuning(input: &[u8]) {
    let settings =
        String::from_utf8_lossy(input).lines().filter_map(|line| Setting::parse(line).ok()).collect::<Vec<_>>();
    let program = read(&include_bytes!("../instances/round-trip.aspif")[..]).unwrap();
    let mut options = Options { verify: true, limits: Limits { conflicts: 200, ..Limits::NONE }, ..Options::default() };
    options.settings.tuning = Tuning::default().with(settings);
    let mut costs = Costs::default();
    let verdict = Steps::default().solve(&program, &options, &mut costs).unwrap();
    assert!(costs.last >= Some(164) || costs.last.is_none());
    assert!(!verdict.is_exhausted || costs.last == Some(164));
}

/// Keeping the elements of theory atoms apart leaves the lines of a source as they are.
pub fn rewrite_source(input: &[u8]) {
    let lines = |text: &[u8]| text.iter().filter(|&&byte| byte == b'\n').count();
    if let Ok(text) = cli::with_multisets(input) {
        assert_eq!(lines(&text), lines(input));
    }
}

#[derive(Default)]
struct Costs {
    last: Option<i64>,
}

impl Observer for Costs {
    fn model(&mut self, model: &Model, _: ModelKind) {
        self.last = model.costs().first().copied();
    }
}

/// Returns the program, unless a step is faulty or large.
fn solve_steps(mut reader: Reader) -> Option<Program> {
    let limits = Limits { conflicts: 50, ticks: 100_000, ..Limits::NONE };
    let mut options = Options { verify: true, models: Some(3), limits, ..Options::default() };
    options.settings.domain = Some(Default::default());
    let mut steps = Steps::new(Outlook::Steps);
    while reader.read_step().ok()? {
        if reader.program().atom_count() > MOST_ATOMS {
            return None;
        }
        steps.solve(reader.program(), &options, &mut Quiet).unwrap();
        read_back(reader.program());
    }
    Some(reader.into_program())
}

fn read_back(program: &Program) {
    for target in [Target::Aspif, Target::Smodels] {
        let mut text = Vec::new();
        if format::write(program, target, &mut text).is_ok() {
            read(&text[..]).unwrap_or_else(|error| panic!("{error} in\n{}", String::from_utf8_lossy(&text)));
        }
    }
}

/// The checker never panics, and passes on only lines without an assumption that it has not written itself.
pub fn read_proof(input: &[u8]) {
    let program = read(STREAM_PROGRAM.as_bytes()).unwrap();
    let (proof, mut derivation) = ([b"dagasp proof 1\n", input].concat(), Vec::new());
    let _ = crate::proof::check::prepare(&program, &proof[..], std::io::sink(), &mut derivation);
    let derivation = String::from_utf8(derivation).unwrap();
    for (given, passed) in String::from_utf8_lossy(&proof).split('\n').zip(derivation.split('\n').skip(1)) {
        let steps = passed.matches(';').count() + passed.matches(": subproof").count();
        let rule = passed.split(' ').find(|word| !word.starts_with('@'));
        assert!(given != passed || steps <= 1 && rule != Some("a"), "{given}");
    }
}

/// The two probabilities of a name that is read add up to 1.
pub fn read_weights(input: &[u8]) {
    for (_, [mut shown, hidden]) in cli::parse_probabilities(input).unwrap_or_default() {
        shown += &hidden;
        assert_eq!(shown.to_string(), "1");
    }
}

/// Each reply is one JSON object, and ticks count up without a gap. The first byte picks the flags.
pub fn answer_stream(input: &[u8]) {
    let Some((&flags, lines)) = input.split_first() else { return };
    let policies = [Caching::Glue, Caching::Bandit(BanditSettings::default()), Caching::Phases, Caching::Nothing];
    let program = read(STREAM_PROGRAM.as_bytes()).unwrap();
    let replies = cli::stream_replies(&program, policies[usize::from(flags % 4)], flags & 4 != 0, lines);
    let replies = str::from_utf8(&replies).unwrap().lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    for (tick, reply) in (1..).zip(replies.filter(|reply| !reply["error"].is_string())) {
        assert!(reply["tick"] == tick && reply["result"] != "UNKNOWN", "{reply}");
    }
}
