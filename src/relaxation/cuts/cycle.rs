//! Cycle inequalities: some arc of each cycle is absent. A violated one is a cycle shorter than 1, if the length of an
//! arc is how far it is from being present.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::propagators::{Arc, Linear, Node};
use crate::relaxation::point::Point;
use crate::support::{IndexVec, Lists, filled};

/// A length of 1 is this many units. Each arc adds one unit, so among equal cycles the fewest arcs win.
const UNIT: f64 = 10_000.0;
/// Cycles of this length or more cut off too little to be worth a row.
const LONGEST: u32 = 9_500;

/// The arcs of a shortest cycle through each node that has one, within so much work.
pub(super) fn separate(arcs: &[Arc], point: &Point, work: &mut usize, most_work: usize) -> Vec<Vec<Arc>> {
    let length = |arc: &Arc| (point[!arc.lit] * UNIT) as u32 + 1;
    let nodes = arcs.iter().map(|arc| usize::from(arc.from.max(arc.to)) + 1).max().unwrap_or(0);
    let outgoing = Lists::grouped(nodes, || arcs.iter().filter(|arc| length(arc) < LONGEST).map(|arc| (arc.from, arc)));
    *work += 3 * arcs.len();
    let (mut cycles, end) = (Vec::new(), *work + most_work);
    let mut entries: IndexVec<Node, Option<&Arc>> = filled(None, nodes);
    for start in outgoing.keys() {
        let (mut heap, mut reached) = (BinaryHeap::new(), Vec::new());
        let (mut node, mut distance) = (start, 0);
        while *work < end && entries[start].is_none() {
            let onward = outgoing[node].iter().enumerate().filter(|(_, arc)| distance + length(arc) < LONGEST);
            heap.extend(onward.map(|(index, arc)| Reverse((distance + length(arc), node, index))));
            *work += 8 * (1 + outgoing[node].len());
            let mut nearest =
                std::iter::from_fn(|| heap.pop()).map(|Reverse((far, from, index))| (far, outgoing[from][index]));
            let Some((far, arc)) = nearest.find(|(_, arc)| entries[arc.to].is_none()) else { break };
            (entries[arc.to], node, distance) = (Some(arc), arc.to, far);
            reached.push(node);
        }
        if entries[start].is_some() {
            let path = std::iter::successors(entries[start], |arc| entries[arc.from].filter(|_| arc.from != start));
            cycles.push(path.copied().collect());
        }
        reached.into_iter().for_each(|node| entries[node] = None);
    }
    cycles
}

pub(super) fn inequality(cycle: &[Arc]) -> Linear {
    Linear { terms: cycle.iter().map(|arc| (!arc.lit, 1)).collect(), bound: 1 }
}
