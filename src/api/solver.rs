use super::propagator::Custom;
use super::{AnswerSet, AnswerSets, Propagator, Solution};
use crate::compile::Problem;
use crate::program::{Literal, Program};
use crate::runtime::{Best, Collector, Goal, Options, OwnedModel, Premise, Projection};
use crate::support::Interrupt;
use crate::tasks::{LazyModels, solve_compiled};

/// One question about a program: set it up, and then [`solve`](Self::solve), [list](Self::answer_sets) or
/// [`rank`](Self::rank).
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
    options: Options,
    propagators: Vec<Box<dyn Propagator>>,
}

/// The result of [`Solver::rank`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking<'a> {
    /// Cheapest first. No answer set that is left out is cheaper than one of these.
    pub answer_sets: Vec<AnswerSet<'a>>,
    /// Whether an interrupt has kept the list shorter than it should be.
    pub is_interrupted: bool,
}

impl<'a> Solver<'a> {
    /// Nothing is computed yet.
    pub fn new(program: &'a Program) -> Self {
        Self { program, options: Options::default(), propagators: Vec::new() }
    }

    /// Keeps only the answer sets in which `literal` holds.
    pub fn assume(mut self, literal: impl Into<Literal>) -> Self {
        self.options.premises.push(Premise::Literal(literal.into()));
        self
    }

    /// Takes answer sets for the same if they agree on the [projection atoms](Program::project), or without any, on
    /// the shown names that do not start with `_`.
    pub fn project(mut self) -> Self {
        self.options.projection = Projection::Auto;
        self
    }

    /// Varies the search. Equal seeds give equal runs.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.settings.tuning.seed = seed;
        self
    }

    /// Stops the search once `interrupt` is raised.
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.options.settings.interrupt = interrupt;
        self
    }

    /// Adds a constraint written in Rust.
    pub fn propagator(mut self, propagator: impl Propagator) -> Self {
        self.propagators.push(Box::new(propagator));
        self
    }

    /// Finds one answer set, and with an objective a cheapest one.
    #[must_use]
    pub fn solve(self) -> Solution<'a> {
        let (mut models, is_proven) = self.collect();
        Solution::new(Best { model: models.pop(), is_proven })
    }

    /// All answer sets, each once, whatever they cost.
    #[must_use]
    pub fn answer_sets(mut self) -> AnswerSets<'a> {
        AnswerSets(LazyModels::new(self.program, self.compile(), &self.options))
    }

    /// The `count` cheapest answer sets, or all if there are fewer.
    #[must_use]
    pub fn rank(mut self, count: usize) -> Ranking<'a> {
        (self.options.goal, self.options.models) = (Goal::Rank, Some(count as u64));
        let (models, is_exhausted) = if count == 0 { (Vec::new(), false) } else { self.collect() };
        let answer_sets: Vec<_> = models.into_iter().map(AnswerSet).collect();
        Ranking { is_interrupted: !is_exhausted && answer_sets.len() < count, answer_sets }
    }

    fn compile(&mut self) -> Problem {
        let mut problem = Problem::compile(self.program, &self.options.settings);
        for propagator in self.propagators.drain(..) {
            problem.engine.add_propagator(|setup| Custom::new(setup, propagator, problem.mapping.atoms.clone()));
        }
        problem
    }

    fn collect(mut self) -> (Vec<OwnedModel<'a>>, bool) {
        let mut collector = Collector::new(self.program);
        let verdict = solve_compiled(self.program, self.compile(), &self.options, &mut collector);
        (collector.answers, verdict.expect("only names, verification and threads can fail").is_exhausted)
    }
}
