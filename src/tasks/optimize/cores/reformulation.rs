//! For a proof: the constraints whose sum says that the cost is at least the lower bound plus the weights that are
//! left.

use rustc_hash::FxHashMap;

use crate::engine::{Lifetime, ProofId, Prover};
use crate::propagators::{Justification, TotalizerId};

/// The reformulation of one priority.
#[derive(Default)]
pub(super) struct Reformulation {
    multipliers: FxHashMap<ProofId, i64>,
    /// For each totalizer and count, the constraint that its inputs sum to at least 1 plus its outputs from 2 to count.
    pub counts: FxHashMap<(TotalizerId, i64), ProofId>,
    /// The bounds on the rewritten objective as they were last stated, and as a propagator knows them.
    latest: Option<[ProofId; 2]>,
    enforced: Option<[ProofId; 2]>,
    is_stated: bool,
}

impl Reformulation {
    pub fn add(&mut self, constraint: ProofId, weight: i64) {
        *self.multipliers.entry(constraint).or_default() += weight;
        self.is_stated = false;
    }

    /// Carries the bounds on the cost over to the rewritten objective. Enforced bounds stay until others are enforced.
    pub fn state(&mut self, prover: &mut dyn Prover, priority: usize, is_enforced: bool) {
        let before = [self.latest, self.enforced];
        if !std::mem::replace(&mut self.is_stated, true) && !self.multipliers.is_empty() {
            let used = self.multipliers.iter().filter(|entry| *entry.1 > 0);
            let summands: Vec<_> = used.map(|(&constraint, &weight)| (constraint, weight.into())).collect();
            let sum = prover.state(&Justification::Sum(summands), Lifetime::Temporary);
            self.latest = Some([true, false].map(|is_strict| {
                let bound = prover.state(&Justification::CostBound { priority, is_strict }, Lifetime::Kept);
                prover.state(&Justification::Sum(vec![(bound, 1), (sum, 1)]), Lifetime::Kept)
            }));
        }
        if is_enforced {
            self.enforced = self.latest;
        }
        let distinct = before.iter().skip(usize::from(before[0] == before[1]));
        let replaced = distinct.filter(|constraints| ![self.latest, self.enforced].contains(constraints));
        replaced.flatten().flatten().for_each(|&constraint| prover.forget(constraint));
    }
}
