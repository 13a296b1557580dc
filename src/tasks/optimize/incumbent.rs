//! The best model and the lower bound so far. Every strategy searches through here, so none can lose a good model.

use crate::engine::{Outcome, knob};
use crate::tasks::ceiling::Ceiling;
use crate::tasks::model::Snapshot;
use crate::tasks::publisher::Publisher;
use crate::tasks::search::Search;
use crate::tasks::{Standing, TaskError};

/// What the optimum is wanted for. It decides what is reported, and which models the search may rule out for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tasks) enum Purpose {
    /// Only for itself.
    Optimum,
    /// To go on among the optimal models.
    OptimalModels { is_silent: bool },
    /// To go on among all models.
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

pub(super) struct Incumbent<'a, 'b> {
    publisher: &'a mut Publisher<'b>,
    purpose: Purpose,
    /// Just below the best costs.
    pub ceiling: Ceiling,
    best: Option<(Vec<i64>, Snapshot)>,
    /// The least costs of the first priorities, and then a lower bound on the next.
    lower: Vec<i64>,
    pub improvements: u64,
}

impl<'a, 'b> Incumbent<'a, 'b> {
    pub fn new(publisher: &'a mut Publisher<'b>, ceiling: Ceiling, purpose: Purpose) -> Self {
        let lower = vec![publisher.objective[0].constant];
        Self { publisher, purpose, ceiling, best: None, lower, improvements: 0 }
    }

    pub fn costs(&self) -> Option<&[i64]> {
        self.best.as_ref().map(|best| &best.0[..])
    }

    pub fn model(&self) -> Option<&Snapshot> {
        self.best.as_ref().map(|best| &best.1)
    }

    /// Searches until the tick count `end` or for so many `conflicts`, and takes a better model as the incumbent.
    pub fn solve(&mut self, search: &mut Search, end: u64, conflicts: u64) -> Turn<Outcome> {
        let outcome = search.solve_within(end, conflicts);
        match outcome {
            Outcome::Paused if search.is_stopped() => return Err(Stop::Early),
            Outcome::Model => self.consider(search)?,
            _ => {}
        }
        Ok(outcome)
    }

    fn consider(&mut self, search: &mut Search) -> Turn {
        self.publisher.inspect(&mut search.problem).map_err(Stop::Failed)?;
        if self.costs().is_some_and(|best| *best <= *self.publisher.costs) {
            return Ok(());
        }
        self.improvements += 1;
        self.best = Some((self.publisher.costs.clone(), Snapshot::of(search.engine().model())));
        self.ceiling.below(search, &self.publisher.costs);
        if matches!(self.purpose, Purpose::Optimum | Purpose::OptimalModels { is_silent: false }) {
            self.publisher.publish(&mut search.problem, Standing::Improving);
        }
        self.judge()?;
        if self.purpose == Purpose::Optimum && self.publisher.count_down() { Err(Stop::Early) } else { Ok(()) }
    }

    pub fn raise_lower_bound(&mut self, lower: &[i64]) -> Turn {
        lower.clone_into(&mut self.lower);
        if self.purpose != Purpose::Ranking && self.costs() != Some(lower) {
            self.publisher.observer.lower_bound(lower);
        }
        self.judge()
    }

    /// Stops if the bounds have met, or are close enough for the user.
    fn judge(&mut self) -> Turn {
        let Some((costs, _)) = &self.best else { return Ok(()) };
        if *costs == self.lower {
            return Err(Stop::Proven);
        }
        let options = self.publisher.options;
        let is_cheap =
            options.good_enough.as_ref().is_some_and(|good| costs.iter().zip(good).map(|(cost, _)| cost).le(good));
        // The gap is that of the first priority whose least cost is not known yet.
        let open = costs.iter().zip(&self.lower).find(|(high, low)| high != low);
        let is_close = open.zip(options.gap_percent).is_some_and(|((&high, &low), percent)| {
            let least_magnitude = if high.signum() == low.signum() { high.abs().min(low.abs()) } else { 0 };
            (high - low) as f64 * 100.0 <= percent * least_magnitude as f64
        });
        if self.purpose == Purpose::Ranking || !(is_cheap || is_close) {
            return Ok(());
        }
        Err(Stop::Early)
    }

    /// Makes the search head for the incumbent.
    pub fn guide(&self, search: &mut Search) {
        if knob!(?"GUIDE", 1) {
            self.model().into_iter().flat_map(Snapshot::lits).for_each(|lit| search.engine().suggest(lit));
        }
    }
}
