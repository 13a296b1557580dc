//! The constraints that are not clauses. Each implements [`Propagator`](crate::engine::Propagator).

mod acyclicity;
mod blocking;
mod cliques;
mod cost;
mod decomposition;
mod domain;
mod encoding;
mod graph;
mod justification;
mod kept_sets;
mod linear;
mod loops;
mod minimality;
mod order;
mod slack;
mod thresholds;
mod totalizer;
mod unfounded;
mod usage;
mod weights;

pub(crate) use acyclicity::Acyclicity;
pub(crate) use blocking::BlockedSets;
pub(crate) use cliques::CliqueBound;
pub(crate) use cost::{CostBound, Objective, Sum};
pub(crate) use domain::{DomainHeuristic, Modification, Property};
pub(crate) use encoding::LinearConstraints;
pub(crate) use graph::{Arc, Node};
pub(crate) use justification::{Argument, Justification};
pub(crate) use linear::{Linear, common_divisor};
pub(crate) use loops::{LoopAtom, Loops, Support, SupportId};
pub(crate) use minimality::{ComponentCheck, Minimality};
pub(crate) use totalizer::{TotalizerId, Totalizers};
pub(crate) use unfounded::Unfounded;

/// What a trace calls both propagators for sums.
const WEIGHTS: &str = "weight constraint";
/// The names of the propagators whose inferences have a transition rule of their own.
pub(crate) const UNFOUNDED: &str = "unfounded sets";
pub(crate) const MINIMALITY: &str = "minimality";
pub(crate) const ACYCLICITY: &str = "acyclicity";
