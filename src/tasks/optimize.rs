//! Model-improving search.

use super::publisher::Publisher;
use super::search::Search;
use super::{Standing, TaskError};
use crate::engine::Outcome;

pub(super) enum Ending {
    Optimum(Vec<i64>),
    NoModel,
    Unfinished,
}

/// Reports ever cheaper models. If `goes_on`, the search is left fit for the models of the least cost.
pub(super) fn optimize(
    search: &mut Search,
    publisher: &mut Publisher,
    goes_on: bool,
    is_silent: bool,
) -> Result<Ending, TaskError> {
    let guard = if goes_on { search.passing_guard() } else { search.lasting_guard() };
    let ceiling = search.add_bound(&publisher.objective, guard);
    search.enter(&[guard]);
    let mut best = None;
    loop {
        match search.solve() {
            Outcome::Paused => return Ok(Ending::Unfinished),
            Outcome::Refuted => break,
            Outcome::Model => publisher.inspect(&mut search.problem)?,
        }
        if !is_silent {
            publisher.publish(&mut search.problem, Standing::Improving);
        }
        let is_good_enough =
            publisher.options.good_enough.as_ref().is_some_and(|good| publisher.costs.iter().take(good.len()).le(good));
        if is_good_enough || !goes_on && publisher.count_down() {
            return Ok(Ending::Unfinished);
        }
        search.engine().propagator(ceiling).below(&publisher.costs);
        best = Some(publisher.costs.clone());
    }
    if goes_on {
        search.retire(guard);
    }
    Ok(best.map_or(Ending::NoModel, Ending::Optimum))
}
