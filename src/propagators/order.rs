//! A topological order of the present arcs, repaired as arcs come. Removing an arc never invalidates it.
//!
//! Nodes have sparse labels that rise along every arc. An arc that points down can be mended from either end: raise
//! its head and what follows, or lower its tail and what precedes. Both searches run in lockstep and the first to
//! finish is applied, so the cost follows the smaller side. If one meets the other end, the arc closes a cycle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Adjacency, Graph, Node, Visited};
use crate::support::IndexVec;
use crate::tuning;

pub(super) struct Order {
    labels: IndexVec<Node, i64>,
    /// The distance between labels where there is room. Wider gaps make repairs smaller.
    spacing: i64,
    /// Labels drift outwards. Beyond this they are assigned anew, long before they could overflow.
    drift_limit: i64,
    raising: Repair,
    lowering: Repair,
    pub work: usize,
}

enum Progress {
    Searching,
    Done,
    Cycle,
}

impl Order {
    pub fn new(nodes: usize, tuning: tuning::Acyclicity) -> Self {
        let (spacing, drift_limit) = (1 << tuning.spacing_bits, 1 << tuning.drift_bits);
        let labels = (0..nodes as i64).map(|rank| rank * spacing).collect();
        Self { labels, spacing, drift_limit, raising: Repair::new(nodes, 1), lowering: Repair::new(nodes, -1), work: 0 }
    }

    /// Whether a path from `from` to `to` is compatible with the order.
    #[inline]
    pub fn precedes(&self, from: Node, to: Node) -> bool {
        self.labels[from] < self.labels[to]
    }

    /// Makes room for an arc that is not in `graph` yet. False if it would close a cycle.
    #[inline]
    pub fn admit(&mut self, graph: &Graph, from: Node, to: Node) -> bool {
        self.precedes(from, to) || self.repair(graph, from, to)
    }

    fn repair(&mut self, graph: &Graph, from: Node, to: Node) -> bool {
        self.raising.start(&self.labels, to, from);
        self.lowering.start(&self.labels, from, to);
        let is_acyclic = loop {
            let (repair, arcs) = if self.raising.work <= self.lowering.work {
                (&mut self.raising, &graph.outgoing)
            } else {
                (&mut self.lowering, &graph.incoming)
            };
            match repair.step(&mut self.labels, arcs, self.spacing) {
                Progress::Searching => {}
                Progress::Done => break true,
                Progress::Cycle => break false,
            }
        };
        self.work += self.raising.work + self.lowering.work;
        if self.labels[from].abs().max(self.labels[to].abs()) > self.drift_limit {
            self.relabel();
        }
        is_acyclic
    }

    #[cold]
    fn relabel(&mut self) {
        let mut nodes: Vec<Node> = self.labels.keys().collect();
        nodes.sort_by_key(|&node| self.labels[node]);
        (0..).zip(nodes).for_each(|(rank, node)| self.labels[node] = rank * self.spacing);
    }
}

/// Moves a node, and whatever is in the way, past a fixed one. A *height* is a label times `direction`.
struct Repair {
    direction: i64,
    fixed: Node,
    frontier: BinaryHeap<Reverse<(i64, Node)>>,
    seen: Visited,
    /// The nodes to move. They are in topological order, since they leave the frontier lowest first.
    moving: Vec<Node>,
    work: usize,
}

impl Repair {
    fn new(nodes: usize, direction: i64) -> Self {
        Self {
            direction,
            fixed: Node::default(),
            frontier: BinaryHeap::new(),
            seen: Visited::new(nodes),
            moving: Vec::new(),
            work: 0,
        }
    }

    fn start(&mut self, labels: &IndexVec<Node, i64>, moving: Node, fixed: Node) {
        (self.fixed, self.work) = (fixed, 0);
        self.moving.clear();
        self.frontier.clear();
        self.frontier.push(Reverse((self.direction * labels[moving], moving)));
        self.seen.start_at(moving);
    }

    fn step(&mut self, labels: &mut IndexVec<Node, i64>, arcs: &Adjacency, widest: i64) -> Progress {
        let floor = self.direction * labels[self.fixed];
        let slots = self.moving.len() as i64 + 1;
        let gap = self.frontier.peek().map_or(slots * widest, |&Reverse((height, _))| height - floor);
        // A gap must grow with the square of what goes into it, or the next repairs would crowd the same spot.
        if gap >= slots * slots.min(widest) {
            let spacing = (gap / slots).min(widest);
            for (slot, &node) in (1..).zip(&self.moving) {
                labels[node] = self.direction * (floor + slot * spacing).max(self.direction * labels[node]);
            }
            return Progress::Done;
        }
        let Some(Reverse((_, node))) = self.frontier.pop() else { unreachable!("an empty frontier leaves a wide gap") };
        self.moving.push(node);
        self.work += 1 + arcs.present(node).len();
        for link in arcs.present(node) {
            if link.other == self.fixed {
                return Progress::Cycle;
            }
            if self.seen.insert(link.other) {
                self.frontier.push(Reverse((self.direction * labels[link.other], link.other)));
            }
        }
        Progress::Searching
    }
}
