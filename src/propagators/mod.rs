//! The constraints that are not clauses. Each implements [`Propagator`](crate::engine::Propagator).

mod acyclicity;
mod cost;
mod domain;
mod graph;
mod linear;
mod loops;
mod minimality;
mod order;
mod unfounded;
mod weights;

pub(crate) use acyclicity::Acyclicity;
pub(crate) use cost::{CostBound, Objective, Sum};
pub(crate) use domain::{Advice, Aspect, DomainHeuristic};
pub(crate) use graph::{Arc, Node};
pub(crate) use linear::{Linear, LinearConstraints};
pub(crate) use loops::{LoopAtom, Loops, Support};
pub(crate) use minimality::Minimality;
pub(crate) use unfounded::Unfounded;
