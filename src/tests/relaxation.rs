//! Small problems with fractional relaxations. Every cut is checked against all answer sets, found by brute force.

use std::collections::BTreeMap;
use std::fmt::Write;

use fastrand::Rng;

use super::cases::{Case, Statement};
use super::harness::{Record, read, seeds, solve};
use super::oracle::{Oracle, holds};
use crate::compile::{Problem, Settings};
use crate::engine::{Limits, Lit, Outcome, Stats, Tuning};
use crate::program::Atom;
use crate::relaxation::{CutKind, Relaxing};
use crate::runtime::{Driver, Goal, ModelKind, Options, Strategy, UpperBound};

struct Builder {
    rng: Rng,
    atoms: i32,
    statements: Vec<Statement>,
}

impl Builder {
    fn rule(&mut self, head: &[i32], body: &[i32]) {
        let body = body.iter().map(|&literal| (literal, 1)).collect();
        self.statements.push(Statement::Rule { is_choice: false, head: head.to_vec(), bound: None, body });
    }

    fn choices(&mut self, count: i32) -> Vec<i32> {
        let head: Vec<i32> = (self.atoms + 1..=self.atoms + count).collect();
        self.atoms += count;
        self.statements.push(Statement::Rule { is_choice: true, head: head.clone(), bound: None, body: vec![] });
        head
    }

    fn at_most(&mut self, most: i32, body: Vec<(i32, i32)>) {
        self.statements.push(Statement::Rule { is_choice: false, head: vec![], bound: Some(most + 1), body });
    }

    fn exactly_one(&mut self, atoms: &[i32]) {
        self.rule(&[], &Vec::from_iter(atoms.iter().map(|atom| -atom)));
        self.at_most(1, atoms.iter().map(|&atom| (atom, 1)).collect());
    }

    /// Some problems get weights near 2^31 that differ in their last digit.
    fn minimize(&mut self, atoms: &[i32], sign: i32) {
        let base = [0, 0, 20, i32::MAX - 9][self.rng.usize(..4)];
        for priority in 0..self.rng.i32(1..=3) / 3 + 1 {
            let terms = atoms.iter().map(|&atom| (atom, sign * (base + self.rng.i32(1..=9)))).collect();
            self.statements.push(Statement::Minimize { priority, terms });
        }
    }

    fn independent_set(&mut self) {
        let nodes = self.choices(10);
        for _ in 0..self.rng.usize(12..25) {
            let pair = [self.rng.i32(1..=10), self.rng.i32(1..=10)];
            self.rule(&[], &pair);
        }
        self.minimize(&nodes, -1);
    }

    fn knapsack(&mut self) {
        let (items, scale) = (self.choices(9), [1, 1, 10_000_000][self.rng.usize(..3)]);
        for _ in 0..2 {
            let sizes = items.iter().map(|&item| (item, scale * self.rng.i32(3..=20) + self.rng.i32(0..=2))).collect();
            self.at_most(scale * 40, sizes);
        }
        self.minimize(&items, -1);
    }

    fn bins(&mut self) {
        let (places, used) = (self.choices(9), [10, 11, 12]);
        let sizes = [(); 3].map(|()| self.rng.i32(3..=7));
        self.atoms += 3;
        places.chunks(3).for_each(|item| self.exactly_one(item));
        for (bin, used) in used.into_iter().enumerate() {
            self.at_most(10, (0..3).map(|item| (places[3 * item + bin], sizes[item])).collect());
            (0..3).for_each(|item| self.rule(&[used], &[places[3 * item + bin]]));
        }
        self.minimize(&used, 1);
    }

    /// Three nodes pick two ways each to be reached, and some a way from the root.
    fn reachability(&mut self) {
        let (reached, mut links) = ([1, 2, 3], Vec::new());
        self.atoms = 3;
        for node in reached {
            let ways = self.choices(3);
            self.rule(&[node], &[ways[0]]);
            self.rule(&[node], &[ways[1], node % 3 + 1]);
            let (first, second) = (self.rng.i32(1..=3), (node + 1) % 3 + 1);
            self.rule(&[node], &[ways[2], first, second]);
            if self.rng.u8(..4) > 0 {
                self.rule(&[], &[-node]);
            }
            self.statements.push(Statement::Minimize { priority: 0, terms: vec![(ways[0], 9)] });
            links.extend(ways);
        }
        self.minimize(&links, 1);
    }

    /// Each node picks one set of parents.
    fn network(&mut self) {
        for to in 0..4 {
            let picks = self.choices(3);
            self.exactly_one(&picks);
            for (parents, &pick) in (0..).zip(&picks) {
                for _ in 0..parents {
                    let from = (to + self.rng.u8(1..4)) % 4;
                    self.statements.push(Statement::Edge { from, to, condition: vec![pick] });
                }
                let terms = vec![(pick, self.rng.i32(0..5) - 6 * parents)];
                self.statements.push(Statement::Minimize { priority: 0, terms });
            }
        }
    }

    fn feedback_arcs(&mut self) {
        let arcs = self.choices(11);
        for &arc in &arcs {
            let from = self.rng.u8(..5);
            self.statements.push(Statement::Edge { from, to: (from + self.rng.u8(1..5)) % 5, condition: vec![arc] });
        }
        self.minimize(&arcs, -1);
    }
}

pub fn case(seed: u64) -> Case {
    let mut builder = Builder { rng: Rng::with_seed(seed), atoms: 0, statements: Vec::new() };
    let families = [
        Builder::independent_set,
        Builder::knapsack,
        Builder::bins,
        Builder::reachability,
        Builder::network,
        Builder::feedback_arcs,
    ];
    families[seed as usize % families.len()](&mut builder);
    Case { atoms_after_step: vec![builder.atoms], steps: vec![builder.statements] }
}

fn options(seed: u64) -> Options {
    let tuning = if seed.is_multiple_of(5) { Tuning::aggressive(seed) } else { Tuning::default() };
    let settings = Settings { tuning, relaxing: Relaxing::Always, ..Settings::default() };
    Options { settings, strategy: Strategy::Descent, verify: true, ..Options::default() }
}

#[test]
fn every_cut_holds_in_every_answer_set() {
    let (mut kinds, mut work) = (BTreeMap::<CutKind, usize>::new(), Stats::default());
    for seed in seeds(3) {
        let (case, options) = (case(seed), options(seed));
        let (program, answers) = (read(case.aspif()), Oracle::new(&case, 0).answers());
        let mut driver = Driver::new(Problem::compile(&program, &options.settings), &options, false);
        let (objective, guard) = (driver.problem.objective.clone(), driver.temporary_guard());
        let mut bound = UpperBound::new(&mut driver, &objective, Some(guard));
        bound.relax(&mut driver, 0);
        bound.enter(&mut driver);
        let mut least = None;
        while driver.solve() == Outcome::Model {
            let costs: Vec<i64> = objective.iter().map(|sum| sum.value(driver.engine().model())).collect();
            bound.below(&mut driver, &costs);
            least = Some(costs);
        }
        assert_eq!(least.as_ref(), answers.first().map(|best| &best.costs), "seed {seed}");
        work += *driver.engine().stats();

        let cuts = std::mem::take(&mut driver.relaxation().unwrap().cuts);
        cuts.iter().for_each(|cut| *kinds.entry(cut.0).or_default() += 1);
        // A plain engine gives the values of the bodies that go with each answer set.
        let Problem { mut engine, mapping, .. } = Problem::compile(&program, &Settings::default());
        for answer in answers.iter().filter(|_| !cuts.is_empty()) {
            let lit = |atom: Atom| mapping.atoms[atom].negated_if(!holds(program.number(atom) as i32, answer.atoms));
            engine.set_assumptions(&program.atoms().map(lit).collect::<Vec<Lit>>());
            assert_eq!(engine.solve(Default::default()), Outcome::Model);
            for (kind, cut) in &cuts {
                let sum: i64 = cut.terms.iter().filter(|term| engine.trail().is_true(term.0)).map(|term| term.1).sum();
                assert!(sum >= cut.bound, "seed {seed}: {kind:?} {cut:?} excludes {answer:?}");
            }
        }
    }
    assert!(CutKind::ALL.iter().all(|kind| kinds.get(kind) > Some(&5)), "{kinds:?}");
    assert!(work.relaxation_conflicts > 100 && work.relaxation_implied > 100, "{work:?}");
}

/// A conflict or an implied literal that is wrong loses a model within the bound.
#[test]
fn bounds_keep_every_model_that_meets_them() {
    for seed in seeds(3) {
        let case = case(seed);
        let answers = Oracle::new(&case, 0).answers();
        let Some(limit) = answers.get(answers.len() / 8).map(|answer| answer.costs.clone()) else { continue };
        let run = |goal, bound| -> Record {
            solve(&case.aspif(), &Options { goal, bound, models: Some(0), ..options(seed) }).remove(0)
        };
        let within = |limit: &[i64]| Vec::from_iter(answers.iter().filter(|answer| *answer.costs <= *limit).cloned());
        assert_eq!(run(Goal::Enumerate, limit.clone()).sorted(ModelKind::Plain), within(&limit), "seed {seed}");
        let optima = run(Goal::AllOptima, Vec::new());
        assert_eq!(optima.sorted(ModelKind::Optimal), within(&answers[0].costs), "seed {seed}");
        assert!(optima.lower_bounds.iter().all(|lower| *lower <= answers[0].costs), "seed {seed}");
        assert_eq!(run(Goal::Rank, limit.clone()).sorted(ModelKind::Ranked), within(&limit), "seed {seed}");
    }
}

/// One pigeon more than holes, on atoms from 1.
fn pigeons(holes: usize) -> String {
    let (pigeons, mut program) = (holes + 1, String::new());
    for pigeon in 0..pigeons {
        let places =
            |sign: &str| (1..=holes).map(|hole| format!(" {sign}{}", pigeon * holes + hole)).collect::<String>();
        writeln!(program, "1 1 {holes}{} 0 0\n1 0 0 0 {holes}{}", places(""), places("-")).unwrap();
        for (other, hole) in (0..pigeon).flat_map(|other| (1..=holes).map(move |hole| (other, hole))) {
            writeln!(program, "1 0 0 0 2 {} {}", pigeon * holes + hole, other * holes + hole).unwrap();
        }
    }
    program
}

/// A relaxation that kept the rows of the earlier step would still be right, and would never see the pigeons.
#[test]
fn the_relaxation_takes_the_rows_of_a_later_step() {
    // The first step makes its own atoms inputs, so the second is loaded into the same engine.
    let inputs: String = (1..=11 * 10).map(|atom| format!("5 {atom} 0\n")).collect();
    let mut options = Options { limits: Limits { conflicts: 500, ..Default::default() }, ..Options::default() };
    (options.settings.relaxing, options.settings.tuning.threads.slice) = (Relaxing::Always, 1000);
    let record = solve(&format!("asp 1 0 0 incremental\n{inputs}0\n{}0\n", pigeons(10)), &options).remove(1);
    assert!(record.verdict.is_exhausted && record.models.is_empty() && record.verdict.stats.extended_steps == 1);
}

#[test]
fn pigeons_are_refuted_in_few_conflicts_without_a_flag() {
    let limits = Limits { conflicts: 200_000, ..Default::default() };
    let record = solve(&format!("asp 1 0 0\n{}0\n", pigeons(20)), &Options { limits, ..Options::default() }).remove(0);
    assert!(record.verdict.is_exhausted && record.models.is_empty() && record.verdict.stats.relaxation_conflicts > 0);
}

/// Each square is covered exactly once, which only clauses say. The colours of the squares refute the equations.
#[test]
fn a_board_without_two_opposite_corners_is_refuted_by_its_equations_alone() {
    let (side, mut program) = (12, String::from("asp 1 0 0\n"));
    let (squares, mut dominoes) = (1..side * side - 1, 0);
    let mut covering = vec![Vec::new(); side * side];
    for square in squares.clone() {
        let neighbours = [square + side].into_iter().chain((square % side + 1 < side).then_some(square + 1));
        for other in neighbours.filter(|other| squares.contains(other)) {
            dominoes += 1;
            writeln!(program, "1 1 1 {dominoes} 0 0").unwrap();
            for end in [square, other] {
                covering[end].iter().for_each(|earlier| writeln!(program, "1 0 0 0 2 {earlier} {dominoes}").unwrap());
                covering[end].push(dominoes);
            }
        }
    }
    for dominoes in &covering[squares.clone()] {
        let absent: String = dominoes.iter().map(|domino| format!(" -{domino}")).collect();
        writeln!(program, "1 0 0 0 {}{absent}", dominoes.len()).unwrap();
    }
    let settings = Settings { relaxing: Relaxing::Always, ..Settings::default() };
    let record = solve(&(program + "0\n"), &Options { settings, ..Options::default() }).remove(0);
    let Stats { choices, cuts, pivots, .. } = record.verdict.stats;
    assert!(record.verdict.is_exhausted && record.models.is_empty());
    assert!(choices == 0 && cuts == 0 && pivots < 3 * squares.len() as u64, "{:?}", record.verdict.stats);
}
