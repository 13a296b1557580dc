//! The choice between clauses and counters for each linear constraint.

use super::decomposition::Decomposer;
use super::thresholds::Thresholds;
use super::weights::Weights;
use super::{Argument, Justification, Linear};
use crate::engine::{Engine, Handle, Lifetime, Lit, SumSide};

/// Adds linear constraints to one engine.
#[derive(Default)]
pub(crate) struct LinearConstraints {
    /// Each propagator is added with the first constraint that needs it.
    weights: Option<Handle<Weights>>,
    thresholds: Option<Handle<Thresholds>>,
    /// The number of sums that have been defined.
    sums: u32,
    decomposer: Decomposer,
    /// Whether no sum is to be decomposed.
    pub stay_whole: bool,
}

impl LinearConstraints {
    /// Makes each output true exactly when the terms reach its bound.
    pub fn define_all(&mut self, engine: &mut Engine, terms: Vec<(Lit, i64)>, mut outputs: Vec<(Lit, i64)>) {
        let sides = [false, true].map(|is_upper| SumSide { sum: self.sums, is_upper });
        self.sums += 1;
        outputs.sort_by_key(|output| output.1);
        for pair in outputs.windows(2) {
            engine.add_clause(&[!pair[1].0, pair[0].0]);
            if pair[0].1 == pair[1].1 {
                engine.add_clause(&[pair[1].0, !pair[0].0]);
            }
        }
        outputs.dedup_by_key(|output| output.1);
        let mut sum = Linear { terms, bound: 0 };
        sum.simplify_at_root(engine.trail());
        let total = sum.total();
        outputs.retain_mut(|(lit, bound)| {
            *bound += sum.bound;
            let is_open = (1..=total).contains(bound);
            if !is_open {
                engine.add_clause(&[lit.negated_if(*bound > 0)]);
            }
            is_open
        });
        if outputs.len() >= engine.tuning().sums.fewest_thresholds {
            let thresholds = *self.thresholds.get_or_insert_with(|| engine.add_propagator(|_| Thresholds::default()));
            engine.configure(thresholds, |thresholds, setup| thresholds.add(setup, &sum.terms, &outputs, sides));
            if engine.prover().is_some() {
                for (row, side) in engine.propagator(thresholds).newest_rows() {
                    engine.justify(Lifetime::Kept, || Justification::Inequality(row, Argument::MergedBounds(side)));
                }
            }
        } else {
            for (output, bound) in outputs {
                self.define(engine, output, Linear { terms: sum.terms.clone(), bound }, sides);
            }
        }
    }

    /// Decomposes the defined sums that conflicts keep passing through. If there is one, the search returns to the root.
    pub fn decompose_busy_sums(&mut self, engine: &mut Engine) {
        if self.stay_whole {
            return;
        }
        if let Some(weights) = self.weights {
            for (id, literals) in engine.propagator(weights).usage.take() {
                if let Some(side) = engine.propagator(weights).origins[id] {
                    self.decomposer
                        .note_use(engine, (side, id), literals, |engine| engine.propagator(weights).bounds(id));
                }
            }
        }
        if let Some(thresholds) = self.thresholds {
            for (id, literals) in engine.propagator(thresholds).usage.take() {
                let side = engine.propagator(thresholds).origin(id);
                self.decomposer
                    .note_use(engine, (side, id), literals, |engine| engine.propagator(thresholds).bounds(id));
            }
        }
    }

    /// Makes `output` true exactly when `linear` holds.
    fn define(&mut self, engine: &mut Engine, output: Lit, mut linear: Linear, [lower, upper]: [SumSide; 2]) {
        linear.saturate();
        if !engine.trail().is_fixed(output) {
            self.require(engine, linear.negated().guarded(!output), Some(upper));
        }
        if !engine.trail().is_fixed(!output) {
            self.require(engine, linear.guarded(output), Some(lower));
        }
    }

    pub fn require(&mut self, engine: &mut Engine, mut linear: Linear, origin: Option<SumSide>) {
        linear.simplify_at_root(engine.trail());
        linear.saturate();
        let Linear { terms, bound } = &linear;
        let slack = linear.total() - bound;
        let least = terms.iter().map(|term| term.1).min().unwrap_or(0);
        if *bound <= 0 {
            return;
        }
        if slack < 0 {
            engine.add_clause(&[]);
        } else if least == *bound {
            engine.add_clause(&terms.iter().map(|term| term.0).collect::<Vec<_>>());
        } else if slack < least {
            terms.iter().for_each(|term| engine.add_clause(&[term.0]));
        } else if terms.len() <= engine.tuning().sums.most_pairwise
            && slack < 2 * least
            && terms.iter().all(|term| term.1 <= slack)
        {
            // At most one literal may be false, and there are few pairs.
            for (index, first) in terms.iter().enumerate() {
                terms[..index].iter().for_each(|second| engine.add_clause(&[first.0, second.0]));
            }
        } else {
            let weights = *self.weights.get_or_insert_with(|| engine.add_propagator(|_| Weights::default()));
            engine.configure(weights, |weights, setup| weights.add(setup, &linear, origin));
        }
    }
}
