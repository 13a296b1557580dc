use std::borrow::Cow;

use super::custom::Instances;
use super::{AnswerSet, Control, Count, CountError, Propagator};
use crate::program::{Literal, Program};
use crate::runtime::{Options, OwnedModel, Premise, Projection};
use crate::support::Interrupt;
use crate::tasks::Outlook;
use crate::tasks::count::{self, CountResult, Question, Scale, adopt_stated, parse_probability};

/// Counts the answer sets of a program without listing them, and draws from them.
///
/// For a formula that was [read](crate::read), it honours the lines that state a projection and weights.
///
/// ```
/// use dagasp::{Body, Counter, Head, Program};
///
/// # fn main() -> Result<(), dagasp::CountError> {
/// let mut program = Program::new();
/// let coins: Vec<_> = (0..100).map(|index| program.add_named_atom(format!("heads({index})"))).collect();
/// program.add_rule(Head::Choice(&coins), Body::All(&[]));
/// program.add_rule(Head::Disjunction(&[]), Body::All(&[!coins[0], !coins[1]]));
/// assert_eq!(Counter::new(&program).count()?.to_u128(), Some(3 << 98));
///
/// let mut distribution = Counter::new(&program).probability("heads(0)", 0.1).distribution()?.unwrap();
/// let (name, marginal) = distribution.marginals().unwrap().remove(0);
/// assert_eq!((name, marginal.share_of(distribution.count())), (&b"heads(0)"[..], 2.0 / 11.0));
/// assert!(distribution.samples(7).take(10).all(|answer| answer.holds(coins[0]) || answer.holds(coins[1])));
/// # Ok(())
/// # }
/// ```
#[must_use]
pub struct Counter<'a> {
    program: &'a Program,
    options: Options,
    question: Question,
    probabilities: Vec<(Vec<u8>, f64)>,
}

/// An exact count that has been kept, for marginals and samples.
pub struct Distribution<'a> {
    program: &'a Program,
    count: Count,
    scale: Scale,
    interrupt: Interrupt,
    /// `None` without an answer set.
    kept: Option<count::Distribution>,
}

impl<'a> Counter<'a> {
    /// Sets up a count. Nothing is computed yet.
    pub fn new(program: &'a Program) -> Self {
        Self { program, options: Options::default(), question: Question::default(), probabilities: Vec::new() }
    }

    /// Takes only the answer sets in which `literal` holds.
    pub fn assume(mut self, literal: impl Into<Literal>) -> Self {
        self.options.premises.push(Premise::Literal(literal.into()));
        self
    }

    /// Treats answer sets as the same where [`Solver::project`](super::Solver::project) does.
    pub fn project(mut self) -> Self {
        self.options.projection = Projection::Auto;
        self
    }

    /// Takes only the optimal answer sets.
    pub fn optimal(mut self) -> Self {
        self.question.is_optimal = true;
        self
    }

    /// Multiplies the weight of an answer set by `probability` if it shows the name, and by `1 - probability` if not.
    /// The number counts as the shortest decimal that stands for it, and from there on nothing is rounded.
    pub fn probability(mut self, name: impl AsRef<[u8]>, probability: f64) -> Self {
        self.probabilities.push((name.as_ref().to_vec(), probability));
        self
    }

    /// Adds a constraint written in Rust. The answer sets then have to be listed.
    pub fn propagator(mut self, propagator: impl Propagator) -> Self {
        self.options.extensions.push(Instances::of(propagator));
        self
    }

    /// Bounds the memory of the cache, which is otherwise 1 GiB.
    pub fn cache_bytes(mut self, bytes: usize) -> Self {
        self.question.cache_bytes = bytes;
        self
    }

    /// Stops once `interrupt` is raised.
    pub fn interrupt(mut self, interrupt: Interrupt) -> Self {
        self.options.settings.interrupt = interrupt;
        self
    }

    /// The number of answer sets, or their weight. After an interrupt it is a lower bound.
    pub fn count(mut self) -> Result<Count, CountError> {
        self.result()
            .map(|(result, scale)| Count { weight: scale.apply(&result.count), is_exact: result.verdict.is_exhausted })
    }

    /// Counts and keeps the result, in memory that grows with the work. `None` after an interrupt.
    pub fn distribution(mut self) -> Result<Option<Distribution<'a>>, CountError> {
        self.question.wants_distribution = true;
        let (CountResult { count, distribution: kept, verdict, .. }, scale) = self.result()?;
        let (count, interrupt) =
            (Count { weight: scale.apply(&count), is_exact: true }, self.options.settings.interrupt);
        Ok(verdict.is_exhausted.then_some(Distribution { program: self.program, count, scale, interrupt, kept }))
    }

    fn result(&mut self) -> Result<(CountResult, Scale), CountError> {
        for (name, value) in self.probabilities.drain(..) {
            let wrong =
                |_| count::CountError::Weight(String::from_utf8_lossy(&name).into(), "a probability is from 0 to 1");
            let probability = parse_probability(&value.to_string()).map_err(wrong).map_err(CountError)?;
            self.question.probabilities.push((name, probability));
        }
        let scale = adopt_stated(self.program, &mut self.options, &mut self.question).map_err(CountError)?;
        let control = Control::of(Cow::Borrowed(self.program), self.options.clone(), Outlook::Nothing);
        Ok((control.count_for(&self.question, &mut |_| {}).map_err(CountError)?, scale))
    }
}

impl<'a> Distribution<'a> {
    /// The count of all answer sets.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// Each shown name that the projection settles, with the count of the answer sets that show it. Empty if there is
    /// no answer set, and `None` after an interrupt.
    pub fn marginals(&self) -> Option<Vec<(&'a [u8], Count)>> {
        let marginals = self.kept.as_ref().map_or(Some(Vec::new()), |kept| kept.marginals(&self.interrupt))?;
        Some(
            marginals
                .into_iter()
                .map(|(name, weight)| {
                    (&self.program.names[name], Count { weight: self.scale.apply(&weight), is_exact: true })
                })
                .collect(),
        )
    }

    /// Independent answer sets without end, each as likely as its weight says. Equal seeds give equal samples.
    pub fn samples(&mut self, seed: u64) -> impl Iterator<Item = AnswerSet<'a>> {
        let (program, mut rng) = (self.program, fastrand::Rng::with_seed(seed));
        std::iter::from_fn(move || {
            Some(AnswerSet { program, model: OwnedModel::new(&self.kept.as_mut()?.draw(program, &mut rng)) })
        })
    }
}
