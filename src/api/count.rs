use std::fmt;

use crate::tasks::count::{self, Weight};

/// A number of answer sets, or the sum of their weights. It displays in full if it is whole, and else to 20 digits.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    pub(super) weight: Weight,
    pub(super) is_exact: bool,
}

/// A count has failed, for one of these causes:
///
/// - A probability is out of range or given twice, or its name is not shown or is left open by the projection.
/// - The program has constraints on integers, or is a formula with a line for counters that cannot be honoured.
/// - A propagator has failed, or leaves too many answer sets to keep for a distribution.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct CountError(pub(super) count::CountError);

impl Count {
    /// False for the lower bound that an interrupt leaves.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The count as an integer, or `None` if it is too large or not whole.
    pub fn to_u128(&self) -> Option<u128> {
        Some(self.weight.to_decimal())
            .filter(|decimal| decimal.is_integer())
            .and_then(|whole| bigdecimal::ToPrimitive::to_u128(&whole))
    }

    /// The quotient of two counts, however large they are. `whole` is the larger.
    pub fn share_of(&self, whole: &Self) -> f64 {
        self.weight.share_of(&whole.weight)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.weight.fmt(f)
    }
}
