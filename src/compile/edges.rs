//! Hands the arcs that could lie on a cycle to the acyclicity propagator.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Handle, Lifetime, Lit, PhaseLifetime};
use crate::propagators::{Acyclicity, Arc, Justification, Node};
use crate::recovery::Edge;
use crate::support::{Lists, strong_components};

/// The statement of an arc that stands in for a loop.
const RECOVERED: u32 = u32::MAX;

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

    /// Replaces the program's edges by more, since a new edge can put any old one on a cycle.
    pub fn replace(&mut self, engine: &mut Engine, edges: &[(u32, u32)], conditions: &[Lit]) {
        let stated = (0..).zip(edges.iter().zip(conditions)).map(|(edge, (&(from, to), &lit))| Arc {
            from: Node::from(from as usize),
            to: Node::from(to as usize),
            lit,
            edge,
        });
        let recovered = self.arcs(engine).into_iter().filter(|arc| arc.edge == RECOVERED);
        self.load(engine, stated.chain(recovered));
    }

    /// Adds a graph whose nodes are its own.
    pub fn add_recovered(&mut self, engine: &mut Engine, edges: &[Edge]) {
        if edges.is_empty() {
            return;
        }
        engine.stats_mut().recovered_edges += edges.len() as u64;
        let known = self.arcs(engine);
        let first = known.iter().map(|arc| usize::from(arc.from.max(arc.to)) + 1).max().unwrap_or(0);
        let node = |number: usize| Node::from(first + number);
        let new =
            edges.iter().map(|&Edge { from, to, lit }| Arc { from: node(from), to: node(to), lit, edge: RECOVERED });
        self.load(engine, known.into_iter().chain(new));
    }

    fn load(&mut self, engine: &mut Engine, given: impl Iterator<Item = Arc>) {
        let (mut nodes, mut arcs) = (FxHashMap::default(), Vec::new());
        for Arc { from, to, lit, edge } in given {
            if from == to {
                engine.justify(Lifetime::Temporary, || Justification::Cycle(vec![edge]));
                engine.add_clause(&[!lit]);
            } else if !engine.trail().is_fixed(!lit) {
                let [from, to] = [from, to].map(|node| {
                    let next = Node::from(nodes.len());
                    *nodes.entry((node, edge == RECOVERED)).or_insert(next)
                });
                arcs.push(Arc { from, to, lit, edge });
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
