//! Lists models, on one thread or on several.

mod cheapest_last;
mod path;
mod stealing;

use self::cheapest_last::CheapestLast;
pub(crate) use self::path::Enumerator;
pub(super) use self::stealing::{WorkQueue, enumerate_together};
use crate::engine::{Lit, Outcome};
use crate::runtime::{Driver, ModelKind, Publisher, TaskError};

/// Returns whether all models were reported.
pub(super) fn enumerate(
    driver: &mut Driver,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
    kind: ModelKind,
) -> Result<bool, TaskError> {
    driver.enter(&[]);
    let mut enumerator = Enumerator::new(driver, projection);
    let mut cheapest_last = CheapestLast::default();
    let has_mixed_costs = !publisher.objective.is_empty() && kind == ModelKind::Plain;
    let is_exhausted = loop {
        match enumerator.next(driver) {
            Outcome::Model => publisher.inspect(&mut driver.problem)?,
            outcome => break outcome == Outcome::Refuted,
        }
        if has_mixed_costs && cheapest_last.is_cheapest(&publisher.costs) {
            let kept = publisher.keep(&mut driver.problem);
            cheapest_last.report(publisher, &driver.problem.mapping, kept);
        } else {
            publisher.publish(&mut driver.problem, kind);
        }
        if publisher.count_down() {
            break enumerator.is_at_last_model(driver.engine());
        }
    };
    cheapest_last.close(publisher, &driver.problem.mapping, is_exhausted);
    Ok(is_exhausted)
}
