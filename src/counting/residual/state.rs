//! One residual, as plain data.

use super::closure::Pair;
use super::constraints::ConstraintId;
use super::founding::FoundingState;
use super::places::Places;
use crate::engine::Lit;

#[derive(Default)]
pub(in crate::counting) struct Residual {
    pub key: Vec<u8>,
    pub(super) vars: Places,
    /// The active constraints with a variable that was assigned above the root, sorted.
    pub(super) touched: Vec<ConstraintId>,
    /// The true literals of hubs, sorted.
    pub(super) hubs: Vec<Lit>,
    pub(super) founding: FoundingState,
    /// The sorted pairs of graph nodes of which the first reaches the second.
    pub(super) paths: Vec<Pair>,
}

impl Residual {
    pub fn is_empty(&self) -> bool {
        self.vars.is_empty()
    }

    pub fn is_single(&self) -> bool {
        matches!(*self.vars.ranges(), [(start, end)] if end == start + 1)
    }
}
