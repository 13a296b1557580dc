//! What can be asked of a program. Tasks hand their results to an [`Observer`] and print nothing.
//!
//! Start at `solver.rs`, which picks the task that the options name.

mod answer;
mod assumptions;
mod ceiling;
mod consequences;
mod enumerate;
mod model;
mod observer;
mod optimize;
mod options;
mod portfolio;
mod projection;
mod publisher;
mod rank;
mod search;
mod solver;
mod split;
mod stream;
mod subset_minimal;

pub(crate) use answer::{Best, Collector, OwnedModel};
pub(crate) use assumptions::{NamedLiteral, Premise};
pub(crate) use enumerate::LazyModels;
pub(crate) use model::Model;
pub(crate) use observer::{Approximation, Observer, Standing, TaskError, Verdict};
pub(crate) use options::{Goal, Options, Projection, RankStrategy, Reasoning, Strategy};
pub(crate) use projection::distinctions;
pub(crate) use solver::{Steps, solve_compiled};
pub(crate) use split::split;
pub(crate) use stream::{Bandit, Caching, Stream};
