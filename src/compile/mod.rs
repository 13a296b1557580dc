//! From a program to an engine: completion, reduction, and the propagators for what clauses cannot say.

mod completion;
mod edges;
mod formula;
mod heuristics;
mod lemmas;
mod narrator;
mod problem;
mod reduction;
mod supports;

pub(crate) use completion::lit_of;
pub(crate) use heuristics::{DomainScope, DomainSettings};
pub(crate) use lemmas::Lemmas;
pub(crate) use narrator::TraceSink;
pub(crate) use problem::{Mapping, Problem, Settings, Shape, Stability};
