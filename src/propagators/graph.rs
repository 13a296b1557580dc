//! A directed graph whose arcs are switched on and off in stack order.

use crate::engine::Lit;
use crate::support::{IndexVec, Lists, index_type};

index_type!(pub(crate) Node);
index_type!(pub(super) ArcId);

/// An arc that is present while its literal is true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub from: Node,
    pub to: Node,
    pub lit: Lit,
    /// The index of its statement, for proofs.
    pub edge: u32,
}

/// An arc as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub other: Node,
    pub lit: Lit,
    pub arc: ArcId,
}

/// The arcs at each node, in one direction.
pub(super) struct Adjacency {
    pub possible: Lists<Node, Link>,
    /// The present arcs of a node are `present[start..end]`.
    spans: IndexVec<Node, (u32, u32)>,
    present: Vec<Link>,
}

impl Adjacency {
    fn new(nodes: usize, arcs: &IndexVec<ArcId, Arc>, ends: impl Fn(&Arc) -> (Node, Node)) -> Self {
        let link = |(id, arc): (ArcId, &Arc)| (ends(arc).0, Link { other: ends(arc).1, lit: arc.lit, arc: id });
        let possible = Lists::grouped(nodes, || arcs.iter_enumerated().map(link));
        let starts = possible.iter().scan(0, |next, links| Some(std::mem::replace(next, *next + links.len() as u32)));
        Self {
            spans: starts.map(|start| (start, start)).collect(),
            possible,
            present: vec![Link::default(); arcs.len()],
        }
    }

    /// The present arcs of a node, oldest first.
    #[inline]
    pub fn present(&self, node: Node) -> &[Link] {
        let (start, end) = self.spans[node];
        &self.present[start as usize..end as usize]
    }

    #[inline]
    fn push(&mut self, node: Node, link: Link) {
        let end = &mut self.spans[node].1;
        self.present[*end as usize] = link;
        *end += 1;
    }
}

pub(super) struct Graph {
    pub arcs: IndexVec<ArcId, Arc>,
    pub outgoing: Adjacency,
    pub incoming: Adjacency,
}

impl Graph {
    pub fn new(nodes: usize, arcs: Vec<Arc>) -> Self {
        let arcs = arcs.into();
        let outgoing = Adjacency::new(nodes, &arcs, |arc| (arc.from, arc.to));
        let incoming = Adjacency::new(nodes, &arcs, |arc| (arc.to, arc.from));
        Self { arcs, outgoing, incoming }
    }

    #[inline]
    pub fn switch_on(&mut self, arc: ArcId) {
        let Arc { from, to, lit, .. } = self.arcs[arc];
        self.outgoing.push(from, Link { other: to, lit, arc });
        self.incoming.push(to, Link { other: from, lit, arc });
    }

    /// `arc` must be the latest of the present arcs.
    #[inline]
    pub fn switch_off(&mut self, arc: ArcId) {
        let Arc { from, to, .. } = self.arcs[arc];
        self.outgoing.spans[from].1 -= 1;
        self.incoming.spans[to].1 -= 1;
    }

    /// Whether arcs with true literals lead from the head of `arc` back to its tail.
    #[cfg(debug_assertions)]
    pub fn closes_cycle(&self, arc: &Arc, is_true: impl Fn(Lit) -> bool) -> bool {
        let (mut reached, mut next) = (Visited::new(self.outgoing.spans.len()), 0);
        reached.start_at(arc.to);
        while let Some(&node) = reached.nodes.get(next) {
            next += 1;
            self.outgoing.possible[node]
                .iter()
                .filter(|link| is_true(link.lit))
                .for_each(|link| _ = reached.insert(link.other));
        }
        reached.contains(arc.from)
    }
}

/// The nodes that a search has reached, in order. Starting over takes constant time.
pub(super) struct Visited {
    stamps: IndexVec<Node, u64>,
    clock: u64,
    pub nodes: Vec<Node>,
}

impl Visited {
    pub fn new(nodes: usize) -> Self {
        Self { stamps: vec![0; nodes].into(), clock: 0, nodes: Vec::new() }
    }

    #[inline]
    pub fn start_at(&mut self, node: Node) {
        self.clock += 1;
        self.nodes.clear();
        self.insert(node);
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.stamps[node] == self.clock
    }

    /// Returns whether the node is new.
    #[inline]
    pub fn insert(&mut self, node: Node) -> bool {
        let is_new = std::mem::replace(&mut self.stamps[node], self.clock) != self.clock;
        if is_new {
            self.nodes.push(node);
        }
        is_new
    }
}
