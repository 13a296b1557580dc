//! Hands the arcs that could lie on a cycle to the acyclicity propagator.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Lit};
use crate::program::Program;
use crate::propagators::{Acyclicity, Arc, Node};
use crate::support::{Lists, strong_components};

/// `conditions` has the literal of each edge statement.
pub(super) fn add_graph(engine: &mut Engine, program: &Program, conditions: &[Lit]) {
    let mut nodes = FxHashMap::default();
    let mut node = |number: u32| {
        let next = Node::from(nodes.len());
        *nodes.entry(number).or_insert(next)
    };
    let mut arcs = Vec::new();
    for (edge, &lit) in program.edges.iter().zip(conditions) {
        if edge.from == edge.to {
            engine.add_clause(&[!lit]);
        } else if !engine.trail().is_false(lit) {
            arcs.push(Arc { from: node(edge.from), to: node(edge.to), lit });
        }
    }
    let components = strong_components(&Lists::grouped(nodes.len(), || arcs.iter().map(|arc| (arc.from, arc.to))));
    arcs.retain(|arc| components[arc.from] == components[arc.to]);
    // Decisions make variables false at first. They should not bring in arcs against the first order of the nodes.
    arcs.iter().filter(|arc| !arc.lit.is_positive() && arc.from > arc.to).for_each(|arc| engine.set_phase(!arc.lit));
    if !arcs.is_empty() {
        engine.add_propagator(|setup| Acyclicity::new(setup, nodes.len(), arcs));
    }
}
