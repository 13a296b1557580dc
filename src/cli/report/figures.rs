//! What a count adds to a summary.

use crate::tasks::count::Weight;

#[derive(Clone, Default)]
pub(in crate::cli) struct CountFigures {
    /// The number or the weight of the answer sets.
    pub total: Weight,
    /// If this is false, the total is a lower bound.
    pub is_exact: bool,
    /// Whether the total is printed with all its digits.
    pub is_in_full: bool,
    /// The exact total, if its digits never end.
    pub fraction: Option<String>,
    /// Whether there are models although the total is 0.
    pub has_weightless_models: bool,
    /// Whether the report's models are samples of the counted answer sets. Otherwise the total is the number of models.
    pub has_samples: bool,
    /// What is counted, where that could be in doubt.
    pub subject: Option<String>,
    pub marginals: Option<Vec<(Vec<u8>, Weight)>>,
}

impl CountFigures {
    pub(super) fn number(&self) -> String {
        if self.is_in_full { format!("{:#}", self.total) } else { self.total.to_string() }
    }

    pub(super) fn more(&self) -> &'static str {
        if self.is_exact { "" } else { "+" }
    }
}
