//! Costs that fill all 64 bits are compared with brute force in each task that uses them.

use fastrand::Rng;
use proptest::prelude::*;

use super::cases::{Case, Mix, programs};
use super::harness::{Record, config, exhaustive, read};
use super::oracle::{Answer, Oracle, bit};
use super::relaxation;
use crate::program::{Literal, Program};
use crate::runtime::{Goal, ModelKind, Options, RankStrategy};
use crate::tasks::Steps;
use crate::tasks::count::{Question, count};

/// Weights that add up to at most `i64::MAX`, and often to exactly that. Many differ only in their last bits.
pub fn heavy_weights(count: usize, rng: &mut Rng) -> Vec<i64> {
    let share = i64::MAX / count.max(1) as i64;
    let mut weights: Vec<i64> =
        (0..count).map(|_| [share - rng.i64(0..3), rng.i64(0..=share), rng.i64(0..4)][rng.usize(..3)]).collect();
    let rest = i64::MAX - weights.iter().sum::<i64>();
    weights.iter_mut().take(rng.usize(..2)).for_each(|weight| *weight += rest);
    weights
}

/// The case with heavy weights of the same signs, and its answer sets, cheapest first.
pub fn made_heavy(case: &Case, rng: &mut Rng) -> (Program, Vec<Answer>) {
    let (mut program, mut answers) = (read(case.aspif()), Oracle::new(case, 0).answers());
    for terms in program.objective.values_mut() {
        let weights = heavy_weights(terms.len(), rng);
        terms.iter_mut().zip(weights).for_each(|(term, weight)| term.1 = if term.1 < 0 { -weight } else { weight });
    }
    for Answer { atoms, costs, .. } in &mut answers {
        let holds =
            |literal: Literal| (*atoms & bit(program.number(literal.atom()) as _) != 0) != literal.is_negative();
        let cost = |terms: &Vec<(Literal, i64)>| terms.iter().filter(|term| holds(term.0)).map(|term| term.1).sum();
        *costs = program.objective.values().rev().map(cost).collect::<Vec<i64>>();
    }
    answers.sort();
    (program, answers)
}

fn agrees_with_brute_force(case: &Case, options: &Options, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (program, answers) = made_heavy(case, &mut rng);
    let Some(least) = answers.first().map(|best| best.costs.clone()).filter(|costs| !costs.is_empty()) else { return };
    let solve = |options: Options| {
        let mut record = Record::default();
        Steps::default().solve(&program, &options, &mut record).unwrap();
        record
    };
    let up_to = |bound: &[i64]| Vec::from_iter(answers.iter().filter(|answer| *answer.costs <= *bound).cloned());

    let record = solve(Options { goal: Goal::AllOptima, ..options.clone() });
    assert_eq!(record.sorted(ModelKind::Optimal), up_to(&least));
    assert!(record.lower_bounds.iter().all(|lower| *lower <= least));
    assert_eq!(solve(Options { goal: Goal::Optimum, ..options.clone() }).optimum.as_ref(), Some(&least));

    let some = answers[rng.usize(..answers.len())].costs.clone();
    let bound = Vec::from_iter(some.iter().map(|&cost| [cost, cost, cost - 1, i64::MAX, i64::MIN][rng.usize(..5)]));
    let record = solve(Options { goal: Goal::Enumerate, bound: bound.clone(), ..options.clone() });
    assert_eq!(record.sorted(ModelKind::Plain), up_to(&bound));

    // Nearly every answer set is a level of its own, so only the first are ranked.
    let rank_strategy = [RankStrategy::Auto, RankStrategy::Weight, RankStrategy::Window][rng.usize(..3)];
    let ranked = solve(Options { goal: Goal::Rank, rank_strategy, models: Some(8), ..options.clone() }).models;
    assert!(ranked.iter().map(|model| &model.0.costs).eq(answers.iter().take(8).map(|answer| &answer.costs)));

    let question = Question { is_optimal: true, skips_listing: rng.bool(), ..Question::default() };
    let counted = count(&program, &Options::default(), &question, &mut |_| {}).unwrap();
    assert_eq!(counted.count, (up_to(&least).len() as u64).into());
}

#[test]
fn ranking_crosses_a_wide_gap_and_ends_at_the_highest_cost() {
    let program = read(format!("h -1 2 0\n1 -1 0\n{} -2 0\n", i64::MAX - 1));
    for (rank_strategy, wanted) in [(RankStrategy::Auto, 2), (RankStrategy::Auto, 9), (RankStrategy::Weight, 9)] {
        let options = Options { goal: Goal::Rank, rank_strategy, models: Some(wanted as u64), ..Options::default() };
        let mut record = Record::default();
        Steps::default().solve(&program, &options, &mut record).unwrap();
        let costs = record.models.iter().map(|model| model.0.costs[0]);
        assert!(costs.eq([0, i64::MAX - 1, i64::MAX].into_iter().take(wanted)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: config().cases / 5, ..config() })]

    #[test]
    fn random_programs(case in programs(Mix { minimize: 8, ..Mix::ALL }), options in exhaustive(), seed: u64) {
        agrees_with_brute_force(&case, &options, seed);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: config().cases / 30, ..config() })]

    #[test]
    fn programs_with_a_useful_relaxation(options in exhaustive(), seed in 0..9000u64) {
        agrees_with_brute_force(&relaxation::case(seed), &options, seed);
    }
}
