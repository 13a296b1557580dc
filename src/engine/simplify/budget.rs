use crate::support::Interrupt;

/// The tick count at which a pass stops.
#[derive(Clone, Copy)]
pub(super) struct Budget<'a> {
    pub end: u64,
    pub interrupt: &'a Interrupt,
}

impl Budget<'_> {
    pub fn is_spent(self, ticks: u64) -> bool {
        ticks >= self.end || self.interrupt.is_raised()
    }
}
