//! Local search for phases, over clauses and linear constraints.
//!
//! It flips the variable of a violated constraint that lowers the weighted violation most. Where none does, the
//! constraint gains weight. Other propagators are ignored, so the result is only a place for the search to start.

use fastrand::Rng;

use super::state::State;
use super::{Lit, PhaseLifetime, Var};
use crate::support::{IndexVec, Interrupt, Lists, filled, index_type};

index_type!(ConstraintId);

/// A term's weight. Larger ones are capped, which only makes a constraint harder to satisfy.
type Weight = i32;

struct Constraint {
    /// The true weight beyond the bound.
    surplus: i64,
    /// The cost of each unit of weight that is missing, and the step by which it rises.
    penalty: f32,
    step: f32,
    is_listed: bool,
}

struct Walk {
    constraints: IndexVec<ConstraintId, Constraint>,
    terms: Lists<ConstraintId, (Lit, Weight)>,
    occurrences: Lists<Lit, (ConstraintId, Weight)>,
    is_true: IndexVec<Lit, bool>,
    /// Holds all violated constraints, and some that no longer are.
    listed: Vec<ConstraintId>,
    violated: usize,
    ticks: u64,
}

/// Returns whether it has satisfied all constraints. Only then does it change the phases: a near miss has not proved a
/// better start than the search's own.
pub(super) fn walk(state: &mut State, ticks: u64, interrupt: &Interrupt) -> bool {
    let mut size = 0;
    state.for_each_constraint(&mut |terms, _, _| size += terms.len() as u64);
    state.stats.ticks += size / 8;
    if size > ticks {
        return false;
    }
    let (mut walk, mut rng) = (Walk::new(state), Rng::with_seed(state.stats.ticks));
    while walk.violated > 0 && walk.ticks < ticks && !interrupt.is_raised() {
        if let Some(lit) = walk.choose(&mut rng, state.tuning.walk.candidates) {
            walk.flip(lit);
        }
    }
    state.stats.ticks += walk.ticks;
    state.stats.successful_walks += u64::from(walk.violated == 0);
    let found = walk.is_true.keys().filter(|&lit| walk.violated == 0 && walk.is_true[lit]);
    found.for_each(|lit| state.decider.phases.set(lit, PhaseLifetime::NextDecision));
    walk.violated == 0
}

impl Walk {
    fn new(state: &State) -> Self {
        let mut is_true: IndexVec<Lit, bool> = filled(false, state.trail.values().len());
        state.trail.vars().for_each(|var: Var| is_true[state.decider.phases.saved(var)] = true);
        let (mut constraints, mut all_terms) = (IndexVec::new(), Lists::default());
        state.for_each_constraint(&mut |terms, bound, _| {
            let open = terms.iter().copied().filter(|term| state.trail.is_open(term.0));
            let open = open.map(|(lit, weight)| (lit, weight.min(Weight::MAX.into())));
            let bound = bound - terms.iter().filter(|term| state.trail.is_true(term.0)).map(|term| term.1).sum::<i64>();
            let total: i64 = open.clone().map(|term| term.1).sum();
            if (1..=total).contains(&bound) {
                let surplus = open.clone().filter(|term| is_true[term.0]).map(|term| term.1).sum::<i64>() - bound;
                let step = open.clone().count() as f32 / total as f32;
                constraints.push(Constraint { surplus, penalty: step, step, is_listed: surplus < 0 });
                all_terms.push(open.map(|(lit, weight)| (lit, weight as Weight)));
            }
        });
        let terms: Lists<ConstraintId, (Lit, Weight)> = all_terms;
        let occurrences = Lists::grouped(is_true.len(), || {
            terms.keys().flat_map(|id| terms[id].iter().map(move |&(lit, weight)| (lit, (id, weight))))
        });
        let listed: Vec<_> = terms.keys().filter(|&id| constraints[id].is_listed).collect();
        let ticks = terms.items().len() as u64;
        Self { constraints, terms, occurrences, is_true, violated: listed.len(), listed, ticks }
    }

    /// Picks a violated constraint, and returns a false literal of it whose flip lowers the weighted violation.
    fn choose(&mut self, rng: &mut Rng, candidates: usize) -> Option<Lit> {
        let place = rng.usize(..self.listed.len());
        let id = self.listed[place];
        self.ticks += 1;
        if self.constraints[id].surplus >= 0 {
            self.constraints[id].is_listed = false;
            self.listed.swap_remove(place);
            return None;
        }
        let (before, after) = self.terms[id].split_at(rng.usize(..self.terms[id].len()));
        let (mut best, mut best_gain) = (None, 0.0);
        for &(lit, _) in after.iter().chain(before).filter(|term| !self.is_true[term.0]).take(candidates) {
            let gain = self.changes(lit).map(|(id, change)| {
                let Constraint { surplus, penalty, .. } = self.constraints[id];
                penalty * ((surplus + change).min(0) - surplus.min(0)) as f32
            });
            let gain: f32 = gain.sum();
            self.ticks += 1 + (self.occurrences[lit].len() + self.occurrences[!lit].len()) as u64 / 2;
            if gain > best_gain {
                (best, best_gain) = (Some(lit), gain);
            }
        }
        if best.is_none() {
            self.constraints[id].penalty += self.constraints[id].step;
        }
        best
    }

    /// How making `lit` true changes each surplus.
    fn changes(&self, lit: Lit) -> impl Iterator<Item = (ConstraintId, i64)> {
        let side =
            |lit: Lit, sign: i64| self.occurrences[lit].iter().map(move |&(id, weight)| (id, sign * i64::from(weight)));
        side(lit, 1).chain(side(!lit, -1))
    }

    fn flip(&mut self, lit: Lit) {
        (self.is_true[lit], self.is_true[!lit]) = (true, false);
        for (side, sign) in [(lit, 1), (!lit, -1)] {
            for &(id, weight) in &self.occurrences[side] {
                let constraint = &mut self.constraints[id];
                self.violated -= usize::from(constraint.surplus < 0);
                constraint.surplus += sign * i64::from(weight);
                self.violated += usize::from(constraint.surplus < 0);
                if constraint.surplus < 0 && !std::mem::replace(&mut constraint.is_listed, true) {
                    self.listed.push(id);
                }
            }
        }
    }
}
