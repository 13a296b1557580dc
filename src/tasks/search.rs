//! A compiled problem under the assumptions and limits of one task.

use super::Options;
use crate::compile::Problem;
use crate::engine::{Engine, Handle, Limits, Lit, Outcome};
use crate::propagators::{CostBound, Sum};
use crate::support::Interrupt;

pub(super) struct Search {
    pub problem: Problem,
    /// The assumptions that every call starts with.
    pub base: Vec<Lit>,
    pub limits: Limits,
    /// Whether what is learnt must outlive the task. If not, its conditions are simply made facts.
    is_reusable: bool,
    interrupt: Interrupt,
    /// Retired guards that clauses may still mention, and those that none does.
    retired: Vec<Lit>,
    spare: Vec<Lit>,
}

impl Search {
    pub fn new(problem: Problem, options: &Options, is_reusable: bool) -> Self {
        let (limits, interrupt) = (options.limits, options.settings.interrupt.clone());
        Self { problem, base: Vec::new(), limits, is_reusable, interrupt, retired: Vec::new(), spare: Vec::new() }
    }

    pub fn ticks(&self) -> u64 {
        self.problem.engine.stats().ticks
    }

    /// Like [`solve`](Self::solve), but also pauses at the tick count `end` and after so many more `conflicts`.
    pub fn solve_within(&mut self, end: u64, conflicts: u64) -> Outcome {
        let conflicts = self.problem.engine.stats().conflicts.saturating_add(conflicts).min(self.limits.conflicts);
        self.problem.engine.solve(Limits { ticks: end.min(self.limits.ticks), conflicts, ..self.limits })
    }

    /// Whether the task as a whole has to end.
    pub fn is_stopped(&self) -> bool {
        self.interrupt.is_raised() || self.limits.are_reached(self.problem.engine.stats())
    }

    #[inline]
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.problem.engine
    }

    #[inline]
    pub fn solve(&mut self) -> Outcome {
        self.problem.engine.solve(self.limits)
    }

    /// Assumes the base and then `extra`.
    pub fn enter(&mut self, extra: &[Lit]) {
        let assumptions = [&self.base, extra].concat();
        self.engine().set_assumptions(&assumptions);
    }

    /// Makes `lit` hold for the rest of the task.
    pub fn impose(&mut self, lit: Lit) {
        if self.is_reusable {
            self.engine().freeze(lit);
            self.base.push(lit);
        } else {
            self.engine().add_clause(&[lit]);
        }
    }

    /// A guard for constraints that last for the rest of the task.
    pub fn lasting_guard(&mut self) -> Lit {
        if !self.is_reusable {
            return Lit::TRUE;
        }
        let guard = self.passing_guard();
        self.base.push(guard);
        guard
    }

    /// A guard that the caller assumes for a while and then [retires](Self::retire). Retired guards are used again,
    /// so any number of them takes bounded memory. No clause may hold a guard unnegated.
    pub fn passing_guard(&mut self) -> Lit {
        if self.spare.is_empty() && self.retired.len() >= self.problem.tuning.guard_batch {
            self.engine().sweep();
            self.spare = std::mem::take(&mut self.retired);
        }
        match self.spare.pop() {
            Some(guard) => {
                self.engine().revive(guard);
                guard
            }
            None => self.engine().add_var().positive(),
        }
    }

    pub fn retire(&mut self, guard: Lit) {
        self.enter(&[]);
        self.engine().add_clause(&[!guard]);
        self.retired.extend((guard != Lit::FALSE).then_some(guard));
    }

    /// Adds a propagator for bounds on `objective`, in force while `guard` is true.
    pub fn add_bound(&mut self, objective: &[Sum], guard: Lit) -> Handle<CostBound> {
        self.engine().add_propagator(|setup| CostBound::new(setup, objective, guard))
    }

    /// Admits only costs up to `bound` for the rest of the task.
    pub fn impose_bound(&mut self, objective: &[Sum], bound: &[i64]) {
        let guard = self.lasting_guard();
        let handle = self.add_bound(objective, guard);
        self.engine().propagator(handle).at_most(bound);
    }
}
