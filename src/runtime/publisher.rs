//! The one way from the engine to the observer: it works out costs, verifies, and counts down the model limit.

use super::{Goal, Model, ModelKind, NamedLiteral, Observer, Options, Snapshot, StoredModel, TaskError};
use crate::compile::{Mapping, Problem};
use crate::engine::Values;
use crate::program::{Program, verify};
use crate::propagators::Objective;

pub(crate) struct Publisher<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub observer: &'a mut dyn Observer,
    /// Empty if costs are ignored.
    pub objective: Objective,
    /// The costs of the latest model, and its values of finite domains.
    pub costs: Vec<i64>,
    assignment: Vec<i64>,
    /// How many more results are wanted.
    pub remaining: u64,
    pub has_model: bool,
}

impl<'a> Publisher<'a> {
    pub fn new(program: &'a Program, options: &'a Options, problem: &Problem, observer: &'a mut dyn Observer) -> Self {
        let objective = if options.goal == Goal::Ignore { Vec::new() } else { problem.objective.clone() };
        let remaining = options.quota(program);
        Self {
            program,
            options,
            observer,
            objective,
            costs: Vec::new(),
            assignment: Vec::new(),
            remaining,
            has_model: false,
        }
    }

    /// Works out the costs of the engine's model and verifies it, if that is asked for.
    #[inline]
    pub fn inspect(&mut self, problem: &mut Problem) -> Result<(), TaskError> {
        let Problem { engine, mapping, integers, objective, running_costs, .. } = problem;
        self.has_model = true;
        integers.read_values(engine, &mut self.assignment);
        if self.objective.is_empty() && !self.options.verify {
            return Ok(());
        }
        let has_sums_alone = self.program.integers.finite.is_none() && self.program.integers.minimized.is_none();
        if has_sums_alone
            && !self.objective.is_empty()
            && let Some(costs) = running_costs.update(engine, objective)
        {
            costs.clone_into(&mut self.costs);
        } else {
            let Self { program, assignment, .. } = self;
            Model { program, mapping, values: engine.model(), assignment, costs: &[] }
                .evaluate(&self.objective, &mut self.costs)?;
        }
        if self.options.verify { self.verify(mapping, engine.model()) } else { Ok(()) }
    }

    fn verify(&self, mapping: &Mapping, values: &Values) -> Result<(), TaskError> {
        let model = Model { program: self.program, mapping, values, assignment: &self.assignment, costs: &self.costs };
        let atoms = self.program.atoms().map(|atom| model.holds(atom)).collect();
        let costs = Some(model.costs).filter(|costs| !costs.is_empty());
        verify(self.program, self.options.settings.semantics, (&atoms, model.assignment), costs)
            .map_err(|violation| TaskError::Unverified(violation.to_string()))?;
        let is_violated =
            |literal: &&NamedLiteral| model.names().any(|name| name == literal.name) == literal.is_negated;
        match self.options.assumptions.iter().find(is_violated) {
            Some(literal) => Err(TaskError::Unverified(format!("'{}' does not hold", literal.text().escape_ascii()))),
            None => Ok(()),
        }
    }

    /// Reports the engine's model, which has been [inspected](Self::inspect).
    #[inline]
    pub fn publish(&mut self, Problem { engine, mapping, .. }: &mut Problem, kind: ModelKind) {
        let Self { program, assignment, costs, .. } = self;
        self.observer.model(&Model { program, mapping, values: engine.model(), assignment, costs }, kind);
    }

    /// Copies the engine's model, which has been [inspected](Self::inspect).
    pub fn keep(&self, problem: &mut Problem) -> StoredModel {
        StoredModel {
            costs: self.costs.clone(),
            values: Snapshot::of(problem.engine.model()),
            assignment: self.assignment.clone(),
        }
    }

    pub fn publish_stored(
        &mut self,
        mapping: &Mapping,
        StoredModel { costs, values, assignment }: &StoredModel,
        kind: ModelKind,
    ) {
        self.observer
            .model(&Model { program: self.program, mapping, values: &values.values(), assignment, costs }, kind);
    }

    /// Counts one result against the limit, and tells whether that was the last one wanted.
    #[inline]
    pub fn count_down(&mut self) -> bool {
        self.remaining -= 1;
        self.remaining == 0
    }
}
