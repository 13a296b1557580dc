//! Longest paths in a graph with weights of either sign.

use std::collections::VecDeque;

use super::Lists;

/// The value of a node that no path reaches.
pub(crate) const UNREACHED: i64 = i64::MIN;

/// A rank for each node, so that an edge leads to a higher one unless it closes a cycle of a depth-first search.
pub(crate) fn topological_ranks<I: Iterator<Item = (u32, u32)>>(nodes: usize, edges: impl Fn() -> I) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    let predecessors = Lists::grouped(nodes, || edges().map(|(from, to)| (to as usize, from as usize)));
    let (mut ranks, mut next, mut stack) = (vec![UNSEEN; nodes], 0, Vec::new());
    for root in 0..nodes {
        let mut entered = Some(root).filter(|&root| ranks[root] == UNSEEN);
        loop {
            if let Some(node) = entered {
                ranks[node] = 0;
                stack.push((node, predecessors[node].iter()));
            }
            let Some((node, rest)) = stack.last_mut() else { break };
            entered = rest.copied().find(|&earlier: &usize| ranks[earlier] == UNSEEN);
            if entered.is_none() {
                (ranks[*node], next) = (next, next + 1);
                stack.pop();
            }
        }
    }
    ranks
}

/// Where each node's chain of successors ends. A cycle ends at one of its nodes.
pub(crate) fn chain_ends(nodes: usize, successor: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let (mut ends, mut chain) = (vec![None; nodes], Vec::new());
    for mut node in 0..nodes {
        let end = loop {
            if let Some(end) = ends[node] {
                break end;
            }
            ends[node] = Some(node);
            chain.push(node);
            match successor(node) {
                Some(next) => node = next,
                None => break node,
            }
        };
        chain.drain(..).for_each(|node| ends[node] = Some(end));
    }
    ends.into_iter().flatten().collect()
}

/// Raises the values as little as it takes to make each arc's head at least its tail plus its weight. False if a cycle
/// of positive weight makes that impossible.
pub(crate) fn raise_along_arcs(values: &mut [i64], arcs: &[(u32, u32, i64)]) -> bool {
    let outgoing =
        Lists::grouped(values.len(), || arcs.iter().map(|&(from, to, weight)| (from as usize, (to, weight))));
    // Arcs that push their heads forward mostly form no cycle. In their order, one pass does nearly all the work.
    let ranks = topological_ranks(values.len(), || arcs.iter().filter(|arc| arc.2 >= 0).map(|arc| (arc.0, arc.1)));
    let mut order = Vec::from_iter(0..values.len());
    order.sort_unstable_by_key(|&node| ranks[node]);
    let (mut queue, mut is_queued) = (VecDeque::from(order), vec![true; values.len()]);
    let mut path_lengths = vec![0; values.len()];
    while let Some(node) = queue.pop_front() {
        is_queued[node] = false;
        for &(to, weight) in if values[node] == UNREACHED { &[] } else { &outgoing[node] } {
            let (to, value) = (to as usize, values[node].saturating_add(weight));
            if value > values[to] {
                (values[to], path_lengths[to]) = (value, path_lengths[node] + 1);
                if path_lengths[to] >= values.len() || value == i64::MAX {
                    return false;
                }
                queue.extend((!std::mem::replace(&mut is_queued[to], true)).then_some(to));
            }
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_rise_along_paths_and_a_positive_cycle_fails() {
        let (mut values, mut arcs) = ([0, UNREACHED, UNREACHED, UNREACHED], vec![(1, 2, -2), (0, 1, 5), (2, 1, 2)]);
        assert!(raise_along_arcs(&mut values, &arcs));
        assert_eq!(values, [0, 5, 3, UNREACHED]);
        arcs.push((2, 0, -2));
        assert!(!raise_along_arcs(&mut values, &arcs));
    }
}
