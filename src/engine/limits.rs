//! How far a search may go before it pauses.

use super::Stats;

/// Values of the engine's [`Stats`] at which a search pauses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub conflicts: u64,
    pub restarts: u64,
    pub ticks: u64,
}

impl Limits {
    pub const NONE: Self = Self { conflicts: u64::MAX, restarts: u64::MAX, ticks: u64::MAX };

    /// These limits, counted from the values in `start`.
    pub fn after(self, start: &Stats) -> Self {
        Self {
            conflicts: self.conflicts.saturating_add(start.conflicts),
            restarts: self.restarts.saturating_add(start.restarts),
            ticks: self.ticks.saturating_add(start.ticks),
        }
    }

    #[inline]
    pub fn are_reached(&self, stats: &Stats) -> bool {
        stats.conflicts >= self.conflicts || stats.restarts >= self.restarts || stats.ticks >= self.ticks
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::NONE
    }
}
