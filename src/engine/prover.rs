//! What the engine, propagators and tasks tell a proof. None of them knows its format.
//!
//! Most inferences need no step: a checker repeats them by unit propagation over clauses and inequalities. A technique
//! states only what that propagation would lack, just before a clause rests on it.

use std::any::Any;

use super::Lit;

/// Names a constraint that the proof has established.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ProofId(pub u64);

/// How long a constraint stays in the proof. Each one that stays slows the checker down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// It stays until it is [forgotten](Prover::forget).
    Kept,
    /// It stays at least until the next conflict.
    Temporary,
}

/// One direction of the comparisons of a numbered sum with its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SumSide {
    pub sum: u32,
    /// If set, false outputs bound the sum from above. Otherwise true outputs bound it from below.
    pub is_upper: bool,
}

/// A value that says why a constraint holds. The engine only passes it from a technique to the [`Prover`].
pub(crate) trait AnyJustification: Any {}

pub(crate) trait Prover: Send {
    /// States a clause that follows by unit propagation.
    fn clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> ProofId;

    /// States the constraint that a technique has a justification for.
    fn state(&mut self, justification: &dyn AnyJustification, lifetime: Lifetime) -> ProofId;

    /// States a clause that follows by unit propagation, and stays as long as it is learnt again during each sweep.
    fn learn(&mut self, lits: &[Lit]);

    fn begin_sweep(&mut self);

    fn end_sweep(&mut self);

    /// The constraint goes at the next [deletion](Self::delete_unused).
    fn forget(&mut self, constraint: ProofId);

    fn is_deletion_due(&self, most_temporary: usize) -> bool;

    /// Deletes the temporary and the forgotten constraints.
    fn delete_unused(&mut self);
}

/// A prover, and how far it has followed the root.
pub(super) struct Proving {
    pub prover: Box<dyn Prover>,
    /// How many of the root's literals have had their reasons justified, and how many are stated.
    pub justified: usize,
    pub stated: usize,
}

impl Proving {
    pub fn new(prover: Box<dyn Prover>) -> Self {
        Self { prover, justified: 1, stated: 1 }
    }
}
