//! Minimum cuts between a source and one node after another, by augmenting paths.

use crate::support::Lists;

const LEAST_CAPACITY: f64 = 1e-7;

/// Arcs come in pairs, so `arc ^ 1` is the reverse of `arc`.
pub(super) struct Network {
    tails: Vec<usize>,
    capacities: Vec<f64>,
    residuals: Vec<f64>,
    incoming: Lists<usize, usize>,
    /// The source, and the nodes that have been sinks. A cut around one of those is found already, or is not violated.
    is_source: Vec<bool>,
    /// For each node that the search from the sink has reached, the arc by which it leads there.
    exits: Vec<Option<usize>>,
}

impl Network {
    /// An arc without a tail comes from the source.
    pub fn new(nodes: usize, arcs: impl Iterator<Item = (Option<usize>, usize, f64)>) -> Self {
        let (mut tails, mut capacities) = (Vec::new(), Vec::new());
        for (tail, head, capacity) in arcs {
            tails.extend([tail.unwrap_or(nodes), head]);
            capacities.extend([capacity, 0.0]);
        }
        Self {
            incoming: Lists::grouped(nodes + 1, || (0..tails.len()).map(|arc| (tails[arc ^ 1], arc))),
            is_source: (0..=nodes).map(|node| node == nodes).collect(),
            exits: vec![None; nodes + 1],
            residuals: capacities.clone(),
            tails,
            capacities,
        }
    }

    /// The smallest set around `sink` into which less than `demand` can flow. Demands must not rise from call to call.
    pub fn cut_off(&mut self, sink: usize, mut demand: f64, work: &mut usize) -> Option<Vec<usize>> {
        let (mut changed, mut reached) = (Vec::new(), Vec::new());
        while demand > LEAST_CAPACITY
            && let Some(source) = self.search(sink, &mut reached, work)
        {
            let next =
                |&arc: &usize| Some(self.tails[arc ^ 1]).filter(|&node| node != sink).and_then(|node| self.exits[node]);
            let start = changed.len();
            changed.extend(std::iter::successors(self.exits[source], next));
            let flow = changed[start..].iter().fold(demand, |flow, &arc| flow.min(self.residuals[arc]));
            for &arc in &changed[start..] {
                self.residuals[arc] -= flow;
                self.residuals[arc ^ 1] += flow;
            }
            demand -= flow;
            reached.drain(..).for_each(|node| self.exits[node] = None);
        }
        changed.into_iter().flat_map(|arc| [arc, arc ^ 1]).for_each(|arc| self.residuals[arc] = self.capacities[arc]);
        reached.iter().for_each(|&node| self.exits[node] = None);
        self.is_source[sink] = true;
        (demand > LEAST_CAPACITY).then_some(reached)
    }

    /// Searches backwards for a source. `reached` gets the nodes on the way.
    fn search(&mut self, sink: usize, reached: &mut Vec<usize>, work: &mut usize) -> Option<usize> {
        reached.push(sink);
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            *work += 2 + 2 * self.incoming[node].len();
            for &arc in self.incoming[node].iter().filter(|&&arc| self.residuals[arc] > LEAST_CAPACITY) {
                let tail = self.tails[arc];
                if tail != sink && self.exits[tail].is_none() {
                    self.exits[tail] = Some(arc);
                    reached.push(tail);
                    if self.is_source[tail] {
                        return Some(tail);
                    }
                }
            }
        }
        None
    }
}
