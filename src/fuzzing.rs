//! What the targets in `fuzz/` run. It exists only under `--cfg fuzzing`.

use serde_json::Value;

use crate::engine::Limits;
use crate::format::{self, Extensions, Reader, Target};
use crate::runtime::{Model, ModelKind, Observer, Options};
use crate::tasks::{BanditSettings, Caching, Outlook, Steps};
use crate::{Program, cli, read};

/// Larger programs are only read, since solving them would slow the fuzzer down.
const MOST_ATOMS: usize = 200;

/// Four inputs, two of them true together only in a cycle, with a disjunction and an objective.
const STREAM_PROGRAM: &str = "asp 1 0 0\n5 1 2\n5 2 1\n5 3 0\n5 4 2\n1 0 2 5 6 0 1 3\n1 0 0 0 2 5 4\n\
    8 0 1 1 1\n8 1 0 1 2\n2 0 2 5 1 6 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n4 6 d(\"\\\") 1 4\n4 1 x 1 5\n4 1 y 1 6\n0\n";

struct Quiet;

impl Observer for Quiet {
    fn model(&mut self, model: &Model, _: ModelKind) {
        model.names().for_each(drop);
    }
}

/// Whatever is read has only models that pass verification, and can be read again once it is written.
pub fn read_and_solve(input: &[u8]) {
    let Ok(mut reader) = Reader::new(input, Extensions::All) else { return };
    let mut options = Options {
        verify: true,
        models: Some(3),
        limits: Limits { conflicts: 50, ..Limits::NONE },
        ..Options::default()
    };
    options.settings.domain = Some(Default::default());
    let mut steps = Steps::new(Outlook::Steps);
    while reader.read_step().is_ok_and(|has_step| has_step) && reader.program().atom_count() <= MOST_ATOMS {
        steps.solve(reader.program(), &options, &mut Quiet).unwrap();
        read_back(reader.program());
    }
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
