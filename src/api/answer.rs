use std::fmt;

use crate::program::{Integer, Literal, Program};
use crate::runtime::{Best, OwnedModel};

/// An answer set of a [`Program`]. It displays as its shown names.
#[derive(Clone)]
pub struct AnswerSet<'a> {
    pub(super) program: &'a Program,
    pub(super) model: OwnedModel,
}

impl<'a> AnswerSet<'a> {
    /// Whether an atom is in the answer set, or a negated one is not.
    pub fn holds(&self, literal: impl Into<Literal>) -> bool {
        self.model.holds(literal)
    }

    /// The shown names, in the order of the program's output statements. They are bytes, as the formats allow any.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> {
        self.model.names(self.program)
    }

    /// The value of an integer variable; `None` if no constraint on it is in force. Where the constraints allow it, that is
    /// the least value from 0 on.
    pub fn value(&self, variable: Integer) -> Option<i64> {
        self.model.integers.get(variable)
    }

    /// One sum for each priority, the highest first. Empty without an objective.
    pub fn costs(&self) -> &[i64] {
        self.model.costs()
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
    pub(super) fn new(program: &'a Program, Best { model, is_proven }: Best) -> Self {
        match (model.map(|model| AnswerSet { program, model }), is_proven) {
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

/// The result of [`Solver::rank`](super::Solver::rank) and [`Control::rank`](super::Control::rank).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking<'a> {
    /// The answer sets, cheapest first. None that is left out is cheaper than one of these.
    pub answer_sets: Vec<AnswerSet<'a>>,
    /// Whether an interrupt has kept the list shorter than it should be.
    pub is_interrupted: bool,
}

impl<'a> Ranking<'a> {
    pub(super) fn new(program: &'a Program, models: Vec<OwnedModel>, count: usize, is_exhausted: bool) -> Self {
        let answer_sets: Vec<_> = models.into_iter().map(|model| AnswerSet { program, model }).collect();
        Self { is_interrupted: !is_exhausted && answer_sets.len() < count, answer_sets }
    }
}
