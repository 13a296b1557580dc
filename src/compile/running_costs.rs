//! Costs that follow the trail from model to model, so that a long objective is not added up afresh for each.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Lit};
use crate::propagators::Sum;

#[derive(Default)]
pub(crate) struct RunningCosts {
    has_seen_model: bool,
    /// Whether a cost literal is eliminated, and so not on the trail; and the eliminated variables at that check.
    lacks_cost_lits: bool,
    eliminated: u64,
    /// The priorities and weights of each cost literal. It is filled on first use.
    weights: FxHashMap<Lit, Vec<(usize, i64)>>,
    /// The costs cover so much of the trail.
    covered: usize,
    costs: Vec<i64>,
    /// The place on the trail, the priority and the weight of each term that they count.
    paid: Vec<(usize, usize, i64)>,
}

impl RunningCosts {
    /// The costs of the engine's model; `None` if it differs so much from the last that a fresh sum is faster. The
    /// objective is the same in each call.
    pub fn update(&mut self, engine: &mut Engine, objective: &[Sum]) -> Option<&[i64]> {
        let (unchanged, lits) = (engine.take_unchanged_prefix(), engine.trail().lits());
        self.covered = self.covered.min(unchanged);
        let terms: usize = objective.iter().map(|sum| sum.terms.len()).sum();
        let is_first = !std::mem::replace(&mut self.has_seen_model, true);
        if is_first || (lits.len() - unchanged) * engine.tuning().enumerate.terms_per_change >= terms {
            return None;
        }
        let eliminated = engine.stats().eliminated;
        if std::mem::replace(&mut self.eliminated, eliminated) != eliminated {
            let mut terms = objective.iter().flat_map(|sum| sum.terms.iter());
            self.lacks_cost_lits = terms.any(|term| engine.is_eliminated(term.0.var()));
        }
        if self.lacks_cost_lits {
            return None;
        }
        if self.costs.is_empty() {
            for (priority, sum) in objective.iter().enumerate() {
                self.costs.push(sum.constant);
                sum.terms
                    .iter()
                    .for_each(|&(lit, weight)| self.weights.entry(lit).or_default().push((priority, weight)));
            }
        }
        while let Some((_, priority, weight)) = self.paid.pop_if(|term| term.0 >= self.covered) {
            self.costs[priority] -= weight;
        }
        for (place, lit) in lits.iter().enumerate().skip(self.covered) {
            for &(priority, weight) in self.weights.get(lit).into_iter().flatten() {
                self.costs[priority] += weight;
                self.paid.push((place, priority, weight));
            }
        }
        self.covered = lits.len();
        engine.stats_mut().running_costs += 1;
        Some(&self.costs)
    }
}
