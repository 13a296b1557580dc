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

/// The events that arise while a propagator runs the clauses. It is reading its own queue then.
#[derive(Default)]
pub(super) struct HeldEvents {
    queues: EventQueues,
    is_used: bool,
}

impl HeldEvents {
    pub fn add_propagator(&mut self) {
        self.queues.push(Vec::new());
    }

    #[cfg(feature = "python")]
    pub fn queues(&mut self) -> &mut EventQueues {
        self.is_used = true;
        &mut self.queues
    }

    /// Moves the events to the proper queues. Returns whether the clauses have run since the last call.
    #[inline]
    pub fn release(&mut self, queues: &mut EventQueues) -> bool {
        if self.is_used {
            queues.iter_mut().zip(&mut self.queues).for_each(|(queue, held)| queue.append(held));
        }
        std::mem::take(&mut self.is_used)
    }
}
