/// Spaces out the tries of something that keeps failing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    delay: u32,
    skipped: u32,
}

impl Backoff {
    /// Counts one opportunity, and tells whether to take it.
    pub fn is_due(&mut self) -> bool {
        self.skipped = if self.skipped < self.delay { self.skipped + 1 } else { 0 };
        self.skipped == 0
    }

    pub fn note(&mut self, has_succeeded: bool) {
        self.delay = if has_succeeded { self.delay / 4 } else { self.delay.saturating_add(1 + self.delay / 2) };
    }
}
