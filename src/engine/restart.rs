//! When to restart: in focused mode once recent clauses get worse than usual, in stable mode by the Luby sequence.

use super::policy::{Mode, Policy};
use super::state::State;
use super::{Level, Stats};
use crate::tuning;

pub(super) struct Restarts {
    tuning: tuning::Restart,
    conflicts_since: u64,
    /// Moving averages of the glue of the clauses learnt in focused mode.
    fast: f64,
    slow: f64,
    samples: f64,
    /// Knuth's reluctant doubling; the second number runs through the Luby sequence.
    luby: (u64, u64),
    /// The choices and conflicts at the first conflict since the last decision.
    streak_start: (u64, u64),
}

impl Restarts {
    pub fn new(tuning: tuning::Restart) -> Self {
        Self { tuning, conflicts_since: 0, fast: 0.0, slow: 0.0, samples: 0.0, luby: (1, 1), streak_start: (0, 0) }
    }

    pub fn note_conflict(&mut self, mode: Mode, glue: u32) {
        self.conflicts_since += 1;
        if mode == Mode::Focused {
            self.samples += 1.0;
            self.fast += (f64::from(glue) - self.fast) / self.samples.min(self.tuning.fast_window);
            self.slow += (f64::from(glue) - self.slow) / self.samples.min(self.tuning.slow_window);
        }
    }

    /// Whether conflicts follow each other without a decision. Each then undoes one level of a hopeless trail, and the
    /// search would not get round to its restarts and limits.
    pub fn is_stuck(&mut self, stats: &Stats) -> bool {
        if stats.choices != self.streak_start.0 || stats.conflicts > self.streak_start.1 + self.tuning.longest_streak {
            self.streak_start = (stats.choices, stats.conflicts);
        }
        stats.conflicts == self.streak_start.1 + self.tuning.longest_streak
    }

    #[inline]
    pub fn is_due(&self, policy: Policy) -> bool {
        match policy.mode {
            Mode::Focused => {
                self.conflicts_since > self.tuning.focused_interval && self.fast > self.tuning.margin * self.slow
            }
            Mode::Stable if policy.signs.are_saved() => {
                self.conflicts_since >= self.tuning.stable_interval * self.luby.1
            }
            Mode::Stable => self.conflicts_since >= self.tuning.forgetful_interval * self.luby.1,
        }
    }

    /// Keeps the levels up to `floor`, and those whose decisions would be made again.
    pub fn restart(&mut self, state: &mut State, mode: Mode, floor: Level) {
        let level = state.decider.reusable_level(&state.trail, floor);
        state.backtrack(level);
        state.stats.restarts += 1;
        self.conflicts_since = 0;
        if mode == Mode::Stable {
            let (u, v) = self.luby;
            self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        }
    }

    pub fn note_mode_switch(&mut self) {
        (self.conflicts_since, self.luby) = (0, (1, 1));
    }
}
