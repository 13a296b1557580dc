//! The cost literals of one priority, with the weights that cores have left them.

use std::cell::OnceCell;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::{Lit, Trail};

#[derive(Default)]
pub(super) struct SoftLiterals {
    weights: FxHashMap<Lit, i64>,
    /// The literals, heaviest first. A change of weight clears it. It may list literals that have been removed.
    order: OnceCell<Vec<Lit>>,
    /// The least weight that is assumed. Lighter literals wait.
    stratum: i64,
    /// The literals of the stratum that are to be assumed false, in order.
    pub assumed: Vec<Lit>,
}

impl SoftLiterals {
    /// `terms` must be sorted, heaviest first.
    pub fn new(terms: &[(Lit, i64)]) -> Self {
        let order = Vec::from_iter(terms.iter().map(|term| term.0)).into();
        Self { weights: terms.iter().copied().collect(), order, stratum: i64::MAX, assumed: Vec::new() }
    }

    pub fn weight(&self, lit: Lit) -> i64 {
        self.weights.get(&lit).copied().unwrap_or(0)
    }

    /// The literals with their weights, heaviest first.
    pub fn terms(&self) -> Vec<(Lit, i64)> {
        let order = self.order.get_or_init(|| {
            let mut terms: Vec<_> = self.weights.iter().map(|(&lit, &weight)| (lit, weight)).collect();
            terms.sort_unstable_by_key(|&(lit, weight)| (Reverse(weight), lit));
            terms.iter().map(|term| term.0).collect()
        });
        order.iter().filter_map(|&lit| Some((lit, *self.weights.get(&lit)?))).collect()
    }

    /// A literal that gains weight is assumed from the next [`refill`](Self::refill) on.
    pub fn add(&mut self, lit: Lit, weight: i64) {
        self.order.take();
        let total = self.weight(lit) + weight;
        if total == 0 {
            self.weights.remove(&lit)
        } else {
            self.weights.insert(lit, total)
        };
    }

    pub fn remove_heavier_than(&mut self, limit: i64) -> Vec<Lit> {
        let removed: Vec<Lit> = self.weights.extract_if(|_, weight| *weight > limit).map(|term| term.0).collect();
        if !removed.is_empty() {
            self.assumed.retain(|lit| self.weights.contains_key(lit));
        }
        removed
    }

    pub fn refill(&mut self, trail: &Trail) {
        let terms = self.terms().into_iter().filter(|&(lit, weight)| weight >= self.stratum && !trail.is_fixed(!lit));
        self.assumed = terms.map(|term| term.0).collect();
    }

    /// Takes in the next lighter literal, and those down to a `divisor`th of its weight. False if there is none.
    pub fn lower_stratum(&mut self, divisor: i64) -> bool {
        let heaviest = self.weights.values().filter(|&&weight| weight < self.stratum).max();
        heaviest.map(|weight| self.stratum = weight / divisor + 1).is_some()
    }

    /// Stops assuming the literals that cores have left too light.
    pub fn drop_light(&mut self) {
        self.assumed.retain(|lit| self.weights.get(lit).is_some_and(|&left| left >= self.stratum));
    }
}
