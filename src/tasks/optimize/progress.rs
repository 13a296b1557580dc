//! How fast a strategy has lately closed the gap between the bounds.

/// The bounds, for measuring progress: the first priority at which they differ, and by how much.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub priority: usize,
    pub width: i64,
}

/// Progress is the logarithm of the factor by which the gap has shrunk, and 1 for a priority that was closed.
#[derive(Default)]
pub(super) struct Progress {
    /// The ticks spent and the progress made, in all, before each turn and now.
    history: Vec<(u64, f64)>,
    ticks: u64,
    total: f64,
}

impl Progress {
    /// There is no gap before the first model.
    pub fn note_turn(&mut self, ticks: u64, before: Option<Gap>, after: Option<Gap>) {
        self.history.push((self.ticks, self.total));
        self.ticks += ticks;
        self.total += match before.zip(after) {
            Some((before, after)) if before.priority == after.priority => {
                (before.width as f64 / after.width as f64).ln()
            }
            _ => after.map_or(0.0, |_| 1.0),
        };
    }

    pub fn has_begun(&self) -> bool {
        self.total > 0.0
    }

    /// The progress of the later half of the work.
    pub fn recent(&self) -> f64 {
        let halfway = self.history.iter().rfind(|entry| entry.0 <= self.ticks / 2);
        halfway.map_or(0.0, |entry| self.total - entry.1)
    }
}
