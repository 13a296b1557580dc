//! When the saved phases are replaced: periodically in stable mode, once for a trial of the opposite phases, and once
//! if the first clauses are too long to teach anything.

use super::state::State;
use super::walk::walk;
use super::{Level, Mode, Stats, Tuning};
use crate::support::{Backoff, Interrupt};

/// The opposite phases are tried from this conflict to the next. A later trial disturbs a search that is under way, and
/// an earlier one gives up on the initial phases at their first slip.
const TRIAL_AT: u64 = 2;

/// The work of local search, beside that of the search since its last try: more successes against a slower search.
const WALKING_PERCENT: u64 = 4;

/// Local search comes at once if, at this conflict, the learnt clauses have held [a large part](LONG_CLAUSE_DIVISOR) of
/// all variables. A later look is surer, and has paid for more such clauses.
const EARLY_WALK_AT: u64 = 8;
/// A larger divisor calls local search on more programs that the search would have solved as fast.
const LONG_CLAUSE_DIVISOR: u64 = 8;
/// The ticks of that search for each literal learnt. Learning one takes about this long.
const TICKS_PER_LITERAL: u64 = 8;

pub(super) struct Rephaser {
    interval: u64,
    seed: u64,
    rephasings: u64,
    last_at: u64,
    walks: Backoff,
    walked_at: u64,
    /// Local search ends with a step's first model, as it knows nothing of the bounds that rule out the next ones.
    pub has_model: bool,
}

impl Rephaser {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            interval: tuning.rephase,
            seed: tuning.seed,
            rephasings: 0,
            last_at: 0,
            walks: Backoff::default(),
            walked_at: 0,
            has_model: false,
        }
    }

    pub fn is_due(&self, mode: Mode, stats: &Stats) -> bool {
        mode == Mode::Stable && stats.conflicts >= self.last_at + self.interval * (self.rephasings + 1)
    }

    /// The levels up to `floor` hold assumptions, and stay.
    pub fn rephase(&mut self, state: &mut State, floor: Level, interrupt: &Interrupt) {
        state.backtrack(floor);
        state.decider.phases.rephase(self.rephasings);
        if !self.has_model && self.walks.is_due() {
            let budget = (state.stats.ticks - self.walked_at) * WALKING_PERCENT / 100;
            self.walks.note(walk(state, budget, interrupt));
            self.walked_at = state.stats.ticks;
        }
        self.rephasings += 1;
        self.last_at = state.stats.conflicts;
    }

    /// Begins or ends the trial of the opposite phases, or walks early.
    pub fn note_conflict(&self, state: &mut State, floor: Level, interrupt: &Interrupt) {
        let Stats { conflicts, learnt_literals, .. } = state.stats;
        if conflicts == TRIAL_AT {
            state.backtrack(floor);
            state.decider.phases.invert();
        } else if state.decider.phases.restore() {
            state.cancel(floor);
            // Only now, as the order of the input is what makes many large programs easy.
            state.decider.shuffle(self.seed);
        } else if conflicts == EARLY_WALK_AT
            && learnt_literals * LONG_CLAUSE_DIVISOR >= conflicts * state.trail.var_count() as u64
        {
            state.backtrack(floor);
            walk(state, learnt_literals * TICKS_PER_LITERAL, interrupt);
        }
    }
}
