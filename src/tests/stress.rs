//! Programs hard enough for every technique of the engine to do real work, most of them beyond brute force.
//!
//! Each model is verified against the definitions, and differently tuned engines must agree on what there is.

use std::fmt::Write;

use fastrand::Rng;

use super::harness::{read, seeds, solve, varied_options};
use super::oracle::holds;
use crate::compile::Settings;
use crate::engine::{Stats, Tuning};
use crate::relaxation::Relaxing;
use crate::runtime::{Goal, Model, ModelKind, Observer, Options, Projection, Strategy, TaskError};
use crate::tasks::Steps;

const RANKED: usize = 40;
const FREE: i32 = 22;
const ATOMS: i32 = 44;

/// Free atoms, others defined from them with loops, and constraints near the threshold of satisfiability.
pub fn program(rng: &mut Rng) -> String {
    let mut text = String::from("asp 1 0 0\n");
    let literals = |rng: &mut Rng, count: usize, most: i32, negated: f32, weight: i32| {
        let term = |_| {
            let literal = rng.i32(1..=most) * if rng.f32() < negated { -1 } else { 1 };
            if weight > 0 { format!(" {literal} {}", rng.i32(1..=weight)) } else { format!(" {literal}") }
        };
        format!("{count}{}", (0..count).map(term).collect::<String>())
    };
    let mut line = |line: String| writeln!(text, "{line}").unwrap();
    (1..=FREE).for_each(|atom| line(format!("1 1 1 {atom} 0 0")));
    (1..=ATOMS).for_each(|atom| line(format!("4 3 x{atom:02} 1 {atom}")));
    let has_loops = rng.bool();
    for atom in FREE + 1..=ATOMS {
        let most = if has_loops { ATOMS } else { atom - 1 };
        line(format!("1 0 1 {atom} 0 {}", literals(rng, 2, FREE, 0.5, 0)));
        match rng.u8(..6) {
            0 => line(format!("1 0 1 {atom} 1 5 {}", literals(rng, 7, most, 0.1, 3))),
            1 => line(format!("1 0 2 {atom} {} 0 {}", rng.i32(FREE + 1..=ATOMS), literals(rng, 2, most, 0.1, 0))),
            _ => line(format!("1 0 1 {atom} 0 {}", literals(rng, 2, most, 0.1, 0))),
        }
    }
    (0..rng.usize(50..80)).for_each(|_| line(format!("1 0 0 0 {}", literals(rng, 3, ATOMS, 0.5, 0))));
    (0..2).for_each(|_| line(format!("1 0 0 1 8 {}", literals(rng, 10, ATOMS, 0.5, 1))));
    for _ in 0..rng.usize(0..30) {
        let from = rng.u8(..12);
        line(format!("8 {from} {} {}", (from + rng.u8(1..12)) % 12, literals(rng, 1, ATOMS, 0.3, 0)));
    }
    (0..2).for_each(|priority| line(format!("2 {priority} {}", literals(rng, 20, ATOMS, 0.5, 5))));
    text + "3 6 1 2 3 4 30 31\n0\n"
}

#[test]
fn aggressive_engines_agree_with_the_default() {
    let mut work = Stats::default();
    for seed in seeds(20) {
        let program = program(&mut Rng::with_seed(seed));
        let mut run = |tuning: Tuning, goal, projection| {
            let settings = Settings {
                tuning,
                relaxing: if tuning.seed % 4 == 1 { Relaxing::Always } else { Relaxing::Auto },
                ..Settings::default()
            };
            let options = Options {
                settings,
                models: Some(if goal == Goal::Rank { RANKED as u64 } else { 0 }),
                verify: true,
                goal,
                threads: [1, 1, 1, 2, 4][tuning.seed as usize % 5],
                projection,
                ..Options::default()
            };
            let record = solve(&program, &options).remove(0);
            work += record.verdict.stats;
            record
        };
        let all = run(Tuning::default(), Goal::Enumerate, Projection::None).sorted(ModelKind::Plain);
        let aggressive = Tuning::aggressive(seed);
        assert_eq!(run(aggressive, Goal::Enumerate, Projection::None).sorted(ModelKind::Plain), all, "seed {seed}");

        let best = all.first().map(|best| best.costs.clone());
        assert_eq!(run(aggressive, Goal::Optimum, Projection::None).optimum, best, "seed {seed}");
        let optimal: Vec<_> = all.iter().filter(|answer| Some(&answer.costs) == best.as_ref()).cloned().collect();
        assert_eq!(
            run(aggressive, Goal::AllOptima, Projection::None).sorted(ModelKind::Optimal),
            optimal,
            "seed {seed}"
        );

        let ranked = run(aggressive, Goal::Rank, Projection::None);
        let costs = all.iter().take(RANKED).map(|answer| &answer.costs);
        assert!(ranked.models.iter().map(|model| &model.0.costs).eq(costs), "seed {seed}");

        let projected = ["x01", "x02", "x03", "x04", "x30", "x31"];
        let projections: std::collections::BTreeSet<_> =
            all.iter().map(|answer| projected.map(|name| answer.names.contains(name))).collect();
        assert_eq!(run(aggressive, Goal::Ignore, Projection::Declared).models.len(), projections.len(), "seed {seed}");
    }
    assert!([work.restarts, work.deleted, work.vivified, work.eliminated].iter().all(|&count| count > 100), "{work:?}");
}

/// Sums that need each other lose and regain their sources in every order. Only the choices are negated, so each set
/// of choices has one candidate: its least fixed point.
#[test]
fn recursive_sums_derive_their_least_fixed_point() {
    const CHOICES: i32 = 7;
    for seed in seeds(1) {
        let mut rng = Rng::with_seed(seed);
        let last = CHOICES + rng.i32(3..12);
        let mut sums = Vec::new();
        for head in (CHOICES + 1..=last).flat_map(|head| [head; 2]) {
            let mut terms: Vec<_> =
                (0..rng.usize(1..5)).map(|_| (rng.i32(CHOICES + 1..=last), rng.i32(1..3))).collect();
            terms.extend((0..rng.usize(1..3)).map(|_| (rng.i32(1..=CHOICES) * [1, -1][rng.usize(..2)], rng.i32(1..3))));
            sums.push((head, rng.i32(2..5), terms));
        }
        let nogoods = [(); 4].map(|()| [(); 3].map(|()| rng.i32(1..=last) * [1, -1][rng.usize(..2)]));

        let mut program = String::from("asp 1 0 0\n");
        let mut line = |line: String| writeln!(program, "{line}").unwrap();
        (1..=CHOICES).for_each(|atom| line(format!("1 1 1 {atom} 0 0")));
        (1..=last).for_each(|atom| line(format!("4 3 x{atom:02} 1 {atom}")));
        for (head, bound, terms) in &sums {
            let body: String = terms.iter().map(|(literal, weight)| format!(" {literal} {weight}")).collect();
            line(format!("1 0 1 {head} 1 {bound} {}{body}", terms.len()));
        }
        nogoods.iter().for_each(|[a, b, c]| line(format!("1 0 0 0 3 {a} {b} {c}")));

        let derive = |model: u32| {
            let weight = |terms: &[(i32, i32)]| terms.iter().filter(|t| holds(t.0, model)).map(|t| t.1).sum::<i32>();
            sums.iter().filter(|sum| weight(&sum.2) >= sum.1).fold(model, |model, sum| model | 1 << (sum.0 - 1))
        };
        let mut expected: Vec<u32> = (0..1 << CHOICES)
            .map(|choices| (CHOICES..last).fold(choices, |model, _| derive(model)))
            .filter(|&model| !nogoods.iter().any(|nogood| nogood.iter().all(|&literal| holds(literal, model))))
            .collect();
        expected.sort_unstable();

        let tuning = if seed % 2 == 0 { Tuning::default() } else { Tuning::aggressive(seed) };
        let settings = Settings { tuning, ..Settings::default() };
        let options = Options { settings, models: Some(0), ..Options::default() };
        let answers = solve(&(program + "0\n"), &options).remove(0).sorted(ModelKind::Plain);
        let bit = |name: &String| 1 << (name[1..].parse::<u32>().unwrap() - 1);
        let mut found: Vec<u32> = answers.iter().map(|answer| answer.names.iter().map(bit).sum()).collect();
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}");
    }
}

/// A few unrelated models give overlapping cores, whose counters must count up to their last input.
#[test]
fn cores_find_the_cheapest_of_a_few_models() {
    for seed in seeds(1) {
        let mut rng = Rng::with_seed(seed);
        let weights = [(); 7].map(|()| rng.i64(1..=1 + seed as i64 % 4));
        let models: Vec<u8> = (0..rng.usize(3..20)).map(|_| rng.u8(..128) | rng.u8(..128)).collect();
        let holds = |model: u8, atom: &usize| model >> (atom - 1) & 1 == 1;
        let terms: String = (1..).zip(weights).map(|(atom, weight)| format!(" {atom} {weight}")).collect();
        let mut program = format!("asp 1 0 0\n1 1 7 1 2 3 4 5 6 7 0 0\n2 0 7{terms}\n");
        for other in (0..128).filter(|other| !models.contains(other)) {
            let literal = |atom| if holds(other, &atom) { format!(" {atom}") } else { format!(" -{atom}") };
            writeln!(program, "1 0 0 0 7{}", (1..=7).map(literal).collect::<String>()).unwrap();
        }
        let cost = |&model| (1..=7).filter(|atom| holds(model, atom)).map(|atom| weights[atom - 1]).sum();
        let options = Options { strategy: Strategy::Cores, ..Options::default() };
        let least = models.iter().map(cost).min().map(|cost| vec![cost]);
        assert_eq!(solve(&(program + "0\n"), &options)[0].optimum, least, "seed {seed}");
    }
}

/// Is there an assignment of the first variables under which every assignment of the others satisfies some term? By
/// saturation, the others form one component with head cycles, which most candidates fail.
#[test]
fn saturation_decides_quantified_formulas() {
    const OUTER: i32 = 6;
    const INNER: i32 = 5;
    let (saturated, mut work) = (OUTER + 2 * INNER + 1, Stats::default());
    for seed in seeds(5) {
        let mut rng = Rng::with_seed(seed);
        let mut literal = |range| rng.i32(range) * [1, -1][rng.usize(..2)];
        let inner = OUTER + 1..=OUTER + INNER;
        let terms = [(); 18].map(|()| [literal(1..=OUTER), literal(inner.clone()), literal(inner.clone())]);

        let mut program = format!("asp 1 0 0\n1 0 0 0 1 -{saturated}\n");
        (1..=OUTER).for_each(|atom| writeln!(program, "1 1 1 {atom} 0 0\n4 2 a{atom} 1 {atom}").unwrap());
        for (atom, opposite) in inner.map(|atom| (atom, atom + INNER)) {
            writeln!(
                program,
                "1 0 2 {atom} {opposite} 0 0\n1 0 1 {atom} 0 1 {saturated}\n1 0 1 {opposite} 0 1 {saturated}"
            )
            .unwrap();
        }
        for term in terms {
            let [a, b, c] = term.map(|literal| if literal < -OUTER { INNER - literal } else { literal });
            writeln!(program, "1 0 1 {saturated} 0 3 {a} {b} {c}").unwrap();
        }
        let satisfies = |values| terms.iter().any(|term| term.iter().all(|&literal| holds(literal, values)));
        let expected = (0..1 << OUTER).filter(|outer| (0..1 << INNER).all(|inner| satisfies(outer | inner << OUTER)));

        let record = solve(&(program + "0\n"), &Options { verify: false, ..varied_options(seed) }).remove(0);
        assert!(record.sorted(ModelKind::Plain).iter().map(|answer| answer.atoms).eq(expected), "seed {seed}");
        work += record.verdict.stats;
    }
    assert!(work.minimality_tests > 100 && work.early_unfounded_sets > 10, "{work:?}");
}

#[test]
fn a_panic_in_one_thread_stops_them_all() {
    struct Faulty(u32);

    impl Observer for Faulty {
        fn model(&mut self, _: &Model, _: ModelKind) {
            self.0 += 1;
            assert_ne!(self.0, 5000, "this panic is the test's own");
        }
    }

    let atoms: String = (1..=60).map(|atom| format!(" {atom}")).collect();
    let endless = read(format!("asp 1 0 0\n1 1 60{atoms} 0 0\n0\n"));
    let options = Options { threads: 4, models: Some(0), ..Options::default() };
    assert!(matches!(
        Steps::default().solve(&endless, &options, &mut Faulty(0)),
        Err(TaskError::Thread(crate::parallel::ThreadError::Panicked(..)))
    ));
}
