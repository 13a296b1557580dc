//! What the search counts.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Product, Weight};
use crate::compile::{Problem, Settings, Translation};
use crate::engine::{Lit, Var};
use crate::program::Program;
use crate::support::IndexVec;

/// The models of a translation in which the units hold, told apart by the counted variables.
pub(crate) struct Instance<'a> {
    pub program: Cow<'a, Program>,
    pub settings: Settings,
    pub translation: Translation,
    pub units: Vec<Lit>,
    /// The projected variables, and those whose values follow from them.
    pub is_counted: IndexVec<Var, bool>,
    pub weights: Weights,
    /// The variables that a circuit keeps, which are those of atoms and names. `None` if no circuit is wanted.
    pub is_recorded: Option<IndexVec<Var, bool>>,
}

impl Instance<'_> {
    /// A new engine with the units.
    pub(super) fn problem(&self) -> Problem {
        // The counter follows the loops of the translation, and relies on the engine to propagate them.
        let settings = Settings { tuning: self.settings.tuning.without_recovery(), ..self.settings.clone() };
        let mut problem = Problem::new(&self.program, self.translation.clone(), &settings);
        self.units.iter().for_each(|&lit| problem.engine.add_clause(&[lit]));
        problem
    }
}

/// The literals whose weight is not 1.
#[derive(Default)]
pub(crate) struct Weights(pub FxHashMap<Lit, Weight>);

impl Weights {
    #[inline]
    pub fn product(&self, lits: &[Lit]) -> Product {
        let mut product = Product::default();
        if !self.0.is_empty() {
            lits.iter().filter_map(|lit| self.0.get(lit)).for_each(|weight| product.multiply(weight));
        }
        product
    }
}
