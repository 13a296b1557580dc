//! What can be asked of a program. Tasks hand their results to an [`Observer`] and print nothing.

mod assumptions;
mod ceiling;
mod consequences;
mod enumerate;
mod model;
mod observer;
mod optimize;
mod options;
mod projection;
mod publisher;
mod rank;
mod search;
mod solver;
mod subset_minimal;

pub(crate) use assumptions::NamedLiteral;
pub use model::Model;
pub(crate) use observer::{Approximation, Observer, Standing, TaskError, Verdict};
pub(crate) use options::{Goal, Options, Projection, RankStrategy, Reasoning, Strategy};
pub(crate) use solver::Solver;
