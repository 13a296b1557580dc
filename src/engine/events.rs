//! How the trail and the watches refer to propagators, without knowing their contract.

use crate::support::IndexVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PropagatorId(pub u16);

impl From<usize> for PropagatorId {
    fn from(index: usize) -> Self {
        Self(index.try_into().expect("an engine has fewer than 65,536 propagators"))
    }
}

impl From<PropagatorId> for usize {
    #[inline]
    fn from(id: PropagatorId) -> usize {
        id.0.into()
    }
}

/// The events that wait for each propagator.
pub(super) type EventQueues = IndexVec<PropagatorId, Vec<u32>>;
