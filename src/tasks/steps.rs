//! Solves a program step by step: compiles each step, sets up its assumptions and bounds, and runs the task.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::explain::{any_core, minimal_core};
use super::task::{Shared, Task, Team};
use crate::compile::{Lemmas, Problem, Translation};
use crate::engine::{Lit, Stats};
use crate::program::{Atom, Literal, Program};
use crate::runtime::{
    Driver, Frame, Observer, Options, Origin, Publisher, TaskError, Verdict, describe, run_portfolio,
};
use crate::support::lock;

/// Keeps the engine from one step to the next.
#[derive(Default)]
pub(crate) struct Steps {
    previous: Option<Driver>,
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
        let obstacle =
            options.settings.trace.as_ref().map(|_| "tracing").or(Task::of(program, options).needs_one_thread());
        if let Some(obstacle) = obstacle.filter(|_| options.threads > 1 && self.previous.is_none()) {
            observer.warn(&format!("{obstacle} cannot use several threads, and runs on one"));
        }
        let (verdict, driver) = if options.threads > 1 && obstacle.is_none() {
            self.solve_together(program, options, may_grow, observer)?
        } else {
            let (mut driver, preparation) = self.next_driver(program, options, may_grow);
            let mut verdict = solve_step(&mut driver, program, options, observer, may_grow, None)?;
            verdict.stats += preparation;
            (verdict, driver)
        };
        self.previous = Some(driver);
        Ok(verdict)
    }

    /// After a step without a model that `may_grow`, its assumption statements that are to blame. `None` if a limit
    /// cuts the search short.
    pub fn core(&mut self, program: &Program, is_minimal: bool) -> Option<Vec<Literal>> {
        let driver = self.previous.as_mut()?;
        let suspects: Vec<Lit> =
            program.assumptions.iter().map(|&literal| driver.problem.mapping.lit(literal)).collect();
        driver.frames.keep_up_to(Frame::Inputs);
        let core = if is_minimal { minimal_core(driver, &suspects) } else { any_core(driver, &suspects) };
        let mut core: FxHashSet<Lit> = core?.into_iter().collect();
        Some(program.assumptions.iter().zip(suspects).filter(|(_, lit)| core.remove(lit)).map(|pair| *pair.0).collect())
    }

    /// Whether the steps so far are known to have no model, whatever is assumed or added.
    pub fn is_refuted(&self) -> bool {
        self.previous.as_ref().is_some_and(|driver| driver.problem.engine.is_refuted())
    }

    /// The literals that the last step has found to hold in all models, apart from facts and inputs.
    pub fn settled(&self, program: &Program) -> Vec<Literal> {
        let Some(Driver { problem: Problem { engine, mapping, .. }, .. }) = &self.previous else { return Vec::new() };
        let is_derived =
            |&atom: &Atom| !engine.is_refuted() && !program.is_fact(atom) && program.external(atom).is_none();
        let literals = mapping.atoms.keys().filter(is_derived).flat_map(|atom| [atom.into(), !atom]);
        literals.filter(|&literal| engine.trail().is_fixed(mapping.lit(literal))).collect()
    }

    fn next_driver(&mut self, program: &Program, options: &Options, may_grow: bool) -> (Driver, Stats) {
        let mut lemmas = None;
        if let Some(mut driver) = self.previous.take() {
            driver.end_task();
            if driver.problem.extend(program, &options.settings) {
                driver.begin_task();
                return (driver, Stats { extensions: 1, ..Stats::default() });
            }
            lemmas = Some(Lemmas::export(driver.problem));
        }
        let mut problem = Problem::compile(program, &options.settings);
        let preparation = Stats { recompilations: lemmas.is_some().into(), ..Stats::default() };
        // Grounders mark programs of one step as incremental too, so only a second step gives up elimination.
        if let Some(lemmas) = lemmas {
            problem.make_extensible();
            lemmas.import(&mut problem);
        }
        (Driver::new(problem, options, may_grow || options.explain), preparation)
    }

    /// Threads trade clauses by variable number, which only a common translation keeps alike.
    fn solve_together(
        &mut self,
        program: &Program,
        options: &Options,
        may_grow: bool,
        observer: &mut dyn Observer,
    ) -> Result<(Verdict, Driver), TaskError> {
        let lemmas = self.previous.take().map(|driver| Lemmas::export(driver.problem));
        // Each thread takes a handle, so that the last to load the clauses frees them.
        let translations = Mutex::new(vec![Translation::of(program, &options.settings); options.threads]);
        let shared = Shared::default();
        run_portfolio(options, observer, |options, worker, observer| {
            let translation = lock(&translations).pop().expect("there is one for each thread");
            let mut problem = Problem::new(program, translation, &options.settings);
            if let Some(lemmas) = &lemmas {
                lemmas.import(&mut problem);
            }
            let mut driver = Driver::new(problem, options, may_grow || options.explain);
            Ok((solve_step(&mut driver, program, options, observer, may_grow, Some((worker, &shared)))?, driver))
        })
    }
}

/// Solves a program that the caller has compiled, on this thread.
pub(crate) fn solve_compiled(
    program: &Program,
    problem: Problem,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Verdict, TaskError> {
    solve_step(&mut Driver::new(problem, options, options.explain), program, options, observer, false, None)
}

fn solve_step(
    driver: &mut Driver,
    program: &Program,
    options: &Options,
    observer: &mut dyn Observer,
    may_grow: bool,
    team: Option<Team>,
) -> Result<Verdict, TaskError> {
    let start = *driver.engine().stats();
    driver.limits = options.limits.after(&start);
    let mut publisher = Publisher::new(program, options, &driver.problem, observer);
    let assumptions = gather_assumptions(&mut driver.problem, &mut publisher, may_grow)?;
    if let Some(inbox) = &options.inbox {
        driver.listen_to(inbox);
    }
    if !options.bound.is_empty() {
        driver.impose_bound(&publisher.objective, &options.bound);
    }
    options.premises.iter().for_each(|premise| driver.impose(Frame::Premises, premise.lit(&driver.problem.mapping)));
    let (inputs, assumed) = assumptions.split_at(program.input_values().count());
    inputs.iter().for_each(|&(lit, _)| driver.impose(Frame::Inputs, lit));
    assumed.iter().for_each(|&(lit, _)| driver.impose(Frame::Assumed, lit));

    let is_exhausted = Task::of(program, options).run(driver, &mut publisher, team)?;
    let mut verdict = Verdict { is_exhausted, ..Verdict::default() };
    if options.explain && verdict.is_exhausted && !publisher.has_model {
        driver.frames.keep_up_to(Frame::Premises);
        let suspects: Vec<Lit> = assumptions.iter().map(|assumption| assumption.0).collect();
        verdict.core = minimal_core(driver, &suspects).map(|core| {
            let mut core: FxHashSet<Lit> = core.into_iter().collect();
            let blamed = assumptions.iter().filter(|(lit, _)| core.remove(lit));
            describe(program, blamed.map(|&(_, origin)| origin))
        });
    }
    (verdict.stats, verdict.size) = (*driver.engine().stats() - start, driver.problem.size);
    Ok(verdict)
}

fn gather_assumptions<'a>(
    problem: &mut Problem,
    publisher: &mut Publisher<'a>,
    may_grow: bool,
) -> Result<Vec<(Lit, Origin<'a>)>, TaskError> {
    let Publisher { program, options, .. } = *publisher;
    let stated = program.fixed_literals();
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
