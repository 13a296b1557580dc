//! Chooses the values of the variables with finite domains, once all literals have theirs.

use rustc_hash::FxHashSet;

use super::bounds::{Bounds, IntVar};
use super::constraints::{ConstraintId, Constraints};
use super::splitting::{Point, Precision, Split};
use crate::engine::Trail;

#[derive(Default)]
pub(crate) struct ValueSearch {
    precision: Precision,
    /// Whether a model has been found at that precision, so that more are being listed.
    is_listing: bool,
    /// The variables that determine all others, in rising order.
    named: Vec<IntVar>,
    /// Those of them that no cost pulls away from 0.
    near_zero: Vec<IntVar>,
    costs: Vec<IntVar>,
}

impl ValueSearch {
    /// It must be later than all before it.
    pub fn add_named(&mut self, var: IntVar) {
        debug_assert!(self.named.last() < Some(&var));
        self.named.push(var);
    }

    /// Sets the variables that equal costs, the most important first, and those that are part of any.
    pub fn set_costs(&mut self, costs: Vec<IntVar>, parts: &FxHashSet<IntVar>) {
        self.costs = costs;
        self.near_zero = self.named.iter().copied().filter(|var| !parts.contains(var)).collect();
    }

    pub fn set_precision(&mut self, precision: Precision) {
        (self.precision, self.is_listing) = (precision, false);
    }

    /// Whether the variable is named and is no cost.
    pub fn is_choice(&self, var: IntVar) -> bool {
        self.named.binary_search(&var).is_ok() && !self.costs.iter().any(|cost| cost.index() == var.index())
    }

    pub(super) fn named(&self) -> &[IntVar] {
        &self.named
    }

    pub(super) fn first_cost(&self) -> Option<IntVar> {
        self.costs.first().copied()
    }

    pub(super) fn is_listing(&self) -> bool {
        self.is_listing
    }

    pub(super) fn wants_pins(&self) -> bool {
        self.precision == Precision::Pinned
    }

    /// The most urgent splits towards a solution, one for each variable, or else a constraint that is violated for good.
    pub(super) fn solving_splits(
        &self,
        constraints: &Constraints,
        bounds: &Bounds,
        trail: &Trail,
    ) -> Result<Vec<Split>, ConstraintId> {
        let relaxation = constraints.relaxation.as_ref().filter(|_| !self.costs.is_empty());
        let mut splits = relaxation.map_or(Vec::new(), |relaxation| relaxation.splits(bounds));
        if splits.is_empty() {
            // A model takes the lower bounds, which is the worst value of a maximized variable. So that is fixed first.
            let mut maximized = self.costs.iter().filter(|var| var.is_negated());
            splits.extend(maximized.find_map(|&var| Split::to_lower_bound(bounds, var)));
        }
        if splits.is_empty() {
            splits.extend(self.near_zero.iter().filter_map(|&var| Split::towards_zero(bounds, var)));
        }
        if splits.is_empty() {
            let point = Point { values: &|var| bounds.lower(var), truths: &|lit| trail.value(lit) };
            splits = constraints.splits(bounds, &point)?;
        }
        let mut seen = FxHashSet::default();
        splits.retain(|split| seen.insert(split.0.index()));
        Ok(splits)
    }

    /// At a solution, the splits that narrow the variables as far as the precision asks.
    pub(super) fn narrowing_splits(&mut self, bounds: &Bounds) -> Vec<Split> {
        if self.precision == Precision::Solvable {
            return Vec::new();
        }
        let split = if self.is_listing { Split::in_half } else { Split::to_lower_bound };
        let splits = Vec::from_iter(self.named.iter().filter_map(|&var| split(bounds, var)));
        self.is_listing |= splits.is_empty();
        splits
    }
}
