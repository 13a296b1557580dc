//! Which task the options name, what it needs frozen, and which module runs it.

use super::enumerate::{WorkQueue, enumerate, enumerate_together};
use super::optimize::{Ending, Purpose, SharedBounds, optimize};
use super::rank::rank;
use super::{consequences, subset_minimal};
use crate::compile::{Mapping, Problem};
use crate::engine::Lit;
use crate::parallel::Worker;
use crate::program::Program;
use crate::runtime::{Driver, Frame, Goal, ModelKind, Options, Publisher, Reasoning, TaskError, projected_lits};

/// What the threads of one task have in common.
#[derive(Default)]
pub(super) struct Shared {
    bounds: SharedBounds,
    queue: WorkQueue,
}

pub(super) type Team<'a> = (&'a Worker<'a>, &'a Shared);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// Ever cheaper models, up to one optimum. The reasoning mode only decides whether the task can use threads.
    Optimize(Reasoning),
    Rank,
    /// A question about all models.
    Reason(Reasoning),
    /// The optimum, and then a question about the models that reach it.
    ReasonOverOptima(Reasoning),
}

impl Task {
    pub fn of(program: &Program, options: &Options) -> Self {
        match options.goal {
            _ if !options.optimizes(program) => Self::Reason(options.reasoning),
            Goal::Rank => Self::Rank,
            Goal::Optimum if !options.seeks_consequences() => Self::Optimize(options.reasoning),
            _ => Self::ReasonOverOptima(options.reasoning),
        }
    }

    /// The task's name, if it cannot use several threads.
    pub fn needs_one_thread(self) -> Option<&'static str> {
        let (Self::Optimize(reasoning) | Self::Reason(reasoning) | Self::ReasonOverOptima(reasoning)) = self else {
            return Some("ranking");
        };
        match reasoning {
            Reasoning::Models => None,
            Reasoning::Brave | Reasoning::Cautious => Some("the search for consequences"),
            Reasoning::SubsetMinimal => Some("the search for subset-minimal models"),
        }
    }

    /// The literals by which the task tells models apart. Simplification must leave them alone.
    fn frozen<'a>(self, mapping: &'a Mapping, projection: Option<&'a [Lit]>, quota: u64) -> &'a [Lit] {
        use Reasoning::{Brave, Cautious};
        match self {
            Self::Optimize(_) => &[],
            Self::Reason(Brave | Cautious) | Self::ReasonOverOptima(Brave | Cautious) => &mapping.names.raw,
            Self::Reason(_) | Self::ReasonOverOptima(_) if quota == 1 => projection.unwrap_or_default(),
            Self::Reason(_) | Self::ReasonOverOptima(_) | Self::Rank => projection.unwrap_or(&mapping.atoms.raw),
        }
    }

    /// Freezes what the task needs, and returns the literals on which its models must differ, unless any will do.
    pub fn prepare(self, driver: &mut Driver, program: &Program, options: &Options) -> Option<Vec<Lit>> {
        let projection = projected_lits(program, &driver.problem, options);
        let Problem { engine, mapping, .. } = &mut driver.problem;
        self.frozen(mapping, projection.as_deref(), options.quota(program)).iter().for_each(|&lit| engine.freeze(lit));
        projection
    }

    /// Returns whether nothing is left to report.
    pub fn run(self, driver: &mut Driver, publisher: &mut Publisher, team: Option<Team>) -> Result<bool, TaskError> {
        let projection = self.prepare(driver, publisher.program, publisher.options);
        let projection = projection.as_deref();
        let bounds = team.map(|(worker, shared)| (worker, &shared.bounds));
        match (self, team) {
            (Self::Optimize(_), _) => Ok(optimize(driver, publisher, Purpose::Optimum, bounds)?.report(publisher)),
            (Self::Rank, _) => rank(driver, publisher, projection),
            (Self::Reason(_), Some((worker, shared))) => {
                enumerate_together(driver, publisher, projection, (worker, &shared.queue))
            }
            (Self::Reason(reasoning), None) => reason(driver, publisher, reasoning, projection, ModelKind::Plain),
            (Self::ReasonOverOptima(reasoning), _) => {
                let purpose = Purpose::OptimalModels { is_silent: publisher.options.seeks_consequences() };
                let ending = optimize(driver, publisher, purpose, bounds)?;
                let is_exhausted = ending.report(publisher);
                let Ending::Optimum(costs, mut upper_bound) = ending else { return Ok(is_exhausted) };
                // The thread that has proved the optimum goes on alone, since only it has all that the proof needs.
                upper_bound.renew(driver);
                upper_bound.at_most(driver, &costs);
                driver.impose(Frame::Task, upper_bound.lit());
                upper_bound.relax(driver, costs.len() - 1);
                reason(driver, publisher, reasoning, projection, ModelKind::Optimal)
            }
        }
    }
}

fn reason(
    driver: &mut Driver,
    publisher: &mut Publisher,
    reasoning: Reasoning,
    projection: Option<&[Lit]>,
    kind: ModelKind,
) -> Result<bool, TaskError> {
    match reasoning {
        Reasoning::Models => enumerate(driver, publisher, projection, kind),
        Reasoning::Brave | Reasoning::Cautious => {
            consequences::approximate(driver, publisher, reasoning == Reasoning::Brave)
        }
        Reasoning::SubsetMinimal => match subset_minimal::avoided(driver, publisher) {
            Some(avoided) => subset_minimal::enumerate(driver, publisher, &avoided, projection, kind),
            None => enumerate(driver, publisher, projection, kind),
        },
    }
}
