//! Containers and small tools that every layer may use. Nothing here knows of rules or clauses.

mod components;
mod index;
mod interrupt;
mod lists;

pub(crate) use components::strong_components;
pub(crate) use index::{IndexSlice, IndexVec, filled, index_type, narrow};
pub use interrupt::Interrupt;
pub(crate) use lists::Lists;
