//! Heavy cliques with side constraints against brute force, under the bound by colouring.

use fastrand::Rng;

use super::cases::{Case, Statement};
use super::harness::{config, seeds, solve_each, varied_options};
use super::histories::check;
use super::oracle::Oracle;
use crate::compile::Settings;
use crate::relaxation::Relaxing;
use crate::runtime::{Goal, Options};

fn clique(rng: &mut Rng) -> Case {
    let (atoms, density, heaviest) = (rng.i32(6..=12), 0.2 + 0.5 * rng.f32(), rng.i32(1..=9));
    let mut step = vec![Statement::rule(true, Vec::from_iter(1..=atoms), &[])];
    for pair in (1..=atoms).flat_map(|first| (1..first).map(move |second| [first, second])) {
        step.extend((rng.f32() < density).then(|| Statement::rule(false, vec![], &pair)));
    }
    for _ in 0..rng.u8(..5) {
        step.push(Statement::rule(
            false,
            vec![],
            &[(); 3].map(|()| rng.i32(1..=atoms) * if rng.bool() { 1 } else { -1 }),
        ));
    }
    for priority in 0..rng.i32(1..=2) {
        step.push(Statement::Minimize {
            priority,
            terms: (1..=atoms).map(|atom| (atom, -rng.i32(1..=heaviest))).collect(),
        });
    }
    Case { atoms_after_step: vec![atoms], steps: vec![step] }
}

#[test]
fn colouring_prunes_no_optimum() {
    let mut conflicts = 0;
    for seed in seeds(2) {
        let mut rng = Rng::with_seed(seed);
        let (case, goal) = (clique(&mut rng), [Goal::Optimum, Goal::AllOptima, Goal::Rank][rng.usize(..3)]);
        let mut options =
            Options { goal, models: Some(if goal == Goal::Rank { 5 } else { 0 }), ..varied_options(seed) };
        // The other strategies must not be done first.
        let Settings { tuning, relaxing, .. } = &mut options.settings;
        (tuning.optimize.first_turn, tuning.colouring.probing_share, tuning.colouring.first_share) = (1, 100.0, 100.0);
        (tuning.cores.first_grouping_ticks, tuning.cores.grouping_ticks) = (0, 0);
        *relaxing = if rng.bool() { Relaxing::Off } else { *relaxing };
        println!("seed {seed}");
        let record = solve_each(&case.aspif(), |_| &options).remove(0);
        check(&options, &record, &Oracle::new(&case, 0).answers());
        conflicts += record.verdict.stats.colouring_conflicts;
    }
    assert!(conflicts > u64::from(config().cases) / 10, "{conflicts}");
}
