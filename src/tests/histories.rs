//! Long histories on one solver against brute force. Hard steps, inputs and objectives come and go, and each step asks
//! another question.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::cases::{Case, Statement};
use super::harness::{Record, config, seeds, solve_each, varied_options};
use super::oracle::{Answer, Oracle};
use crate::compile::Stability;
use crate::engine::Stats;
use crate::runtime::{Goal, ModelKind, Options, Projection, Reasoning};

const MOST_ATOMS: i32 = 14;

struct History {
    rng: Rng,
    /// The part of the defined atoms that are simply chosen.
    chosen: f32,
    atoms: i32,
    /// The atoms that a later step may still define or release.
    inputs: Vec<i32>,
    step: Vec<Statement>,
}

impl History {
    fn literal(&mut self, negated: f32) -> i32 {
        self.rng.i32(1..=self.atoms) * if self.rng.f32() < negated { -1 } else { 1 }
    }

    fn literals(&mut self, count: usize, negated: f32) -> Vec<i32> {
        (0..count).map(|_| self.literal(negated)).collect()
    }

    fn weighted(&mut self, count: usize, negated: f32) -> Vec<(i32, i32)> {
        let heaviest = self.rng.i32(1..=4);
        (0..count).map(|_| (self.literal(negated), self.rng.i32(1..=heaviest))).collect()
    }

    fn rule(&mut self, is_choice: bool, head: &[i32], body: &[i32]) {
        self.step.push(Statement::rule(is_choice, head.to_vec(), body));
    }

    /// Gives each of the atoms rules, which may form loops and head cycles with the others.
    fn define(&mut self, atoms: &[i32]) {
        for &atom in atoms {
            if self.rng.f32() < self.chosen {
                self.rule(true, &[atom], &[]);
                continue;
            }
            let (other, guard) = (atoms[self.rng.usize(..atoms.len())], self.literal(0.5));
            self.rule(false, &[atom], &[other, guard]);
            let (body, terms) = (self.literals(2, 0.4), self.weighted(5, 0.2));
            match self.rng.u8(..3) {
                0 => self.rule(false, &[atom], &body),
                1 => {
                    self.rule(false, &[atom, other], &body[..1]);
                    self.rule(false, &[other], &[atom, body[1]]);
                }
                _ => {
                    self.step.push(Statement::Rule { is_choice: false, head: vec![atom], bound: Some(3), body: terms })
                }
            }
        }
    }

    /// Constraints that take many conflicts. Under an input they bind only for a while, and so may be unsatisfiable.
    fn constrain(&mut self) {
        let switch = self.rng.choice(self.inputs.iter().copied());
        self.step.extend(switch.map(|atom| Statement::External { atom, value: 1 }));
        let most = if switch.is_some() { 9 * self.atoms } else { self.atoms };
        for _ in 0..self.rng.i32(most / 2..=most) {
            let body = [self.literals(4, 0.5), Vec::from_iter(switch)].concat();
            self.rule(false, &[], &body);
        }
        if self.rng.u8(..3) == 0 {
            let body = Vec::from_iter(self.literals(4, 0.1).into_iter().map(|literal| (literal, 1)));
            self.step.push(Statement::Rule { is_choice: false, head: vec![], bound: Some(2), body });
        }
    }

    fn change_inputs(&mut self, defined: &mut Vec<i32>) {
        for atom in std::mem::take(&mut self.inputs) {
            match self.rng.u8(..12) {
                0 | 1 => defined.push(atom),
                2 => self.step.push(Statement::External { atom, value: 3 }),
                _ => {
                    self.step.push(Statement::External { atom, value: self.rng.u8(..3) });
                    self.inputs.push(atom);
                }
            }
        }
    }

    fn next_step(&mut self) -> Vec<Statement> {
        let mut defined = Vec::new();
        self.change_inputs(&mut defined);
        let new = if self.atoms == 0 { self.rng.i32(6..=11) } else { self.rng.i32(0..=3) };
        for atom in self.atoms + 1..=MOST_ATOMS.min(self.atoms + new) {
            self.atoms = atom;
            if self.rng.u8(..4) > 0 {
                defined.push(atom);
                continue;
            }
            self.inputs.push(atom);
            self.step.push(Statement::External { atom, value: self.rng.u8(..3) });
            // A compilation then makes the input a constant.
            if self.rng.u8(..8) == 0 {
                let literal = if self.rng.bool() { atom } else { -atom };
                self.rule(false, &[], &[literal]);
            }
        }
        self.define(&defined);
        if self.rng.bool() {
            self.constrain();
        }
        if self.rng.u8(..3) == 0 {
            let (priority, terms) = (self.rng.i32(0..2), self.weighted(8, 0.5));
            self.step.push(Statement::Minimize { priority, terms });
        }
        for _ in 0..self.rng.u8(..8).saturating_sub(3) {
            let (from, condition) = (self.rng.u8(..4), self.literals(2, 0.2));
            self.step.push(Statement::Edge { from, to: (from + self.rng.u8(1..4)) % 4, condition });
        }
        let assumed = Vec::from_iter((self.rng.u8(..4) == 0).then(|| Statement::Assume(self.literal(0.5))));
        [std::mem::take(&mut self.step), assumed].concat()
    }
}

pub fn history(seed: u64) -> Case {
    let mut history = History {
        rng: Rng::with_seed(seed),
        chosen: [0.3, 0.7, 0.95][seed as usize / 7 % 3],
        atoms: 0,
        inputs: Vec::new(),
        step: Vec::new(),
    };
    let (steps, atoms_after_step) = (0..4 + seed % 5).map(|_| (history.next_step(), history.atoms)).unzip();
    Case { atoms_after_step, steps }
}

fn question(options: &Options, rng: &mut Rng) -> Options {
    let (goal, reasoning, models) = match rng.u8(..8) {
        0 => (Goal::Enumerate, Reasoning::Models, 0),
        1 | 2 => (Goal::Ignore, Reasoning::Models, 1),
        3 | 4 => (Goal::Optimum, Reasoning::Models, 0),
        5 => (Goal::AllOptima, Reasoning::Models, 0),
        6 => (Goal::Rank, Reasoning::Models, 5),
        _ => (Goal::Ignore, if rng.bool() { Reasoning::Brave } else { Reasoning::Cautious }, 0),
    };
    let projection = if reasoning == Reasoning::Models { Projection::None } else { Projection::Shown };
    let threads = if rng.bool() { options.threads } else { 1 };
    Options { goal, reasoning, models: Some(models), projection, threads, ..options.clone() }
}

pub fn check(options: &Options, record: &Record, answers: &[Answer]) {
    let found = || record.models.iter().map(|model| &model.0);
    let best = answers.first().map(|best| &best.costs);
    let cheapest = Vec::from_iter(answers.iter().filter(|answer| Some(&answer.costs) == best).cloned());
    let atoms = BTreeSet::from_iter(answers.iter().map(|answer| answer.atoms));
    assert!(found().all(|answer| atoms.contains(&answer.atoms)));
    match options.goal {
        _ if options.seeks_consequences() => {
            let join = |a: BTreeSet<_>, b| if options.reasoning == Reasoning::Brave { &a | &b } else { &a & &b };
            assert_eq!(
                record.consequences.last(),
                answers.iter().map(|answer| answer.names.clone()).reduce(join).as_ref()
            );
        }
        Goal::Ignore => assert_eq!(record.models.len(), answers.len().min(1)),
        Goal::Rank => {
            assert!(found().map(|answer| &answer.costs).eq(answers.iter().take(5).map(|answer| &answer.costs)))
        }
        _ if options.goal == Goal::Enumerate || best.is_none_or(Vec::is_empty) => {
            assert_eq!((record.sorted(ModelKind::Plain), record.models.len()), (answers.to_vec(), answers.len()));
        }
        Goal::AllOptima => assert_eq!(record.sorted(ModelKind::Optimal), cheapest),
        _ => assert_eq!((found().next_back().map(|last| &last.costs), record.optimum.as_ref()), (best, best)),
    }
}

#[test]
fn each_step_is_answered_as_if_alone_and_every_technique_fires() {
    let (mut work, mut steps_by_result) = (Stats::default(), [0, 0]);
    for seed in seeds(3) {
        let (case, mut options, mut rng) = (history(seed), varied_options(seed), Rng::with_seed(!seed));
        // The other kinds of stability compile each step afresh.
        if rng.bool() {
            options.settings.stability = Stability::Unfounded;
        }
        let questions: Vec<Options> = case.steps.iter().map(|_| question(&options, &mut rng)).collect();
        println!("seed {seed}");
        for (step, record) in solve_each(&case.aspif(), |step| &questions[step]).iter().enumerate() {
            check(&questions[step], record, &Oracle::new(&case, step).answers());
            work += record.verdict.stats;
            steps_by_result[usize::from(record.models.is_empty() && record.consequences.is_empty())] += 1;
        }
    }
    assert!(steps_by_result.iter().all(|&steps| steps > config().cases / 4), "{steps_by_result:?}");
    // These need saturation, a propagator of a user, cliques and integers, so other tests assert them.
    let others = ["early_unfounded_sets", "added_clauses", "added_lasting_clauses", "colouring_conflicts"];
    let is_elsewhere = |name| {
        [&others[..], &super::schedules::COUNTERS, super::domains::COUNTERS, &super::recovery::COUNTERS]
            .iter()
            .any(|names| names.contains(&name))
    };
    let idle = Vec::from_iter(work.counters().into_iter().filter(|counter| counter.1 < 3 && !is_elsewhere(counter.0)));
    assert!(idle.is_empty(), "{idle:?}");
}
