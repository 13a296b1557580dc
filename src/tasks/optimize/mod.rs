//! Optimization by three strategies that take turns on one engine, and so share bounds and learnt clauses.
//!
//! Descent asks for ever cheaper models and proves the last one optimal. Cores raise a lower bound until it meets a
//! model. Neighbourhood search only improves the model. Turns are measured in ticks and grow geometrically; descent has
//! a fixed share, and the others get more the more they achieve.
//!
//! Threads share the bounds, and clauses that hold in all optimal models. Under the upper bound's guard, a clause holds in
//! all models that are cheaper than one already reported.

mod cores;
mod incumbent;
mod neighbourhood;

use self::cores::Cores;
use self::incumbent::{Incumbent, Stop, Turn};
pub(super) use self::incumbent::{Purpose, SharedBounds};
use self::neighbourhood::Neighbourhoods;
use crate::engine::Outcome;
use crate::parallel::Worker;
use crate::propagators::Sum;
use crate::runtime::{Driver, Publisher, Strategy, TaskError, UpperBound};

/// Of the turns, from round to round. Faster growth switches less often, and wastes more on the wrong strategy.
const GROWTH: f64 = 1.25;
/// How much longer the turns of cores are on a thread that favours them: its lower bound against its models.
const TEAM_CORE_BIAS: f64 = 6.0;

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

/// Finds the least costs. Unless the purpose is [`Purpose::Optimum`], the upper bound has a temporary guard.
pub(super) fn optimize(
    driver: &mut Driver,
    publisher: &mut Publisher,
    purpose: Purpose,
    team: Option<(&Worker, &SharedBounds)>,
) -> Result<Ending, TaskError> {
    let worker = team.map(|(worker, _)| worker);
    let strategy = publisher.options.strategy;
    let is_only_descent = strategy == Strategy::Descent && purpose == Purpose::Optimum;
    let guard = if is_only_descent { driver.permanent_guard() } else { driver.temporary_guard() };
    let upper_bound = UpperBound::new(driver, &publisher.objective, guard);
    let mut neighbourhoods = Neighbourhoods::new(driver, publisher, strategy == Strategy::Auto);
    let objective = publisher.objective.clone();
    let mut incumbent = Incumbent::new(driver, publisher, upper_bound, purpose, team);
    let mut cores = Cores::new(driver, &objective, purpose);
    // Every other thread leaves the cores to its neighbour.
    let core_bias = worker.map_or(1.0, |worker| if worker.index % 2 == 0 { TEAM_CORE_BIAS } else { 0.0 });

    let mut length = driver.problem.tuning.first_turn as f64;
    let mut round = || -> Turn {
        let ticks = |share: f64| if strategy == Strategy::Auto { (length * share) as u64 + 1 } else { u64::MAX };
        if strategy == Strategy::Cores || strategy == Strategy::Auto && core_bias > 0.0 {
            let share = core_bias * cores.share(&incumbent);
            cores.take_turn(driver, &mut incumbent, ticks(share))?;
        }
        if strategy != Strategy::Cores {
            if incumbent.model().is_none() {
                reset_objective_phases(driver, &objective);
            }
            cores.bound_reformulation(driver, &mut incumbent.upper_bound);
            descend(driver, &mut incumbent, ticks(1.0))?;
        }
        if strategy == Strategy::Auto {
            neighbourhoods.take_turn(driver, &mut incumbent, ticks(neighbourhoods.share()))?;
        }
        length *= GROWTH;
        Ok(())
    };
    let stop = loop {
        if let Err(stop) = round() {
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
            cores.finish(driver, &mut incumbent.upper_bound);
            Ok(Ending::Optimum(costs, incumbent.upper_bound))
        }
    }
}

/// Cores leave the phases at paying nothing, which may be just what keeps a first model out of reach.
fn reset_objective_phases(driver: &mut Driver, objective: &[Sum]) {
    objective.iter().flat_map(|sum| &sum.terms).for_each(|term| driver.engine().set_phase(!term.0.var().positive()));
}

fn descend(driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
    let end = driver.ticks().saturating_add(ticks);
    driver.enter(&[incumbent.upper_bound.guard]);
    incumbent.guide(driver);
    loop {
        match incumbent.solve(driver, end, u64::MAX)? {
            Outcome::Model => {}
            Outcome::Refuted => return Err(Stop::Proven),
            Outcome::Paused => return Ok(()),
        }
    }
}
