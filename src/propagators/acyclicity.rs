//! Keeps the present arcs acyclic.
//!
//! An incremental [`Order`] finds every cycle. Around each new arc, a bounded search also forbids the arcs that would
//! close one; the bound only limits how early a cycle is seen. Reasons are shortest paths, found when first asked for.

use std::ops::Range;

use super::Justification;
use super::graph::{Adjacency, Arc, ArcId, Graph, Link, Node, Visited};
use super::order::Order;
use crate::engine::{
    AnyJustification, Conflict, Context, Effort, ExplainContext, Level, Lit, Propagator, Setup, Trail,
};
use crate::support::{IndexVec, filled, narrow};
use crate::tuning;

/// Its events and tokens are the indices of arcs.
pub(crate) struct Acyclicity {
    tuning: tuning::Acyclicity,
    graph: Graph,
    order: Order,
    history: Vec<(Level, ArcId)>,
    descendants: Visited,
    ancestors: Visited,
    /// The link back from each node that a path search has reached.
    parents: IndexVec<Node, Link>,
    reasons: Reasons,
    /// The arcs passed since the last explanation.
    idle_work: usize,
    /// Whether the search for arcs to forbid ignores the horizon above the root.
    pub is_complete: bool,
}

/// The paths that have explained arcs. A backtrack may break a path, but that path is not read again: its arc has to be
/// forbidden anew first, which drops it.
struct Reasons {
    /// Each arc's path in `links`. The range is empty if the arc has none.
    spans: IndexVec<ArcId, Range<u32>>,
    links: Vec<Link>,
}

impl Reasons {
    fn get(&self, arc: ArcId) -> &[Link] {
        &self.links[self.spans[arc].start as usize..self.spans[arc].end as usize]
    }

    fn set(&mut self, arc: ArcId, path: impl Iterator<Item = Link>, most_kept: usize) {
        if self.links.len() > self.spans.len().max(most_kept) {
            self.links.clear();
            self.spans.fill(0..0);
        }
        let start = narrow(self.links.len());
        self.links.extend(path);
        self.spans[arc] = start..narrow(self.links.len());
    }

    fn forbid(&mut self, context: &mut Context, arc: ArcId, lit: Lit) -> Result<(), Conflict> {
        self.spans[arc] = 0..0;
        context.stats().forbidden_arcs += 1;
        context.imply_lazily(!lit, usize::from(arc) as u32)
    }
}

impl Acyclicity {
    /// No arc may be a self loop.
    pub fn new(setup: &mut Setup, nodes: usize, arcs: Vec<Arc>) -> Self {
        (0..).zip(&arcs).for_each(|(event, arc)| setup.subscribe(arc.lit, event));
        Self {
            reasons: Reasons { spans: filled(0..0, arcs.len()), links: Vec::new() },
            graph: Graph::new(nodes, arcs),
            order: Order::new(nodes, setup.tuning.acyclicity),
            tuning: setup.tuning.acyclicity,
            history: Vec::new(),
            descendants: Visited::new(nodes),
            ancestors: Visited::new(nodes),
            parents: filled(Link::default(), nodes),
            idle_work: 0,
            is_complete: false,
        }
    }

    /// Starts over with other arcs.
    pub fn replace(&mut self, setup: &mut Setup, nodes: usize, arcs: Vec<Arc>) {
        setup.unsubscribe(self.graph.arcs.iter().map(|arc| arc.lit));
        *self = Self::new(setup, nodes, arcs);
    }

    pub fn arcs(&self) -> &[Arc] {
        &self.graph.arcs.raw
    }

    /// Searches breadth first from the arc's head back to its tail, over the arcs before the trail's position `end` and
    /// among the nodes that the order puts between them.
    fn find_path(&mut self, arc: ArcId, end: usize, trail: &Trail) {
        let Self { graph, order, descendants: visited, parents, .. } = self;
        let Arc { from: goal, to: start, .. } = graph.arcs[arc];
        visited.start_at(start);
        let mut next = 0;
        while !visited.contains(goal) {
            let node = visited.nodes[next];
            next += 1;
            for link in graph.outgoing.present(node) {
                let may_lead_there = link.other == goal || order.precedes(link.other, goal);
                if may_lead_there && trail.position(link.lit) < end && visited.insert(link.other) {
                    parents[link.other] = Link { other: node, ..*link };
                }
            }
        }
        let earlier = |link: &Link| (link.other != start).then(|| parents[link.other]);
        self.reasons.set(arc, std::iter::successors(Some(parents[goal]), earlier), self.tuning.kept_arcs);
    }

    /// Forbids the open arcs from what `arc` leads to, back to what leads to it.
    fn forbid_closing_arcs(&mut self, context: &mut Context, arc: ArcId) -> Result<(), Conflict> {
        let Self { graph, descendants, ancestors, .. } = self;
        let Arc { from, to, .. } = graph.arcs[arc];
        let horizon = match self.idle_work {
            _ if self.is_complete && context.level() > 0 => usize::MAX,
            work if work < self.tuning.idle_work => self.tuning.far_horizon,
            _ => self.tuning.near_horizon,
        };
        let mut work =
            explore(&graph.outgoing, to, horizon, descendants) + explore(&graph.incoming, from, horizon, ancestors);
        let (near, arcs, far) = if descendants.nodes.len() <= ancestors.nodes.len() {
            (&*descendants, &graph.outgoing, &*ancestors)
        } else {
            (&*ancestors, &graph.incoming, &*descendants)
        };
        for &node in &near.nodes {
            work += arcs.possible[node].len();
            for link in &arcs.possible[node] {
                if far.contains(link.other) && context.is_open(link.lit) {
                    self.reasons.forbid(context, link.arc, link.lit)?;
                }
            }
        }
        self.idle_work = self.idle_work.saturating_add(work);
        context.charge(work / 4);
        Ok(())
    }
}

/// Visits what `start` reaches, nearest first, up to the horizon. Returns how many arcs it passed.
fn explore(arcs: &Adjacency, start: Node, horizon: usize, visited: &mut Visited) -> usize {
    visited.start_at(start);
    let (mut next, mut passed) = (0, 0);
    while let Some(&node) = visited.nodes.get(next).filter(|_| passed < horizon) {
        next += 1;
        for link in arcs.present(node).iter().take(horizon) {
            passed += 1;
            visited.insert(link.other);
        }
    }
    passed
}

impl Propagator for Acyclicity {
    fn effort(&self) -> Effort {
        Effort::GraphSearch
    }

    fn name(&self) -> &'static str {
        super::ACYCLICITY
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        for &event in events {
            let arc = ArcId::from(event as usize);
            let Arc { from, to, lit, .. } = self.graph.arcs[arc];
            if !self.order.admit(&self.graph, from, to) {
                return self.reasons.forbid(context, arc, lit);
            }
            self.graph.switch_on(arc);
            self.history.push((context.level(), arc));
        }
        context.charge(events.len() + std::mem::take(&mut self.order.work));
        events.iter().try_for_each(|&event| self.forbid_closing_arcs(context, ArcId::from(event as usize)))
    }

    fn explain(&mut self, lit: Lit, token: u32, context: &ExplainContext, reason: &mut Vec<Lit>) {
        let arc = ArcId::from(token as usize);
        self.idle_work = 0;
        if self.reasons.get(arc).is_empty() {
            self.find_path(arc, context.end_of_reason(lit), context);
        }
        reason.extend(self.reasons.get(arc).iter().map(|link| !link.lit));
    }

    fn justify(&self, token: u32, _: &[Lit]) -> Option<Box<dyn AnyJustification>> {
        let arc = ArcId::from(token as usize);
        let arcs = self.reasons.get(arc).iter().map(|link| link.arc).chain([arc]);
        Some(Box::new(Justification::Cycle(arcs.map(|arc| self.graph.arcs[arc].edge).collect())))
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, arc)) = self.history.pop_if(|entry| entry.0 > level) {
            self.graph.switch_off(arc);
        }
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        let arcs = &self.graph.arcs;
        let present = arcs.iter().filter(|arc| trail.is_true(arc.lit));
        assert_eq!(present.clone().count(), self.history.len());
        assert!({ present }.all(|arc| self.order.precedes(arc.from, arc.to)));
        if arcs.len() <= self.tuning.near_horizon.min(self.tuning.far_horizon) {
            let mut open = arcs.iter().filter(|arc| trail.is_open(arc.lit));
            assert!(!open.any(|arc| self.graph.closes_cycle(arc, |lit| trail.is_true(lit))));
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let is_true = |lit: Lit| assignment.is_false(!lit);
        self.graph.arcs.iter().any(|arc| is_true(arc.lit) && self.graph.closes_cycle(arc, is_true))
    }
}
