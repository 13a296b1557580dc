//! Solves one program again and again while its inputs change.
//!
//! The inputs are assumptions, so all that is learnt stays valid. Each tick heads for an earlier model, and so only
//! has to mend what the change has broken.

mod bandit;
mod inputs;
mod models;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rustc_hash::FxHashSet;

pub(crate) use self::bandit::Bandit;
use self::bandit::Cache;
use self::inputs::Inputs;
use self::models::ModelCache;
use super::optimize::{Ending, Purpose, optimize};
use crate::compile::{Lemmas, Problem};
use crate::engine::{Limits, Lit, Outcome, PhaseLifetime};
use crate::program::{Atom, Literal, Program};
use crate::runtime::{
    Best, Collector, Driver, Frame, Options, Origin, OwnedModel, Publisher, Snapshot, UpperBound, describe,
};
use crate::tasks::explain::minimal_core;

/// What one tick hands on to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Caching {
    /// Earlier models, and the clauses that the engine's own deletion keeps.
    #[default]
    Glue,
    /// Earlier models, and the clauses that a bandit picks.
    Bandit(Bandit),
    /// The last model.
    Phases,
    Nothing,
}

pub(crate) struct Stream<'a> {
    program: &'a Program,
    options: Options,
    caching: Caching,
    pub limit: Option<Duration>,
    inputs: Inputs,
    driver: Driver,
    /// The variables of the compiled program, without guards.
    vars: usize,
    /// Only with an objective.
    upper_bound: Option<UpperBound>,
    cache: Cache,
    models: ModelCache,
    core: Vec<Literal>,
    /// Whether the engine has to be replaced before the next tick.
    is_spent: bool,
}

impl<'a> Stream<'a> {
    pub fn new(program: &'a Program, mut options: Options, caching: Caching) -> Self {
        options.settings.interrupt = options.settings.interrupt.child();
        let driver = compile(program, &options);
        let vars = driver.problem.engine.trail().var_count();
        let (inputs, cache, models) = (Inputs::of(program), Cache::default(), ModelCache::default());
        Self {
            program,
            options,
            caching,
            limit: None,
            inputs,
            driver,
            vars,
            upper_bound: None,
            cache,
            models,
            core: Vec::new(),
            is_spent: false,
        }
    }

    /// Whether [`core`](Self::core) is to be subset-minimal.
    pub fn explain(&mut self, is_minimal: bool) {
        self.options.explain = is_minimal;
    }

    pub fn is_input(&self, atom: Atom) -> bool {
        self.inputs.contains(atom)
    }

    /// Makes a literal of an input true, until it is changed again.
    pub fn set(&mut self, literal: Literal) {
        self.inputs.set(literal);
    }

    /// After an unsatisfiable tick, values of inputs that have no model together.
    pub fn core(&self) -> &[Literal] {
        &self.core
    }

    pub fn core_names(&self) -> Vec<Vec<u8>> {
        describe(self.program, self.core.iter().copied().map(Origin::Program))
    }

    pub fn tick(&mut self) -> Best<'a> {
        let Some(limit) = self.limit else { return self.answer() };
        let interrupt = self.options.settings.interrupt.clone();
        let solution = std::thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            let interrupt = &interrupt;
            scope.spawn(move || {
                (finished.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)).then(|| interrupt.raise())
            });
            self.answer()
        });
        interrupt.lower();
        solution
    }

    fn answer(&mut self) -> Best<'a> {
        if std::mem::replace(&mut self.is_spent, matches!(self.caching, Caching::Nothing)) {
            self.replace_engine();
        }
        let conflicts = self.driver.engine().stats().conflicts;
        let mapping = &self.driver.problem.mapping;
        let values = Vec::from_iter(self.inputs.literals().iter().map(|&literal| mapping.lit(literal)));
        self.driver.frames.keep_up_to(Frame::Premises);
        self.driver.frames.extend(Frame::Inputs, &values);
        self.driver.begin_task();
        self.driver.enter(&[]);
        if let Some(model) = self.models.nearest(&self.inputs.values) {
            model.lits().for_each(|lit| self.driver.engine().set_phase(lit, PhaseLifetime::UntilReplaced));
        }
        self.core.clear();
        let solution = match self.driver.solve() {
            Outcome::Model if self.program.objective.is_empty() => {
                Best { model: Some(self.take_model()), is_proven: true }
            }
            Outcome::Model => self.improve(),
            Outcome::Refuted => self.blame(),
            Outcome::Paused => Best { model: None, is_proven: false },
        };
        let has_learnt = self.driver.engine().stats().conflicts > conflicts;
        match self.caching {
            Caching::Bandit(bandit) => self.cache.review(self.driver.engine(), bandit, self.vars),
            Caching::Phases if has_learnt => self.driver.engine().lemmas().clear(),
            _ => {}
        }
        solution
    }

    fn replace_engine(&mut self) {
        let old = std::mem::replace(&mut self.driver, compile(self.program, &self.options));
        self.upper_bound = None;
        if !matches!(self.caching, Caching::Nothing) {
            Lemmas::export(old.problem).import(&mut self.driver.problem);
        }
    }

    fn take_model(&mut self) -> OwnedModel<'a> {
        if !matches!(self.caching, Caching::Nothing) {
            let mut model = Snapshot::of(self.driver.engine().model());
            model.truncate(self.vars);
            let most = if matches!(self.caching, Caching::Phases) { 1 } else { self.driver.tuning().steps.kept_models };
            self.models.remember(&self.inputs.values, model, most);
        }
        OwnedModel::found(self.program, &mut self.driver.problem)
    }

    fn blame(&mut self) -> Best<'a> {
        let mut core = self.driver.engine().core();
        if self.options.explain {
            self.driver.frames.keep_up_to(Frame::Premises);
            // A core that the tick's limit has kept from being minimal is still a core.
            core = minimal_core(&mut self.driver, &core).unwrap_or(core);
        }
        let mut core: FxHashSet<Lit> = core.into_iter().collect();
        let mapping = &self.driver.problem.mapping;
        self.core.extend(self.inputs.literals().iter().filter(|&&literal| core.remove(&mapping.lit(literal))));
        self.core.sort_unstable();
        Best { model: None, is_proven: true }
    }

    /// Goes from the engine's model to an optimal one. After a small change, a short descent mostly gets there.
    fn improve(&mut self) -> Best<'a> {
        let mut best = self.take_model();
        let objective = self.driver.problem.objective.clone();
        let mut upper_bound =
            self.upper_bound.take().unwrap_or_else(|| UpperBound::new(&mut self.driver, &objective, None));
        upper_bound.renew(&mut self.driver);
        upper_bound.relax(&mut self.driver, 0);
        upper_bound.enter(&mut self.driver);
        let ticks =
            self.driver.ticks() + self.driver.tuning().steps.descent_turns * self.driver.tuning().optimize.first_turn;
        let is_proven = loop {
            upper_bound.below(&mut self.driver, best.costs());
            match self.driver.solve_slice(Limits { ticks, ..Limits::NONE }) {
                Outcome::Model => best = self.take_model(),
                Outcome::Refuted => break true,
                Outcome::Paused if self.driver.is_stopped() || self.driver.ticks() >= ticks => break false,
                Outcome::Paused => {}
            }
        };
        upper_bound.lift(&mut self.driver);
        self.upper_bound = Some(upper_bound);
        if is_proven || self.driver.is_stopped() { Best { model: Some(best), is_proven } } else { self.optimize(best) }
    }

    /// The optimizer adds variables and propagators for good, so it uses the engine up.
    fn optimize(&mut self, best: OwnedModel<'a>) -> Best<'a> {
        self.is_spent = true;
        let mut collector = Collector::new(self.program);
        let mut publisher = Publisher::new(self.program, &self.options, &self.driver.problem, &mut collector);
        let ending = optimize(&mut self.driver, &mut publisher, Purpose::Optimum, None);
        let best = collector.answers.pop().filter(|found| found.costs() < best.costs()).unwrap_or(best);
        Best { model: Some(best), is_proven: matches!(ending, Ok(Ending::Optimum(..))) }
    }
}

fn compile(program: &Program, options: &Options) -> Driver {
    let mut problem = Problem::compile(program, &options.settings);
    let Problem { engine, mapping, objective, .. } = &mut problem;
    program.assumptions.iter().for_each(|&literal| engine.add_clause(&[mapping.lit(literal)]));
    let inputs = program.inputs().map(|(atom, _)| mapping.atoms[atom]);
    inputs
        .chain(objective.iter().flat_map(|sum| sum.terms.iter()).map(|term| term.0))
        .for_each(|lit| engine.freeze(lit));
    Driver::new(problem, options, true)
}
