//! A finished count with its circuit, which gives the marginals of the names, and samples.

use std::sync::Arc;

use fastrand::Rng;

use super::listing::Listing;
use super::prepared::Prepared;
use crate::compile::Mapping;
use crate::counting::{Circuit, Weight, Weights};
use crate::engine::{Lit, Value};
use crate::program::{NameId, Program};
use crate::propagators::Objective;
use crate::runtime::Model;
use crate::support::{IndexVec, Interrupt, filled};

pub(crate) struct Distribution {
    circuit: Circuit,
    weights: Weights,
    names: Vec<(NameId, Lit)>,
    mapping: Arc<Mapping>,
    objective: Objective,
    /// The last sample. Each sets all the variables that a model reads.
    values: IndexVec<Lit, Value>,
    costs: Vec<i64>,
}

impl Distribution {
    pub(super) fn new(circuit: Circuit, prepared: Prepared, mut listing: Listing) -> Self {
        let (values, problem) =
            (filled(Value::Open, 2 * prepared.instance.is_counted.len()), &listing.steps.driver().problem);
        let (weights, names) = (prepared.instance.weights, prepared.names);
        Self {
            circuit,
            weights,
            names,
            mapping: problem.mapping.clone(),
            objective: problem.objective.clone(),
            values,
            costs: Vec::new(),
        }
    }

    /// For each distinct name that the projection settles, the weight of the answer sets that show it. `None` if the
    /// interrupt is raised.
    pub fn marginals(&self, interrupt: &Interrupt) -> Option<Vec<(NameId, Weight)>> {
        let (names, lits): (Vec<NameId>, Vec<Lit>) = self.names.iter().copied().unzip();
        let weights = self.circuit.marginals(&lits, &self.weights, || interrupt.is_raised())?;
        Some(names.into_iter().zip(weights).collect())
    }

    /// `program` is the one that was counted.
    pub fn draw<'a>(&'a mut self, program: &'a Program, rng: &mut Rng) -> Model<'a> {
        let Self { circuit, weights, mapping, objective, values, costs, .. } = self;
        let assign =
            |lits: &[Lit]| lits.iter().for_each(|&lit| (values[lit], values[!lit]) = (Value::True, Value::False));
        circuit.draw(weights, || rng.u64(..), assign);
        costs.clear();
        costs.extend(objective.iter().map(|sum| sum.value(values)));
        Model { program, mapping, values, assignment: &[], costs }
    }
}
