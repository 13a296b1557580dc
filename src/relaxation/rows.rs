//! The rows that are in the simplex, each beside its exact form.
//!
//! A row comes with the pool's bound on the same sum from the other side. An equation then takes one row, and its
//! second half does not have to be violated first.

use super::point::Point;
use super::pool::Pool;
use crate::engine::Lit;
use crate::propagators::Linear;
use crate::simplex::{Simplex, Status};
use crate::tuning;

/// Rows that cut off the point by less than this only slow the simplex.
const LEAST_EFFICACY: f64 = 1e-4;

struct RowState {
    /// The solves since it was last binding.
    age: u32,
    is_in_pool: bool,
    opposite: Option<Linear>,
}

pub(super) struct Rows {
    pub simplex: Simplex,
    pub exact: Vec<Linear>,
    states: Vec<RowState>,
    pub tuning: tuning::Rows,
}

impl Rows {
    pub fn new(costs: &[f64], tuning: tuning::Rows) -> Self {
        Self { simplex: Simplex::new(costs), exact: Vec::new(), states: Vec::new(), tuning }
    }

    /// Adds the candidates that cut deepest, and returns their number.
    pub fn add_best(
        &mut self,
        candidates: impl Iterator<Item = Linear>,
        point: &Point,
        pool: &Pool,
        is_in_pool: bool,
    ) -> usize {
        let mut scored: Vec<_> = candidates.map(|row| (point.efficacy(&row), row)).collect();
        scored.retain(|entry| entry.0 > LEAST_EFFICACY);
        scored.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.terms.cmp(&b.1.terms)));
        scored.dedup_by(|a, b| a.1.terms == b.1.terms);
        scored.truncate(self.tuning.per_round + self.exact.len() / 2);
        let count = scored.len();
        for (_, row) in scored {
            let negated: i64 = row.terms.iter().filter(|term| !term.0.is_positive()).map(|term| term.1).sum();
            let entry = |&(lit, weight): &(Lit, i64)| {
                (usize::from(lit.var()), if lit.is_positive() { weight } else { -weight } as f64)
            };
            let opposite = pool.opposite(&row);
            let upper = opposite.as_ref().map(|opposite| (row.total() - opposite.bound - negated) as f64);
            self.simplex.add_row(row.terms.iter().map(entry), (row.bound - negated) as f64, upper);
            self.exact.push(row);
            self.states.push(RowState { age: 0, is_in_pool, opposite });
        }
        count
    }

    /// The sides of rows that the duals use, each with its multiplier.
    pub fn multiples(&self, status: Status) -> impl Iterator<Item = (&Linear, f64)> + Clone {
        let rows = self.exact.iter().zip(&self.states).zip(self.simplex.multipliers(status));
        rows.filter(|entry| entry.1 != 0.0).filter_map(|((row, state), multiplier)| {
            Some((if multiplier > 0.0 { row } else { state.opposite.as_ref()? }, multiplier.abs()))
        })
    }

    /// Both sides of the rows that bind.
    pub fn binding(&self) -> impl Iterator<Item = &Linear> {
        let rows = (0..self.exact.len()).filter(|&row| self.simplex.is_binding(row));
        rows.flat_map(|row| [&self.exact[row]].into_iter().chain(&self.states[row].opposite))
    }

    /// Ages the rows that do not bind, and removes the old ones once that is worth a factorization.
    pub fn age(&mut self, by: u32) {
        for (row, state) in self.states.iter_mut().enumerate() {
            state.age = if self.simplex.is_binding(row) { 0 } else { state.age + by };
        }
        if self.states.iter().filter(|state| state.age > self.tuning.oldest).count()
            > self.tuning.fewest_removed + self.states.len() / 5
        {
            let kept: Vec<bool> = self.states.iter().map(|state| state.age <= self.tuning.oldest).collect();
            self.simplex.retain_rows(&kept);
            let mut flags = kept.iter();
            self.exact.retain(|_| flags.next() == Some(&true));
            self.states.retain(|state| state.age <= self.tuning.oldest);
        }
    }

    /// The rows that the pool does not have.
    pub fn cuts(&self) -> impl Iterator<Item = &Linear> + Clone {
        self.exact.iter().zip(&self.states).filter(|entry| !entry.1.is_in_pool).map(|entry| entry.0)
    }

    /// Copies the binding cuts to the pool, so that they come back without a search.
    pub fn keep_binding_cuts(&mut self, pool: &mut Pool) {
        for (index, (row, state)) in self.exact.iter().zip(&mut self.states).enumerate() {
            if self.simplex.is_binding(index)
                && pool.has_room_for_cuts()
                && !std::mem::replace(&mut state.is_in_pool, true)
            {
                pool.push(row);
            }
        }
    }
}
