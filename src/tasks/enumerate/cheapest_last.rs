//! Scripts take the last model for the best, so among models of mixed costs the cheapest is held back until the end.

use crate::compile::Mapping;
use crate::runtime::{ModelKind, Projection, Publisher, StoredModel};

#[derive(Default)]
pub(super) struct CheapestLast {
    cheapest: Option<StoredModel>,
}

impl CheapestLast {
    pub fn is_cheapest(&self, costs: &[i64]) -> bool {
        !costs.is_empty() && self.cheapest.as_ref().is_none_or(|cheapest| *costs < *cheapest.costs)
    }

    pub fn report(&mut self, publisher: &mut Publisher, mapping: &Mapping, model: StoredModel) {
        let is_held = !publisher.options.reports_at_once && self.is_cheapest(&model.costs);
        if let Some(due) = if is_held { self.cheapest.replace(model) } else { Some(model) } {
            publisher.publish_stored(mapping, &due, ModelKind::Plain);
        }
    }

    pub fn close(&mut self, publisher: &mut Publisher, mapping: &Mapping, is_exhausted: bool) {
        let Some(cheapest) = self.cheapest.take() else { return };
        publisher.publish_stored(mapping, &cheapest, ModelKind::Plain);
        // Under projection, a cheaper model may hide behind one that was reported.
        if is_exhausted && publisher.options.projection == Projection::None {
            publisher.observer.optimum(&cheapest.costs);
        }
    }
}
