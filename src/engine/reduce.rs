//! Deletes learnt clauses, in three tiers by glue: the lower the glue, the longer a clause may go unused.

use std::cmp::Reverse;

use super::arena::Meta;
use super::knob;
use super::state::State;

/// The value of [`Meta::used`] right after a use.
pub(super) const JUST_USED: u8 = 31;
pub(super) const CORE_GLUE: u16 = 2;
pub(super) const MIDDLE_GLUE: u16 = 6;

pub(super) struct Reducer {
    interval: u64,
    reductions: u64,
    due_at: u64,
}

impl Reducer {
    pub fn new(interval: u64) -> Self {
        Self { interval, reductions: 0, due_at: interval }
    }

    #[inline]
    pub fn is_due(&self, conflicts: u64) -> bool {
        conflicts >= self.due_at
    }

    /// Where models are frequent, clauses soon describe parts of the search space that are done with. So the
    /// intervals grow only between models.
    #[inline]
    pub fn note_model(&mut self) {
        if knob!(?"RM", 1) {
            self.reductions = 0;
        }
    }

    /// Deletes the worse three quarters of the clauses that their tier does not protect.
    pub fn reduce(&mut self, state: &mut State) {
        let State { trail, clauses, stats, .. } = state;
        let mut candidates = Vec::new();
        for (clause, meta) in clauses.arena.learnt().collect::<Vec<_>>() {
            clauses.arena.update(clause, |meta| meta.used = meta.used.saturating_sub(1));
            if !is_protected(meta) && !clauses.is_reason(clause, trail) {
                candidates.push((Reverse((meta.glue, clauses.arena.lits(clause).len())), clause));
            }
        }
        candidates.sort_unstable();
        let percent: usize = knob!("RP", 75);
        candidates.truncate((candidates.len() * percent).div_ceil(100));
        candidates.iter().for_each(|&(_, clause)| clauses.arena.discard(clause));
        stats.deleted += candidates.len() as u64;
        clauses.collect_garbage(trail);
        self.reductions += 1;
        self.due_at = stats.conflicts + (self.interval as f64 * (self.reductions as f64).powf(knob!("RE", 0.5))) as u64;
    }
}

fn is_protected(meta: Meta) -> bool {
    meta.glue <= CORE_GLUE && meta.used > 0 || meta.glue <= MIDDLE_GLUE && meta.used >= JUST_USED - 1
}
