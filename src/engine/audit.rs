//! Checks of the propagators from scratch, for debug builds. They take far longer than the search, so the parameter
//! `debug.audit` has to ask for them.

use rustc_hash::FxHashSet;

use super::context::{Asker, ExplainContext};
use super::trail::Reason;
use super::{Conflict, Lit, Propagator, Trail};

/// The assignment that makes a clause false, together with the root's literals from before the clause was used.
pub(crate) struct Falsified<'a> {
    trail: &'a Trail,
    clause: FxHashSet<Lit>,
    end: usize,
}

impl<'a> Falsified<'a> {
    /// The clause by which `reason` implies `lit`.
    pub fn new(trail: &'a Trail, lit: Lit, reason: &[Lit]) -> Self {
        let end = if trail.is_true(lit) { trail.position(lit) } else { usize::MAX };
        Self { trail, clause: reason.iter().copied().chain([lit]).collect(), end }
    }

    pub fn is_false(&self, lit: Lit) -> bool {
        self.clause.contains(&lit) || self.trail.is_fixed(!lit) && self.trail.position(lit) < self.end
    }

    /// The weight of the terms that are false.
    pub fn lost(&self, terms: impl IntoIterator<Item = (Lit, i64)>) -> i64 {
        terms.into_iter().filter(|term| self.is_false(term.0)).map(|term| term.1).sum()
    }
}

pub(super) fn reason(propagator: &dyn Propagator, trail: &Trail, lit: Lit, reason: &[Lit]) {
    let is_implied = propagator.rules_out(&Falsified::new(trail, lit, reason));
    assert!(is_implied, "{}: {reason:?} is no reason for {lit:?}", propagator.name());
}

/// Checks what a propagator has just implied, from the trail's position `start` on, and its conflict.
pub(super) fn inferences(propagator: &mut dyn Propagator, trail: &Trail, start: usize, conflict: Option<Conflict>) {
    let implied = trail.lits()[start..].iter().map(|&lit| (lit, trail.reason(lit)));
    for (lit, cause) in implied.chain(conflict.map(|conflict| (conflict.lit, conflict.reason))) {
        let mut lits = Vec::new();
        match cause {
            // A clause that the propagator has added needs no reason.
            Reason::Binary(Lit::FALSE) => continue,
            Reason::Binary(other) => lits.push(other),
            Reason::Stored(id) => lits.extend(trail.stored(id)),
            Reason::Lazy(_, token) => {
                propagator.explain(lit, token, &ExplainContext { trail, asker: Asker::Other }, &mut lits)
            }
            Reason::Decision | Reason::Clause(_) => continue,
        }
        assert!(lits.iter().all(|&cause| trail.is_false(cause)), "{}: {lits:?} is not false", propagator.name());
        reason(propagator, trail, lit, &lits);
    }
}
