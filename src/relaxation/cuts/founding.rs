//! Loop formulas and cluster inequalities, which have one shape: a true node of a set needs a support from outside it.
//!
//! For positive loops the nodes are atoms. For edges they are the graph's, and a support is one way for a node to pick
//! its parents: in an acyclic graph, some node of each set has no parent in it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Network;
use crate::engine::{Lit, Trail};
use crate::propagators::{Arc, Linear, Loops};
use crate::relaxation::implications::Implications;
use crate::relaxation::point::{Columns, EPSILON, Point};
use crate::relaxation::pool::Pool;
use crate::support::{IndexVec, Lists, index_type};

/// The least violation that is worth a cut. A higher value ends the rounds sooner, with a weaker bound.
const LEAST_VIOLATION: f64 = 0.02;

index_type!(pub(super) NodeId);
index_type!(SupportId);

/// A set with too little support from outside, which gives a cut. `head` is one of the nodes.
pub(super) struct WeakSet {
    head: NodeId,
    nodes: Vec<NodeId>,
}

impl WeakSet {
    /// The program's edges within a set of graph nodes; none if some node is entered by none of them.
    pub fn edges(&self, arcs: &[Arc]) -> Vec<u32> {
        let nodes: FxHashSet<usize> = self.nodes.iter().map(|&node| node.into()).collect();
        let inside = arcs.iter().filter(|arc| nodes.contains(&arc.from.into()) && nodes.contains(&arc.to.into()));
        let entered: FxHashSet<_> = inside.clone().map(|arc| arc.to).collect();
        inside.filter(|_| entered.len() == nodes.len()).map(|arc| arc.edge).collect()
    }
}

#[derive(Default)]
pub(in crate::relaxation) struct Founding {
    nodes: IndexVec<NodeId, Lit>,
    /// For loops, each node's atom in the program.
    origins: IndexVec<NodeId, u32>,
    /// Each support's literal and the node that it founds, if all that it needs is founded before.
    supports: IndexVec<SupportId, (Lit, NodeId)>,
    needs: Lists<SupportId, NodeId>,
    rounds: u64,
}

impl Founding {
    /// A weight body counts as needing nothing, which only weakens the cuts.
    pub fn of_loops(loops: &Loops, columns: &mut Columns, trail: &Trail) -> Self {
        let node = |atom| NodeId::from(usize::from(atom));
        let nodes = loops.atoms.iter().map(|&lit| columns.add(lit, trail)).collect();
        let mut founding = Self { nodes, origins: loops.origins.raw.clone().into(), ..Self::default() };
        for (id, &lit) in loops.lits.iter_enumerated().filter(|entry| !trail.is_fixed(!*entry.1)) {
            for &head in &loops.heads[id] {
                founding.supports.push((columns.add(lit, trail), node(head)));
                founding
                    .needs
                    .push(loops.needs[id].iter().filter(|_| loops.bounds[id].is_none()).map(|need| node(need.0)));
            }
        }
        founding
    }

    /// A graph is acyclic exactly when its reverse is, so this takes the direction in which the nodes choose more of
    /// their arcs. A proof knows only that of the program.
    pub fn of_arcs(arcs: &[Arc], pool: &Pool, implications: &Implications, columns: usize, is_proved: bool) -> Self {
        let reversed = Vec::from_iter(arcs.iter().map(|&arc| Arc { from: arc.to, to: arc.from, ..arc }));
        let directions = [Some(&reversed[..]).filter(|_| !is_proved), Some(arcs)].into_iter().flatten();
        let foundings = directions.map(|arcs| Self::of_entries(arcs, pool, implications, columns));
        foundings.max_by_key(|founding| founding.needs.items().len()).expect("one direction is always tried")
    }

    /// A node's supports are the literals of the clause in which most of them imply an arc into the node. One without
    /// such a clause has a single true support, which needs nothing.
    fn of_entries(arcs: &[Arc], pool: &Pool, implications: &Implications, columns: usize) -> Self {
        let node = |node| NodeId::from(usize::from(node));
        let arcs_of = Lists::grouped(2 * columns, || arcs.iter().map(|arc| (arc.lit, (node(arc.from), node(arc.to)))));
        let implied_arcs =
            |lit: Lit| implications.direct[lit].iter().copied().chain([lit]).flat_map(|lit| &arcs_of[lit]);
        let count = arcs.iter().map(|arc| usize::from(arc.from.max(arc.to)) + 1).max().unwrap_or(0);
        let mut choices: IndexVec<NodeId, _> = vec![(0, &[(Lit::TRUE, 1)][..]); count].into();
        for (terms, _) in pool.iter().filter(|row| row.1 == 1) {
            let mut votes = FxHashMap::<NodeId, (usize, Option<Lit>)>::default();
            for &(lit, _) in terms {
                for &(_, to) in implied_arcs(lit) {
                    let (count, last) = votes.entry(to).or_default();
                    *count += usize::from(last.replace(lit) != Some(lit));
                }
            }
            for (to, (count, _)) in votes.into_iter().filter(|(_, votes)| 2 * votes.0 >= terms.len()) {
                if count > choices[to].0 {
                    choices[to] = (count, terms);
                }
            }
        }
        let mut founding = Self { nodes: vec![Lit::TRUE; count].into(), ..Self::default() };
        for (to, &(_, terms)) in choices.iter_enumerated() {
            for &(lit, _) in terms {
                founding.supports.push((lit, to));
                founding.needs.push(implied_arcs(lit).filter(|arc| arc.1 == to).map(|arc| arc.0));
            }
        }
        founding
    }

    pub fn is_empty(&self) -> bool {
        self.needs.items().is_empty()
    }

    pub(super) fn separate(&mut self, point: &Point, work: &mut usize, most_work: usize) -> Vec<WeakSet> {
        self.rounds += 1;
        let mut rng = fastrand::Rng::with_seed(self.rounds);
        let used: Vec<SupportId> = self.supports.keys().filter(|&id| point[self.supports[id].0] > EPSILON).collect();
        *work += self.supports.len();
        let end = *work + most_work;
        let mut sets = self.minimum_cuts(point, &used, &mut rng, work, end);
        if used.iter().any(|&id| self.needs[id].len() > 1) {
            sets.extend(self.shrunk_sets(point, &used, &mut rng, work, end));
        }
        sets
    }

    /// Finds weak sets by minimum cuts. If a support needs several nodes, a random one stands for them all.
    fn minimum_cuts(
        &self,
        point: &Point,
        used: &[SupportId],
        rng: &mut fastrand::Rng,
        work: &mut usize,
        end: usize,
    ) -> Vec<WeakSet> {
        let arcs = used.iter().map(|&id| {
            let (lit, head) = self.supports[id];
            (rng.choice(&self.needs[id]).map(|&need| need.into()), head.into(), point[lit])
        });
        let mut network = Network::new(self.nodes.len(), arcs);
        let mut heads: Vec<NodeId> =
            self.nodes.keys().filter(|&node| point[self.nodes[node]] > LEAST_VIOLATION).collect();
        rng.shuffle(&mut heads);
        heads.sort_by(|&a, &b| point[self.nodes[b]].total_cmp(&point[self.nodes[a]]));
        let mut sets = Vec::new();
        for head in heads {
            if *work < end
                && let Some(nodes) = network.cut_off(head.into(), point[self.nodes[head]] - LEAST_VIOLATION, work)
            {
                sets.push(WeakSet { head, nodes: nodes.into_iter().map(NodeId::from).collect() });
            }
        }
        sets
    }

    /// Starts from all nodes, and keeps dropping the one that leaves the least support from outside.
    fn shrunk_sets(
        &self,
        point: &Point,
        used: &[SupportId],
        rng: &mut fastrand::Rng,
        work: &mut usize,
        end: usize,
    ) -> Vec<WeakSet> {
        let mut sets = Vec::new();
        let mut heads: Vec<NodeId> = self.nodes.keys().filter(|&node| point[self.nodes[node]] > 0.5).collect();
        rng.shuffle(&mut heads);
        for head in heads {
            let mut is_inside: IndexVec<NodeId, bool> = vec![true; self.nodes.len()].into();
            let (mut live, mut smallest) = (used.to_vec(), None);
            while *work < end {
                // How the outside support changes if each node is dropped.
                let (mut outside, mut changes): (f64, IndexVec<NodeId, f64>) =
                    (0.0, vec![0.0; self.nodes.len()].into());
                for &id in &live {
                    let ((lit, node), mut inside) =
                        (self.supports[id], self.needs[id].iter().filter(|&&need| is_inside[need]));
                    match (inside.next(), inside.next()) {
                        (None, _) => (outside, changes[node]) = (outside + point[lit], changes[node] - point[lit]),
                        (Some(&only), None) => changes[only] += point[lit],
                        _ => {}
                    }
                }
                *work += 4 * live.len() + 2 * self.nodes.len();
                let nodes = self.nodes.keys().filter(|&node| is_inside[node]);
                if outside < point[self.nodes[head]] - LEAST_VIOLATION {
                    smallest = Some(nodes.clone().collect());
                }
                let Some(next) = nodes.filter(|&node| node != head).min_by(|&a, &b| changes[a].total_cmp(&changes[b]))
                else {
                    break;
                };
                is_inside[next] = false;
                live.retain(|&id| self.supports[id].1 != next);
            }
            sets.extend(smallest.map(|nodes| WeakSet { head, nodes }));
        }
        sets
    }

    pub(super) fn inequality(&self, set: &WeakSet, work: &mut usize) -> Linear {
        let mut is_inside: IndexVec<NodeId, bool> = vec![false; self.nodes.len()].into();
        set.nodes.iter().for_each(|&node| is_inside[node] = true);
        *work += self.supports.len();
        let is_external =
            |id: SupportId| is_inside[self.supports[id].1] && !self.needs[id].iter().any(|&need| is_inside[need]);
        let external = self.supports.keys().filter(|&id| is_external(id)).map(|id| self.supports[id].0);
        Linear { terms: external.chain([!self.nodes[set.head]]).map(|lit| (lit, 1)).collect(), bound: 1 }
    }

    /// The program's atoms of a set on loops, the head first.
    pub(super) fn atoms(&self, set: &WeakSet) -> Vec<u32> {
        let others = set.nodes.iter().filter(|&&node| node != set.head);
        [&set.head].into_iter().chain(others).map(|&node| self.origins[node]).collect()
    }
}
