//! Enumeration by optimality (Pajunen and Janhunen): models in order of cost, each reported once it is proven next.
//!
//! Everything up to the `lower_bound` has been reported. Two moves raise it. A *level* streams all models of the next
//! cost. A *band* gathers the cheapest models under some upper bound in a [`Window`] and then reports them sorted.

mod window;

use rustc_hash::FxHashSet;

use self::window::Window;
use super::enumerate::Enumerator;
use super::optimize::{Ending, Purpose, optimize};
use crate::engine::{Handle, Lit, Outcome};
use crate::propagators::{CostBound, Sum};
use crate::runtime::{Driver, Frame, ModelKind, Publisher, RankStrategy, TaskError, UpperBound, shifted};

/// The most bytes of models that the automatic strategy keeps at a time. A higher value needs fewer searches.
const WINDOW_BYTES: usize = 1 << 26;

enum Stop {
    Exhausted,
    Early,
    Failed(TaskError),
}

type Flow<T = ()> = Result<T, Stop>;

/// Returns whether all models were reported.
pub(super) fn rank(
    driver: &mut Driver,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
) -> Result<bool, TaskError> {
    let strategy = publisher.options.rank_strategy;
    let (least, upper_bound) = if matches!(strategy, RankStrategy::Window | RankStrategy::Naive) {
        let guard = driver.temporary_guard();
        (Vec::new(), UpperBound::new(driver, &publisher.objective, Some(guard)))
    } else {
        match optimize(driver, publisher, Purpose::Ranking, None)? {
            Ending::Optimum(costs, upper_bound) => (costs, upper_bound),
            ending => return Ok(matches!(ending, Ending::NoModel)),
        }
    };
    let mut ranker = Ranker::new(driver, publisher, projection, upper_bound);
    let flow = match strategy {
        RankStrategy::Naive => ranker.band(&[], usize::MAX).map(drop),
        RankStrategy::Window => ranker.band(&[], ranker.wanted()).map(drop),
        // Hidden costs would make a band visit every model behind each projection, and a variable gives it no width.
        RankStrategy::Auto if !ranker.has_hidden_costs && !ranker.driver.problem.integers.has_cost_vars() => {
            ranker.by_bands(least)
        }
        RankStrategy::Auto | RankStrategy::Weight => ranker.by_levels(least),
    };
    match flow {
        Ok(()) | Err(Stop::Exhausted) => Ok(true),
        Err(Stop::Early) => Ok(false),
        Err(Stop::Failed(error)) => Err(error),
    }
}

struct Ranker<'a, 'b> {
    driver: &'a mut Driver,
    publisher: &'a mut Publisher<'b>,
    projection: Option<&'a [Lit]>,
    /// Whether models with one projection can differ in cost.
    has_hidden_costs: bool,
    upper_bound: UpperBound,
    /// Bounds the negated objective from above.
    lower_bound: (Handle<CostBound>, Vec<Sum>),
    /// Guards the lower bound and the clauses that block reported projections.
    unreported: Lit,
    reported: u64,
}

impl<'a, 'b> Ranker<'a, 'b> {
    fn new(
        driver: &'a mut Driver,
        publisher: &'a mut Publisher<'b>,
        projection: Option<&'a [Lit]>,
        upper_bound: UpperBound,
    ) -> Self {
        let trail = driver.problem.engine.trail();
        let negate = |sum: &Sum| Sum::new(-sum.constant, sum.terms.iter().map(|&(lit, weight)| (lit, -weight)), trail);
        let integers = &driver.problem.integers;
        // No lower bound can say that a variable's least value is high. Clauses block what was reported then.
        let negated: Vec<Sum> =
            publisher.objective.iter().filter(|_| !integers.minimizes_least_value()).map(negate).collect();
        let hides_costs = |lits: &[Lit]| {
            let projected: FxHashSet<_> = lits.iter().map(|lit| lit.var()).collect();
            let mut terms = negated.iter().flat_map(|sum| sum.terms.iter());
            integers.has_cost_vars() || terms.any(|term| !projected.contains(&term.0.var()))
        };
        let has_hidden_costs = !driver.counts_values && projection.is_some_and(hides_costs);
        let unreported = driver.lasting_guard(Frame::Task);
        let lower_bound = (driver.add_bound(&negated, unreported), negated);
        Self { driver, publisher, projection, has_hidden_costs, upper_bound, lower_bound, unreported, reported: 0 }
    }

    fn wanted(&self) -> usize {
        self.publisher.remaining.try_into().unwrap_or(usize::MAX)
    }

    /// Reports one level of cost after the other. This is Algorithm 1 of the paper.
    fn by_levels(&mut self, mut costs: Vec<i64>) -> Flow {
        loop {
            self.level(&costs)?;
            costs = self.next_costs(&costs)?;
        }
    }

    /// Reports bands of the first priority's cost. The fewer models a band holds, the wider the next one is.
    fn by_bands(&mut self, least: Vec<i64>) -> Flow {
        let first = &self.publisher.objective[0];
        let costliest = first.constant + first.terms.iter().map(|term| term.1).sum::<i64>();
        let mut step = first.terms.last().map_or(1, |lightest| lightest.1);
        let most = (WINDOW_BYTES / (128 + self.driver.engine().trail().var_count() / 8))
            .min(self.driver.tuning().enumerate.window);
        self.level(&least)?;
        let mut reached = least[0];
        loop {
            let top = reached.saturating_add(step).min(costliest);
            let before = self.reported;
            match self.band(&[top], self.wanted().min(most))? {
                Some(overflowing) => {
                    self.level(&overflowing)?;
                    (reached, step) = (overflowing[0], (overflowing[0] - reached).max(1));
                }
                None if top == costliest => return Ok(()),
                None => {
                    self.exclude_up_to(&[top]);
                    let found = (self.reported - before).max(1) as f64;
                    // The next model may be any distance away, so the band after an empty one at least doubles.
                    let slowest = if self.reported == before { 2.0 } else { 1.0 };
                    let growth = (self.wanted().min(most) as f64 / found)
                        .sqrt()
                        .clamp(slowest, self.driver.tuning().enumerate.widening);
                    (reached, step) = (top, (step as f64 * growth).ceil() as i64);
                }
            }
        }
    }

    /// Admits only costs of at least `least` from now on; missing entries are unlimited.
    fn raise_lower_bound(&mut self, least: &[i64]) {
        let negated: Vec<i64> = least.iter().map(|cost| -cost).collect();
        self.bound_negation(&negated);
    }

    /// Admits only costs above `reported` from now on. The next cost may not fit in 64 bits, but its negation does.
    fn exclude_up_to(&mut self, reported: &[i64]) {
        let negated: Vec<i64> = reported.iter().map(|cost| -cost).collect();
        self.bound_negation(&shifted(&negated, -1));
    }

    fn bound_negation(&mut self, bound: &[i64]) {
        let (handle, negated) = &self.lower_bound;
        self.driver.tighten_signed(*handle, (negated, true), self.unreported, bound);
    }

    fn open_upper_bound(&mut self, bound: &[i64]) {
        self.upper_bound.renew(self.driver);
        self.upper_bound.at_most(self.driver, bound);
        self.upper_bound.relax(self.driver, 0);
        self.upper_bound.enter(self.driver);
    }

    /// Whether the search stands at a new model, with its costs in the publisher.
    fn has_model(&mut self, outcome: Outcome) -> Flow<bool> {
        match outcome {
            Outcome::Model => self.publisher.inspect(&mut self.driver.problem).map(|()| true).map_err(Stop::Failed),
            Outcome::Refuted => Ok(false),
            Outcome::Paused => Err(Stop::Early),
        }
    }

    fn count_report(&mut self, costs: &[i64]) -> Flow {
        if self.reported == 0 {
            self.publisher.observer.optimum(costs);
        }
        self.reported += 1;
        if self.publisher.count_down() { Err(Stop::Early) } else { Ok(()) }
    }

    /// Reports the models of these costs, which must be the least above the lower bound.
    fn level(&mut self, costs: &[i64]) -> Flow {
        self.raise_lower_bound(costs);
        self.open_upper_bound(costs);
        let mut enumerator = Enumerator::new(self.driver, self.projection);
        let mut blocking = Vec::new();
        while {
            let outcome = enumerator.next(self.driver);
            self.has_model(outcome)?
        } {
            self.publisher.publish(&mut self.driver.problem, ModelKind::Ranked);
            self.count_report(costs)?;
            if let Some(lits) = self.projection.filter(|_| self.has_hidden_costs) {
                let trail = self.driver.engine().trail();
                blocking.push(
                    lits.iter()
                        .map(|&lit| lit.negated_if(trail.is_true(lit)))
                        .chain([!self.unreported])
                        .collect::<Vec<_>>(),
                );
            }
        }
        blocking.iter().for_each(|clause| self.driver.engine().add_clause(clause));
        self.exclude_up_to(costs);
        Ok(())
    }

    /// The least costs above the level just reported.
    fn next_costs(&mut self, reported: &[i64]) -> Flow<Vec<i64>> {
        self.open_upper_bound(&[]);
        let mut best = self.next_model_costs()?.ok_or(Stop::Exhausted)?;
        for _ in 0..self.driver.tuning().enumerate.plain_descents {
            if shifted(&best, -1) == reported {
                return Ok(best);
            }
            self.upper_bound.below(self.driver, &best);
            let Some(costs) = self.next_model_costs()? else { return Ok(best) };
            best = costs;
        }
        (0..best.len()).try_fold(best, |best, priority| self.bisect(best, priority))
    }

    /// Makes one priority as cheap as it can be, given that those before it are. It takes steps of doubling length
    /// until one fails, and then halves what is left.
    fn bisect(&mut self, mut best: Vec<i64>, priority: usize) -> Flow<Vec<i64>> {
        let (mut step, mut refuted) = (1i64, None::<i64>);
        while refuted != Some(best[priority] - 1) {
            let trial = refuted.map_or(best[priority].saturating_sub(step), |low| low.midpoint(best[priority]));
            self.open_upper_bound(&[&best[..priority], &[trial]].concat());
            match self.next_model_costs()? {
                Some(costs) => (best, step) = (costs, step.saturating_mul(2)),
                None => refuted = Some(trial),
            }
        }
        Ok(best)
    }

    fn next_model_costs(&mut self) -> Flow<Option<Vec<i64>>> {
        let outcome = self.driver.solve();
        Ok(self.has_model(outcome)?.then(|| self.publisher.costs.clone()))
    }

    /// Algorithm 2 of the paper: reports the cheapest models up to `top`, at most `capacity` of them.
    ///
    /// If more are wanted than fit, the costliest level in the window may be incomplete. It is returned, not reported.
    fn band(&mut self, top: &[i64], capacity: usize) -> Flow<Option<Vec<i64>>> {
        self.open_upper_bound(top);
        let (distinct, hidden) = if self.has_hidden_costs { (None, self.projection) } else { (self.projection, None) };
        let mut window = Window::new(capacity, hidden);
        let mut enumerator = Enumerator::new(self.driver, distinct);
        while {
            let outcome = enumerator.next(self.driver);
            self.has_model(outcome)?
        } {
            window.insert(self.publisher.keep(&mut self.driver.problem));
            if let Some(costliest) = window.cutoff() {
                enumerator.leave_model(self.driver.engine());
                self.upper_bound.below(self.driver, costliest);
            }
        }
        let overflowing = window.cutoff().filter(|_| capacity < self.wanted()).map(<[i64]>::to_vec);
        for model in window.into_sorted().take_while(|model| Some(&model.costs) != overflowing.as_ref()) {
            self.publisher.publish_stored(&self.driver.problem.mapping, &model, ModelKind::Ranked);
            self.count_report(&model.costs)?;
        }
        Ok(overflowing)
    }
}
