use super::{DomainSettings, TraceSink};
use crate::engine::Tuning;
use crate::program::Semantics;
use crate::proof::ProofSink;
use crate::relaxation::Relaxing;
use crate::support::Interrupt;

/// How positive loops without head cycles are kept from supporting themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stability {
    #[default]
    Unfounded,
    /// The program is translated by Tr_ACYC+, and the acyclicity propagator checks the result.
    Acyclic,
    Both,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub semantics: Semantics,
    pub stability: Stability,
    pub relaxing: Relaxing,
    pub trace: Option<TraceSink>,
    /// A proof needs one thread, one step, the check for unfounded sets and the stable semantics.
    pub proof: Option<ProofSink>,
    pub tuning: Tuning,
    pub interrupt: Interrupt,
    /// `None` ignores heuristic statements.
    pub domain: Option<DomainSettings>,
}

impl Settings {
    /// Whether an engine that was built with these settings also serves `other`.
    pub fn compiles_like(&self, other: &Self) -> bool {
        let key = |settings: &Self| (settings.semantics, settings.stability, settings.relaxing, settings.tuning);
        key(self) == key(other) && self.domain == other.domain
    }
}
