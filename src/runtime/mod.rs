//! What all tasks stand on: their options, a driver for the engine, and the way out to an [`Observer`].

mod assumptions;
mod ceiling;
mod driver;
mod model;
mod observer;
mod options;
mod owned_model;
mod portfolio;
mod projection;
mod publisher;

pub(crate) use assumptions::{NamedLiteral, Origin, Premise, describe};
pub(crate) use ceiling::{Ceiling, shifted};
pub(crate) use driver::Driver;
pub(crate) use model::{Kept, Model, Snapshot};
pub(crate) use observer::{Approximation, Observer, Standing, TaskError, Verdict};
pub(crate) use options::{Goal, Options, Projection, RankStrategy, Reasoning, Strategy};
pub(crate) use owned_model::{Best, Collector, OwnedModel};
pub(crate) use portfolio::run_portfolio;
pub(crate) use projection::{consequence_names, distinctions, projected_lits};
pub(crate) use publisher::Publisher;
