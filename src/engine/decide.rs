//! The decision heuristic: a move-to-front queue in focused mode, scores in stable mode.

use super::mode::Mode;
use super::phases::Phases;
use super::queue::Queue;
use super::scores::Scores;
use super::{Level, Lit, Trail, Var, knob};
use crate::support::IndexVec;

/// What a domain heuristic asks for one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Preference {
    /// Open variables of the highest priority are decided first.
    pub priority: i16,
    pub phase: Option<bool>,
    /// Multiplies the variable's bumps.
    pub factor: u16,
}

impl Default for Preference {
    fn default() -> Self {
        Self { priority: 0, phase: None, factor: 1 }
    }
}

#[derive(Default)]
pub(super) struct Decider {
    pub phases: Phases,
    queue: Queue,
    scores: Scores,
    mode: Mode,
    /// Only scores can follow preferences, so once there are any, both modes use them.
    uses_scores: bool,
    /// Empty without preferences.
    factors: IndexVec<Var, u16>,
    /// Variables that simplification has removed from the problem.
    retired: IndexVec<Var, bool>,
    retired_count: usize,
    sorted: Vec<(u64, Var)>,
}

impl Decider {
    pub fn grow(&mut self, vars: usize) {
        let known = self.retired.len();
        self.phases.grow(vars);
        self.queue.grow(vars);
        self.scores.grow(vars);
        self.retired.resize(vars, false);
        if self.uses_scores {
            (known..vars).for_each(|var| self.scores.insert(var.into()));
        }
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        self.uses_scores = mode == Mode::Stable || !self.factors.is_empty() || knob!(?"VS", 0);
        self.queue.rewind();
        if self.uses_scores {
            self.queue.iter().for_each(|var| self.scores.insert(var));
        }
    }

    /// Reorders the first decisions: `vars` come first, in their order.
    pub fn put_first(&mut self, vars: &[Var]) {
        for (rank, &var) in vars.iter().enumerate().rev() {
            self.queue.move_to_front(var);
            self.scores.bump(var, 1.0 / (rank + 2) as f64);
        }
        self.queue.rewind();
    }

    pub fn prefer(&mut self, var: Var, preference: Preference) {
        self.raise_score(var, 0.0);
        self.factors[var] = preference.factor;
        self.scores.set_priority(var, preference.priority);
        self.phases.force(var, preference.phase);
    }

    /// Gives way to preferences.
    pub fn favour(&mut self, lit: Lit) {
        if self.factors.is_empty() {
            self.phases.force(lit.var(), Some(lit.is_positive()));
        }
    }

    /// Adds to the score of `var` and makes both modes follow scores.
    pub fn raise_score(&mut self, var: Var, amount: f64) {
        let is_first = self.factors.is_empty();
        self.factors.resize(self.retired.len(), 1);
        if is_first {
            self.set_mode(self.mode);
        }
        self.scores.bump(var, amount);
    }

    pub fn retire(&mut self, var: Var) {
        self.retired[var] = true;
        self.retired_count += 1;
    }

    pub fn is_retired(&self, var: Var) -> bool {
        self.retired[var]
    }

    /// Makes an unassigned variable available again.
    #[inline]
    pub fn release(&mut self, var: Var) {
        if self.uses_scores { self.scores.insert(var) } else { self.queue.release(var) }
    }

    /// Favours the assigned variables that took part in a conflict.
    pub fn bump(&mut self, vars: &[Var]) {
        if self.uses_scores {
            for &var in vars {
                self.scores.bump(var, self.factors.get(var).map_or(1.0, |&factor| factor.into()));
            }
            self.scores.decay(if self.mode == Mode::Stable { knob!("DS", 0.95) } else { knob!("DF", 0.92) });
        } else {
            self.sorted.clear();
            self.sorted.extend(vars.iter().map(|&var| (self.queue.stamp(var), var)));
            self.sorted.sort_unstable_by_key(|entry| entry.0);
            self.sorted.iter().for_each(|&(_, var)| self.queue.move_to_front(var));
        }
    }

    #[inline]
    fn best(&mut self, trail: &Trail) -> Option<Var> {
        if trail.lits().len() + self.retired_count == trail.var_count() {
            return None;
        }
        let is_open = |var: Var| trail.is_open(var.positive()) && !self.retired[var];
        if self.uses_scores { self.scores.best(is_open) } else { self.queue.best(is_open) }
    }

    /// The next decision, or `None` if the assignment is total.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Option<Lit> {
        self.best(trail).map(|var| self.phases.pick(var, self.mode == Mode::Stable || knob!(?"TF", 1)))
    }

    /// The level down to which a restart must go: below it, the same decisions would be made again.
    pub fn reusable_level(&mut self, trail: &Trail, floor: Level) -> Level {
        let Some(next) = self.best(trail) else { return trail.level() };
        let comes_first = |level: &Level| {
            let var = trail.decision(*level).var();
            if self.uses_scores {
                self.scores.outranks(var, next)
            } else {
                self.queue.stamp(var) > self.queue.stamp(next)
            }
        };
        (floor + 1..=trail.level()).take_while(comes_first).last().unwrap_or(floor)
    }
}
