//! Guards: literals that put a constraint in force while they are assumed. No clause may hold one unnegated.
//!
//! Retired guards are used again, so any number of them takes bounded memory.

use crate::engine::{Engine, Lit};

pub(super) struct Guards {
    /// So many retired ones are worth a pass over the clauses.
    batch: usize,
    active: Vec<Lit>,
    /// Retired guards that clauses may still mention, and those that none does.
    retired: Vec<Lit>,
    spare: Vec<Lit>,
}

impl Guards {
    pub fn new(batch: usize) -> Self {
        Self { batch, active: Vec::new(), retired: Vec::new(), spare: Vec::new() }
    }

    pub fn latest(&self) -> Option<Lit> {
        self.active.last().copied()
    }

    pub fn take(&mut self, engine: &mut Engine, may_reuse: bool) -> Lit {
        if may_reuse && self.spare.is_empty() && self.retired.len() >= self.batch {
            engine.remove_satisfied();
            self.spare = std::mem::take(&mut self.retired);
        }
        let spare = self.spare.pop_if(|_| may_reuse).inspect(|&guard| engine.reuse_guard(guard));
        let guard = spare.unwrap_or_else(|| engine.add_var().positive());
        self.active.push(guard);
        guard
    }

    /// The guard is not assumed.
    pub fn retire(&mut self, engine: &mut Engine, guard: Lit) {
        engine.add_clause(&[!guard]);
        self.active.retain(|&other| other != guard);
        if guard != Lit::FALSE {
            self.retired.push(guard);
        }
    }
}
