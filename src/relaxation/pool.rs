//! The problem's clauses and weight constraints as rows. A sum enters the simplex only when the point violates it.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::derivations::{Derivation, Derivations};
use super::point::{Columns, Point};
use crate::engine::{Engine, Lit, Var};
use crate::propagators::{Linear, Sum};
use crate::recovery::Ladders;
use crate::support::Lists;
use crate::tuning;

#[derive(Default)]
pub(super) struct Pool {
    terms: Lists<usize, (Lit, i64)>,
    bounds: Vec<i64>,
    /// The last row of each sum, by the hash of its terms.
    by_sum: FxHashMap<u64, usize>,
    /// The number of terms up to which cuts may join.
    capacity: usize,
}

impl Pool {
    /// The engine must be at the root. Constraints on variables that a task has added are left out: they may not last.
    pub fn gather(
        engine: &Engine,
        objective: &Sum,
        ladders: &Ladders,
        columns: &mut Columns,
        derivations: &mut Derivations,
    ) -> Self {
        let (trail, mut pool) = (engine.trail(), Self::default());
        let tuning::Rows { most_terms, most_steps, .. } = engine.tuning().rows;
        let is_idle = |terms: &[(Lit, i64)]| terms.iter().any(|term| ladders.is_private(term.0.var()));
        let mut size = 0;
        engine.for_each_constraint(&mut |terms, _, _| size += if is_idle(terms) { 0 } else { terms.len() });
        let mut distances = vec![if size <= most_terms { 0 } else { u8::MAX }; trail.var_count()];
        objective.terms.iter().for_each(|term| distances[usize::from(term.0.var())] = 0);
        for step in 0..if size <= most_terms { 1 } else { most_steps } {
            let mut reached = FxHashSet::<Var>::default();
            engine.for_each_constraint(&mut |terms, bound, origin| {
                let distance = terms.iter().map(|term| distances[usize::from(term.0.var())]).min();
                let is_next = if bound > 1 { step == 0 } else { distance == Some(step) };
                let fits = pool.size() + terms.len() <= most_terms;
                if is_next && fits && !is_idle(terms) && !terms.iter().any(|term| engine.is_auxiliary(term.0.var())) {
                    reached.extend(terms.iter().map(|term| term.0.var()));
                    let inner = terms.iter().map(|&(lit, weight)| (columns.add(lit, trail), weight)).collect();
                    let sum = |side| Derivation::Sum(Linear { terms: terms.to_vec(), bound }, side);
                    pool.push(
                        &derivations.note(Linear { terms: inner, bound }, |_| origin.map_or(Derivation::Clause, sum)),
                    );
                }
            });
            for var in reached {
                distances[usize::from(var)] = distances[usize::from(var)].min(step + 1);
            }
        }
        pool.capacity = 2 * pool.size() + engine.tuning().cuts.kept_terms;
        pool
    }

    /// Ignores a row that always holds.
    pub fn push(&mut self, row: &Linear) {
        if row.bound > 0 {
            self.by_sum.insert(sum_hash(row.terms.iter().copied()), self.terms.push(row.terms.iter().copied()));
            self.bounds.push(row.bound);
        }
    }

    /// A row that bounds the sum of `row` from the other side, and leaves it some value.
    pub fn opposite(&self, row: &Linear) -> Option<Linear> {
        let terms = row.terms.iter().map(|&(lit, weight)| (!lit, weight));
        let &index = self.by_sum.get(&sum_hash(terms.clone()))?;
        let opposite = Linear { terms: terms.collect(), bound: self.bounds[index] };
        (opposite.terms == self.terms[index] && row.bound <= row.total() - opposite.bound).then_some(opposite)
    }

    pub fn has_room_for_cuts(&self) -> bool {
        self.size() < self.capacity
    }

    pub fn size(&self) -> usize {
        self.terms.items().len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[(Lit, i64)], i64)> + Clone {
        self.terms.iter().zip(self.bounds.iter().copied())
    }

    pub fn violated(&self, point: &Point) -> impl Iterator<Item = Linear> {
        let violated = self.iter().filter(|&(terms, bound)| point.surplus(terms, bound) < -1e-4);
        violated.map(|(terms, bound)| Linear { terms: terms.to_vec(), bound })
    }
}

fn sum_hash(terms: impl Iterator<Item = (Lit, i64)>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    terms.for_each(|term| term.hash(&mut hasher));
    hasher.finish()
}
