//! Proofs that a program has no answer set, or none that is cheaper than a given one. `docs/proofs.md` has the format.
//!
//! The writer listens to the engine. The checker imports only `program`, and the writer follows its names.

pub(crate) mod check;
mod given;
mod sink;
mod steps;
mod writer;

pub(crate) use given::{Comparison, Given, LoopAtom, Restater};
pub(crate) use sink::ProofSink;
pub(crate) use steps::StepWriter;
pub(crate) use writer::ProofWriter;
