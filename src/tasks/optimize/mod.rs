//! Optimization by five strategies that take turns on one engine, and so share bounds and learnt clauses.
//!
//! Descent asks for ever cheaper models and proves the last one optimal. Cores raise the lower bound on a sum, and
//! probing raises that on an integer variable. Neighbourhood search only improves the model. Colouring is descent with
//! a stronger bound, for cliques. `schedule.rs` shares out the time.
//!
//! Threads share the bounds, and clauses that hold in all optimal models. Under the upper bound's guard, a clause holds
//! in all models that are cheaper than one already reported.

mod colouring;
mod cores;
mod descent;
mod incumbent;
mod neighbourhood;
mod probing;
mod progress;
mod schedule;

use self::colouring::Colouring;
use self::cores::Cores;
use self::incumbent::{Incumbent, Stop};
pub(super) use self::incumbent::{Purpose, SharedBounds};
use self::neighbourhood::Neighbourhoods;
use self::schedule::Schedule;
use crate::engine::Lifetime;
use crate::parallel::Worker;
use crate::propagators::Justification;
use crate::runtime::{Driver, Publisher, Strategy, TaskError, UpperBound};

pub(super) enum Ending {
    /// The least costs, and the upper bound that led to them.
    Optimum(Vec<i64>, UpperBound),
    NoModel,
    Unfinished,
}

impl Ending {
    /// Announces an optimum. Returns whether the search is complete.
    pub fn report(&self, publisher: &mut Publisher) -> bool {
        if let Self::Optimum(costs, _) = self {
            publisher.observer.optimum(costs);
        }
        !matches!(self, Self::Unfinished)
    }
}

/// Finds the least costs. The upper bound has a temporary guard.
pub(super) fn optimize(
    driver: &mut Driver,
    publisher: &mut Publisher,
    purpose: Purpose,
    team: Option<(&Worker, &SharedBounds)>,
) -> Result<Ending, TaskError> {
    let worker = team.map(|(worker, _)| worker);
    let strategy = publisher.options.strategy;
    let guard = driver.temporary_guard();
    driver.engine().justify(Lifetime::Kept, || Justification::Guard(guard.lit(), None));
    let upper_bound = UpperBound::new(driver, &publisher.objective, Some(guard));
    let neighbourhoods = Neighbourhoods::new(driver, publisher, strategy == Strategy::Auto);
    let objective = publisher.objective.clone();
    let mut incumbent = Incumbent::new(driver, publisher, upper_bound, purpose, team);
    let cores = Cores::new(driver, &objective, purpose);
    // Every other thread leaves the cores to its neighbour.
    let core_bias =
        worker.map_or(1.0, |worker| if worker.index % 2 == 0 { driver.tuning().cores.team_bias } else { 0.0 });
    let colouring = Colouring::new(driver, &objective, strategy != Strategy::Cores);
    let mut schedule = Schedule::new(driver, strategy, core_bias, cores, neighbourhoods, colouring);
    let stop = loop {
        if let Err(stop) = schedule.round(driver, &mut incumbent) {
            break stop;
        }
    };
    driver.connect(None);
    let has_lost = worker.is_some_and(|worker| !worker.claim());
    match (stop, incumbent.conclude()) {
        (Stop::Failed(error), _) => Err(error),
        _ if has_lost => Ok(Ending::Unfinished),
        (Stop::Early, _) => Ok(Ending::Unfinished),
        (Stop::Proven, None) => Ok(Ending::NoModel),
        (Stop::Proven, Some(costs)) => {
            incumbent.guide(driver);
            incumbent.drop_focus(driver);
            schedule.cores.finish(driver, &mut incumbent.upper_bound);
            Ok(Ending::Optimum(costs, incumbent.upper_bound))
        }
    }
}
