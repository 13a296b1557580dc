//! Failed-literal probing: a literal whose propagation ends in a conflict is false.

use super::Budget;
use crate::engine::proving::justify_levels;
use crate::engine::state::State;
use crate::engine::{Effort, Lit};

#[derive(Default)]
pub(super) struct Prober {
    /// Where the next round goes on.
    cursor: usize,
}

impl Prober {
    pub fn run(&mut self, state: &mut State, budget: Budget) {
        let count = 2 * state.trail.var_count();
        // What a successful probe implies cannot fail either.
        let mut is_covered = vec![false; count];
        for _ in 0..count {
            if budget.is_spent(state.stats.ticks) {
                return;
            }
            self.cursor = (self.cursor + 1) % count;
            let probe = Lit::from(self.cursor);
            if is_covered[self.cursor] || !state.trail.is_open(probe) || state.clauses.binaries(!probe).next().is_none()
            {
                continue;
            }
            state.trail.decide(probe);
            let conflict = state.propagate(Effort::GraphSearch).err();
            let fails = conflict.is_some();
            if fails {
                justify_levels(state, conflict);
                state.prove_learnt(&[!probe]);
            } else {
                state.trail.lits()[state.trail.end_of(0)..].iter().for_each(|&lit| is_covered[usize::from(lit)] = true);
            }
            state.cancel(0);
            if fails {
                state.stats.failed_literals += 1;
                state.add_clause(&[!probe], Default::default());
                if !state.propagate_root() {
                    return;
                }
                // A propagator may have added variables.
                is_covered.resize(2 * state.trail.var_count(), false);
            }
        }
    }
}
