//! What can be asked of a program, one module each. Tasks hand their results to an observer and print nothing.
//!
//! Start at `solver.rs`, which picks the task that the options name.

mod consequences;
mod enumerate;
mod explain;
mod optimize;
mod rank;
mod solver;
mod split;
mod stream;
mod subset_minimal;

pub(crate) use enumerate::LazyModels;
pub(crate) use solver::{Steps, solve_compiled};
pub(crate) use split::split;
pub(crate) use stream::{Bandit, Caching, Stream};
