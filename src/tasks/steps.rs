//! Keeps the engine from one task to the next. Every task gets its driver here.
//!
//! A program that has grown is loaded into the existing engine where possible. Otherwise it is compiled afresh, and
//! takes over what was learnt.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::Enumerator;
use super::explain::{any_core, minimal_core};
use super::task::{Shared, Task, Team};
use crate::compile::{Lemmas, Problem, Translation};
use crate::engine::{Lit, PhaseLifetime, Stats};
use crate::program::{Atom, Literal, Program};
use crate::runtime::{
    Driver, Frame, Goal, Observer, Options, Origin, Publisher, Reasoning, TaskError, Verdict, describe, run_portfolio,
};
use crate::support::lock;

/// What may follow a task. The less that may follow, the more the engine can simplify.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outlook {
    #[default]
    Nothing,
    /// The same question under other values of the inputs.
    Inputs,
    /// Any task, on a program that may have grown.
    Steps,
}

#[derive(Default)]
pub(crate) struct Steps {
    pub outlook: Outlook,
    driver: Option<Driver>,
    /// A ready translation, which spares the first task its compilation.
    translation: Option<Translation>,
    /// The literals that the last task has assumed.
    assumed: Vec<Literal>,
}

impl Steps {
    pub fn new(outlook: Outlook) -> Self {
        Self { outlook, ..Self::default() }
    }

    /// Prepares for one task on the program that has this translation.
    pub fn translated(translation: Translation) -> Self {
        Self { translation: Some(translation), ..Self::default() }
    }

    /// Runs the task that the options name.
    pub fn solve(
        &mut self,
        program: &Program,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, TaskError> {
        let obstacle =
            options.settings.trace.as_ref().map(|_| "tracing").or(Task::of(program, options).needs_one_thread());
        if let Some(obstacle) = obstacle.filter(|_| options.threads > 1 && self.driver.is_none()) {
            observer.warn(&format!("{obstacle} cannot use several threads, and runs on one"));
        }
        self.assumed = [&program.assumptions[..], &options.assumed].concat();
        let (verdict, driver) = if options.threads > 1 && obstacle.is_none() {
            self.solve_together(program, options, observer)?
        } else {
            let (mut driver, preparation) = self.next_driver(program, options);
            let mut verdict = run_task(&mut driver, program, options, self.outlook, observer, None)?;
            verdict.stats += preparation;
            (verdict, driver)
        };
        self.driver = Some(driver);
        Ok(verdict)
    }

    /// Begins to list all models, whatever they cost. The caller asks for each one with the [driver](Self::driver).
    pub fn list(&mut self, program: &Program, options: &Options) -> Result<Enumerator, TaskError> {
        let options = &Options { goal: Goal::Ignore, models: Some(0), ..options.clone() };
        let (mut driver, _) = self.next_driver(program, options);
        begin_task(&mut driver, program, options, Outlook::Nothing, &mut |_| {})?;
        let projection = Task::Reason(Reasoning::Models).prepare(&mut driver, program, options);
        driver.enter(&[]);
        Ok(Enumerator::new(self.driver.insert(driver), projection.as_deref()))
    }

    /// Compiles the program afresh, for a caller that then steers the [driver](Self::driver) by itself.
    pub fn recompile(&mut self, program: &Program, options: &Options) {
        let lemmas = self.driver.take().map(|driver| Lemmas::export(driver.problem));
        self.driver =
            Some(self.new_driver(program, Translation::of(program, &options.settings), options, lemmas.as_ref()));
    }

    /// Loads the program into the engine ahead of a task, and propagates it. Also returns whether the engine is new.
    #[cfg(feature = "python")]
    pub fn prepare(&mut self, program: &Program, options: &Options) -> (&Problem, bool) {
        let (driver, preparation) = self.next_driver(program, options);
        let problem = &mut self.driver.insert(driver).problem;
        problem.engine.propagate_root();
        (problem, preparation.extended_steps == 0)
    }

    /// The driver of the task that has begun.
    pub fn driver(&mut self) -> &mut Driver {
        self.driver.as_mut().expect("a task has begun")
    }

    /// Drops the engine with all that it has learnt.
    pub fn forget(&mut self) {
        self.driver = None;
    }

    /// Whether another rule for the atom could make what has been learnt wrong.
    pub fn is_closed(&self, atom: Atom) -> bool {
        self.driver.as_ref().is_some_and(|driver| driver.problem.is_closed(atom))
    }

    /// After a task without a model, the assumed literals that are to blame. `None` if a limit cuts the search short.
    pub fn core(&mut self, is_minimal: bool) -> Result<Option<Vec<Literal>>, TaskError> {
        debug_assert_eq!(self.outlook, Outlook::Steps);
        let Some(mut driver) = self.driver.take() else { return Ok(None) };
        let suspects: Vec<Lit> = self.assumed.iter().map(|&literal| driver.problem.mapping.lit(literal)).collect();
        driver.frames.keep_up_to(Frame::Inputs);
        let core = if is_minimal { minimal_core(&mut driver, &suspects) } else { any_core(&mut driver, &suspects) };
        driver.check_propagators()?;
        self.driver = Some(driver);
        Ok(core.map(|core| blamed(core, suspects.into_iter().zip(self.assumed.iter().copied())).collect()))
    }

    /// Whether the steps so far are known to have no model, whatever is assumed or added.
    #[cfg(feature = "python")]
    pub fn is_refuted(&self) -> bool {
        self.driver.as_ref().is_some_and(|driver| driver.problem.engine.is_refuted())
    }

    /// The literals that the last step has found to hold in all models, apart from facts and inputs.
    #[cfg(feature = "python")]
    pub fn settled(&self, program: &Program) -> Vec<Literal> {
        let Some(Driver { problem: Problem { engine, mapping, .. }, .. }) = &self.driver else { return Vec::new() };
        let is_derived =
            |&atom: &Atom| !engine.is_refuted() && !program.is_fact(atom) && program.external(atom).is_none();
        let literals = mapping.atoms.keys().filter(is_derived).flat_map(|atom| [atom.into(), !atom]);
        literals.filter(|&literal| engine.trail().is_fixed(mapping.lit(literal))).collect()
    }

    fn next_driver(&mut self, program: &Program, options: &Options) -> (Driver, Stats) {
        let mut lemmas = None;
        if let Some(mut driver) = self.driver.take() {
            driver.end_task();
            // The winner of a race has only its own thread's policies.
            let is_tuned_alike = driver.tuning().thread == options.settings.tuning.thread;
            if is_tuned_alike && driver.problem.extend(program, &options.settings) {
                return (driver, Stats { extended_steps: 1, ..Stats::default() });
            }
            lemmas = Some(Lemmas::export(driver.problem));
        }
        let translation = self.translation.take().unwrap_or_else(|| Translation::of(program, &options.settings));
        let mut driver = self.new_driver(program, translation, options, lemmas.as_ref());
        // Grounders mark programs of one step as incremental too, so only a second step gives up elimination.
        if lemmas.is_some() {
            driver.problem.make_extensible();
        }
        (driver, Stats { recompilations: lemmas.is_some().into(), ..Stats::default() })
    }

    /// Builds a driver. What a task itself needs is frozen later, when it [begins](Task::prepare).
    fn new_driver(
        &self,
        program: &Program,
        translation: Translation,
        options: &Options,
        lemmas: Option<&Lemmas>,
    ) -> Driver {
        let mut problem = Problem::new(program, translation, &options.settings);
        let Problem { engine, mapping, objective, linear, .. } = &mut problem;
        if self.outlook == Outlook::Inputs {
            // A tick heads for an earlier model. New variables have no value in it, and would lead the search away.
            linear.stay_whole = true;
            program.assumptions.iter().for_each(|&literal| engine.add_clause(&[mapping.lit(literal)]));
            let costs = objective.iter().flat_map(|sum| sum.terms.iter()).map(|term| term.0);
            program.inputs().map(|(atom, _)| mapping.atoms[atom]).chain(costs).for_each(|lit| engine.freeze(lit));
        }
        lemmas.into_iter().for_each(|lemmas| lemmas.import(&mut problem));
        Driver::new(problem, options, self.outlook != Outlook::Nothing || options.explain)
    }

    /// Runs the task on several threads. They trade clauses by variable number, so all load one translation.
    fn solve_together(
        &mut self,
        program: &Program,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<(Verdict, Driver), TaskError> {
        let lemmas = self.driver.take().map(|driver| Lemmas::export(driver.problem));
        // Each thread takes a handle, so that the last to load the clauses frees them.
        let translations = Mutex::new(vec![Translation::of(program, &options.settings); options.threads]);
        let (shared, outlook) = (Shared::default(), self.outlook);
        run_portfolio(options, observer, |options, worker, observer| {
            let translation = lock(&translations).pop().expect("there is one for each thread");
            let mut driver = Self::new(outlook).new_driver(program, translation, options, lemmas.as_ref());
            Ok((run_task(&mut driver, program, options, outlook, observer, Some((worker, &shared)))?, driver))
        })
    }
}

fn run_task(
    driver: &mut Driver,
    program: &Program,
    options: &Options,
    outlook: Outlook,
    observer: &mut dyn Observer,
    team: Option<Team>,
) -> Result<Verdict, TaskError> {
    let start = *driver.engine().stats();
    let assumptions = begin_task(driver, program, options, outlook, &mut |message| observer.warn(message))?;
    let mut publisher = Publisher::new(program, options, &driver.problem, observer);
    let is_exhausted = Task::of(program, options).run(driver, &mut publisher, team)?;
    let mut verdict = Verdict { is_exhausted, has_model: publisher.has_model, ..Verdict::default() };
    if options.explain && verdict.is_exhausted && !verdict.has_model {
        driver.frames.keep_up_to(Frame::Premises);
        let core = minimal_core(driver, &Vec::from_iter(assumptions.iter().map(|assumption| assumption.0)));
        verdict.core = core.map(|core| describe(program, blamed(core, assumptions.into_iter())));
    }
    driver.check_propagators()?;
    (verdict.stats, verdict.size) = (*driver.engine().stats() - start, driver.problem.size);
    Ok(verdict)
}

/// Imposes the conditions of a task, and returns those that can be to blame.
fn begin_task<'a>(
    driver: &mut Driver,
    program: &Program,
    options: &'a Options,
    outlook: Outlook,
    warn: &mut dyn FnMut(&str),
) -> Result<Vec<(Lit, Origin<'a>)>, TaskError> {
    let stated = program.fixed_literals().chain(options.assumed.iter().copied());
    let mut assumptions: Vec<_> =
        stated.map(|literal| (driver.problem.mapping.lit(literal), Origin::Program(literal))).collect();
    let assumed = program.input_values().count()..assumptions.len();
    for literal in &options.assumptions {
        let (lit, name) = (literal.resolve(program, &mut driver.problem), String::from_utf8_lossy(&literal.name));
        match (lit, outlook) {
            (None, Outlook::Steps) => warn(&format!("the program shows no name '{name}' so far; it counts as false")),
            (None, _) => return Err(TaskError::UnknownName(name.into())),
            (Some(_), _) => {}
        }
        assumptions.push((lit.unwrap_or(Lit::FALSE.negated_if(literal.is_negated)), Origin::Named(literal)));
    }
    driver.begin_task(options, assumptions.len());
    if options.has_random_signs {
        let (engine, seed) = (driver.engine(), options.settings.tuning.seed);
        let mut rng = fastrand::Rng::with_seed(seed.wrapping_add(engine.stats().ticks << 32));
        engine.trail().vars().for_each(|var| engine.set_phase(var.lit(rng.bool()), PhaseLifetime::UntilReplaced));
    }
    if let Some(inbox) = &options.inbox {
        driver.listen_to(inbox);
    }
    if !options.bound.is_empty() {
        let objective = if options.goal == Goal::Ignore { Vec::new() } else { driver.problem.objective.clone() };
        driver.impose_bound(&objective, &options.bound);
    }
    options.premises.iter().for_each(|premise| driver.impose(Frame::Premises, premise.lit(&driver.problem.mapping)));
    for (index, &(lit, _)) in assumptions.iter().enumerate() {
        driver.impose(if assumed.contains(&index) { Frame::Assumed } else { Frame::Inputs }, lit);
    }
    Ok(assumptions)
}

/// For each literal of a core, the first of the suspects that has it.
pub(super) fn blamed<T>(core: Vec<Lit>, suspects: impl Iterator<Item = (Lit, T)>) -> impl Iterator<Item = T> {
    let mut core: FxHashSet<Lit> = core.into_iter().collect();
    suspects.filter(move |suspect| core.remove(&suspect.0)).map(|suspect| suspect.1)
}
