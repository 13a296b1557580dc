//! Cuts the search space into cubes by lookahead.
//!
//! The cubes are the leaves of a binary tree, so they partition the space whatever the lookahead finds. The leaf with
//! the most open variables is split next, on the premise whose two sides together assign the most.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use crate::compile::{Problem, Settings};
use crate::engine::{Engine, Lit};
use crate::program::Program;
use crate::runtime::{Premise, Projection, projected_premises};

/// The ticks for ranking the candidates at the root. A higher value ranks more of them, and takes longer.
const RANKING_TICKS: u64 = 50_000_000;
/// The ticks for choosing each split. A higher value compares more candidates, and takes longer.
const SPLIT_TICKS: u64 = 2_000_000;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Leaf {
    assigned: usize,
    cube: Vec<Premise>,
    /// The literals of the cube, and those that lookahead has found to follow.
    path: Vec<Lit>,
}

/// At most `parts` cubes, and fewer only if nothing is left to split on.
pub(crate) fn split(program: &Program, projection: Projection, parts: usize) -> Vec<Vec<Premise>> {
    let Problem { mut engine, mapping, .. } = Problem::compile(program, &Settings::default());
    program.fixed_literals().for_each(|literal| engine.add_clause(&[mapping.lit(literal)]));
    if !engine.propagate_root() {
        return vec![Vec::new()];
    }
    let mut seen = FxHashSet::default();
    let candidates =
        projected_premises(program, projection).into_iter().map(|premise| (premise, premise.lit(&mapping)));
    let mut candidates: Vec<_> =
        candidates.filter(|&(_, lit)| engine.trail().is_open(lit) && seen.insert(lit.var())).collect();

    // The best candidates at the root come first, since a budget may cut each later scan short.
    fastrand::Rng::with_seed(0).shuffle(&mut candidates);
    let assigned = engine.trail().lits().len();
    candidates.sort_by_cached_key(|&(_, lit)| {
        let is_affordable = engine.stats().ticks < RANKING_TICKS;
        Reverse(is_affordable.then(|| merit(assigned, look_both_ways(&mut engine, &mut Vec::new(), lit))).flatten())
    });

    let mut open = BinaryHeap::from([Reverse(Leaf { assigned, cube: Vec::new(), path: Vec::new() })]);
    let mut cubes = Vec::new();
    while open.len() + cubes.len() < parts
        && let Some(Reverse(mut leaf)) = open.pop()
    {
        match branch(&mut engine, &mut leaf, &candidates) {
            Some(children) => open.extend(children.map(Reverse)),
            None => cubes.push(leaf.cube),
        }
    }
    // The largest parts come first, so that workers do not start them last.
    let largest_first = open.into_sorted_vec().into_iter().rev().map(|leaf| leaf.0.cube);
    largest_first.chain(cubes).collect()
}

fn look_both_ways(engine: &mut Engine, path: &mut Vec<Lit>, lit: Lit) -> [Option<usize>; 2] {
    [lit, !lit].map(|side| {
        path.push(side);
        let assigned = engine.look_ahead(path);
        path.pop();
        assigned
    })
}

/// The product of the numbers of literals that the two sides assign, or `None` if a side fails.
fn merit(before: usize, [first, second]: [Option<usize>; 2]) -> Option<usize> {
    let gain = |after: usize| after.saturating_sub(before);
    let (low, high) = (gain(first?.min(second?)), gain(first?.max(second?)));
    Some(low * high)
}

/// Splits a leaf. Returns `None` if it is refuted, or has no candidate with two open sides.
fn branch(engine: &mut Engine, leaf: &mut Leaf, candidates: &[(Premise, Lit)]) -> Option<[Leaf; 2]> {
    let end = engine.stats().ticks + SPLIT_TICKS;
    let mut best = None;
    for &(premise, lit) in candidates {
        let before = engine.look_ahead(&leaf.path)?;
        if best.is_some() && engine.stats().ticks > end {
            break;
        }
        if engine.trail().is_open(lit) {
            let sides = look_both_ways(engine, &mut leaf.path, lit);
            match merit(before, sides) {
                Some(merit) => best = best.max(Some((merit, Reverse(premise), lit))),
                None => leaf.path.push(lit.negated_if(sides[0].is_none())),
            }
        }
    }
    let (_, Reverse(premise), lit) = best?;
    Some([(premise, lit), (!premise, !lit)].map(|(premise, lit)| {
        let path = [&leaf.path[..], &[lit]].concat();
        Leaf {
            assigned: engine.look_ahead(&path).unwrap_or(usize::MAX),
            cube: [&leaf.cube[..], &[premise]].concat(),
            path,
        }
    }))
}
