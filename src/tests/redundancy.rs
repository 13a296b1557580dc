//! Programs that say much twice, so that compilation merges gates, unfolds links and joins disjunctions.

use fastrand::Rng;

use super::cases::{Case, Statement};
use super::harness::{config, read, seeds, solve_each, varied_options};
use super::histories::check;
use super::oracle::Oracle;
use crate::compile::{Settings, Translation};
use crate::engine::Lit;
use crate::program::Program;
use crate::runtime::{Goal, Options};

const FREE: i32 = 3;
/// Each of the first atoms has a twin whose number is higher by this much.
const ATOMS: i32 = 6;

/// A few rules, a copy of them over copies of the free atoms, and constraints across both.
pub fn twins(rng: &mut Rng) -> Case {
    let signed = |atom: i32, rng: &mut Rng| if rng.u8(..4) == 0 { -atom } else { atom };
    let mut step = vec![Statement::rule(true, Vec::from_iter(1..=FREE), &[])];
    step.extend((1..=FREE).map(|atom| Statement::rule(false, vec![atom + ATOMS], &[atom])));
    for atom in FREE + 1..=ATOMS {
        let (is_disjunctive, may_loop) = (atom < ATOMS && rng.u8(..5) == 0, rng.u8(..3) == 0);
        for _ in 0..rng.u8(1..=2) + u8::from(is_disjunctive) {
            let head = if is_disjunctive { vec![atom, ATOMS] } else { vec![atom] };
            let last = if may_loop { ATOMS } else { atom - 1 };
            let body = Vec::from_iter((0..rng.u8(2..=3)).map(|_| signed(rng.i32(1..=last), rng)));
            let twin = |lits: &[i32]| Vec::from_iter(lits.iter().map(|lit| lit + ATOMS * lit.signum()));
            step.extend([Statement::rule(false, twin(&head), &twin(&body)), Statement::rule(false, head, &body)]);
        }
    }
    for _ in 0..rng.u8(..8) {
        step.push(Statement::rule(false, vec![], &[(); 3].map(|()| signed(rng.i32(1..=2 * ATOMS), rng))));
    }
    Case { atoms_after_step: vec![2 * ATOMS], steps: vec![step] }
}

/// Whether the last atom shares a variable with its twin.
fn has_merged_twins(program: &Program) -> bool {
    let translation = Translation::of(program, &Settings::default());
    let [own, twin] = [ATOMS, 2 * ATOMS].map(|number| {
        program
            .atoms()
            .find(|&atom| program.number(atom) == number as u32)
            .map(|atom| translation.mapping().atoms[atom])
    });
    own == twin && own.is_some_and(|lit| lit.var() != Lit::TRUE.var())
}

#[test]
fn twins_merge_and_keep_their_answer_sets() {
    let mut merged = 0;
    for seed in seeds(2) {
        let case = twins(&mut Rng::with_seed(seed));
        let options = Options { goal: Goal::Enumerate, ..varied_options(seed) };
        println!("seed {seed}");
        check(&options, &solve_each(&case.aspif(), |_| &options)[0], &Oracle::new(&case, 0).answers());
        merged += u32::from(has_merged_twins(&read(case.aspif())));
    }
    assert!(merged > config().cases / 10, "{merged}");
}

#[test]
fn rules_that_repeat_a_disjunction_take_one_variable_each() {
    let variables = |rules: i32| {
        let mut step = vec![Statement::rule(true, Vec::from_iter(4..=20), &[])];
        step.extend((4..4 + rules).map(|atom| Statement::rule(false, vec![1, 2, 3], &[atom, 20])));
        let program = read(Case { atoms_after_step: vec![0], steps: vec![step] }.aspif());
        Translation::of(&program, &Settings::default()).var_count()
    };
    assert_eq!(variables(15) - variables(5), 10);
}

/// `b` only passes on the support of `a`, and also equals `p` and `q` together. Eliminating it by that definition
/// would lose that a body with `b` implies `a`.
#[test]
fn a_link_that_is_eliminated_leaves_its_loop_checked() {
    let [p, q, z, w, t, u, a, h, b] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
    let rules: [(&[i32], &[i32]); 7] = [
        (&[a], &[t]),
        (&[a], &[h, w]),
        (&[h], &[u]),
        (&[h], &[b, z]),
        (&[], &[b, -p]),
        (&[], &[b, -q]),
        (&[], &[p, q, -b]),
    ];
    // Only one seed in thousands leads the search to that loop.
    let usual = seeds(1);
    for seed in usual.start..usual.end.max(usual.start + 5000) {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let mut step =
            vec![Statement::rule(true, vec![p, q, z, w, t, u, 10, 11], &[]), Statement::rule(true, vec![b], &[a])];
        step.extend(rules.map(|(head, body)| Statement::rule(false, head.to_vec(), body)));
        for _ in 0..rng.u8(10..50) {
            let literal = |()| [p, q, z, w, t, u, a, h, 10, 11][rng.usize(..10)] * if rng.bool() { 1 } else { -1 };
            step.push(Statement::rule(false, vec![], &[(); 4].map(literal)));
        }
        let case = Case { atoms_after_step: vec![11], steps: vec![step] };
        let mut options = Options { goal: Goal::Ignore, models: Some(1), ..varied_options(seed) };
        let simplify = &mut options.settings.tuning.simplify;
        (simplify.interval, simplify.ticks_per_literal) = (0, 0);
        check(&options, &solve_each(&case.aspif(), |_| &options)[0], &Oracle::new(&case, 0).answers());
    }
}
