//! Hands the arcs that could lie on a cycle to the acyclicity propagator.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Handle, Lifetime, Lit, PhaseLifetime};
use crate::propagators::{Acyclicity, Arc, Justification, Node};
use crate::support::{Lists, strong_components};

#[derive(Default)]
pub(super) struct EdgeConstraint(Option<Handle<Acyclicity>>);

impl EdgeConstraint {
    /// The arcs that could lie on a cycle.
    pub fn arcs(&self, engine: &mut Engine) -> Vec<Arc> {
        self.0.map_or(Vec::new(), |handle| engine.propagator(handle).arcs().to_vec())
    }

    pub fn complete(&self, engine: &mut Engine) {
        if let Some(handle) = self.0 {
            engine.propagator(handle).is_complete = true;
        }
    }

    /// Replaces the graph by a larger one, since a new edge can put any old one on a cycle.
    pub fn replace(&mut self, engine: &mut Engine, edges: &[(u32, u32)], conditions: &[Lit]) {
        let mut nodes = FxHashMap::default();
        let mut node = |number: u32| {
            let next = Node::from(nodes.len());
            *nodes.entry(number).or_insert(next)
        };
        let mut arcs = Vec::new();
        for (edge, (&(from, to), &lit)) in (0..).zip(edges.iter().zip(conditions)) {
            if from == to {
                engine.justify(Lifetime::Temporary, || Justification::Cycle(vec![edge]));
                engine.add_clause(&[!lit]);
            } else if !engine.trail().is_fixed(!lit) {
                arcs.push(Arc { from: node(from), to: node(to), lit, edge });
            }
        }
        let components = strong_components(&Lists::grouped(nodes.len(), || arcs.iter().map(|arc| (arc.from, arc.to))));
        arcs.retain(|arc| components[arc.from] == components[arc.to]);
        // Decisions make variables false at first. That should not bring in arcs that violate the initial order.
        arcs.iter()
            .filter(|arc| !arc.lit.is_positive() && arc.from > arc.to)
            .for_each(|arc| engine.set_phase(!arc.lit, PhaseLifetime::UntilReplaced));
        match self.0 {
            Some(handle) => engine.configure(handle, |acyclicity, setup| acyclicity.replace(setup, nodes.len(), arcs)),
            None if arcs.is_empty() => {}
            None => self.0 = Some(engine.add_propagator(|setup| Acyclicity::new(setup, nodes.len(), arcs))),
        }
    }
}
