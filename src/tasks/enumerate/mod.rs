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
use crate::runtime::{Driver, Publisher, Standing, TaskError};

/// Returns whether all models were reported.
pub(super) fn enumerate(
    driver: &mut Driver,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
    standing: Standing,
) -> Result<bool, TaskError> {
    driver.enter(&[]);
    let mut enumerator = Enumerator::new(driver.engine(), projection);
    let mut listing = Listing::default();
    let has_mixed_costs = !publisher.objective.is_empty() && standing == Standing::Plain;
    let is_exhausted = loop {
        match enumerator.next(driver) {
            Outcome::Model => publisher.inspect(&mut driver.problem)?,
            outcome => break outcome == Outcome::Refuted,
        }
        if has_mixed_costs && listing.is_record(&publisher.costs) {
            let kept = publisher.keep(&mut driver.problem);
            listing.report(publisher, &driver.problem.mapping, kept);
        } else {
            publisher.publish(&mut driver.problem, standing);
        }
        if publisher.count_down() {
            break enumerator.is_at_last_model(driver.engine());
        }
    };
    listing.close(publisher, &driver.problem.mapping, is_exhausted);
    Ok(is_exhausted)
}
