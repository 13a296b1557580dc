//! Deletes learnt clauses, in three tiers by glue: the lower the glue, the longer a clause may go unused.

use std::cmp::Reverse;

use super::Stats;
use super::arena::{JUST_USED, Meta};
use super::state::State;
use crate::tuning;

pub(super) struct Reducer {
    reductions: u64,
    due_at: u64,
    other_clauses: u64,
    /// The models since the last reduction.
    recent_models: u64,
}

impl Reducer {
    pub fn new(interval: u64) -> Self {
        Self { reductions: 0, due_at: interval, other_clauses: 0, recent_models: 0 }
    }

    #[inline]
    pub fn is_due(&self, stats: &Stats) -> bool {
        stats.conflicts + self.other_clauses >= self.due_at
    }

    /// Where models are frequent, clauses soon describe parts of the search space that are done with. So the
    /// intervals grow only between models, and shrink among many.
    #[inline]
    pub fn note_model(&mut self) {
        self.reductions = 0;
        self.recent_models += 1;
    }

    /// A clause was learnt without a conflict.
    pub fn note_clause(&mut self) {
        self.other_clauses += 1;
    }

    /// Deletes the worst of the clauses that their tier does not protect.
    pub fn reduce(&mut self, state: &mut State) {
        let (tuning, State { trail, clauses, stats, .. }) = (state.tuning.reduce, state);
        let mut candidates = Vec::new();
        for (clause, meta) in clauses.arena.learnt().collect::<Vec<_>>() {
            clauses.arena.update(clause, |meta| meta.used = meta.used.saturating_sub(1));
            if !is_protected(meta, tuning) && !clauses.is_reason(clause, trail) {
                candidates.push((Reverse((meta.glue, clauses.arena.lits(clause).len())), clause));
            }
        }
        candidates.sort_unstable();
        candidates.truncate((candidates.len() * tuning.percent).div_ceil(100));
        candidates.iter().for_each(|&(_, clause)| clauses.arena.discard(clause));
        stats.deleted += candidates.len() as u64;
        stats.ticks += (clauses.collect_garbage(trail, tuning.sparseness) + 4 * candidates.len()) as u64;
        self.reductions += 1;
        let is_enumerating = std::mem::take(&mut self.recent_models) > tuning.interval / 5;
        let factor = if is_enumerating { tuning.enumerating_factor } else { (self.reductions as f64).sqrt() };
        self.due_at = stats.conflicts + self.other_clauses + (tuning.interval as f64 * factor).ceil() as u64;
    }
}

fn is_protected(meta: Meta, tuning: tuning::Reduce) -> bool {
    meta.glue <= tuning.core_glue && meta.used > 0 || meta.glue <= tuning.middle_glue && meta.used >= JUST_USED - 1
}
