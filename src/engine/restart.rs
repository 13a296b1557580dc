//! When to restart: in focused mode once recent clauses get worse than usual, in stable mode by the Luby sequence.

use super::state::State;
use super::{Level, Mode, Stats, Tuning};

/// In conflicts. A shorter window reacts sooner, also to noise.
const FAST_WINDOW: f64 = 33.0;
/// In conflicts. A longer window gives a steadier baseline, which lags when the search moves on.
const SLOW_WINDOW: f64 = 1e4;
/// How far recent glue must exceed the baseline. A lower margin leaves bad regions sooner, and good ones too.
const MARGIN: f64 = 1.1;

/// The most conflicts without a decision. Fewer give up sooner on a trail that could still be mended.
const LONGEST_STREAK: u64 = 100;

pub(super) struct Restarts {
    focused_interval: u64,
    stable_interval: u64,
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
    pub fn new(tuning: &Tuning) -> Self {
        let (focused_interval, stable_interval) = (tuning.focused_restart, tuning.stable_restart);
        Self {
            focused_interval,
            stable_interval,
            conflicts_since: 0,
            fast: 0.0,
            slow: 0.0,
            samples: 0.0,
            luby: (1, 1),
            streak_start: (0, 0),
        }
    }

    pub fn note_conflict(&mut self, mode: Mode, glue: u32) {
        self.conflicts_since += 1;
        if mode == Mode::Focused {
            self.samples += 1.0;
            self.fast += (f64::from(glue) - self.fast) / self.samples.min(FAST_WINDOW);
            self.slow += (f64::from(glue) - self.slow) / self.samples.min(SLOW_WINDOW);
        }
    }

    /// Whether conflicts follow each other without a decision. Each then undoes one level of a hopeless trail, and the
    /// search would not get round to its restarts and limits.
    pub fn is_stuck(&mut self, stats: &Stats) -> bool {
        if stats.choices != self.streak_start.0 || stats.conflicts > self.streak_start.1 + LONGEST_STREAK {
            self.streak_start = (stats.choices, stats.conflicts);
        }
        stats.conflicts == self.streak_start.1 + LONGEST_STREAK
    }

    #[inline]
    pub fn is_due(&self, mode: Mode) -> bool {
        match mode {
            Mode::Focused => self.conflicts_since > self.focused_interval && self.fast > MARGIN * self.slow,
            Mode::Stable => self.conflicts_since >= self.stable_interval * self.luby.1,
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
