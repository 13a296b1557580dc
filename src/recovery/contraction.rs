//! Takes the nodes that only pass a path on out of a graph. The same assignments have a cycle before and after.

use crate::engine::Lit;
use crate::support::chain_ends;

/// It is present while its literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub lit: Lit,
}

/// A round takes out whole chains of helpers, and the next one those that were nested in them.
const ROUNDS: usize = 3;

pub(super) fn contract(nodes: usize, edges: &mut Vec<Edge>) {
    for _ in 0..2 * ROUNDS {
        edges.sort_unstable();
        edges.dedup();
        merge_into_successors(nodes, edges);
        edges.iter_mut().for_each(|edge| (edge.from, edge.to) = (edge.to, edge.from));
    }
}

/// Merges nodes with one outgoing edge into its end, where one literal can stand for the way in and the way out.
/// The edges are sorted.
fn merge_into_successors(nodes: usize, edges: &mut Vec<Edge>) {
    let mut exits: Vec<Option<Edge>> = vec![None; nodes];
    for outgoing in edges.chunk_by(|a, b| a.from == b.from) {
        exits[outgoing[0].from] = Some(outgoing[0]).filter(|_| outgoing.len() == 1);
    }
    // A conditional exit comes only at the start of a chain, so that no path gathers two conditions.
    let has_exit = Vec::from_iter(exits.iter().map(Option::is_some));
    for entry in edges.iter() {
        let fits = |exit: &Edge| !has_exit[entry.from] && [Lit::TRUE, exit.lit].contains(&entry.lit);
        exits[entry.to].take_if(|exit| exit.lit != Lit::TRUE && !fits(exit));
    }
    let ends = chain_ends(nodes, |node| exits[node].map(|exit| exit.to));
    edges.retain(|edge| ends[edge.from] == edge.from);
    for edge in edges {
        if let Some(exit) = exits[edge.to].filter(|exit| exit.lit != Lit::TRUE && ends[edge.to] != edge.to) {
            edge.lit = exit.lit;
        }
        edge.to = ends[edge.to];
    }
}
