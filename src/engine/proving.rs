//! The engine's own part of a proof: which reasons have to be justified, and when constraints may go.

use super::Conflict;
use super::lemmas::LemmaStore;
use super::prover::{Lifetime, Proving};
use super::state::State;

/// Justifies all inferences above the root, for a conclusion that is drawn without analysis.
pub(super) fn justify_levels(state: &mut State, conflict: Option<Conflict>) {
    if state.proving.is_some() {
        state.justify_from(state.trail.end_of(0), conflict);
    }
}

/// Deletes the temporary constraints if they are many. No justified inference may still be waiting to be used.
#[inline]
pub(super) fn delete_if_due(state: &mut State) {
    if state.proving.as_ref().is_some_and(|proving| proving.prover.is_deletion_due(state.tuning.proof.most_temporary)) {
        delete_unused(state);
    }
}

/// States the root's literals before it deletes, since they may rest on the deleted constraints.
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
