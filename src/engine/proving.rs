//! The engine's own part of a proof: which reasons have to be justified, and when constraints may go.

use super::Conflict;
use super::lemmas::LemmaStore;
use super::prover::{Lifetime, Prover};
use super::state::State;
use super::trail::Reason;

pub(super) struct Proving {
    pub prover: Box<dyn Prover>,
    /// How many of the root's literals have had their reasons justified, and how many are stated.
    justified: usize,
    stated: usize,
}

impl Proving {
    pub fn new(prover: Box<dyn Prover>) -> Self {
        Self { prover, justified: 1, stated: 1 }
    }
}

/// Justifies what a propagator has just inferred at the root, which no analysis will ask about.
#[cold]
pub(super) fn justify_root(state: &mut State, conflict: Option<Conflict>) {
    let Some(proving) = &mut state.proving else { return };
    let start = std::mem::replace(&mut proving.justified, state.trail.lits().len());
    justify_from(state, start, conflict);
}

/// Justifies all inferences above the root, for a conclusion that is drawn without analysis.
pub(super) fn justify_levels(state: &mut State, conflict: Option<Conflict>) {
    if state.proving.is_some() {
        justify_from(state, state.trail.end_of(0), conflict);
    }
}

fn justify_from(state: &mut State, start: usize, conflict: Option<Conflict>) {
    let implied = state.trail.lits()[start..].iter().map(|&lit| (lit, state.trail.reason(lit)));
    let all = implied.chain(conflict.map(|conflict| (conflict.lit, conflict.reason)));
    let mut lazy: Vec<_> = all.filter(|entry| matches!(entry.1, Reason::Lazy(..))).collect();
    lazy.dedup_by_key(|entry| entry.1);
    lazy.into_iter().for_each(|(lit, reason)| state.explain(lit, reason, &mut Vec::new()));
}

/// Lets go of the temporary constraints if they are many. Nothing that has been justified may be about to be used.
#[inline]
pub(super) fn delete_if_due(state: &mut State) {
    if state.proving.as_ref().is_some_and(|proving| proving.prover.is_deletion_due(state.tuning.proof.most_temporary)) {
        delete_unused(state);
    }
}

/// The root's literals are stated first, as they may rest on what goes.
#[cold]
fn delete_unused(State { proving, trail, .. }: &mut State) {
    let Some(Proving { prover, stated, .. }) = proving else { return };
    let root = &trail.lits()[..trail.end_of(0)];
    for &lit in &root[std::mem::replace(stated, root.len())..] {
        prover.clause(&[lit], Lifetime::Kept);
    }
    prover.delete_unused();
}

/// Drops from the proof the learnt clauses that the engine has lost. Those that it has shortened come in anew.
pub(super) fn sweep(state: &mut State) {
    let Some(mut proving) = state.proving.take() else { return };
    proving.prover.begin_sweep();
    LemmaStore(state).for_each(|lemma| {
        if lemma.lits.len() > 1 {
            proving.prover.learn(lemma.lits);
        }
    });
    proving.prover.end_sweep();
    state.proving = Some(proving);
    delete_unused(state);
}
