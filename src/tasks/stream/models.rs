//! The models of earlier ticks. Inputs tend to return to earlier values, or to values close to those.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use crate::runtime::Snapshot;

/// The most bytes of stored models. A higher value keeps more of them, so a tick may start from a nearer one.
const MOST_BYTES: usize = 1 << 24;

/// Each model with the values of the inputs that it was found for; the latest comes first.
#[derive(Default)]
pub(super) struct ModelCache(VecDeque<(BitVec, Snapshot)>);

impl ModelCache {
    pub fn remember(&mut self, inputs: &BitVec, model: Snapshot, most: usize) {
        let capacity = (8 * MOST_BYTES / (inputs.len() + model.len())).clamp(1, most);
        self.0.retain(|(known, _)| known.as_raw_slice() != inputs.as_raw_slice());
        self.0.truncate(capacity - 1);
        self.0.push_front((inputs.clone(), model));
    }

    /// The model whose inputs differ least from these.
    pub fn nearest(&self, inputs: &BitVec) -> Option<&Snapshot> {
        let distance = |known: &BitVec| -> u32 {
            known.as_raw_slice().iter().zip(inputs.as_raw_slice()).map(|(a, b)| (a ^ b).count_ones()).sum()
        };
        self.0.iter().min_by_key(|(known, _)| distance(known)).map(|(_, model)| model)
    }
}
