//! Finds the structure that an encoding has spelt out in rules. All of it is exact, and none of it is used in a proof.

mod closure;
mod contraction;
mod exclusions;
mod ladders;
mod waiting;

pub(crate) use closure::closure_edges;
pub(crate) use contraction::Edge;
pub(crate) use ladders::Ladders;
pub(crate) use waiting::loops_as_edges;
