//! Which bounds should get literals, because reasons keep needing them. Learnt clauses can then speak of them.

use rustc_hash::FxHashMap;

use super::bounds::IntVar;
use crate::tuning;

#[derive(Default)]
pub(super) struct WantedBounds {
    /// It is set once the counting has started.
    tuning: Option<tuning::Integers>,
    /// The variables that are left out, by their indices.
    is_excluded: Vec<bool>,
    misses: FxHashMap<(IntVar, i64), u32>,
    /// The lower bounds that are to get literals.
    wanted: Vec<(IntVar, i64)>,
}

impl WantedBounds {
    /// Until this call, no bound is ever wanted.
    pub fn start_counting(&mut self, tuning: tuning::Integers) {
        self.tuning = Some(tuning);
    }

    pub fn take(&mut self) -> Vec<(IntVar, i64)> {
        std::mem::take(&mut self.wanted)
    }

    pub fn exclude(&mut self, var: IntVar) {
        self.is_excluded.resize(self.is_excluded.len().max(var.index() + 1), false);
        self.is_excluded[var.index()] = true;
    }

    /// A reason has needed a bound that has no literal. It `is_near` if the literal of a stronger one has stood in.
    #[inline]
    pub fn note_miss(&mut self, var: IntVar, value: i64, is_near: bool) {
        let Some(tuning) = self.tuning.as_ref().filter(|_| self.is_excluded.get(var.index()) != Some(&true)) else {
            return;
        };
        let misses = self.misses.entry((var, value)).or_default();
        *misses += if is_near { tuning.near_miss } else { 1 };
        if *misses >= tuning.misses {
            *misses = 0;
            self.wanted.push((var, value));
        }
        if self.misses.len() > tuning.most_missed {
            self.misses.clear();
        }
    }
}
