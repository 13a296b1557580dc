//! Vivification: falsifies the literals of a learnt clause one by one, and keeps only those a conflict needs.
//!
//! Clauses are sorted so that neighbours start with the same literals and share their propagation.

use std::cmp::Reverse;

use super::Budget;
use crate::engine::analyze::Analyzer;
use crate::engine::arena::{ClauseRef, Meta};
use crate::engine::proving::justify_levels;
use crate::engine::state::State;
use crate::engine::{Effort, Level, Lit, Value};
use crate::support::{IndexVec, Lists, filled};

pub(super) fn run(state: &mut State, analyzer: &mut Analyzer, budget: Budget) {
    let (clauses, sorted_lits) = candidates(state);
    let mut order: Vec<usize> = sorted_lits.keys().collect();
    order.sort_by_key(|&index| (state.clauses.arena.meta(clauses[index]).glue.max(3).ilog2(), &sorted_lits[index]));
    // Shorter clauses wait until the end, since adding one returns to the root.
    let mut improved: Lists<usize, Lit> = Lists::default();
    let mut replaced = Vec::new();
    let mut needed = Vec::new();
    for index in order {
        if budget.is_spent(state.stats.ticks) {
            break;
        }
        let (clause, lits) = (clauses[index], &sorted_lits[index]);
        state.clauses.arena.update(clause, |meta| meta.is_vivified = true);
        shorten(state, analyzer, lits, &mut needed);
        if needed.len() < lits.len() {
            state.prove_learnt(&needed);
            improved.push(needed.iter().copied());
            replaced.push(clause);
        }
    }
    state.cancel(0);
    state.stats.vivified += replaced.len() as u64;
    for (clause, lits) in replaced.into_iter().zip(improved.iter()) {
        let meta = state.clauses.arena.meta(clause);
        state.clauses.arena.discard(clause);
        state.add_clause(lits, Meta { glue: meta.glue.min(lits.len().max(2) as u16 - 1).max(1), ..meta });
    }
}

/// The clauses worth the effort, each with its literals sorted so that frequent ones come first.
fn candidates(state: &State) -> (Vec<ClauseRef>, Lists<usize, Lit>) {
    let arena = &state.clauses.arena;
    let is_worthy = |meta: Meta| meta.is_learnt() && !meta.is_vivified && meta.glue <= state.tuning.reduce.middle_glue;
    let clauses: Vec<_> = arena.iter().filter(|&clause| is_worthy(arena.meta(clause))).collect();
    let mut counts: IndexVec<Lit, u32> = filled(0, state.trail.values().len());
    clauses.iter().flat_map(|&clause| arena.lits(clause)).for_each(|&lit| counts[lit] += 1);
    let (mut sorted, mut lits) = (Lists::default(), Vec::new());
    for &clause in &clauses {
        arena.lits(clause).clone_into(&mut lits);
        lits.sort_unstable_by_key(|&lit| (Reverse(counts[lit]), lit));
        sorted.push(lits.iter().copied());
    }
    (clauses, sorted)
}

/// Fills `needed` with a subset of `lits` that is still an implied clause.
fn shorten(state: &mut State, analyzer: &mut Analyzer, lits: &[Lit], needed: &mut Vec<Lit>) {
    needed.clear();
    let mut level: Level = 0;
    let mut conflicting = Vec::new();
    for &lit in lits {
        if level < state.trail.level() {
            if state.trail.decision(level + 1) == !lit {
                level += 1;
                continue;
            }
            if state.trail.is_open(lit) || state.trail.level_of(lit) > level {
                state.cancel(level);
            }
        }
        match state.trail.value(lit) {
            Value::False => continue,
            Value::True => {
                analyzer.decisions_behind(state, &[lit], needed);
                needed.push(!lit);
            }
            Value::Open => {
                state.trail.decide(!lit);
                level += 1;
                let Err(conflict) = state.propagate(Effort::GraphSearch) else { continue };
                conflicting.push(conflict.lit);
                state.explain(conflict.lit, conflict.reason, &mut conflicting);
                analyzer.decisions_behind(state, &conflicting, needed);
                state.cancel(level - 1);
            }
        }
        needed.iter_mut().for_each(|lit| *lit = !*lit);
        return;
    }
    needed.extend((1..=level).map(|level| !state.trail.decision(level)));
    if needed.len() < lits.len() {
        justify_levels(state, None);
    }
}
