//! Enumeration at the caller's pace.

use super::Enumerator;
use crate::compile::Problem;
use crate::engine::Outcome;
use crate::program::Program;
use crate::runtime::{Driver, Options, OwnedModel, projected_lits};

pub(crate) struct LazyModels<'a> {
    program: &'a Program,
    driver: Driver,
    enumerator: Enumerator,
    is_exhausted: bool,
}

impl<'a> LazyModels<'a> {
    pub fn new(program: &'a Program, mut problem: Problem, options: &Options) -> Self {
        let projection = projected_lits(program, &problem, options.projection);
        let Problem { engine, mapping, .. } = &mut problem;
        projection.as_ref().unwrap_or(&mapping.atoms.raw).iter().for_each(|&lit| engine.freeze(lit));
        let stated = program.fixed_literals().map(|literal| mapping.lit(literal));
        stated
            .chain(options.premises.iter().map(|premise| premise.lit(mapping)))
            .for_each(|lit| engine.add_clause(&[lit]));
        let enumerator = Enumerator::new(engine, projection.as_deref());
        Self { program, driver: Driver::new(problem, options, false), enumerator, is_exhausted: false }
    }

    /// Whether the iterator has ended because no answer set is left, and not by an interrupt.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }
}

impl<'a> Iterator for LazyModels<'a> {
    type Item = OwnedModel<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.enumerator.next(&mut self.driver);
        self.is_exhausted = outcome == Outcome::Refuted;
        (outcome == Outcome::Model).then(|| OwnedModel::found(self.program, &mut self.driver.problem))
    }
}
