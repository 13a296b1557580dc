//! Why a constraint holds, as a value. Techniques make these, the engine passes them on, and `proof/` spells them out.
//!
//! Atoms and edges go by their index in the program.

use super::Linear;
use crate::engine::{AnyJustification, Lit, ProofId, SumSide};

pub(crate) enum Justification {
    /// A clause that follows by unit propagation.
    Clause(Vec<Lit>),
    /// A sum of multiples of constraints.
    Sum(Vec<(ProofId, i128)>),
    /// A clause that the sum of these constraints implies.
    Consequence(Vec<Lit>, Vec<ProofId>),
    /// An inequality whose negation leads to a conflict.
    Inequality(Linear, Argument),
    /// The loop formula of those atoms that share the component of the first. It is always temporary.
    UnfoundedSet(Vec<u32>),
    /// One edge of this cycle is absent. It is always temporary.
    Cycle(Vec<u32>),
    /// Defines a new variable as true exactly when `count` inputs are, and gives what one of its values implies. A
    /// temporary definition has to be repeated before each use.
    Count { output: Lit, inputs: Vec<Lit>, count: usize, is_true: bool },
    /// A guard asks for costs below the best model's, at this priority or else at any. This gives no constraint.
    Guard(Lit, Option<usize>),
    /// The cost at a priority is below that of the run's last model, or at most that cost. The bound holds under a
    /// guard, which the checker finds true once the earlier priorities are settled. Every bound that the search has
    /// used is looser, so the strict and the weak form stand for them all.
    CostBound { priority: usize, is_strict: bool },
    /// The strict cost bound, without the literals that the root has settled, and divided by `unit`.
    OpenCostBound { priority: usize, root: Vec<Lit>, unit: i64 },
}

impl AnyJustification for Justification {}

/// How the negation of an inequality leads to a conflict.
pub(crate) enum Argument {
    /// The negation times `scale` is added to the source. Then each probe follows by propagation, and then a conflict.
    Probing { source: Option<ProofId>, scale: i64, probes: Vec<Lit> },
    /// There is one case for each literal that is the first of these to be true. Each comes with what it implies.
    Cases(Vec<(Lit, ProofId)>),
    /// The cases are the bounds on a sum of the program.
    Bounds(SumSide),
    /// Like `Bounds`, but the inequality then replaces the bounds, as a checker propagates hundreds of them slowly.
    MergedBounds(SumSide),
    /// Some node of these edges has no present edge into it. Propagation fails for each choice of that node.
    Cluster(Vec<u32>),
    /// In mixed-integer rounding, the negation implies `low`, and then the sum of the rows fails.
    Rounding { rows: Vec<ProofId>, low: Linear, divisor: i64, remainder: i64 },
}

impl Argument {
    pub fn probing(source: Option<ProofId>, probes: impl IntoIterator<Item = Lit>) -> Self {
        Self::Probing { source, scale: 1, probes: probes.into_iter().collect() }
    }
}
