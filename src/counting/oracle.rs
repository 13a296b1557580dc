//! Finds, by clause learning, the decisions of the counting search that leave no model. That search learns nothing.
//!
//! It is asked ever less often while it finds a model, and ever more often while it finds none.

use crate::engine::{Engine, Limits, Lit, Outcome, Stats};

/// After a fruitless question, the next gets its period divided by this. A higher value misses more hard dead ends.
const RETRY_DIVISOR: u64 = 8;

pub(super) struct Oracle {
    engine: Option<Engine>,
    shortest: u64,
    period: u64,
    due_at: u64,
    has_helped: bool,
}

impl Oracle {
    pub fn new(tuning: crate::tuning::Count) -> Self {
        let period = tuning.oracle_period;
        Self {
            engine: None,
            shortest: tuning.shortest_oracle_period.min(period),
            period,
            due_at: period,
            has_helped: true,
        }
    }

    #[inline]
    pub fn is_due(&self, ticks: u64) -> bool {
        ticks >= self.due_at
    }

    pub fn stats(&self) -> Stats {
        self.engine.as_ref().map(|engine| *engine.stats()).unwrap_or_default()
    }

    /// The length of the shortest start of `path` that has no model, if it finds that in time. So everything before the
    /// last of these decisions has a model, and all components that wait there have one too.
    pub fn dead_end(&mut self, path: &[Lit], ticks: u64, build: impl FnOnce() -> Engine) -> Option<usize> {
        let engine = self.engine.get_or_insert_with(|| {
            let mut engine = build();
            engine.trail().vars().for_each(|var| engine.freeze(var.positive()));
            engine
        });
        let budget = if self.has_helped { self.period } else { self.period / RETRY_DIVISOR };
        let limits = Limits { ticks: engine.stats().ticks + budget, ..Limits::NONE };
        let mut refuted = None;
        let length = loop {
            engine.set_assumptions(&path[..refuted.map_or(path.len(), |length| length - 1)]);
            match engine.solve(limits) {
                Outcome::Model => break refuted,
                Outcome::Paused => break None,
                Outcome::Refuted if engine.refuted_prefix() == 0 => break Some(0),
                Outcome::Refuted => refuted = Some(engine.refuted_prefix()),
            }
        };
        self.period = if length.is_some() { self.shortest.max(self.period / 2) } else { 2 * self.period };
        (self.due_at, self.has_helped) = (ticks + self.period, length.is_some());
        length
    }
}
