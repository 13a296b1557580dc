//! Solves a program step by step: compiles each step, sets up its assumptions and bounds, and runs the task.

use rustc_hash::FxHashSet;

use super::explain::minimal_core;
use super::task::{Shared, Task, Team};
use crate::compile::{Lemmas, Problem};
use crate::engine::Lit;
use crate::program::Program;
use crate::runtime::{Driver, Observer, Options, Origin, Publisher, TaskError, Verdict, describe, run_portfolio};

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
        let lemmas = self.previous.take().map(Lemmas::export);
        let attempt = |options: &Options, team: Option<Team>, observer: &mut dyn Observer| {
            let mut problem = Problem::compile(program, &options.settings);
            lemmas.iter().for_each(|lemmas| lemmas.import(&mut problem));
            let publisher = Publisher::new(program, options, &problem, observer);
            solve_step(problem, publisher, may_grow, team)
        };
        let obstacle =
            options.settings.trace.as_ref().map(|_| "tracing").or(Task::of(program, options).needs_one_thread());
        let (verdict, problem) = match obstacle {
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
    team: Option<Team>,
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

    let is_exhausted = Task::of(program, options).run(&mut driver, &mut publisher, team)?;
    let mut verdict = Verdict { is_exhausted, ..Verdict::default() };
    if options.explain && verdict.is_exhausted && !publisher.has_model {
        driver.base.truncate(unconditional);
        let suspects: Vec<Lit> = assumptions.iter().map(|assumption| assumption.0).collect();
        verdict.core = minimal_core(&mut driver, &suspects).map(|core| {
            let mut core: FxHashSet<Lit> = core.into_iter().collect();
            let blamed = assumptions.iter().filter(|(lit, _)| core.remove(lit));
            describe(program, blamed.map(|&(_, origin)| origin))
        });
    }
    (verdict.stats, verdict.size) = (*driver.engine().stats(), driver.problem.size);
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
