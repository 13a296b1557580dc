//! Which clauses of a variable elimination a proof has to state.
//!
//! Unit propagation on two clauses does the work of their resolvent, unless that is a *merge*: its parents share a
//! literal. A merge is stated only once something propagates by it. So if a clause loses literal after literal, only
//! its last form is stated.

use std::collections::BTreeSet;

use crate::engine::Lit;
use crate::support::{Lists, index_type};

index_type!(pub(super) ClauseId);

#[derive(Default)]
pub(super) struct Merges {
    pub unstated: BTreeSet<ClauseId>,
    /// Each follows from those before it and the old clauses by unit propagation.
    pub stated: Lists<usize, Lit>,
}

impl Merges {
    /// States the clause if it is a merge that has not been stated. A removed one has no literals, and needs nothing.
    pub fn rely_on(&mut self, id: ClauseId, lits: &[Lit]) {
        if self.unstated.remove(&id) && !lits.is_empty() {
            self.stated.push(lits.iter().copied());
        }
    }
}
