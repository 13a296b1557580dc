//! Every reasoning mode against brute force, on single programs and on sequences of steps.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::cases::{Case, Mix, programs, step_sequences};
use super::harness::{Record, config, exhaustive, models, read, solve};
use super::oracle::{Answer, Oracle};
use crate::compile::{DomainScope, DomainSettings};
use crate::program::{Modifier, Semantics};
use crate::runtime::{Goal, ModelKind, NamedLiteral, Options, Projection, RankStrategy, Reasoning};
use crate::tasks::split;

fn cases(mix: Mix) -> impl Strategy<Value = Case> {
    prop_oneof![2 => programs(mix), 1 => step_sequences(mix)]
}

fn each_step(case: &Case, options: &Options, mut check: impl FnMut(Oracle, Record)) {
    let records = solve(&case.aspif(), options);
    assert_eq!(records.len(), case.steps.len());
    records.into_iter().enumerate().for_each(|(step, record)| check(Oracle::new(case, step), record));
}

fn check_all_models(case: &Case, options: Options) {
    each_step(case, &Options { goal: Goal::Enumerate, ..options }, |oracle, record| {
        assert_eq!(record.sorted(ModelKind::Plain), oracle.answers());
        assert!(record.verdict.is_exhausted);
    });
}

fn within(bound: &[i64], mut answers: Vec<Answer>) -> Vec<Answer> {
    answers.retain(|answer| {
        answer
            .costs
            .iter()
            .zip(bound)
            .map(|(cost, limit)| cost.cmp(limit))
            .find(|order| order.is_ne())
            .is_none_or(|order| order.is_lt())
    });
    answers
}

fn cheapest(answers: Vec<Answer>) -> Vec<Answer> {
    within(&answers.first().map_or(Vec::new(), |best| best.costs.clone()), answers)
}

/// Each projection of `expected` is found once, by one of its models.
fn assert_same_projections(oracle: &Oracle, found: &[Answer], expected: &[Answer]) {
    let projected = |answer: &Answer| answer.atoms & oracle.projection().unwrap_or(!0);
    let mut projections: Vec<_> = found.iter().map(projected).collect();
    projections.sort_unstable();
    assert_eq!(projections, Vec::from_iter(expected.iter().map(projected).collect::<BTreeSet<_>>()));
    assert!(found.iter().all(|answer| expected.contains(answer)));
}

const COSTLY: Mix = Mix { minimize: 6, ..Mix::ALL };

fn bounds() -> impl Strategy<Value = Vec<i64>> {
    prop_oneof![Just(vec![]), prop::collection::vec(-2..12i64, 1..4)]
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn loops_and_recursive_weights(case in programs(Mix::default()), options in exhaustive()) {
        check_all_models(&case, options);
    }

    #[test]
    fn disjunctions(case in cases(Mix { disjunctions: 8, ..Mix::default() }), options in exhaustive()) {
        check_all_models(&case, options);
    }

    #[test]
    fn edges(case in cases(Mix { edges: 20, ..Mix::default() }), options in exhaustive()) {
        check_all_models(&case, options);
    }

    #[test]
    fn all_statements_and_the_domain_heuristic(case in cases(Mix::ALL), mut options in exhaustive(), domain: bool) {
        options.settings.domain = domain.then(DomainSettings::default);
        check_all_models(&case, options);
    }

    #[test]
    fn supported_models(case in cases(Mix::ALL), mut options in exhaustive()) {
        options.settings.semantics = Semantics::Supported;
        each_step(&case, &Options { goal: Goal::Enumerate, ..options }, |oracle, record| {
            assert_eq!(record.sorted(ModelKind::Plain), oracle.answers_where(|model| oracle.is_supported(model)));
        });
    }

    #[test]
    fn cubes_partition_the_models(case in programs(Mix::ALL), options in exhaustive(), parts in 1..9usize, projects: bool) {
        let (program, oracle) = (read(case.aspif()), Oracle::new(&case, 0));
        let projection = if projects { Projection::Auto } else { Projection::None };
        let cubes = split(&program, projection, parts);
        assert!((1..=parts).contains(&cubes.len()));
        let solve_cube = |premises| models(&program, &Options { premises, projection, ..options.clone() });
        let mut found: Vec<_> = cubes.into_iter().flat_map(solve_cube).collect();
        found.sort();
        if projects {
            assert_same_projections(&oracle, &found, &oracle.answers());
        } else {
            assert_eq!(found, oracle.answers());
        }
    }

    #[test]
    fn the_first_models(case in cases(Mix { minimize: 0, ..Mix::ALL }), options in exhaustive(), limit in 1..3usize) {
        each_step(&case, &Options { models: Some(limit as u64), ..options }, |oracle, record| {
            let (mut found, expected) = (record.sorted(ModelKind::Plain), oracle.answers());
            found.dedup();
            assert_eq!(found.len(), expected.len().min(limit));
            assert!(found.iter().all(|answer| expected.contains(answer)));
            assert!(expected.len() == limit || record.verdict.is_exhausted == (expected.len() < limit));
        });
    }

    #[test]
    fn projections(case in cases(Mix { directives: 3, ..Mix::ALL }), options in exhaustive()) {
        each_step(&case, &Options { projection: Projection::Auto, goal: Goal::Enumerate, ..options }, |oracle, record| {
            assert_same_projections(&oracle, &record.sorted(ModelKind::Plain), &oracle.answers());
        });
    }

    #[test]
    fn models_within_a_bound(case in cases(COSTLY), options in exhaustive(), bound in bounds()) {
        each_step(&case, &Options { goal: Goal::Enumerate, bound: bound.clone(), ..options }, |oracle, record| {
            let expected = within(&bound, oracle.answers());
            assert_eq!(record.sorted(ModelKind::Plain), expected);
            assert_eq!(record.models.last().map(|last| &last.0.costs), expected.first().map(|best| &best.costs));
        });
    }

    #[test]
    fn optima(case in cases(COSTLY), options in exhaustive(), bound in bounds(), wants_all: bool, projects: bool) {
        let goal = if wants_all { Goal::AllOptima } else { Goal::Optimum };
        let projection = if projects { Projection::Auto } else { Projection::None };
        each_step(&case, &Options { goal, projection, bound: bound.clone(), ..options }, |oracle, record| {
            let answers = within(&bound, oracle.answers());
            assert!(record.verdict.is_exhausted);
            let Some(best) = answers.first().map(|best| best.costs.clone()) else { return assert!(record.models.is_empty()) };
            if best.is_empty() {
                return assert!(record.optimum.is_none());
            }
            let improving: Vec<_> = record.models.iter().filter(|model| model.1 == ModelKind::Improving).map(|model| &model.0).collect();
            assert!(improving.iter().all(|answer| answers.contains(answer)));
            assert!(improving.is_sorted_by(|earlier, later| earlier.costs > later.costs));
            assert_eq!((&improving.last().unwrap().costs, record.optimum.as_ref()), (&best, Some(&best)));
            assert!(record.lower_bounds.iter().all(|lower| *lower <= best));
            match (wants_all, projects) {
                (false, _) => assert_eq!(record.models.len(), improving.len()),
                (true, false) => assert_eq!(record.sorted(ModelKind::Optimal), cheapest(answers)),
                (true, true) => assert_same_projections(&oracle, &record.sorted(ModelKind::Optimal), &cheapest(answers)),
            }
        });
    }

    #[test]
    fn ranking(case in cases(COSTLY), options in exhaustive(), bound in bounds(), limit in 0..8usize, projects: bool, strategy in 0..4usize) {
        let rank_strategy = [RankStrategy::Auto, RankStrategy::Weight, RankStrategy::Window, RankStrategy::Naive][strategy];
        let projection = if projects { Projection::Auto } else { Projection::None };
        let options = Options { goal: Goal::Rank, models: Some(limit as u64), rank_strategy, projection, bound: bound.clone(), ..options };
        each_step(&case, &options, |oracle, record| {
            let projected = |answer: &Answer| answer.atoms & oracle.projection().filter(|_| projects).unwrap_or(!0);
            let (answers, mut seen) = (within(&bound, oracle.answers()), BTreeSet::new());
            let firsts = answers.iter().filter(|answer| seen.insert(projected(answer)));
            let expected: Vec<_> = firsts.map(|answer| (projected(answer), &answer.costs)).collect();
            let found: Vec<_> = record.models.iter().map(|(answer, _)| (projected(answer), &answer.costs)).collect();
            let wanted = if limit == 0 { usize::MAX } else { limit };
            assert!(found.iter().map(|entry| entry.1).eq(expected.iter().map(|entry| entry.1).take(wanted)));
            assert!(found.iter().all(|entry| expected.contains(entry)) && BTreeSet::from_iter(&found).len() == found.len());
            assert!(record.models.iter().all(|model| answers.contains(&model.0)));
            assert!(expected.len() == wanted || record.verdict.is_exhausted == (expected.len() < wanted));
        });
    }

    #[test]
    fn a_gap_is_kept(case in programs(COSTLY), options in exhaustive(), percent in 0..100i64) {
        each_step(&case, &Options { gap_percent: Some(percent as f64), ..options }, |oracle, record| {
            let answers = oracle.answers();
            assert_eq!(answers.is_empty(), record.models.is_empty());
            let costs = answers.first().zip(record.models.last()).map(|(best, last)| best.costs.iter().zip(&last.0.costs));
            if let Some((least, found)) = costs.and_then(|mut costs| costs.next()) {
                assert!((found - least) * 100 <= percent * least.abs());
            }
        });
    }

    #[test]
    fn consequences(case in cases(Mix::ALL), options in exhaustive(), is_brave: bool, optimizes: bool) {
        let reasoning = if is_brave { Reasoning::Brave } else { Reasoning::Cautious };
        let goal = if optimizes { Goal::AllOptima } else { Goal::Ignore };
        each_step(&case, &Options { reasoning, goal, projection: Projection::Shown, ..options }, |oracle, record| {
            let answers = if optimizes { cheapest(oracle.answers()) } else { oracle.answers() };
            let expected = answers.into_iter().map(|answer| answer.names).reduce(|a, b| if is_brave { &a | &b } else { &a & &b });
            assert_eq!(record.consequences.last(), expected.as_ref());
            assert!(record.consequences.windows(2).all(|pair| pair[0] != pair[1]));
            assert!(record.verdict.is_exhausted);
        });
    }

    #[test]
    fn subset_minimal_and_maximal(case in cases(Mix { directives: 0, minimize: 0, ..Mix::ALL }), mut options in exhaustive(), maximal: bool) {
        let modifier = Some((if maximal { Modifier::True } else { Modifier::False }, 1));
        options.settings.domain = Some(DomainSettings { modifier, scopes: vec![DomainScope::Shown] });
        each_step(&case, &Options { reasoning: Reasoning::SubsetMinimal, ..options }, |oracle, record| {
            let answers = oracle.answers();
            let beats = |a: &Answer, b: &Answer| a != b && a.atoms & b.atoms == if maximal { b.atoms } else { a.atoms };
            let expected: Vec<_> = answers.iter().filter(|b| !answers.iter().any(|a| beats(a, b))).cloned().collect();
            assert_eq!(record.sorted(ModelKind::Plain), expected);
        });
    }

    #[test]
    fn explanations_are_minimal(case in cases(Mix { inputs: 4, ..Mix::ALL }), options in exhaustive(), named in prop::collection::vec((1..4i32, any::<bool>()), 0..3)) {
        let assumptions = named.iter().map(|&(atom, is_negated)| NamedLiteral { name: format!("a{atom}").into(), is_negated }).collect();
        each_step(&case, &Options { explain: true, assumptions, goal: Goal::Enumerate, ..options }, |mut oracle, record| {
            oracle.assumptions.extend(named.iter().map(|&(atom, is_negated)| if is_negated { -atom } else { atom }));
            assert_eq!(record.sorted(ModelKind::Plain), oracle.answers());
            assert_eq!(record.verdict.core.is_some(), record.models.is_empty());
            let Some(core) = record.verdict.core else { return };
            let literal = |text: &Vec<u8>| String::from_utf8_lossy(text).replace("not ", "-").replace('a', "").parse::<i32>().unwrap();
            let core: Vec<i32> = core.iter().map(literal).collect();
            assert!(core.iter().all(|literal| oracle.assumptions.contains(literal)));
            for left_out in 0..=core.len() {
                oracle.assumptions = core.iter().enumerate().filter(|entry| entry.0 != left_out).map(|entry| *entry.1).collect();
                assert_eq!(oracle.answers().is_empty(), left_out == core.len());
            }
        });
    }
}

#[test]
fn a_later_step_can_show_an_earlier_term() {
    let steps = "asp 2 0 0 incremental\n1 1 2 1 2 0 0\n4 1 0 1 t\n4 2 0 1 1\n0\n4 2 0 1 2\n0\n";
    let records = solve(steps, &Options { models: Some(0), ..Options::default() });
    let showing = |record: &Record| record.models.iter().filter(|model| model.0.names.contains("t")).count();
    assert_eq!(Vec::from_iter(records.iter().map(showing)), [2, 3]);
}

#[test]
fn a_later_step_can_choose_an_input_that_must_hold() {
    let steps = "asp 1 0 0 incremental\n5 1 0\n1 0 0 0 1 -1\n0\n0\n1 1 1 1 0 0\n0\n";
    let records = solve(steps, &Options { models: Some(0), ..Options::default() });
    assert_eq!(Vec::from_iter(records.iter().map(|record| record.models.len())), [1, 1, 1]);
}
