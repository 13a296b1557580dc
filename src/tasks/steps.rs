//! Solves one step of a program: compiles it, sets up assumptions and bounds, and runs the task that the options name.

use rustc_hash::FxHashSet;

use super::enumerate::{Pool, enumerate, enumerate_together};
use super::optimize::{Ending, Purpose, SharedBounds, optimize};
use super::rank::rank;
use super::{consequences, subset_minimal};
use crate::compile::{Lemmas, Problem};
use crate::engine::Lit;
use crate::parallel::Worker;
use crate::program::Program;
use crate::runtime::{
    Driver, Goal, Observer, Options, Origin, Publisher, Reasoning, Standing, TaskError, Verdict, describe,
    projected_lits, run_portfolio,
};
use crate::tasks::explain::minimal_core;

/// What the threads of one task have in common.
#[derive(Default)]
struct Shared {
    bounds: SharedBounds,
    pool: Pool,
}

type Team<'a> = (&'a Worker<'a>, &'a Shared);

/// What keeps a task on one thread.
fn obstacle(program: &Program, options: &Options) -> Option<&'static str> {
    match options.reasoning {
        _ if options.settings.trace.is_some() => Some("tracing"),
        Reasoning::Brave | Reasoning::Cautious => Some("the driver for consequences"),
        Reasoning::SubsetMinimal => Some("the driver for subset-minimal models"),
        Reasoning::Models => (options.goal == Goal::Rank && options.optimizes(program)).then_some("ranking"),
    }
}

/// Keeps what one step learns for the next.
#[derive(Default)]
pub(crate) struct Steps {
    previous: Option<Problem>,
}

impl Steps {
    /// If `may_grow`, the next call may pass the same program with one more step.
    pub fn solve(
        &mut self,
        program: &Program,
        options: &Options,
        may_grow: bool,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, TaskError> {
        let lemmas = self.previous.take().map(Lemmas::harvest);
        let attempt = |options: &Options, worker: Option<Team>, observer: &mut dyn Observer| {
            let mut problem = Problem::compile(program, &options.settings);
            lemmas.iter().for_each(|lemmas| lemmas.plant(&mut problem));
            let publisher = Publisher::new(program, options, &problem, observer);
            solve_step(problem, publisher, may_grow, worker)
        };
        let (verdict, problem) = match obstacle(program, options) {
            _ if options.threads <= 1 => attempt(options, None, observer),
            None => {
                let shared = Shared::default();
                run_portfolio(options, observer, |options, worker, observer| {
                    attempt(options, Some((worker, &shared)), observer)
                })
            }
            Some(obstacle) => {
                if lemmas.is_none() {
                    observer.warn(&format!("{obstacle} cannot use several threads, and runs on one"));
                }
                attempt(options, None, observer)
            }
        }?;
        self.previous = Some(problem);
        Ok(verdict)
    }
}

/// Solves a program that the caller has compiled, on this thread.
pub(crate) fn solve_compiled(
    program: &Program,
    problem: Problem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Verdict, TaskError> {
    let publisher = Publisher::new(program, options, &problem, observer);
    solve_step(problem, publisher, false, None).map(|(verdict, _)| verdict)
}

fn solve_step(
    mut problem: Problem,
    mut publisher: Publisher,
    may_grow: bool,
    worker: Option<Team>,
) -> Result<(Verdict, Problem), TaskError> {
    let Publisher { program, options, .. } = publisher;
    let assumptions = gather_assumptions(&mut problem, &mut publisher, may_grow)?;
    let mut driver = Driver::new(problem, options, may_grow || options.explain);
    if !options.bound.is_empty() {
        driver.impose_bound(&publisher.objective, &options.bound);
    }
    options.premises.iter().for_each(|premise| driver.impose(premise.lit(&driver.problem.mapping)));
    let unconditional = driver.base.len();
    assumptions.iter().for_each(|&(lit, _)| driver.impose(lit));

    let mut verdict = Verdict { is_exhausted: run(&mut driver, &mut publisher, worker)?, ..Verdict::default() };
    if options.explain && verdict.is_exhausted && !publisher.has_model {
        driver.base.truncate(unconditional);
        let suspects: Vec<Lit> = assumptions.iter().map(|assumption| assumption.0).collect();
        verdict.core = minimal_core(&mut driver, &suspects).map(|core| {
            let mut core: FxHashSet<Lit> = core.into_iter().collect();
            let blamed = assumptions.iter().filter(|(lit, _)| core.remove(lit));
            describe(program, blamed.map(|&(_, origin)| origin))
        });
    }
    (verdict.stats, verdict.shape) = (*driver.engine().stats(), driver.problem.shape);
    Ok((verdict, driver.problem))
}

fn gather_assumptions<'a>(
    problem: &mut Problem,
    publisher: &mut Publisher<'a>,
    may_grow: bool,
) -> Result<Vec<(Lit, Origin<'a>)>, TaskError> {
    let Publisher { program, options, .. } = *publisher;
    let stated = program.input_values().chain(program.assumptions.iter().copied());
    let mut assumptions: Vec<_> =
        stated.map(|literal| (problem.mapping.lit(literal), Origin::Program(literal))).collect();
    for literal in &options.assumptions {
        let lit = literal.resolve(program, problem);
        if lit.is_none() {
            let name = String::from_utf8_lossy(&literal.name);
            if !may_grow {
                return Err(TaskError::UnknownName(name.into()));
            }
            publisher.observer.warn(&format!("the program shows no name '{name}' so far; it counts as false"));
        }
        assumptions.push((lit.unwrap_or(Lit::FALSE.negated_if(literal.is_negated)), Origin::Named(literal)));
    }
    Ok(assumptions)
}

/// Returns whether the task was exhausted.
fn run(driver: &mut Driver, publisher: &mut Publisher, mut worker: Option<Team>) -> Result<bool, TaskError> {
    let Publisher { program, options, .. } = *publisher;
    let (optimizes, seeks_consequences) = (options.optimizes(program), options.seeks_consequences());
    let stops_at_optimum = optimizes && options.goal == Goal::Optimum && !seeks_consequences;
    let ranks = optimizes && options.goal == Goal::Rank;
    let projection = projected_lits(program, &driver.problem, options.projection);
    let Problem { engine, mapping, .. } = &mut driver.problem;
    let distinguishing = match &projection {
        _ if seeks_consequences => &mapping.names.raw[..],
        Some(lits) if !stops_at_optimum => lits,
        None if !stops_at_optimum && (publisher.remaining > 1 || ranks) => &mapping.atoms.raw,
        _ => &[],
    };
    distinguishing.iter().for_each(|&lit| engine.freeze(lit));
    if worker.is_some() && !optimizes && projection.is_none() && publisher.remaining > 1 {
        // Another thread's path may hold any variable.
        engine.trail().vars().for_each(|var| engine.freeze(var.positive()));
    }

    let mut standing = Standing::Plain;
    if ranks {
        return rank(driver, publisher, projection.as_deref());
    }
    if optimizes {
        let purpose =
            if stops_at_optimum { Purpose::Optimum } else { Purpose::OptimalModels { is_silent: seeks_consequences } };
        let (costs, mut ceiling) =
            match optimize(driver, publisher, purpose, worker.take().map(|(worker, shared)| (worker, &shared.bounds)))?
            {
                Ending::Optimum(costs, ceiling) => (costs, ceiling),
                ending => return Ok(matches!(ending, Ending::NoModel)),
            };
        publisher.observer.optimum(&costs);
        if stops_at_optimum {
            return Ok(true);
        }
        // The thread that has proved the optimum goes on alone, since only it has all that the proof needs.
        ceiling.renew(driver);
        ceiling.at_most(driver, &costs);
        driver.impose(ceiling.guard);
        standing = Standing::Optimal;
    }
    if seeks_consequences {
        return consequences::approximate(driver, publisher, options.reasoning == Reasoning::Brave);
    }
    if options.reasoning == Reasoning::SubsetMinimal {
        let Problem { engine, domain, .. } = &mut driver.problem;
        engine.propagate_root();
        match domain.map(|domain| engine.propagator(domain).preferred()) {
            Some(preferred) => {
                return subset_minimal::enumerate(driver, publisher, &preferred, projection.as_deref(), standing);
            }
            None => publisher.observer.warn("domRec needs --heuristic=Domain; all models are enumerated"),
        }
    }
    match worker {
        Some((worker, shared)) => enumerate_together(driver, publisher, projection.as_deref(), (worker, &shared.pool)),
        None => enumerate(driver, publisher, projection.as_deref(), standing),
    }
}
