//! Alternates between two styles of search, giving each the same amount of work.

use super::state::State;
use super::{Level, Mode, Stats, Tuning};

pub(super) struct Modes {
    pub current: Mode,
    only: Option<Mode>,
    /// The warm-up is focused and lasts this many conflicts; its ticks become the unit for all later periods.
    warm_up_conflicts: u64,
    slow_warm_up: u64,
    unit: u64,
    switches: u64,
    /// Since the last ordinary period.
    cold_restarts: u64,
    has_model: bool,
    end_ticks: u64,
}

impl Modes {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            current: Mode::Focused,
            only: tuning.only_mode,
            warm_up_conflicts: tuning.warm_up,
            slow_warm_up: tuning.slow_warm_up,
            unit: 0,
            switches: 0,
            cold_restarts: 0,
            has_model: false,
            end_ticks: 0,
        }
    }

    /// Whether the search for a first model affords too few conflicts to learn its way out of bad early decisions.
    fn has_slow_conflicts(&self) -> bool {
        !self.has_model && self.unit > self.slow_warm_up
    }

    /// Whether conflicts also bump the reasons of the learnt clause.
    pub fn bumps_reasons(&self) -> bool {
        self.current == Mode::Stable || self.has_slow_conflicts()
    }

    pub fn note_model(&mut self) {
        self.has_model = true;
    }

    pub fn switch_is_due(&self, stats: &Stats) -> bool {
        if self.switches == 0 { stats.conflicts >= self.warm_up_conflicts } else { stats.ticks >= self.end_ticks }
    }

    /// Begins the next period, or a cold restart: a short, focused attempt that starts like the warm-up, but keeps
    /// clauses and scores.
    pub fn switch(&mut self, state: &mut State, floor: Level) {
        state.backtrack(floor);
        let State { stats, decider, .. } = state;
        decider.phases.reset_best_lengths();
        if self.switches == 0 {
            self.unit = stats.ticks;
        } else if self.has_slow_conflicts() && self.cold_restarts <= self.switches {
            // Their number grows linearly and the periods quadratically, so their share of the time shrinks.
            self.cold_restarts += 1;
            (self.current, self.end_ticks) = (Mode::Focused, stats.ticks + 1 + self.unit / 2);
            return decider.cold_restart(stats.ticks);
        }
        self.cold_restarts = 0;
        self.switches += 1;
        let round = self.switches / 2 + 1;
        self.current = self.only.unwrap_or(if self.switches.is_multiple_of(2) { Mode::Focused } else { Mode::Stable });
        self.end_ticks = if self.only.is_some() { u64::MAX } else { stats.ticks + 1 + self.unit * round * round };
        decider.set_mode(self.current);
    }
}
