use super::{DomainSettings, TraceSink};
use crate::engine::Tuning;
use crate::program::Semantics;
use crate::support::Interrupt;

/// How positive loops without head cycles are kept from supporting themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stability {
    #[default]
    Unfounded,
    /// Tr_ACYC+ and the acyclicity propagator.
    Acyclic,
    Both,
}

/// When the linear relaxation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Relaxing {
    /// As much as it earns.
    #[default]
    Auto,
    Off,
    Always,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub semantics: Semantics,
    pub stability: Stability,
    pub relaxing: Relaxing,
    pub trace: Option<TraceSink>,
    pub tuning: Tuning,
    pub interrupt: Interrupt,
    /// `None` ignores heuristic statements.
    pub domain: Option<DomainSettings>,
}
