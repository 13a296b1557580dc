//! Integer variables, difference constraints and the machines that those form, as one propagator.
//!
//! Start at `propagator.rs`. The variables have bounds on a trail of their own, in `bounds.rs`, and every other file
//! raises those. Clauses know only literals, so a reason is followed back through the bounds until it consists of those.

mod bounds;
mod graph;
mod machine;
mod propagator;
mod recognition;
mod thresholds;

pub(crate) use bounds::IntVar;
pub(crate) use graph::Arc;
pub(crate) use machine::Task;
pub(crate) use propagator::IntegerPropagator;
pub(crate) use recognition::Recognition;
