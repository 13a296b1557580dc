//! Subset-minimal models by the domain heuristic.
//!
//! The preferred literals are decided before all else, so a model gives up only those that it must. Each later model
//! has to keep one that this one gave up. The search goes on from the last decision behind that set, so a model
//! costs the same however many came before it.

use rustc_hash::FxHashSet;

use crate::compile::Problem;
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, Frame, ModelKind, Publisher, TaskError};
use crate::support::{IndexVec, filled};

/// The literals to keep false wherever possible; `None`, with a warning, if the domain heuristic names none.
pub(super) fn avoided(driver: &mut Driver, publisher: &mut Publisher) -> Option<Vec<Lit>> {
    let Problem { engine, domain, .. } = &mut driver.problem;
    let is_consistent = engine.propagate_root();
    let avoided = domain.map(|domain| engine.propagator(domain).avoided());
    match &avoided {
        None => publisher.observer.warn("domRec needs --heuristic=Domain; all models are enumerated"),
        Some(lits) if lits.is_empty() && is_consistent => {
            publisher.observer.warn("domRec finds no domain atoms; all models are enumerated");
        }
        Some(_) => {}
    }
    avoided.filter(|lits| !lits.is_empty())
}

/// Returns whether all such models were reported.
pub(super) fn enumerate(
    driver: &mut Driver,
    publisher: &mut Publisher,
    avoided: &[Lit],
    projection: Option<&[Lit]>,
    kind: ModelKind,
) -> Result<bool, TaskError> {
    let guard = driver.lasting_guard(Frame::Task);
    let blocked = driver.blocked_sets();
    driver.engine().let_domain_lead();
    driver.enter(&[]);
    let mut is_avoided: IndexVec<Lit, bool> = filled(false, driver.engine().trail().values().len());
    avoided.iter().copied().chain([guard]).for_each(|lit| is_avoided[lit] = true);
    let mut seen = FxHashSet::default();
    loop {
        match driver.solve() {
            Outcome::Model => publisher.inspect(&mut driver.problem)?,
            outcome => return Ok(outcome == Outcome::Refuted),
        }
        let trail = driver.problem.engine.trail();
        // In the order of the trail, consecutive sets start alike.
        let given_up: Vec<Lit> =
            trail.lits().iter().copied().filter(|&lit| is_avoided.get(lit) == Some(&true)).collect();
        if projection
            .is_none_or(|lits| seen.insert(lits.iter().map(|&lit| trail.is_true(lit)).collect::<bitvec::vec::BitVec>()))
        {
            publisher.publish(&mut driver.problem, kind);
            if publisher.count_down() {
                return Ok(given_up.len() == 1);
            }
        }
        driver.engine().propagator(blocked).block(&given_up);
        driver.engine().leave(&given_up);
    }
}
