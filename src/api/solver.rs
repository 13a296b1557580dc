use std::borrow::Cow;

use super::custom::Instances;
use super::{AnswerSet, Control, Propagator, Ranking, Solution};
use crate::program::{Literal, Program};
use crate::runtime::{Best, Collector, Goal, Options, OwnedModel, Premise, Projection, TaskError};
use crate::support::Interrupt;
use crate::tasks::{Enumerator, Outlook};

/// One question about a program: set it up, and then [`solve`](Self::solve), [list](Self::answer_sets) or
/// [`rank`](Self::rank).
///
/// A search panics if a propagator fails, or if a minimized variable has no lower bound in an answer set. A [`Control`]
/// returns these errors.
///
/// ```
/// # fn main() -> Result<(), dagasp::ReadError> {
/// // {a; b}.  :- not a, not b.  #minimize { 2: a; 3: b }.
/// let aspif = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 -1 -2\n2 0 2 1 2 2 3\n4 1 a 1 1\n4 1 b 1 2\n0\n";
/// let program = dagasp::read(aspif.as_bytes())?;
///
/// let ranking = dagasp::Solver::new(&program).rank(2);
/// let cheapest: Vec<String> = ranking.answer_sets.iter().map(|answer| answer.to_string()).collect();
/// assert_eq!(cheapest, ["a", "b"]);
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct Solver<'a> {
    program: &'a Program,
    control: Control<'a>,
}

impl<'a> Solver<'a> {
    /// Sets up a question. Nothing is computed yet.
    pub fn new(program: &'a Program) -> Self {
        Self { program, control: Control::of(Cow::Borrowed(program), Options::default(), Outlook::Nothing) }
    }

    /// Keeps only the answer sets in which `literal` holds.
    pub fn assume(mut self, literal: impl Into<Literal>) -> Self {
        self.control.options.premises.push(Premise::Literal(literal.into()));
        self
    }

    /// Treats answer sets as the same if they agree on the [projection atoms](Program::project), or without any, on the
    /// shown names that do not start with `_`.
    pub fn project(mut self) -> Self {
        self.control.options.projection = Projection::Auto;
        self
    }

    /// Varies the search. Equal seeds give equal runs.
    pub fn seed(mut self, seed: u64) -> Self {
        self.control.options.settings.tuning.seed = seed;
        self
    }

    /// Stops the search once `interrupt` is raised.
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.control.options.settings.interrupt = interrupt;
        self
    }

    /// Adds a constraint written in Rust. If it [fails](super::Assignment::fail), the search panics.
    pub fn propagator(mut self, propagator: impl Propagator) -> Self {
        self.control.options.extensions.push(Instances::of(propagator));
        self
    }

    /// Finds one answer set, and with an objective a cheapest one.
    #[must_use]
    pub fn solve(mut self) -> Solution<'a> {
        let (mut models, is_proven) = self.collect();
        Solution::new(self.program, Best { model: models.pop(), is_proven })
    }

    /// All answer sets, each once, whatever they cost.
    #[must_use]
    pub fn answer_sets(mut self) -> AnswerSets<'a> {
        AnswerSets { enumerator: unfailing(self.control.list()), solver: self, is_exhausted: false }
    }

    /// The `count` cheapest answer sets, or all if there are fewer.
    #[must_use]
    pub fn rank(mut self, count: usize) -> Ranking<'a> {
        (self.control.options.goal, self.control.options.models) = (Goal::Rank, Some(count as u64));
        let (models, is_exhausted) = if count == 0 { (Vec::new(), false) } else { self.collect() };
        Ranking::new(self.program, models, count, is_exhausted)
    }

    fn collect(&mut self) -> (Vec<OwnedModel>, bool) {
        let mut collector = Collector::default();
        let verdict = unfailing(self.control.call().run(&mut collector));
        (collector.answers, verdict.is_exhausted)
    }
}

/// The answer sets of a program, each found when it is asked for. Memory does not grow with their number.
pub struct AnswerSets<'a> {
    solver: Solver<'a>,
    enumerator: Enumerator,
    is_exhausted: bool,
}

impl AnswerSets<'_> {
    /// Whether the iterator has ended because no answer set is left, and not by an interrupt.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }
}

impl<'a> Iterator for AnswerSets<'a> {
    type Item = AnswerSet<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let Best { model, is_proven } = unfailing(self.solver.control.next_model(&mut self.enumerator));
        self.is_exhausted = is_proven;
        Some(AnswerSet { program: self.solver.program, model: model? })
    }
}

/// Only a propagator or an unbounded variable can fail here, and these entry points have no way to return its error.
pub(super) fn unfailing<T>(result: Result<T, TaskError>) -> T {
    result.unwrap_or_else(|error| panic!("{error}; a Control would return this error"))
}
