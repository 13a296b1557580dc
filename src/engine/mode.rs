//! Alternates between two styles of search, giving each the same amount of work.

use super::state::State;
use super::{Level, Mode, Stats, Tuning};

pub(super) struct Modes {
    pub current: Mode,
    only: Option<Mode>,
    /// The warm-up is focused and lasts this many conflicts; its ticks become the unit for all later periods.
    warm_up_conflicts: u64,
    unit: u64,
    switches: u64,
    end_ticks: u64,
}

impl Modes {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            current: Mode::Focused,
            only: tuning.only_mode,
            warm_up_conflicts: tuning.decide.warm_up,
            unit: 0,
            switches: 0,
            end_ticks: 0,
        }
    }

    pub fn switch_is_due(&self, stats: &Stats) -> bool {
        if self.switches == 0 { stats.conflicts >= self.warm_up_conflicts } else { stats.ticks >= self.end_ticks }
    }

    /// Begins the next period.
    pub fn switch(&mut self, state: &mut State, floor: Level) {
        state.backtrack(floor);
        let State { stats, decider, .. } = state;
        decider.phases.reset_best_lengths();
        if self.switches == 0 {
            self.unit = stats.ticks;
        }
        self.switches += 1;
        let round = self.switches / 2 + 1;
        self.current = self.only.unwrap_or(if self.switches.is_multiple_of(2) { Mode::Focused } else { Mode::Stable });
        self.end_ticks = if self.only.is_some() { u64::MAX } else { stats.ticks + 1 + self.unit * round * round };
        decider.set_mode(self.current);
    }
}
