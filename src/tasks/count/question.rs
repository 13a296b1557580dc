//! What is to be counted.

use bigdecimal::BigDecimal;

use super::Weight;
use crate::runtime::TaskError;

/// Bounds the size of what a few characters like `1e-999999999` can ask for.
const MOST_PLACES: u32 = 400;

/// Assumptions, the projection and the interrupt come with the options.
#[derive(Clone)]
pub(crate) struct Question {
    pub is_optimal: bool,
    /// Shown names with their probabilities.
    pub probabilities: Vec<(Vec<u8>, Probability)>,
    pub wants_distribution: bool,
    pub cache_bytes: usize,
    /// For tests, whose programs listing would always finish first.
    pub skips_listing: bool,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            is_optimal: false,
            probabilities: Vec::new(),
            wants_distribution: false,
            cache_bytes: 1 << 30,
            skips_listing: false,
        }
    }
}

/// Of being shown, and of not being shown.
pub(crate) type Probability = [Weight; 2];

pub(crate) fn parse_probability(text: &str) -> Option<Probability> {
    let shown = Weight::from_decimal(&text.parse::<BigDecimal>().ok()?, MOST_PLACES)?;
    let hidden = Weight::from_decimal(&(BigDecimal::from(1) - shown.to_decimal()), MOST_PLACES)?;
    Some([shown, hidden])
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CountError {
    #[error("cannot weigh '{0}': {1}")]
    Weight(String, &'static str),
    #[error(transparent)]
    Task(#[from] TaskError),
}
