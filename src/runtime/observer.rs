//! How results leave a task.

use super::Model;
use crate::compile::ProblemSize;
use crate::engine::{Failure, Stats};
use crate::parallel::ThreadError;

pub(crate) trait Observer: Send {
    fn model(&mut self, model: &Model, kind: ModelKind);

    /// With several threads, this tells before each model which of them has found it.
    fn note_thread(&mut self, _index: usize) {}

    /// Whether [`count`](Self::count) may stand in for plain models without costs.
    fn only_counts(&self) -> bool {
        false
    }

    fn count(&mut self, _models: u64) {}

    /// Each approximation improves on the one before; once the task is exhausted, the last is exact.
    fn consequences(&mut self, _approximation: &Approximation) {}

    /// The least costs have been proven.
    fn optimum(&mut self, _costs: &[i64]) {}

    /// No model costs less than this.
    fn lower_bound(&mut self, _costs: &[i64]) {}

    fn warn(&mut self, _message: &str) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelKind {
    /// One of the models asked for.
    Plain,
    /// The model is cheaper than all models before it.
    Improving,
    /// The model is known to have the least costs.
    Optimal,
    /// The cheapest of those not reported yet.
    Ranked,
}

pub(crate) struct Approximation<'a> {
    pub names: Vec<&'a [u8]>,
    pub certain: usize,
    pub possible: usize,
    /// The costs of the model that led to this approximation.
    pub costs: &'a [i64],
}

/// How a task ended.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    /// Nothing is left to report.
    pub is_exhausted: bool,
    pub has_model: bool,
    /// The assumptions to blame for there being no model, if that was asked.
    pub core: Option<Vec<Vec<u8>>>,
    pub stats: Stats,
    pub size: ProblemSize,
    /// With several threads: how many, and the one that ended the task.
    pub threads: Option<(usize, usize)>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum TaskError {
    #[error(
        "cannot assume '{0}': the program shows no such name; it must be spelt as in an answer, and not be hidden by #show"
    )]
    UnknownName(String),
    #[error("verification failed, which is a bug in dagasp: {0}")]
    Unverified(String),
    #[error("cannot minimize '{0}': in some answer set, no constraint bounds it from below")]
    Unbounded(String),
    #[error("a proof cannot cover {0}")]
    Unprovable(&'static str),
    #[error("cannot write the proof: {0}")]
    ProofNotWritten(std::io::Error),
    #[error("a propagator has failed: {0}")]
    Propagator(#[source] Failure),
    #[error(transparent)]
    Thread(#[from] ThreadError),
}
