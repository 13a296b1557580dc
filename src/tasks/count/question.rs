//! What is to be counted.

use bigdecimal::BigDecimal;

use crate::counting::Weight;
use crate::program::Atom;
use crate::runtime::TaskError;
use crate::support::{DecimalError, parse_decimal};

/// Assumptions, the projection and the interrupt come with the options.
#[derive(Clone)]
pub(crate) struct Question {
    pub is_optimal: bool,
    /// Shown names with their probabilities.
    pub probabilities: Vec<(Vec<u8>, Probability)>,
    /// What atoms weigh when true and when false. The premises must rule out each literal that weighs 0.
    pub atom_weights: Vec<(Atom, [Weight; 2])>,
    pub wants_distribution: bool,
    pub cache_bytes: usize,
    /// Turns off listing. Tests set it, since listing would always finish their programs first.
    pub skips_listing: bool,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            is_optimal: false,
            probabilities: Vec::new(),
            atom_weights: Vec::new(),
            wants_distribution: false,
            cache_bytes: 1 << 30,
            skips_listing: false,
        }
    }
}

/// The probabilities that a name is shown and that it is not.
pub(crate) type Probability = [Weight; 2];

/// The error message continues a sentence that starts with the quoted text.
pub(crate) fn parse_probability(text: &str) -> Result<Probability, String> {
    let out_of_range = || "is no probability from 0 to 1".to_owned();
    let shown = parse_decimal(text).map_err(|error| match error {
        DecimalError::TooManyPlaces => error.to_string(),
        DecimalError::Malformed => "is no probability in decimal notation".into(),
        DecimalError::TooLarge => out_of_range(),
    })?;
    let hidden = BigDecimal::from(1) - &shown;
    Weight::from_decimal(&shown).zip(Weight::from_decimal(&hidden)).map(Into::into).ok_or_else(out_of_range)
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CountError {
    #[error("cannot weigh '{0}': {1}")]
    Weight(String, &'static str),
    #[error("cannot count: {0}")]
    Stated(String),
    #[error("cannot count or sample under constraints on integers; the answer sets can only be listed")]
    Integers,
    #[error("cannot keep so many answer sets; with a propagator, each has to be listed")]
    TooManyToKeep,
    #[error(transparent)]
    Task(#[from] TaskError),
}
