//! Subset-minimal models by the domain heuristic.
//!
//! The preferred literals are decided before all else, so a model gives up only those that it must. Each later model
//! has to keep one that this one gave up. The search backtracks as in plain enumeration, which visits a model before
//! all that give up more; so a model costs the same however many came before it.

use rustc_hash::FxHashSet;

use super::enumerate::Enumerator;
use crate::compile::Problem;
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, ModelKind, Publisher, TaskError};

/// The literals to keep true wherever possible; `None`, with a warning, without the domain heuristic.
pub(super) fn preferred(driver: &mut Driver, publisher: &mut Publisher) -> Option<Vec<Lit>> {
    let Problem { engine, domain, .. } = &mut driver.problem;
    engine.propagate_root();
    if domain.is_none() {
        publisher.observer.warn("domRec needs --heuristic=Domain; all models are enumerated");
    }
    domain.map(|domain| engine.propagator(domain).preferred())
}

/// Returns whether all such models were reported.
pub(super) fn enumerate(
    driver: &mut Driver,
    publisher: &mut Publisher,
    preferred: &[Lit],
    projection: Option<&[Lit]>,
    kind: ModelKind,
) -> Result<bool, TaskError> {
    let guard = driver.permanent_guard();
    let blocked = driver.blocked_sets();
    driver.enter(&[]);
    let mut enumerator = Enumerator::new(driver.engine(), None);
    let mut seen = FxHashSet::default();
    loop {
        match enumerator.next(driver) {
            Outcome::Model => publisher.inspect(&mut driver.problem)?,
            outcome => return Ok(outcome == Outcome::Refuted),
        }
        let trail = driver.problem.engine.trail();
        let mut given_up: Vec<Lit> =
            preferred.iter().map(|&lit| !lit).filter(|&lit| trail.is_true(lit)).chain([guard]).collect();
        // Consecutive models start alike on the trail.
        given_up.sort_unstable_by_key(|&lit| trail.position(lit));
        if projection
            .is_none_or(|lits| seen.insert(lits.iter().map(|&lit| trail.is_true(lit)).collect::<bitvec::vec::BitVec>()))
        {
            publisher.publish(&mut driver.problem, kind);
            if publisher.count_down() {
                return Ok(given_up.len() == 1);
            }
        }
        driver.engine().propagator(blocked).block(&given_up);
        enumerator.skip_all_with(driver.engine(), &given_up);
    }
}
