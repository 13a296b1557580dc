//! From a program to an engine: completion, reduction, and the propagators for what clauses cannot say.

mod completion;
mod edges;
mod formula;
mod heuristics;
mod lemmas;
mod problem;
mod reduction;
mod supports;
mod trace;

pub(crate) use completion::lit_of;
pub(crate) use heuristics::{DomainScope, DomainSettings};
pub(crate) use lemmas::Lemmas;
pub(crate) use problem::{Mapping, Problem, ProblemSize, Settings, Stability};
pub(crate) use trace::TraceSink;
