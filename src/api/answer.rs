use std::fmt;

use crate::program::Literal;
use crate::runtime::{Best, OwnedModel};

/// An answer set of a [`Program`](crate::Program). It displays as its shown names.
#[derive(Clone)]
pub struct AnswerSet<'a>(pub(super) OwnedModel<'a>);

impl<'a> AnswerSet<'a> {
    /// Whether an atom is in the answer set, or a negated one is not.
    pub fn holds(&self, literal: impl Into<Literal>) -> bool {
        self.0.holds(literal)
    }

    /// The shown names, in the order of the program's output statements. They are bytes, as the formats allow any.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> {
        self.0.names()
    }

    /// One sum for each priority, the highest first. Empty without an objective.
    pub fn costs(&self) -> &[i64] {
        self.0.costs()
    }
}

impl fmt::Display for AnswerSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.names().map(String::from_utf8_lossy).collect::<Vec<_>>().join(" "))
    }
}

impl fmt::Debug for AnswerSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("AnswerSet").field("names", &self.to_string()).field("costs", &self.costs()).finish()
    }
}

/// What the search for one answer set, or a cheapest one, came to.
#[derive(Clone, Debug)]
pub enum Solution<'a> {
    /// An answer set of a program without an objective, or the best one found before an interrupt.
    Satisfiable(AnswerSet<'a>),
    /// An answer set that is proven to have the least costs.
    Optimal(AnswerSet<'a>),
    /// There is no answer set.
    Unsatisfiable,
    /// The search was interrupted before it found an answer set.
    Unknown,
}

impl<'a> Solution<'a> {
    pub(super) fn new(Best { model, is_proven }: Best<'a>) -> Self {
        match (model.map(AnswerSet), is_proven) {
            (Some(answer), true) if !answer.costs().is_empty() => Self::Optimal(answer),
            (Some(answer), _) => Self::Satisfiable(answer),
            (None, true) => Self::Unsatisfiable,
            (None, false) => Self::Unknown,
        }
    }

    /// The answer set, if one was found.
    pub fn answer_set(&self) -> Option<&AnswerSet<'a>> {
        match self {
            Self::Satisfiable(answer) | Self::Optimal(answer) => Some(answer),
            Self::Unsatisfiable | Self::Unknown => None,
        }
    }
}
