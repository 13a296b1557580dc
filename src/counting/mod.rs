//! A second search, which counts the models of a translation without listing them.
//!
//! `search.rs` decides variables along a tree decomposition, splits what is left into independent components, and
//! counts equal ones once. `residual/` says what is left, and `circuit.rs` keeps the result for marginals and samples.

mod cache;
mod circuit;
mod combination;
mod instance;
mod oracle;
mod order;
mod residual;
mod search;
mod weight;

pub(crate) use circuit::{Circuit, NodeId};
pub(crate) use instance::{Instance, Weights};
pub(crate) use residual::Refutations;
pub(crate) use search::Search;
pub(crate) use weight::{Product, Weight};

/// A count, and the circuit whose last node has it, if one is wanted.
pub(crate) type Counted = (Weight, Option<Circuit>);
