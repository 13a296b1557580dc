//! From a program to an engine: completion, reduction, and the propagators for what clauses cannot say.

mod completion;
mod congruence;
mod edges;
mod extent;
mod formula;
mod heuristics;
mod integers;
mod lemmas;
mod mapping;
mod preamble;
mod problem;
mod pruning;
mod reduction;
mod running_costs;
mod settings;
mod supports;
mod trace;
mod translation;
mod unfolding;

pub(crate) use heuristics::{DomainScope, DomainSettings};
pub(crate) use lemmas::Lemmas;
pub(crate) use mapping::Mapping;
pub(crate) use problem::Problem;
pub(crate) use settings::{Settings, Stability};
pub(crate) use trace::TraceSink;
pub(crate) use translation::{ProblemSize, Translation};
