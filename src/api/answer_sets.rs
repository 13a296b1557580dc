use super::AnswerSet;
use crate::tasks::LazyModels;

/// The answer sets of a program, each found when it is asked for. Memory does not grow with their number.
pub struct AnswerSets<'a>(pub(super) LazyModels<'a>);

impl AnswerSets<'_> {
    /// Whether the iterator has ended because no answer set is left, and not by an interrupt.
    pub fn is_exhausted(&self) -> bool {
        self.0.is_exhausted()
    }
}

impl<'a> Iterator for AnswerSets<'a> {
    type Item = AnswerSet<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(AnswerSet)
    }
}
