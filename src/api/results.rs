//! What the calls of a [`Control`](super::Control) return, and the observers that gather it.

use std::ops::ControlFlow;

use super::AnswerSet;
use crate::engine::Stats;
use crate::runtime::{Approximation, Model, ModelKind, Observer, OwnedModel, TaskError};
use crate::support::Interrupt;

/// A call has ended without a result. If a propagator has [failed](super::Assignment::fail), its error is the
/// [`source`](std::error::Error::source).
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolveError(pub(super) TaskError);

/// Brave or cautious consequences.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Consequences {
    /// The names, or `None` if no answer set was found.
    pub names: Option<Vec<Vec<u8>>>,
    /// False after an interrupt. The names then are those of the answer sets found so far.
    pub is_exact: bool,
}

/// The work of a [`Control`](super::Control), over all its calls and threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The calls that have searched, apart from counts and cores.
    pub calls: u64,
    /// The decisions of those calls.
    pub choices: u64,
    /// The conflicts of those calls.
    pub conflicts: u64,
    /// The restarts of those calls.
    pub restarts: u64,
}

impl Statistics {
    pub(super) fn add(&mut self, call: &Stats) {
        self.calls += 1;
        self.choices += call.choices;
        self.conflicts += call.conflicts;
        self.restarts += call.restarts;
    }
}

/// Passes models to a function until that asks to stop.
pub(super) struct Callback<F> {
    on_model: F,
    interrupt: Interrupt,
    has_stopped: bool,
    /// Whether a model has come after the function asked to stop.
    pub has_dropped: bool,
    pub last: Option<OwnedModel>,
}

impl<F> Callback<F> {
    pub fn new(on_model: F, interrupt: Interrupt) -> Self {
        Self { on_model, interrupt, has_stopped: false, has_dropped: false, last: None }
    }
}

impl<F: FnMut(&AnswerSet) -> ControlFlow<()> + Send> Observer for Callback<F> {
    fn model(&mut self, model: &Model, _: ModelKind) {
        self.has_dropped = self.has_stopped;
        if !self.has_stopped {
            let answer = AnswerSet { program: model.program, model: OwnedModel::new(model) };
            self.has_stopped = (self.on_model)(&answer).is_break();
            self.last = Some(answer.model);
        }
        if self.has_stopped {
            self.interrupt.raise();
        }
    }
}

#[derive(Default)]
pub(super) struct LastApproximation(pub Option<Vec<Vec<u8>>>);

impl Observer for LastApproximation {
    fn model(&mut self, _: &Model, _: ModelKind) {}

    fn consequences(&mut self, approximation: &Approximation) {
        self.0 = Some(approximation.names.iter().map(|name| name.to_vec()).collect());
    }
}
