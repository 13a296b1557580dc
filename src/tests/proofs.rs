//! Proofs of random programs verify, and none verifies for a program of which its claim is false.

use std::fs::File;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use proptest::prelude::*;

use super::cases::{Case, Mix, Statement, programs};
use super::harness::{Record, config, read, seeds};
use super::oracle::{Oracle, holds};
use super::{redundancy, relaxation, stress};
use crate::compile::Settings;
use crate::engine::{Stats, Tuning};
use crate::program::Program;
use crate::proof::ProofSink;
use crate::proof::check::{CheckError, Claim, prepare, veripb};
use crate::relaxation::Relaxing;
use crate::runtime::{Options, Strategy as Optimizer, TaskError};
use crate::support::lock;
use crate::tasks::prove;

/// Takes so many bytes, like a disk.
#[derive(Clone)]
struct Disk(Arc<Mutex<Vec<u8>>>, usize);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut content = lock(&self.0);
        let count = bytes.len().min(self.1 - content.len());
        content.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn options(seed: u64) -> Options {
    let tuning = if seed.is_multiple_of(5) { Tuning::default() } else { Tuning::aggressive(seed) };
    let relaxing = if seed % 7 < 2 { Relaxing::Off } else { Relaxing::Always };
    let strategy = [Optimizer::Auto, Optimizer::Descent, Optimizer::Cores][seed as usize / 30 % 3];
    Options { settings: Settings { tuning, relaxing, ..Settings::default() }, strategy, ..Options::default() }
}

pub(super) fn write_proof(program: &Program, seed: u64, room: usize) -> (String, Result<Stats, TaskError>) {
    let (disk, options) = (Disk(Arc::default(), room), options(seed));
    let sink = ProofSink::new(Box::new(disk.clone()), options.settings.interrupt.clone());
    let verdict = prove(program, &options, sink, &mut Record::default());
    (String::from_utf8(lock(&disk.0).clone()).unwrap(), verdict.map(|verdict| verdict.stats))
}

pub(super) fn check(program: &Program, proof: &str) -> Result<Claim, CheckError> {
    let folder = tempfile::tempdir()?;
    let create = |name| File::create(folder.path().join(name)).map(io::BufWriter::new);
    let claim = prepare(program, proof.as_bytes(), create(veripb::FORMULA)?, create(veripb::DERIVATION)?)?;
    if claim != Claim::Satisfiable {
        veripb::judge(&veripb::command(&veripb::find()?, folder.path()).output()?)?;
    }
    Ok(claim)
}

/// All of the check but VeriPB's.
fn refusal(aspif: &str, proof: &str) -> String {
    prepare(&read(aspif), proof.as_bytes(), io::sink(), io::sink())
        .map_or_else(|error| error.to_string(), |_| "none".into())
}

#[track_caller]
fn verified(aspif: &str, seed: u64) -> (Claim, String, Stats) {
    let program = read(aspif);
    let (proof, stats) = write_proof(&program, seed, usize::MAX);
    let claim = check(&program, &proof).unwrap_or_else(|error| {
        let end = if let CheckError::Rejected { line, .. } = error { line as usize } else { 0 };
        let last: Vec<&str> = proof.lines().take(end).skip(end.saturating_sub(40)).collect();
        panic!("seed {seed}: {error}\n{}\nfor\n{aspif}", last.join("\n"))
    });
    (claim, proof, stats.unwrap())
}

pub(super) fn truth(case: &Case) -> Claim {
    match Oracle::new(case, 0).answers().into_iter().next() {
        None => Claim::Unsatisfiable,
        Some(best) if best.costs.is_empty() => Claim::Satisfiable,
        Some(best) => Claim::Optimum(best.costs),
    }
}

/// The case with one rule or edge less, or with one weight changed.
pub(super) fn changed(case: &Case, rng: &mut Rng) -> Case {
    let mut case = case.clone();
    let (statements, step) = (&mut case.steps[0], rng.i32(1..4));
    let index = rng.usize(..statements.len());
    match &mut statements[index] {
        Statement::Minimize { terms, .. } => {
            rng.choice(terms).into_iter().for_each(|term| term.1 = term.1.saturating_sub(step))
        }
        Statement::Rule { bound: Some(_), body, .. } if rng.bool() => {
            rng.choice(body).into_iter().for_each(|term| term.1 /= 2)
        }
        // The others keep their numbers, so that the proof fails for the right reason.
        rule @ Statement::Rule { .. } => {
            *rule = Statement::Rule { is_choice: true, head: vec![], bound: None, body: vec![] }
        }
        Statement::Edge { to, .. } => *to = 7,
        _ => _ = statements.remove(index),
    }
    case
}

/// Returns how many false claims were rejected.
fn verifies_only_the_truth(case: &Case, seed: u64) -> (usize, Stats) {
    let (claim, proof, stats) = verified(&case.aspif(), seed);
    assert_eq!(claim, truth(case));
    let mut rng = Rng::with_seed(seed);
    let others = (0..3).map(|_| changed(case, &mut rng));
    let is_false = |other: &Case| match (&claim, truth(other)) {
        (Claim::Satisfiable, truth) => truth == Claim::Unsatisfiable,
        (claim, truth) => *claim != truth,
    };
    let reject = |other: &Case| {
        let result = check(&read(other.aspif()), &proof);
        assert!(matches!(result, Err(CheckError::Rejected { .. })), "seed {seed}: {result:?} for {other:?}");
    };
    (others.filter(is_false).inspect(reject).count(), stats)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    #[ignore = "needs veripb"]
    fn programs_of_every_kind_are_proved(case in programs(Mix { minimize: 5, ..Mix::ALL }), seed in 0..9000u64) {
        verifies_only_the_truth(&case, seed);
    }

    #[test]
    #[ignore = "needs veripb"]
    fn costs_of_64_bits_are_proved(case in programs(Mix { minimize: 8, ..Mix::ALL }), seed in 0..9000u64) {
        let (program, answers) = super::heavy_costs::made_heavy(&case, &mut Rng::with_seed(seed));
        if let Some(best) = answers.first().filter(|best| !best.costs.is_empty()) {
            let proof = write_proof(&program, seed, usize::MAX).0;
            assert_eq!(check(&program, &proof).unwrap(), Claim::Optimum(best.costs.clone()));
        }
    }

    /// With one answer set assumed, an axiom that excludes it ends in a conflict.
    #[test]
    #[ignore = "needs veripb"]
    fn no_loop_formula_excludes_an_answer_set(case in programs(Mix { disjunctions: 10, minimize: 0, ..Mix::ALL })) {
        let oracle = Oracle::new(&case, 0);
        let Some(model) = oracle.answers().pop().map(|answer| answer.atoms) else { return Ok(()) };
        let (atoms, mut fixed) = (1..=oracle.atoms, case.clone());
        let literals = atoms.clone().map(|atom| if holds(atom, model) { atom } else { -atom });
        fixed.steps[0].extend(literals.map(Statement::Assume));
        let mut proof = String::from("dagasp proof 1\n");
        for set in (1..1 << oracle.atoms).filter(|set| set & oracle.inputs == 0) {
            let members = atoms.clone().filter(|&atom| holds(atom, set)).map(|atom| format!(" {atom}"));
            proof += &format!("unfounded{}\n", String::from_iter(members));
        }
        let last_line = proof.lines().count() as u64 + 1;
        let result = check(&read(fixed.aspif()), &(proof + "end unsatisfiable\n"));
        assert!(matches!(result, Err(CheckError::Rejected { line, .. }) if line == last_line), "{result:?}");
    }
}

#[test]
#[ignore = "needs veripb"]
fn merged_gates_are_proved() {
    let refuted = seeds(5).filter(|&seed| {
        let (mut rng, mut case) = (Rng::with_seed(!seed), redundancy::twins(&mut Rng::with_seed(seed)));
        // Only the equality of twins refutes these.
        let atom = rng.i32(4..=6);
        let unequal = [[atom, atom + 6], [-atom, -atom - 6]].map(|body| Statement::rule(false, vec![], &body));
        case.steps[0].extend(unequal);
        verified(&case.aspif(), seed).0 == Claim::Unsatisfiable
    });
    assert!(refuted.count() > config().cases as usize / 10);
}

#[test]
#[ignore = "needs veripb"]
fn the_relaxation_and_its_cuts_are_proved() {
    let (mut rejected, mut work) = (0, Stats::default());
    for seed in seeds(1) {
        // Default intervals let the relaxation run before the search is over.
        let (count, stats) =
            verifies_only_the_truth(&relaxation::case(seed), seed / 6 * if seed % 4 == 0 { 1 } else { 5 });
        rejected += count;
        work += stats;
    }
    for seed in seeds(10) {
        work += verified(&packing(&mut Rng::with_seed(seed)), 5 * seed).2;
    }
    let counts = [rejected as u64, work.cuts, work.relaxation_conflicts, work.relaxation_implied];
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

/// Too many items for cores alone: capacities, exclusions, a sum with several bounds, edges, and some priorities.
fn packing(rng: &mut Rng) -> String {
    const ITEMS: i32 = 26;
    let terms = |rng: &mut Rng, weights: std::ops::Range<i32>| {
        format!(
            "{ITEMS}{}",
            (1..=ITEMS).map(|item| format!(" {item} {}", rng.i32(weights.clone()))).collect::<String>()
        )
    };
    let mut lines: Vec<String> = (1..=ITEMS).map(|item| format!("1 1 1 {item} 0 0")).collect();
    lines.extend((0..2).map(|_| format!("1 0 0 1 300 {}", terms(rng, 5..50))));
    lines.extend((0..rng.u8(..20)).map(|_| format!("1 0 0 0 2 {} {}", rng.i32(1..=13), rng.i32(14..=ITEMS))));
    lines.extend((0..rng.u8(..25)).map(|_| format!("8 {} {} 1 {}", rng.u8(..8), rng.u8(..8), rng.i32(1..=ITEMS))));
    let load = terms(rng, 1..6);
    for step in 1..=4 {
        lines.push(format!("1 0 1 {} 1 {} {load}\n2 0 1 {0} {}", ITEMS + step, 8 * step, rng.i32(10..40)));
    }
    lines.extend(
        (0..rng.i32(1..=3))
            .map(|priority| format!("2 {priority} {}", terms(rng, if priority == 0 { -60..-10 } else { -3..1 }))),
    );
    format!("asp 1 0 0\n{}\n0\n", lines.join("\n"))
}

#[test]
#[ignore = "needs veripb"]
fn every_technique_is_proved() {
    let (mut work, mut kinds) =
        (Stats::default(), [("unfounded", 0), ("cycle", 0), ("count", 0), ("del id", 0), ("qed", 0)]);
    for seed in seeds(5) {
        let (_, proof, stats) = verified(&stress::program(&mut Rng::with_seed(seed)), seed);
        work += stats;
        kinds
            .iter_mut()
            .for_each(|(kind, count)| *count += proof.lines().filter(|line| line.starts_with(*kind)).count());
    }
    assert!(
        [work.eliminated, work.vivified, work.deleted, work.decomposed_sums].iter().all(|&count| count > 100),
        "{work:?}"
    );
    assert!(kinds.iter().all(|kind| kind.1 > 10), "{kinds:?}");
}

/// `{1; 2}. 3 :- 4. 4 :- 3. 3 :- 1. #external 5. #edge (0,1) : 1. #edge (1,0) : 2. #minimize { -2: 1; -3: 2 }.`
pub(super) const SMALL: &str = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 1 3 0 1 4\n1 0 1 4 0 1 3\n1 0 1 3 0 1 1\n5 5 0\n\
    8 0 1 1 1\n8 1 0 1 2\n2 0 2 1 -2 2 -3\n0\n";

#[test]
fn the_checker_names_what_it_does_not_take() {
    let cases = [
        ("a >= 1;", "no step"),
        ("@c1 a >= 1;", "no step"),
        ("rup 1 x0 >= 1; a >= 1;", "no step"),
        ("rup 1 x0 >= 1 %;", "no step"),
        ("rup 1 x0 >= 1\ra >= 1;", "no step"),
        ("pbc >= 1 : subproof a >= 1;", "no step"),
        ("red 1 a1 >= 1 : a1 -> 1;", "no step"),
        ("rup >= 1 : @c1 ~; a >= 1 : @c1 ~;", "no step"),
        ("soli a1;", "no step"),
        ("rup a1 ==> 1 a2 >= 1;", "no step"),
        ("rup 1 a1 >= 1 1;", "no step"),
        ("rup 01 a1 >= 1;", "no step"),
        ("rup 1 a1-5 >= 1;", "no step"),
        ("pbc 1 a1 >= 1;", "no step"),
        ("@c01 rup >= 0;", "no step"),
        ("@fq1 rup >= 0;", "no step"),
        ("@c1 setlvl 1;", "no step"),
        ("del id 1 : a1 -> 1;", "no step"),
        ("pol a1 0 *;", "no step"),
        ("pol a1 2 m;", "no step"),
        ("pol a1 2 -;", "no step"),
        ("pol a1 a2;", "no step"),
        ("pol a1 +;", "no step"),
        ("pol @c1;", "no constraint @c1"),
        ("@c1 rup >= 0;\ndel id @c1;\npol @c1;", "no constraint @c1"),
        ("@c1 pbc >= 0 : subproof\npol @c1;", "no constraint @c1"),
        ("pol -1000;", "no constraint -1000"),
        ("qed;", "no proof by contradiction"),
        ("pbc >= 1 : subproof\nend unsatisfiable", "is open"),
        ("and x0 a1", "new variable"),
        ("and a3 a1", "new variable"),
        ("and ~x1 a1", "new variable"),
        ("and x2 a1\nand x2 ~a1", "new variable"),
        ("and x1 a1\nand x2 a2\nand x1 a1\nand x2 a1", "line 5"),
        ("and x1 ~x1", "cannot be defined"),
        ("count 1 x1 x2", "cannot be defined"),
        ("and x1 a1;a", "no literal"),
        ("unfounded 3 5", "an input"),
        ("unfounded 6", "no atom 6"),
        ("cycle", "needs an edge"),
        ("cycle 1", "no cycle"),
        ("cycle 1 3", "no edge 3"),
        ("end optimum -3", "needs a model"),
        ("model 2\nend optimum -4", "the costs are [-3]"),
        ("model 2\nend optimum -3 0", "the costs are [-3]"),
        ("model 2 3 4\nend satisfiable", "unfounded"),
        ("model 1 2 3 4\nend optimum -5", "cycle"),
        ("model 1\nend satisfiable", "rule 4"),
        ("model 2\nend satisfiable\nmodel 1", "nothing may follow"),
        ("rup >= 0; \r\n\nmodel 2\r\nend optimum -3\r\n \n", "none"),
        ("model 2", "without a claim"),
        ("unfounded 3 4\ncycle 2 1\nmodel 2\nend optimum -3", "none"),
    ];
    for (lines, cause) in cases {
        let refusal = refusal(SMALL, &format!("dagasp proof 1\n{lines}\n"));
        assert!(refusal.contains(cause), "{lines}: {refusal}");
    }
    assert!(refusal(SMALL, "dagasp proof 2\n").contains("version '2'"));
}

#[test]
#[ignore = "needs veripb"]
fn false_claims_fail_although_their_witnesses_are_taken() {
    let result =
        |lines: &str| check(&read(SMALL), &format!("dagasp proof 1\n{lines}\n")).map_err(|error| error.to_string());
    assert_eq!(result("cycle 1 2\nmodel 2\nend optimum -3"), Ok(Claim::Optimum(vec![-3])));
    let wrong = [
        ("model 2\nend optimum -3", "line 3"),
        ("cycle 1 2\nmodel 1 3 4\nend optimum -2", "line 4"),
        ("unfounded 1\nunfounded 2\nunfounded 1 2 3 4\nmodel\nend optimum 0", "line 6"),
        ("cycle 1 2\nrup 1 ~a2 >= 1;\nend unsatisfiable", "line 3"),
        ("pbc >= 1 : subproof\nqed;\nend unsatisfiable", "line 3"),
        ("pbc 1 x0 >= 1 : subproof\nend unsatisfiable", "line 3"),
    ];
    for (lines, place) in wrong {
        assert!(result(lines).is_err_and(|error| error.starts_with(place)), "{lines}: {:?}", result(lines));
    }
}

#[test]
fn a_full_disk_leaves_no_claim() {
    let aspif = relaxation::case(4).aspif();
    let (whole, _) = write_proof(&read(&aspif), 1, usize::MAX);
    assert_eq!(refusal(&aspif, &whole), "none");
    for room in (0..whole.len()).rev().filter(|room| whole.len() - room < 60 || room % 97 == 0) {
        let (proof, result) = write_proof(&read(&aspif), 1, room);
        assert!(matches!(result, Err(TaskError::ProofNotWritten(_))) && proof == whole[..room]);
        assert!(["cut off", "without a claim"].iter().any(|cause| refusal(&aspif, &proof).contains(cause)));
    }
}
