//! When the saved phases are replaced: periodically under one policy, once for a trial of the opposite phases, and once
//! if the first clauses are too long to teach anything.

use super::policy::Policy;
use super::state::State;
use super::walk::walk;
use super::{Level, Stats, Tuning};
use crate::scheduler::Share;
use crate::support::{Backoff, Interrupt};

pub(super) struct Rephaser {
    last_at: u64,
    walks: Backoff,
    walking: Share,
    /// Local search ends with a step's first model, as it knows nothing of the bounds that rule out the next ones.
    pub has_model: bool,
}

impl Rephaser {
    pub fn new(tuning: &Tuning) -> Self {
        Self { last_at: 0, walks: Backoff::default(), walking: Share::new(tuning.walk.share, 0), has_model: false }
    }

    pub fn is_due(&self, policy: Policy, State { stats, tuning, .. }: &State) -> bool {
        policy == Policy::REPHASING
            && stats.conflicts >= self.last_at + tuning.rephase.interval * (stats.rephasings + 1)
    }

    /// The levels up to `floor` hold assumptions, and stay.
    pub fn rephase(&mut self, state: &mut State, floor: Level, interrupt: &Interrupt) {
        state.backtrack(floor);
        state.decider.phases.rephase(state.stats.rephasings);
        if !self.has_model && self.walks.is_due() {
            let budget = self.walking.take(state.stats.ticks);
            self.walks.note(walk(state, budget, interrupt));
            self.walking.skip(state.stats.ticks);
        }
        state.stats.rephasings += 1;
        self.last_at = state.stats.conflicts;
    }

    /// Begins or ends the trial of the opposite phases, or walks early.
    pub fn note_conflict(&self, state: &mut State, floor: Level, interrupt: &Interrupt) {
        let Stats { conflicts, learnt_literals, .. } = state.stats;
        if conflicts == state.tuning.rephase.inverted_at {
            state.backtrack(floor);
            state.decider.phases.invert();
        } else if state.decider.phases.restore() {
            state.cancel(floor);
            // The shuffle waits until now, since the order of the input makes many large programs easy.
            state.decider.shuffle(state.tuning.seed);
        } else if conflicts == state.tuning.walk.early_at
            && learnt_literals * state.tuning.walk.long_clauses >= conflicts * state.trail.var_count() as u64
        {
            state.backtrack(floor);
            walk(state, learnt_literals * state.tuning.walk.early_ticks, interrupt);
        }
    }
}
