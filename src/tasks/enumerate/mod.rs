//! Lists models, on one thread or on several.

mod lazy;
mod listing;
mod path;
mod stealing;

pub(crate) use self::lazy::LazyModels;
use self::listing::Listing;
pub(super) use self::path::Enumerator;
pub(super) use self::stealing::{Pool, enumerate_together};
use crate::engine::{Lit, Outcome};
use crate::runtime::{Publisher, Search, Standing, TaskError};

/// Returns whether all models were reported.
pub(super) fn enumerate(
    search: &mut Search,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
    standing: Standing,
) -> Result<bool, TaskError> {
    search.enter(&[]);
    let mut enumerator = Enumerator::new(search.engine(), projection);
    let mut listing = Listing::default();
    let has_mixed_costs = !publisher.objective.is_empty() && standing == Standing::Plain;
    let is_exhausted = loop {
        match enumerator.next(search) {
            Outcome::Model => publisher.inspect(&mut search.problem)?,
            outcome => break outcome == Outcome::Refuted,
        }
        if has_mixed_costs && listing.is_record(&publisher.costs) {
            let kept = publisher.keep(&mut search.problem);
            listing.report(publisher, &search.problem.mapping, kept);
        } else {
            publisher.publish(&mut search.problem, standing);
        }
        if publisher.count_down() {
            break enumerator.is_at_last_model(search.engine());
        }
    };
    listing.close(publisher, &search.problem.mapping, is_exhausted);
    Ok(is_exhausted)
}
