//! Counts, marginals and samples against brute force, and against listing on programs that have a shape.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;
use proptest::prelude::*;

use super::cases::{Case, Mix, programs};
use super::harness::{answer, config, read, seeds};
use super::oracle::{Answer, Oracle};
use super::{relaxation, stress};
use crate::engine::Tuning;
use crate::program::{Program, Semantics};
use crate::runtime::{Model, ModelKind, Observer, Options, Projection};
use crate::support::Interrupt;
use crate::tasks::Steps;
use crate::tasks::count::{CountError, CountResult, Question, Weight, count, parse_probability};
use crate::tuning::Thin;

/// Takes every problem for long and thin.
fn thin(block: usize) -> Thin {
    Thin { fewest_vars: 0, most_states: f64::INFINITY, block }
}

/// Mostly without listing, and often in short blocks, with a cache that evicts all the time or with an oracle that is
/// asked at once.
fn setup(seed: u64) -> (Options, Question) {
    let mut options = Options::default();
    if seed.is_multiple_of(3) {
        options.settings.tuning = Tuning::aggressive(seed);
    }
    if seed % 11 < 5 {
        options.settings.tuning.thin = thin(1 << (seed % 11));
    }
    let cache_bytes = [1 << 20, 1 << 20, 500, 0][seed as usize % 4];
    (
        options,
        Question {
            skips_listing: !seed.is_multiple_of(7),
            cache_bytes,
            wants_distribution: true,
            ..Question::default()
        },
    )
}

fn counted(program: &Program, options: &Options, question: &Question) -> CountResult {
    let result = count(program, options, question, &mut |_| {}).unwrap();
    assert!(result.verdict.is_exhausted);
    result
}

fn sum<'a>(weights: impl Iterator<Item = &'a Weight>) -> Weight {
    weights.fold(Weight::default(), |mut sum, weight| {
        sum += weight;
        sum
    })
}

fn agrees_with_brute_force(case: &Case, seed: u64) {
    let (program, oracle, mut rng) = (read(case.aspif()), Oracle::new(case, 0), Rng::with_seed(seed));
    let ((mut options, mut question), mut answers) = (setup(seed), oracle.answers());
    if seed.is_multiple_of(5) {
        options.settings.semantics = Semantics::Supported;
        answers = oracle.answers_where(|model| oracle.is_supported(model));
    }
    let projection = oracle.projection().filter(|_| rng.u8(..4) > 0);
    options.projection = if projection.is_some() { Projection::Auto } else { Projection::None };
    let projection = projection.unwrap_or(u32::MAX);
    let is_weighted = rng.bool();
    let weighted = (1..=oracle.atoms).filter(|atom| is_weighted && projection >> (atom - 1) & 1 == 1);
    let probability =
        |atom| (format!("a{atom}").into(), ["0.5", "0.25", "0.9", "0.013", "0.7", "0.3", "1", "0"][rng.usize(..8)]);
    let weighted = weighted.map(probability).step_by(2).map(|(name, text)| (name, parse_probability(text).unwrap()));
    question.probabilities = weighted.collect();
    question.is_optimal = rng.bool();
    let weigh = |answer: &Answer| {
        let mut weight = Weight::from(1);
        for (name, probability) in &question.probabilities {
            weight *= &probability[usize::from(!answer.names.contains(str::from_utf8(name).unwrap()))];
        }
        weight
    };
    answers.retain(|answer| !weigh(answer).is_zero());
    let least = answers.first().map(|best| best.costs.clone()).filter(|costs| question.is_optimal && !costs.is_empty());
    answers.retain(|answer| least.as_ref().is_none_or(|least| answer.costs == *least));
    let classes: BTreeMap<_, _> =
        answers.iter().map(|answer| (answer.atoms & projection, (answer, weigh(answer)))).collect();

    let CountResult { count, costs, distribution, .. } = counted(&program, &options, &question);
    assert_eq!((count, costs), (sum(classes.values().map(|class| &class.1)), least), "seed {seed}");
    let Some(mut distribution) = distribution else { return assert!(answers.is_empty()) };
    let marginals = distribution.marginals(&Interrupt::default()).unwrap();
    assert!(marginals.len() >= (projection.count_ones() as usize).min(program.names.len()));
    for (name, weight) in marginals {
        let name = str::from_utf8(&program.names[name]).unwrap();
        let holders = classes.values().filter(|class| class.0.names.contains(name));
        assert_eq!(weight, sum(holders.map(|class| &class.1)), "seed {seed}: {name}");
    }
    for _ in 0..8 {
        let sample = distribution.draw(&program, &mut rng);
        assert!(answers.contains(&answer(sample.names(), sample.costs())), "seed {seed}");
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn counts_marginals_and_samples_are_those_of_brute_force(case in programs(Mix::ALL), seed in 0..9000u64) {
        agrees_with_brute_force(&case, seed);
    }
}

#[test]
fn so_are_those_of_knapsacks_networks_and_reachability() {
    seeds(6).for_each(|seed| agrees_with_brute_force(&relaxation::case(seed), seed / 6));
}

/// A strip, along which statements refer only to atoms nearby. So residuals repeat and fall apart, as on real programs.
fn strip(rng: &mut Rng) -> String {
    const FREE: i32 = 14;
    let (mut text, kinds) = (String::from("asp 1 0 0\n"), [(); 7].map(|()| rng.u8(..4)));
    let mut line = |line: String| writeln!(text, "{line}").unwrap();
    let near = |rng: &mut Rng, place: i32| (place + rng.i32(-2..=2)).clamp(1, FREE);
    let free = |rng: &mut Rng, place| near(rng, place) * if rng.u8(..4) == 0 { -1 } else { 1 };
    let derived = |rng: &mut Rng, place| FREE + near(rng, place);
    for place in 1..=FREE {
        line(format!("1 1 1 {place} 0 0"));
        let (own, mut happens) = (FREE + place, kinds.map(|kind| rng.u8(..3) < kind).into_iter());
        let mut happens = || happens.next().unwrap();
        if rng.u8(..4) == 0 {
            line(format!("1 0 1 {own} 0 1 {}", free(rng, place)));
        }
        for _ in 0..2 * usize::from(happens()) {
            line(format!("1 {} 1 {own} 0 2 {} {}", u8::from(rng.u8(..9) == 0), derived(rng, place), free(rng, place)));
        }
        if happens() {
            line(format!("1 0 1 {own} 0 3 {} {} {}", derived(rng, place), derived(rng, place), free(rng, place)));
        }
        if happens() && rng.bool() {
            let terms = [derived(rng, place), derived(rng, place), free(rng, place), free(rng, place)];
            let terms = terms.map(|literal| format!(" {literal} {}", rng.i32(1..=2))).concat();
            line(format!("1 0 1 {own} 1 {} 4{terms}", rng.i32(2..=4)));
        }
        if happens() && rng.u8(..4) == 0 {
            line(format!("1 0 2 {own} {} 0 1 {}", derived(rng, place), free(rng, place)));
        }
        if happens() && rng.u8(..3) == 0 {
            line(format!("1 0 0 0 2 -{} {}", derived(rng, place), free(rng, place)));
        }
        for _ in 0..2 * usize::from(happens()) {
            let (from, to) = (near(rng, place) / 2, near(rng, place) / 2);
            line(format!(
                "8 {from} {} 1 {}",
                if from == to { to + 1 } else { to },
                if rng.bool() { place } else { free(rng, place) }
            ));
        }
        if happens() && place % 5 == 0 {
            let terms =
                (1..=FREE).filter(|_| rng.bool()).map(|atom| format!(" {atom} {}", 1 + atom % 3)).collect::<Vec<_>>();
            line(format!("1 0 0 1 {} {}{}", rng.i32(6..12), terms.len(), terms.concat()));
        }
        if rng.u8(..3) > 0 {
            line(format!("3 1 {}", if rng.u8(..5) == 0 { own } else { place }));
        }
    }
    text + "0\n"
}

#[derive(Default)]
struct Tally(u64);

impl Observer for Tally {
    fn model(&mut self, _: &Model, _: ModelKind) {
        self.0 += 1;
    }
}

#[test]
fn long_programs_have_as_many_answer_sets_as_listing_finds() {
    let (mut models, mut decisions) = (0, 0);
    for seed in seeds(3) {
        let mut rng = Rng::with_seed(seed);
        let aspif = if seed % 10 == 0 { stress::program(&mut rng) } else { strip(&mut rng) };
        let (program, (mut options, question)) = (read(&aspif), setup(seed));
        options.projection = if rng.u8(..3) == 0 { Projection::Auto } else { Projection::None };
        let (mut tally, goal) = (Tally::default(), crate::runtime::Goal::Ignore);
        let listing = Options { models: Some(0), goal, projection: options.projection, ..Options::default() };
        Steps::default().solve(&program, &listing, &mut tally).unwrap();
        let question = Question { wants_distribution: false, skips_listing: true, ..question };
        let result = counted(&program, &options, &question);
        assert_eq!(result.count, tally.0.into(), "seed {seed}:\n{aspif}");
        if question.cache_bytes > 1000 && options.settings.tuning.thin.fewest_vars > 0 {
            (models, decisions) = (models + tally.0, decisions + result.verdict.stats.choices);
        }
    }
    assert!(decisions < models / 2, "{decisions} decisions for {models} models");
}

/// The support clause of such an atom can look like the clause that ties it to its stand-in.
#[test]
fn an_atom_of_a_head_cycle_follows_its_stand_in() {
    let rules = "1 1 2 1 2 0 0\n1 0 1 3 0 1 1\n1 0 2 3 4 0 1 5\n1 0 1 3 0 2 4 5\n1 0 1 4 0 2 3 5\n8 0 1 1 1\n8 1 0 1 2";
    let (program, (mut options, question)) = (read(format!("asp 1 0 0\n{rules}\n0\n")), setup(4));
    options.settings.tuning.thin = thin(1);
    assert_eq!(counted(&program, &options, &question).count, Weight::from(3));
}

#[test]
fn checks_at_the_border_find_what_propagation_would() {
    let mut fired = [0; 3];
    for seed in seeds(3) {
        let mut rng = Rng::with_seed(seed);
        let aspif = strip(&mut rng);
        let (program, (mut options, question)) = (read(&aspif), setup(4 * seed));
        let [propagated, checked] = [Tuning::default().thin, thin(rng.usize(1..12))].map(|thin| {
            options.settings.tuning.thin = thin;
            let question = Question { wants_distribution: false, skips_listing: true, ..question.clone() };
            counted(&program, &options, &question)
        });
        assert_eq!(checked.count, propagated.count, "seed {seed}:\n{aspif}");
        let found = checked.refutations;
        let found = [found.by_constraints, found.by_founding, found.by_cycles];
        fired.iter_mut().zip(found).for_each(|(programs, found)| *programs += u32::from(found > 0));
    }
    assert!(fired.iter().all(|&programs| programs > config().cases / 100), "{fired:?}");
}

/// Pearson's statistic stays within five standard deviations of its mean.
#[test]
fn samples_are_as_frequent_as_their_weights_say() {
    for seed in 0..24 {
        let case = relaxation::case(seed);
        let (program, answers, (options, mut question)) =
            (read(case.aspif()), Oracle::new(&case, 0).answers(), setup(seed / 3));
        let likely = if seed % 4 == 0 { 0.8 } else { 0.5 };
        question.probabilities = vec![(b"a4".into(), parse_probability(&likely.to_string()).unwrap())];
        let Some(mut distribution) = counted(&program, &options, &question).distribution else { continue };
        let (mut frequencies, mut rng, draws) =
            (BTreeMap::<BTreeSet<String>, f64>::new(), Rng::with_seed(seed), 30 * answers.len());
        for _ in 0..draws {
            *frequencies.entry(answer(distribution.draw(&program, &mut rng).names(), &[]).names).or_default() += 1.0;
        }
        let weight = |answer: &Answer| if answer.names.contains("a4") { likely } else { 1.0 - likely };
        let total: f64 = answers.iter().map(weight).sum();
        let deviation = |answer: &Answer| {
            let expected = draws as f64 * weight(answer) / total;
            (frequencies.get(&answer.names).unwrap_or(&0.0) - expected).powi(2) / expected
        };
        let (statistic, freedom) = (answers.iter().map(deviation).sum::<f64>(), answers.len() as f64 - 1.0);
        assert!((statistic - freedom).abs() <= 5.0 * (2.0 * freedom).sqrt(), "seed {seed}: {statistic} for {freedom}");
    }
}

#[test]
fn lower_bounds_rise_and_stay_below_the_count() {
    let mut aspif = String::from("asp 1 0 0\n");
    let arcs = (0..7).flat_map(|from| (0..7).map(move |to| (from, to))).filter(|arc| arc.0 != arc.1);
    (1..).zip(arcs).for_each(|(atom, (from, to))| writeln!(aspif, "1 1 1 {atom} 0 0\n8 {from} {to} 1 {atom}").unwrap());
    let mut bounds = Vec::new();
    let result =
        count(&read(aspif + "0\n"), &Options::default(), &Question::default(), &mut |bound| bounds.push(bound.clone()));
    bounds.push(result.unwrap().count);
    // The number of labelled directed acyclic graphs on seven nodes.
    assert_eq!(bounds.last(), Some(&1_138_779_265.into()));
    assert!(bounds.len() > 3 && bounds.windows(2).all(|pair| *pair[0].larger(&pair[1]) == pair[1]), "{bounds:?}");
    assert_eq!(*bounds[bounds.len() - 2].larger(&100_000_000.into()), bounds[bounds.len() - 2]);
}

#[test]
fn a_name_that_is_shown_twice_has_one_marginal_and_one_weight() {
    let program = read("asp 1 0 0\n1 1 2 1 2 0 0\n4 1 x 1 1\n4 1 x 1 2\n4 1 y 1 2\n3 1 1\n0\n");
    let probabilities = vec![(b"x".into(), parse_probability("0.1").unwrap())];
    let question = Question { probabilities, wants_distribution: true, ..Question::default() };
    let result = counted(&program, &Options::default(), &question);
    let marginals = result.distribution.unwrap().marginals(&Interrupt::default()).unwrap();
    assert_eq!(Vec::from_iter(marginals.iter().map(|entry| entry.1.to_string())), ["0.3", "0.2"]);
    assert_eq!(result.count.to_string(), "1.2");
    let projected = Options { projection: Projection::Auto, ..Options::default() };
    assert!(matches!(count(&program, &projected, &question, &mut |_| {}), Err(CountError::Weight(..))));
}
