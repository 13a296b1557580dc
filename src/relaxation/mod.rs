//! The linear relaxation: branch and cut as one more propagator.
//!
//! At each fixpoint of the other propagators, the [simplex](crate::simplex) minimizes the objective over fractional values. It only
//! suggests. Conflicts, implied literals and bounds all come from a [certificate], which is computed in integers.
//!
//! It freezes and subscribes to nothing, and so costs nothing while it is off. A variable that is eliminated after the
//! rows were gathered simply stays open in them.

mod branching;
mod budget;
mod certificate;
mod cuts;
mod derivations;
mod implications;
mod linear_program;
mod point;
mod pool;
mod propagator;
mod reasons;
mod rows;
mod schedule;

#[cfg(test)]
pub(crate) use cuts::CutKind;
pub(crate) use linear_program::Structure;
pub(crate) use propagator::{Relaxation, Target};
pub(crate) use schedule::{Relaxing, Schedule};
