//! What all tasks stand on: their options, a driver for the engine, and the way out to an [`Observer`].

mod assumptions;
mod driver;
mod extension;
mod frames;
mod guards;
mod inbox;
mod model;
mod observer;
mod options;
mod owned_model;
mod portfolio;
mod projection;
mod publisher;
mod upper_bound;

pub(crate) use assumptions::{NamedLiteral, Origin, Premise, any_of, describe};
pub(crate) use driver::Driver;
pub(crate) use extension::{Activation, Extension, Switch};
pub(crate) use frames::Frame;
pub(crate) use guards::Guard;
pub(crate) use inbox::Inbox;
#[cfg(feature = "python")]
pub(crate) use model::integer_values;
pub(crate) use model::{Model, Snapshot, StoredModel};
pub(crate) use observer::{Approximation, ModelKind, Observer, TaskError, Verdict};
pub(crate) use options::{Goal, Options, Projection, RankStrategy, Reasoning, Strategy};
pub(crate) use owned_model::{Best, Collector, OwnedModel};
pub(crate) use portfolio::run_portfolio;
pub(crate) use projection::{projected_lits, projected_premises};
pub(crate) use publisher::Publisher;
pub(crate) use upper_bound::{UpperBound, shifted};
