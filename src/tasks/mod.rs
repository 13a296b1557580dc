//! What can be asked of a program, one module each. Tasks hand their results to an observer and print nothing.
//!
//! Start at `steps.rs`, which keeps the engine between tasks, and `task.rs`, which picks a task by the options.

mod consequences;
pub(crate) mod count;
mod enumerate;
mod explain;
mod optimize;
mod prove;
mod rank;
mod split;
mod steps;
mod stream;
mod subset_minimal;
mod task;

pub(crate) use enumerate::Enumerator;
pub(crate) use prove::{assume_names, prove, unprovable};
pub(crate) use split::split;
pub(crate) use steps::{Outlook, Steps};
pub(crate) use stream::{BanditSettings, Caching, Stream};
