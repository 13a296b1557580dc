//! What is left of the edges: which ends of open arcs reach which by present ones.
//!
//! An open arc whose tail reaches its head already can close no cycle. It is *idle*, and constrains nothing.

use super::closure::{Closure, Pair};
use crate::engine::{Lit, Trail};
use crate::propagators::Arc;
use crate::support::Lists;

pub(super) struct Reachability {
    /// The ends and the literal of each arc.
    pub arcs: Vec<(Pair, Lit)>,
    present_with: Lists<Lit, Pair>,
    /// For each node, the other end and the literal of the arcs into it and out of it, by that end.
    entering: Lists<usize, (u32, Lit)>,
    leaving: Lists<usize, (u32, Lit)>,
    closure: Closure,
    /// Whether it has to find cycles, as no propagator does.
    pub is_checking: bool,
}

impl Reachability {
    pub fn new(arcs: &[Arc], vars: usize) -> Self {
        let index = |node| usize::from(node) as u32;
        let mut arcs: Vec<_> = arcs.iter().map(|arc| ((index(arc.from), index(arc.to)), arc.lit)).collect();
        arcs.sort_unstable();
        let nodes = arcs.iter().map(|&((from, to), _)| from.max(to) as usize + 1).max().unwrap_or(0);
        Self {
            present_with: Lists::grouped(2 * vars, || arcs.iter().map(|&(ends, lit)| (lit, ends))),
            entering: Lists::grouped(nodes, || arcs.iter().map(|&((from, to), lit)| (to as usize, (from, lit)))),
            leaving: Lists::grouped(nodes, || arcs.iter().map(|&((from, to), lit)| (from as usize, (to, lit)))),
            closure: Closure::new(nodes),
            is_checking: false,
            arcs,
        }
    }

    pub fn node_count(&self) -> usize {
        self.leaving.len()
    }

    /// The literals of the arcs with these ends.
    #[inline]
    pub fn between(&self, (from, to): Pair) -> impl Iterator<Item = Lit> {
        let arcs = &self.leaving[from as usize];
        arcs[arcs.partition_point(|arc| arc.0 < to)..].iter().take_while(move |arc| arc.0 == to).map(|arc| arc.1)
    }

    /// Works out the pairs after the new `lits`, needless ones included. False if they are more than `limit`, or if it
    /// finds a cycle.
    pub fn advance(
        &mut self,
        before: &[Pair],
        lits: &[Lit],
        trail: &Trail,
        limit: usize,
        after: &mut Vec<Pair>,
    ) -> bool {
        after.extend_from_slice(before);
        let present = lits.iter().flat_map(|&lit| &self.present_with[lit]);
        after.extend(present.filter(|ends| before.binary_search(ends).is_err()));
        let is_source = |node: u32| {
            let (entering, leaving) = (&self.entering[node as usize], &self.leaving[node as usize]);
            let is_new = |lit| trail.is_true(lit) && trail.level_of(lit) == trail.level();
            entering.iter().chain(leaving).any(|arc| trail.is_open(arc.1))
                || self.is_checking && leaving.iter().any(|arc| is_new(arc.1))
        };
        after.len() == before.len() || self.closure.close(after, limit, is_source) && !self.closure.has_cycle
    }

    /// Whether a path between the two could lie on a cycle with arcs that are `ours` and not idle.
    #[inline]
    pub fn links_arcs(&self, pairs: &[Pair], (from, to): Pair, is_ours: impl Fn(Lit) -> bool) -> bool {
        let is_live = |lit, ends| is_ours(lit) && pairs.binary_search(&ends).is_err();
        self.entering[from as usize].iter().rev().any(|&(tail, lit)| is_live(lit, (tail, from)))
            && self.leaving[to as usize].iter().rev().any(|&(head, lit)| is_live(lit, (to, head)))
    }
}
