//! Integer variables and all constraints on them, as one propagator.
//!
//! Start at `propagator.rs`. The variables have bounds on a trail of their own, in `bounds.rs`, and each kind of
//! constraint raises those. Clauses know only literals, so `explanation.rs` follows a reason back through the bounds
//! until it consists of those. A bound gets a literal only when a decision or many reasons need one.

mod agenda;
#[cfg(debug_assertions)]
mod audit;
mod bounds;
mod constraints;
mod creep;
mod dive;
mod divisibility;
mod explanation;
mod first_fail;
mod global;
mod grain;
mod graph;
mod inequalities;
mod inferences;
mod limits;
mod machine;
mod propagator;
mod recognition;
mod relaxation;
mod splitting;
mod thresholds;
mod value_search;
mod wanted;

pub(crate) use bounds::{IntVar, Offset};
pub(crate) use first_fail::FirstFail;
pub(crate) use global::{Cumulative, Demand, Distinct, Global, Product};
pub(crate) use graph::Arc;
pub(crate) use inequalities::{Inequality, Term};
pub(crate) use machine::Task;
pub(crate) use propagator::IntegerPropagator;
pub(crate) use recognition::Recognition;
pub(crate) use splitting::Precision;
