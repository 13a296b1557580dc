//! Solves one program again and again while its inputs change.
//!
//! The inputs are assumptions, so all that is learnt stays valid. Each tick heads for an earlier model, and so only
//! has to mend what the change has broken.

mod bandit;
mod inputs;
mod models;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

pub(crate) use self::bandit::BanditSettings;
use self::bandit::Cache;
use self::inputs::Inputs;
use self::models::ModelCache;
use super::optimize::{Ending, Purpose, optimize};
use super::steps::{Steps, blamed};
use crate::engine::{Bandit, Limits, Outcome, PhaseLifetime};
use crate::program::{Atom, Literal, Program};
use crate::runtime::{
    Best, Collector, Driver, Frame, Options, Origin, OwnedModel, Publisher, Snapshot, TaskError, UpperBound, describe,
};
use crate::tasks::explain::minimal_core;

/// What one tick hands on to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Caching {
    /// Earlier models, and the clauses that the engine's own deletion keeps.
    #[default]
    Glue,
    /// Earlier models, and the clauses that a bandit picks.
    Bandit(BanditSettings),
    /// The last model.
    Phases,
    Nothing,
}

/// What a stream keeps between its ticks, beside the engine. Its [`Steps`] have the outlook of inputs.
pub(crate) struct Stream {
    caching: Caching,
    pub limit: Option<Duration>,
    /// Whether the [`core`](Self::core) is to be subset-minimal.
    pub explains: bool,
    inputs: Inputs,
    /// The variables of the compiled program, without guards.
    vars: usize,
    /// This is `None` without an objective.
    upper_bound: Option<UpperBound>,
    cache: Cache,
    models: ModelCache,
    /// After an unsatisfiable tick, values of inputs that have no model together.
    pub core: Vec<Literal>,
    needs_new_engine: bool,
}

impl Stream {
    pub fn new(steps: &mut Steps, program: &Program, options: &Options, caching: Caching) -> Self {
        steps.recompile(program, options);
        Self {
            caching,
            limit: None,
            explains: options.explain,
            inputs: Inputs::of(program),
            vars: steps.driver().engine().trail().var_count(),
            upper_bound: None,
            cache: Cache::default(),
            models: ModelCache::default(),
            core: Vec::new(),
            needs_new_engine: false,
        }
    }

    /// Has the next tick compile the program afresh.
    pub fn replace_engine(&mut self) {
        self.needs_new_engine = true;
    }

    pub fn is_input(&self, atom: Atom) -> bool {
        self.inputs.contains(atom)
    }

    /// Makes a literal of an input true, until it is changed again.
    pub fn set(&mut self, literal: Literal) {
        self.inputs.set(literal);
    }

    pub fn core_names(&self, program: &Program) -> Vec<Vec<u8>> {
        describe(program, self.core.iter().copied().map(Origin::Program))
    }

    /// Solves under the current inputs. The time limit raises the options' interrupt, which is lowered afterwards.
    pub fn tick(&mut self, steps: &mut Steps, program: &Program, options: &Options) -> Result<Best, TaskError> {
        let Some(limit) = self.limit else { return self.answer(steps, program, options) };
        let interrupt = &options.settings.interrupt;
        let solution = std::thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                (finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)).then(|| interrupt.raise())
            });
            self.answer(steps, program, options)
        });
        interrupt.lower();
        solution
    }

    fn answer(&mut self, steps: &mut Steps, program: &Program, options: &Options) -> Result<Best, TaskError> {
        let keeps_nothing = matches!(self.caching, Caching::Nothing);
        if std::mem::replace(&mut self.needs_new_engine, keeps_nothing) {
            if keeps_nothing {
                steps.forget();
            }
            steps.recompile(program, options);
            self.upper_bound = None;
        }
        let driver = steps.driver();
        let conflicts = driver.engine().stats().conflicts;
        let values = Vec::from_iter(self.inputs.literals().iter().map(|&literal| driver.problem.mapping.lit(literal)));
        driver.frames.keep_up_to(Frame::Premises);
        driver.frames.extend(Frame::Inputs, &values);
        driver.begin_task(options, 0);
        driver.enter(&[]);
        let outcome = match self.models.nearest(&self.inputs.values) {
            Some(model) => solve_from(driver, model),
            None => driver.solve(),
        };
        self.core.clear();
        let solution = match outcome {
            Outcome::Model if !program.has_costs() => {
                Best { model: Some(self.take_model(driver, program)?), is_proven: true }
            }
            Outcome::Model => self.improve(driver, program, options).inspect_err(|_| self.needs_new_engine = true)?,
            Outcome::Refuted => self.blame(driver),
            Outcome::Paused => Best { model: None, is_proven: false },
        };
        let has_learnt = driver.engine().stats().conflicts > conflicts;
        match self.caching {
            Caching::Bandit(bandit) => self.cache.review(driver.engine(), bandit, self.vars),
            Caching::Phases if has_learnt => driver.engine().lemmas().clear(),
            _ => {}
        }
        driver.check_propagators().inspect_err(|_| self.needs_new_engine = true).map(|()| solution)
    }

    fn take_model(&mut self, driver: &mut Driver, program: &Program) -> Result<OwnedModel, TaskError> {
        if !matches!(self.caching, Caching::Nothing) {
            let mut model = Snapshot::of(driver.engine().model());
            model.truncate(self.vars);
            let most = if matches!(self.caching, Caching::Phases) { 1 } else { driver.tuning().steps.kept_models };
            self.models.remember(&self.inputs.values, model, most);
        }
        OwnedModel::found(program, &mut driver.problem)
    }

    fn blame(&mut self, driver: &mut Driver) -> Best {
        let mut core = driver.engine().core();
        if self.explains {
            driver.frames.keep_up_to(Frame::Premises);
            // A core that the tick's limit has kept from being minimal is still a core.
            core = minimal_core(driver, &core).unwrap_or(core);
        }
        self.core.extend(blamed(
            core,
            self.inputs.literals().iter().map(|&literal| (driver.problem.mapping.lit(literal), literal)),
        ));
        self.core.sort_unstable();
        Best { model: None, is_proven: true }
    }

    /// Goes from the engine's model to an optimal one. After a small change, a short descent mostly gets there.
    fn improve(&mut self, driver: &mut Driver, program: &Program, options: &Options) -> Result<Best, TaskError> {
        let mut best = self.take_model(driver, program)?;
        let objective = driver.problem.objective.clone();
        let mut upper_bound = self.upper_bound.take().unwrap_or_else(|| UpperBound::new(driver, &objective, None));
        upper_bound.renew(driver);
        upper_bound.relax(driver, 0);
        upper_bound.enter(driver);
        let ticks = driver.ticks() + driver.tuning().steps.descent_turns * driver.tuning().optimize.first_turn;
        upper_bound.below(driver, best.costs());
        let is_proven = loop {
            match driver.solve_within(Limits { ticks, ..Limits::NONE }) {
                Outcome::Model => {
                    best = self.take_model(driver, program)?;
                    upper_bound.below(driver, best.costs());
                }
                Outcome::Refuted => break true,
                Outcome::Paused => break false,
            }
        };
        upper_bound.lift(driver);
        self.upper_bound = Some(upper_bound);
        if is_proven || driver.is_stopped() {
            Ok(Best { model: Some(best), is_proven })
        } else {
            self.optimize(driver, program, options, best)
        }
    }

    /// Runs the full optimizer. It adds variables and propagators for good, so the next tick needs a new engine.
    fn optimize(
        &mut self,
        driver: &mut Driver,
        program: &Program,
        options: &Options,
        best: OwnedModel,
    ) -> Result<Best, TaskError> {
        self.needs_new_engine = true;
        let mut collector = Collector::default();
        let mut publisher = Publisher::new(program, options, &driver.problem, &mut collector);
        let ending = optimize(driver, &mut publisher, Purpose::Optimum, None)?;
        let best = collector.answers.pop().filter(|found| found.costs() < best.costs()).unwrap_or(best);
        Ok(Best { model: Some(best), is_proven: matches!(ending, Ending::Optimum(..)) })
    }
}

/// Searches near `model` first. Some policies ignore its values, so they get their turns only if that takes long.
fn solve_from(driver: &mut Driver, model: &Snapshot) -> Outcome {
    model.lits().for_each(|lit| driver.engine().set_phase(lit, PhaseLifetime::UntilReplaced));
    let conflicts = driver.engine().stats().conflicts + driver.tuning().steps.repair_conflicts;
    let mut bandit = Bandit::guided(driver.tuning());
    let outcome = driver.with_bandit(&mut bandit, |driver| driver.solve_within(Limits { conflicts, ..Limits::NONE }));
    if outcome == Outcome::Paused { driver.solve() } else { outcome }
}
