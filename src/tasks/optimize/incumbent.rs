//! The best model and the lower bound so far. Every strategy searches through here, so none can lose a good model.

use std::sync::{Arc, Mutex};

use super::progress::Gap;
use crate::engine::{Lifetime, Limits, Lit, Outcome, PhaseLifetime};
use crate::parallel::Worker;
use crate::propagators::Justification;
use crate::runtime::{Driver, Frame, ModelKind, Publisher, Snapshot, StoredModel, TaskError, UpperBound};
use crate::support::lock;

/// What the optimum is wanted for. It decides what is reported, and which models the search may rule out for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tasks) enum Purpose {
    /// Only the optimum itself is wanted.
    Optimum,
    /// The search goes on among the optimal models.
    OptimalModels { is_silent: bool },
    /// The search goes on among all models.
    Ranking,
}

pub(super) enum Stop {
    /// No model is cheaper than the incumbent, if there is one.
    Proven,
    /// A limit is reached, or the incumbent is good enough.
    Early,
    Failed(TaskError),
}

/// `Ok` hands over to the next strategy.
pub(super) type Turn<T = ()> = Result<T, Stop>;

/// What all threads know. A change is reported under the lock, so the reports only ever improve.
#[derive(Default)]
pub(in crate::tasks) struct Bounds {
    best: Option<Arc<StoredModel>>,
    /// The least costs of the first priorities, and then a lower bound on the next.
    lower: Vec<i64>,
    models: u64,
    is_final: bool,
}

pub(in crate::tasks) type SharedBounds = Arc<Mutex<Bounds>>;

pub(super) struct Incumbent<'a, 'b> {
    publisher: &'a mut Publisher<'b>,
    purpose: Purpose,
    /// The bound that admits only costs below the best ones.
    pub upper_bound: UpperBound,
    /// The first open priority. Unless it is the last one, `strict` is a bound that asks for a gain there.
    priority: Option<usize>,
    strict: Option<UpperBound>,
    shared: SharedBounds,
    /// Models are kept up to this variable; later ones differ between threads.
    shared_vars: usize,
    /// The best model in `shared` when this thread last looked.
    best: Option<Arc<StoredModel>>,
    /// The models that this thread has contributed.
    pub improvements: u64,
}

impl<'a, 'b> Incumbent<'a, 'b> {
    pub fn new(
        driver: &mut Driver,
        publisher: &'a mut Publisher<'b>,
        upper_bound: UpperBound,
        purpose: Purpose,
        team: Option<(&Worker, &SharedBounds)>,
    ) -> Self {
        let (worker, shared) = team.unzip();
        let shared = shared.cloned().unwrap_or_default();
        let shared_vars = worker.map_or(usize::MAX, |_| driver.shared_vars());
        driver.connect(worker.map(|worker| worker.port.clone()));
        let mut bounds = lock(&shared);
        if bounds.lower.is_empty() {
            bounds.lower.push(publisher.objective[0].constant);
        }
        drop(bounds);
        Self {
            publisher,
            purpose,
            upper_bound,
            priority: None,
            strict: None,
            shared,
            shared_vars,
            best: None,
            improvements: 0,
        }
    }

    pub fn costs(&self) -> Option<&[i64]> {
        self.best.as_ref().map(|best| &best.costs[..])
    }

    /// The gap between the bounds. It is `None` without a model, and once the bounds have met.
    pub fn gap(&self) -> Option<Gap> {
        let (costs, bounds) = (self.costs()?, lock(&self.shared));
        let lower =
            |priority: usize| bounds.lower.get(priority).unwrap_or(&self.publisher.objective[priority].constant);
        (0..costs.len())
            .map(|priority| Gap { priority, width: costs[priority] - lower(priority) })
            .find(|gap| gap.width > 0)
    }

    pub fn model(&self) -> Option<&StoredModel> {
        self.best.as_deref()
    }

    /// Searches until the tick count `end` or for so many `conflicts`, and takes a better model as the incumbent.
    pub fn solve(&mut self, driver: &mut Driver, end: u64, conflicts: u64) -> Turn<Outcome> {
        let conflicts = driver.engine().stats().conflicts.saturating_add(conflicts);
        let limits = Limits { ticks: end, conflicts, ..Limits::NONE };
        loop {
            let outcome = driver.solve_slice(limits);
            self.take_relaxed_bound(driver)?;
            match outcome {
                Outcome::Refuted => {
                    // If the guards alone are refuted, a priority is settled. A proof takes that from their core.
                    if driver.engine().prover().is_some() && driver.refuted_frame() < Frame::Trial {
                        driver.engine().core();
                    }
                    return Ok(outcome);
                }
                Outcome::Model => return self.consider(driver).map(|()| outcome),
                Outcome::Paused if driver.is_stopped() => return Err(Stop::Early),
                Outcome::Paused => self.synchronize(driver)?,
            }
            if limits.are_reached(driver.engine().stats()) {
                return Ok(outcome);
            }
        }
    }

    /// The relaxation and the bounds of the integers hold for the models that are cheaper than the best one.
    fn take_relaxed_bound(&mut self, driver: &mut Driver) -> Turn {
        let bound = driver.relaxation().and_then(|relaxation| relaxation.lower_bound());
        let least = self.priority.and_then(|it| driver.problem.integers.least_cost(&mut driver.problem.engine, it));
        let Some((bound, priority)) = bound.max(least).zip(self.priority) else { return Ok(()) };
        // Clauses from another thread may rest on its better model.
        let best = lock(&self.shared).best.clone();
        let mut lower = best.map_or(vec![bound], |best| best.costs[..=priority].to_vec());
        lower[priority] = lower[priority].min(bound);
        self.raise_lower_bound(&lower)
    }

    fn consider(&mut self, driver: &mut Driver) -> Turn {
        let vars = driver.engine().trail().var_count();
        driver.engine().charge(vars / 4);
        self.publisher.inspect(&mut driver.problem).map_err(Stop::Failed)?;
        let mut bounds = lock(&self.shared);
        if !bounds.is_final && bounds.best.as_ref().is_none_or(|best| self.publisher.costs < best.costs) {
            let mut model = self.publisher.keep(&mut driver.problem);
            model.values.truncate(self.shared_vars);
            bounds.best = Some(Arc::new(model));
            bounds.models += 1;
            bounds.is_final = self.purpose == Purpose::Optimum && bounds.models == self.publisher.remaining;
            self.improvements += 1;
            if matches!(self.purpose, Purpose::Optimum | Purpose::OptimalModels { is_silent: false }) {
                self.publisher.publish(&mut driver.problem, ModelKind::Improving);
            }
        }
        drop(bounds);
        self.synchronize(driver)
    }

    /// Lowers the upper bound to the best model of any thread.
    fn synchronize(&mut self, driver: &mut Driver) -> Turn {
        let bounds = lock(&self.shared);
        if let Some(best) = bounds.best.as_ref().filter(|best| self.costs() != Some(&best.costs)) {
            // The best first cost bounds all optimal models, so it can be a fact. That keeps most bounds of the
            // integers out of the learnt clauses.
            if let Some(var) = driver.problem.integers.cost_var(0)
                && !driver.is_reusable()
                && self.purpose != Purpose::Ranking
            {
                let lit = driver.problem.integers.at_most(&mut driver.problem.engine, var, best.costs[0]);
                driver.engine().add_clause(&[lit]);
            }
            self.upper_bound.below(driver, &best.costs);
            if let Some((strict, priority)) = self.strict.as_mut().zip(self.priority) {
                strict.below(driver, &best.costs[..=priority]);
            }
            self.best = Some(best.clone());
        }
        self.check_bounds(&bounds)
    }

    /// Turns to the first priority whose least cost is not known, and returns it.
    pub fn focus(&mut self, driver: &mut Driver) -> Turn<usize> {
        self.synchronize(driver)?;
        let priority = if self.best.is_some() { self.gap().ok_or(Stop::Proven)?.priority } else { 0 };
        if self.priority.replace(priority) == Some(priority) {
            return Ok(priority);
        }
        let objective = &self.publisher.objective;
        if priority + 1 == objective.len() {
            self.drop_focus(driver);
            self.upper_bound.relax(driver, priority);
            return Ok(priority);
        }
        let strict = self.strict.get_or_insert_with(|| UpperBound::new(driver, objective, None));
        strict.renew(driver);
        driver.engine().justify(Lifetime::Kept, || Justification::Guard(strict.lit(), Some(priority)));
        if let (Some(inner), Some(outer)) = (&strict.guard, &self.upper_bound.guard) {
            driver.nest_guards(inner, outer);
        }
        if let Some(best) = &self.best {
            strict.below(driver, &best.costs[..=priority]);
        }
        strict.relax(driver, priority);
        Ok(priority)
    }

    pub fn drop_focus(&mut self, driver: &mut Driver) {
        if let Some(mut strict) = self.strict.take() {
            strict.lift(driver);
        }
    }

    /// Asks for a cheaper model with the `trial` literals. If `is_strict`, it must be cheaper at the open priority.
    pub fn enter(&self, driver: &mut Driver, is_strict: bool, trial: &[Lit]) {
        let strict = self.strict.as_ref().map(|strict| strict.lit().negated_if(!is_strict));
        driver.enter(&[
            (Frame::Bound, &[self.upper_bound.lit()]),
            (Frame::Priority, strict.as_slice()),
            (Frame::Trial, trial),
        ]);
    }

    /// Records that no model is cheaper than the best one up to this priority.
    pub fn settle(&mut self, driver: &mut Driver, priority: usize) -> Turn {
        // The refutation may rest on another thread's better model.
        self.synchronize(driver)?;
        let mut lower = self.costs().ok_or(Stop::Proven)?[..=priority].to_vec();
        lower.push(self.publisher.objective.get(priority + 1).ok_or(Stop::Proven)?.constant);
        self.raise_lower_bound(&lower)
    }

    /// Records that no cheaper model than the best one costs at most `bound` at this priority, the first open one.
    pub fn exceed(&mut self, driver: &mut Driver, priority: usize, bound: i64) -> Turn {
        // The refutation may rest on another thread's better model.
        self.synchronize(driver)?;
        let mut lower = self.costs().map_or(vec![bound + 1], |costs| costs[..=priority].to_vec());
        lower[priority] = lower[priority].min(bound + 1);
        self.raise_lower_bound(&lower)
    }

    pub fn raise_lower_bound(&mut self, lower: &[i64]) -> Turn {
        let mut bounds = lock(&self.shared);
        if !bounds.is_final && *lower > *bounds.lower {
            lower.clone_into(&mut bounds.lower);
            if self.purpose != Purpose::Ranking && bounds.best.as_ref().is_none_or(|best| best.costs != lower) {
                self.publisher.observer.lower_bound(lower);
            }
        }
        self.check_bounds(&bounds)
    }

    /// Ends all threads' reports, and returns the best costs. A proof of the optimum may rest on their models.
    pub fn conclude(&mut self) -> Option<Vec<i64>> {
        let mut bounds = lock(&self.shared);
        bounds.is_final = true;
        self.best = bounds.best.clone();
        self.publisher.has_model = self.best.is_some();
        self.costs().map(<[i64]>::to_vec)
    }

    /// Stops if the bounds have met, or are close enough for the user.
    fn check_bounds(&self, Bounds { best, lower, is_final, .. }: &Bounds) -> Turn {
        let Some(StoredModel { costs, .. }) = best.as_deref() else {
            // Another thread may have ended without a model. None is kept from then on.
            return if *is_final { Err(Stop::Early) } else { Ok(()) };
        };
        if costs == lower {
            return Err(Stop::Proven);
        }
        let options = self.publisher.options;
        let is_cheap =
            options.good_enough.as_ref().is_some_and(|good| costs.iter().zip(good).map(|(cost, _)| cost).le(good));
        // The gap is that of the first priority whose least cost is not known yet.
        let open = costs.iter().zip(lower).find(|(high, low)| high != low);
        let is_close = open.zip(options.gap_percent).is_some_and(|((&high, &low), percent)| {
            let least_magnitude = if high.signum() == low.signum() { high.abs().min(low.abs()) } else { 0 };
            (high - low) as f64 * 100.0 <= percent * least_magnitude as f64
        });
        if *is_final || self.purpose != Purpose::Ranking && (is_cheap || is_close) { Err(Stop::Early) } else { Ok(()) }
    }

    /// Makes the search head for the incumbent.
    pub fn guide(&self, driver: &mut Driver) {
        self.model().into_iter().for_each(|model| head_for(driver, &model.values));
    }
}

/// Makes decisions take the values of `model`.
pub(super) fn head_for(driver: &mut Driver, model: &Snapshot) {
    model.lits().for_each(|lit| driver.engine().set_phase(lit, PhaseLifetime::UntilReplaced));
}
