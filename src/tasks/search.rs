//! A compiled problem under the assumptions and limits of one task.

use crate::compile::Problem;
use crate::engine::{Engine, Handle, Limits, Lit, Outcome};
use crate::propagators::{CostBound, Sum};

pub(super) struct Search {
    pub problem: Problem,
    /// The assumptions that every call starts with.
    pub base: Vec<Lit>,
    pub limits: Limits,
    /// Whether what is learnt must outlive the task. If not, its conditions are simply made facts.
    pub is_reusable: bool,
}

impl Search {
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

    /// A guard that the caller assumes for a while and then [retires](Self::retire).
    pub fn passing_guard(&mut self) -> Lit {
        self.engine().add_var().positive()
    }

    pub fn retire(&mut self, guard: Lit) {
        self.enter(&[]);
        self.engine().add_clause(&[!guard]);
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
