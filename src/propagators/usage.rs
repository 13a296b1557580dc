//! How many literals the reasons of each counter have brought into conflicts.

use rustc_hash::FxHashMap;

use super::slack::CounterId;
use crate::engine::ExplainContext;

#[derive(Default)]
pub(super) struct Usage(FxHashMap<CounterId, u64>);

impl Usage {
    #[inline]
    pub fn note_reason(&mut self, id: CounterId, length: usize, context: &ExplainContext) {
        if context.is_resolution() {
            *self.0.entry(id).or_default() += length as u64;
        }
    }

    /// The counters that were used since the last call.
    pub fn take(&mut self) -> Vec<(CounterId, u64)> {
        self.0.drain().collect()
    }
}
