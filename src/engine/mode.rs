//! Alternates between two styles of search, giving each the same amount of work.

use super::{Stats, Tuning};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Rapid restarts around the latest conflicts; good at refuting.
    #[default]
    Focused,
    /// Few restarts, heading for the longest trail seen; good at finding models.
    Stable,
}

pub(super) struct Modes {
    pub current: Mode,
    only: Option<Mode>,
    /// The opening is focused and lasts this many conflicts; its ticks become the unit for all later stretches.
    opening_conflicts: u64,
    unit: u64,
    switches: u64,
    end_ticks: u64,
}

impl Modes {
    pub fn new(tuning: &Tuning) -> Self {
        let (only, opening_conflicts) = (tuning.only_mode, tuning.opening);
        Self { current: Mode::Focused, only, opening_conflicts, unit: 0, switches: 0, end_ticks: 0 }
    }

    pub fn switch_is_due(&self, stats: &Stats) -> bool {
        if self.switches == 0 { stats.conflicts >= self.opening_conflicts } else { stats.ticks >= self.end_ticks }
    }

    pub fn switch(&mut self, stats: &Stats) -> Mode {
        if self.switches == 0 {
            self.unit = stats.ticks;
        }
        self.switches += 1;
        let round = self.switches / 2 + 1;
        let other = if self.current == Mode::Focused { Mode::Stable } else { Mode::Focused };
        self.current = self.only.unwrap_or(other);
        self.end_ticks = if self.only.is_some() { u64::MAX } else { stats.ticks + 1 + self.unit * round * round };
        self.current
    }
}
