//! The relaxation's own variables, and their fractional values.
//!
//! It numbers the variables that it sees from 1, so that its memory follows its own size. Every literal in this folder
//! is in that numbering unless it is called *outer*.

use rustc_hash::FxHashMap;

use crate::engine::{Lit, Trail, Var};
use crate::propagators::Linear;
use crate::support::IndexVec;

/// A value this close to 0 or 1 counts as whole.
pub(super) const EPSILON: f64 = 1e-6;

pub(super) struct Columns {
    pub outer: IndexVec<Var, Var>,
    inner: FxHashMap<Var, Var>,
}

impl Columns {
    pub fn new() -> Self {
        Self { outer: vec![Lit::TRUE.var()].into(), inner: FxHashMap::default() }
    }

    /// What is fixed at the root becomes a constant.
    pub fn add(&mut self, outer: Lit, trail: &Trail) -> Lit {
        if trail.is_fixed(outer) || trail.is_fixed(!outer) {
            return Lit::TRUE.negated_if(trail.is_false(outer));
        }
        self.inner
            .entry(outer.var())
            .or_insert_with(|| self.outer.push_and_get_key(outer.var()))
            .lit(outer.is_positive())
    }

    pub fn get(&self, outer: Lit) -> Option<Lit> {
        self.inner.get(&outer.var()).map(|var| var.lit(outer.is_positive()))
    }

    #[inline]
    pub fn outer_lit(&self, lit: Lit) -> Lit {
        self.outer[lit.var()].lit(lit.is_positive())
    }

    pub fn outer_row(&self, Linear { terms, bound }: &Linear) -> Linear {
        Linear { terms: terms.iter().map(|&(lit, weight)| (self.outer_lit(lit), weight)).collect(), bound: *bound }
    }

    pub fn len(&self) -> usize {
        self.outer.len()
    }
}

/// A value from 0 to 1 for each literal.
#[derive(Clone, Default)]
pub(super) struct Point(pub IndexVec<Lit, f64>);

impl Point {
    pub fn set(&mut self, values: impl Iterator<Item = f64>) {
        self.0.clear();
        values.map(|value| value.clamp(0.0, 1.0)).for_each(|value| self.0.extend([value, 1.0 - value]));
    }

    pub fn is_fractional(&self, lit: Lit) -> bool {
        self[lit].min(self[!lit]) > EPSILON
    }

    /// The positive literals with fractional values.
    pub fn fractional(&self) -> impl Iterator<Item = Lit> {
        self.0.keys().step_by(2).filter(|&lit| self.is_fractional(lit))
    }

    /// The literal of the same variable that is closer to true.
    pub fn rounded(&self, lit: Lit) -> Lit {
        lit.negated_if(self[lit] < 0.5)
    }

    /// The row's sum at the point minus its bound. It is negative if the row is violated.
    #[inline]
    pub fn surplus(&self, terms: &[(Lit, i64)], bound: i64) -> f64 {
        terms.iter().map(|&(lit, weight)| weight as f64 * self[lit]).sum::<f64>() - bound as f64
    }

    /// The distance by which a row cuts the point off.
    pub fn efficacy(&self, Linear { terms, bound }: &Linear) -> f64 {
        -self.surplus(terms, *bound) / terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt().max(1.0)
    }
}

impl std::ops::Index<Lit> for Point {
    type Output = f64;

    #[inline]
    fn index(&self, lit: Lit) -> &f64 {
        &self.0[lit]
    }
}
