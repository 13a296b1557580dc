//! Alternates between two styles of search, giving each the same amount of work.

use super::{Stats, Tuning, knob};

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
    /// The first phase lasts this many conflicts; its ticks become the unit for all later ones.
    first_conflicts: u64,
    unit: u64,
    switches: u64,
    end_ticks: u64,
}

impl Modes {
    pub fn new(tuning: &Tuning) -> Self {
        let first_conflicts = if tuning.only_mode.is_some() { u64::MAX } else { tuning.first_mode };
        Self { current: tuning.only_mode.unwrap_or_default(), first_conflicts, unit: 0, switches: 0, end_ticks: 0 }
    }

    pub fn switch_is_due(&self, stats: &Stats) -> bool {
        if self.switches == 0 { stats.conflicts >= self.first_conflicts } else { stats.ticks >= self.end_ticks }
    }

    pub fn switch(&mut self, stats: &Stats) -> Mode {
        if self.switches == 0 {
            self.unit = stats.ticks;
        }
        self.switches += 1;
        let round = self.switches / 2 + 1;
        self.current = if self.current == Mode::Focused { Mode::Stable } else { Mode::Focused };
        let share: f64 = if self.current == Mode::Stable { knob!("MS", 1) } else { knob!("MF", 1) };
        self.end_ticks = stats.ticks + 1 + ((self.unit * round * round) as f64 * share) as u64;
        self.current
    }
}
