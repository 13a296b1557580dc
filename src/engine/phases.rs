//! Which value a decision gives its variable: saved phases, target phases and rephasing.

use super::{Level, Lit, Trail, Var};
use crate::support::IndexVec;

#[derive(Clone, Copy, Default)]
struct Phase {
    initial: bool,
    /// From the longest conflict-free trail since the last rephasing.
    target: Option<bool>,
    /// From the longest conflict-free trail since the last return to it.
    best: Option<bool>,
    /// Set from outside, and stronger than all others.
    forced: Option<bool>,
}

#[derive(Default)]
pub(super) struct Phases {
    /// The last value of each variable.
    saved: IndexVec<Var, bool>,
    phases: IndexVec<Var, Phase>,
    /// The saved phases, put aside while their opposites are tried.
    aside: Option<IndexVec<Var, bool>>,
    target_len: usize,
    best_len: usize,
}

impl Phases {
    pub fn grow(&mut self, vars: usize) {
        self.saved.resize(vars, false);
        self.phases.resize(vars, Phase::default());
    }

    #[inline]
    pub fn pick(&self, var: Var) -> Lit {
        let phase = self.phases[var];
        var.lit(phase.forced.or(phase.target).unwrap_or(self.saved[var]))
    }

    pub fn saved(&self, var: Var) -> Lit {
        var.lit(self.phases[var].forced.unwrap_or(self.saved[var]))
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    /// Makes `lit` the phase to try next, and the one that rephasing returns to.
    pub fn set_phase(&mut self, lit: Lit) {
        self.save(lit);
        let phase = &mut self.phases[lit.var()];
        *phase = Phase { initial: lit.is_positive(), target: None, best: None, forced: phase.forced };
    }

    pub fn force(&mut self, var: Var, phase: Option<bool>) {
        self.phases[var].forced = phase;
    }

    /// Remembers the trail below a conflict if it is a record.
    pub fn note_progress(&mut self, trail: &Trail, conflict_level: Level) {
        let consistent = &trail.lits()[..trail.end_of(conflict_level - 1)];
        if consistent.len() > self.target_len {
            self.target_len = consistent.len();
            consistent.iter().for_each(|lit| self.phases[lit.var()].target = Some(lit.is_positive()));
        }
        if consistent.len() > self.best_len {
            self.best_len = consistent.len();
            consistent.iter().for_each(|lit| self.phases[lit.var()].best = Some(lit.is_positive()));
        }
    }

    /// Tries the opposite of every initial phase. Some large, easy problems need nothing else.
    pub fn invert(&mut self) {
        let inverted = self.phases.iter().map(|phase| !phase.initial).collect();
        self.aside = Some(std::mem::replace(&mut self.saved, inverted));
    }

    /// Returns to the phases from before [`invert`](Self::invert); false if they are not inverted.
    #[inline]
    pub fn restore(&mut self) -> bool {
        let Some(aside) = self.aside.take() else { return false };
        self.saved.raw[..aside.len()].copy_from_slice(&aside.raw);
        true
    }

    /// Returns to the initial phases.
    pub fn reset(&mut self) {
        for (saved, phase) in self.saved.iter_mut().zip(&mut self.phases) {
            (*saved, phase.target) = (phase.initial, None);
        }
    }

    /// Lets any trail be a record again.
    pub fn reset_best_lengths(&mut self) {
        (self.target_len, self.best_len) = (0, 0);
    }

    /// Resets the saved phases, in turn to the best, the inverted initial, the best and the initial ones.
    pub fn rephase(&mut self, round: u64) {
        for (saved, phase) in self.saved.iter_mut().zip(&mut self.phases) {
            *saved = match round % 4 {
                1 => !phase.initial,
                3 => phase.initial,
                _ => phase.best.unwrap_or(*saved),
            };
            phase.target = None;
        }
        self.target_len = 0;
        if round.is_multiple_of(2) {
            self.best_len = 0;
        }
    }
}
