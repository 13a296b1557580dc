//! The transitive closure of a small relation. It lets a key say who reaches whom, and not by which way.

pub(super) type Pair = (u32, u32);

/// The most pairs of a relation. A higher value admits larger fixed graphs, at more memory and time for each step.
pub(super) const MOST_PAIRS: usize = 1 << 20;

/// Buffers with an entry for each node.
pub(super) struct Closure {
    /// Where the pairs from a node start, if it has any.
    starts: Vec<u32>,
    stamps: Vec<u64>,
    clock: u64,
    given: Vec<Pair>,
    /// Whether a source has reached itself in the last closure.
    pub has_cycle: bool,
}

impl Closure {
    pub fn new(nodes: usize) -> Self {
        Self { starts: vec![0; nodes], stamps: vec![0; nodes], clock: 0, given: Vec::new(), has_cycle: false }
    }

    /// Replaces the pairs by the sorted ones from each source to the other nodes that it reaches. Returns false, with
    /// only some of them, if they are more than `limit`.
    pub fn close(&mut self, pairs: &mut Vec<Pair>, limit: usize, mut is_source: impl FnMut(u32) -> bool) -> bool {
        std::mem::swap(pairs, &mut self.given);
        pairs.clear();
        self.has_cycle = false;
        self.given.sort_unstable();
        (0..self.given.len()).rev().for_each(|index| self.starts[self.given[index].0 as usize] = index as u32);
        for source in self.given.chunk_by(|a, b| a.0 == b.0).map(|chunk| chunk[0].0).filter(|&node| is_source(node)) {
            self.clock += 1;
            self.stamps[source as usize] = self.clock;
            let (first, mut node) = (pairs.len(), Some(source));
            let mut next = first;
            while let Some(from) = node {
                let onward = self.given.get(self.starts[from as usize] as usize..).unwrap_or_default();
                for &(_, to) in onward.iter().take_while(|pair| pair.0 == from) {
                    self.has_cycle |= to == source;
                    if std::mem::replace(&mut self.stamps[to as usize], self.clock) != self.clock {
                        pairs.push((source, to));
                    }
                }
                (node, next) = (pairs.get(next).map(|pair| pair.1), next + 1);
            }
            pairs[first..].sort_unstable();
            if pairs.len() > limit {
                return false;
            }
        }
        true
    }
}
