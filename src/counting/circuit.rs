//! The trace of a count, as a decision-DNNF: a node is the sum of its branches, and a branch is the product of its
//! literals and of nodes over other variables. Each node comes after those that it refers to.

use bigdecimal::num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Weight, Weights};
use crate::engine::Lit;
use crate::support::{IndexVec, Lists, filled, index_type};

index_type!(pub(crate) NodeId);
index_type!(pub(crate) BranchId);

#[derive(Clone, Copy)]
struct Node {
    first: BranchId,
    second: Option<BranchId>,
    /// The first 64 bits of the first branch's share.
    threshold: u64,
}

/// No branch has the weight 0.
#[derive(Default)]
pub(crate) struct Circuit {
    nodes: IndexVec<NodeId, Node>,
    totals: IndexVec<NodeId, Weight>,
    lits: Lists<BranchId, Lit>,
    children: Lists<BranchId, NodeId>,
}

/// The next 64 bits of `part / whole`, which is below 1, and what is left of the part.
fn next_bits(part: &BigUint, whole: &BigUint) -> (u64, BigUint) {
    let shifted: BigUint = part << 64;
    let bits = u64::try_from(&shifted / whole).expect("the part is less than the whole");
    (bits, shifted - whole * bits)
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.lits.items().len() + 32 * self.nodes.len()
    }

    pub fn branch(&mut self, lits: impl Iterator<Item = Lit>, children: &[NodeId]) -> BranchId {
        self.children.push(children.iter().copied());
        self.lits.push(lits)
    }

    /// Adds a node. A `second` branch comes paired with the weight of the first branch.
    pub fn node(&mut self, total: &Weight, first: BranchId, second: Option<(BranchId, &Weight)>) -> NodeId {
        let threshold = second.map_or(0, |(_, weight)| {
            let [part, whole] = weight.ratio(total);
            next_bits(&part, &whole).0
        });
        self.totals.push(total.clone());
        self.nodes.push_and_get_key(Node { first, second: second.map(|second| second.0), threshold })
    }

    /// The union of two nodes that have the same variables and no model in common.
    pub fn either(&mut self, first: NodeId, second: NodeId) -> NodeId {
        let (weight, mut total) = (self.totals[first].clone(), self.totals[second].clone());
        total += &weight;
        let [first, second] = [first, second].map(|node| self.branch([].into_iter(), &[node]));
        self.node(&total, first, Some((second, &weight)))
    }

    fn root(&self) -> NodeId {
        self.nodes.last_key().expect("there is a model")
    }

    fn weight(&self, branch: BranchId, weights: &Weights) -> Weight {
        let mut product = weights.product(&self.lits[branch]);
        self.children[branch].iter().for_each(|&child| product.multiply(&self.totals[child]));
        product.value()
    }

    /// Visits the literals of one model. Each is drawn exactly in proportion to its weight, if `random` gives fair
    /// bits.
    pub fn draw(&self, weights: &Weights, mut random: impl FnMut() -> u64, mut visit: impl FnMut(&[Lit])) {
        let mut pending = vec![self.root()];
        while let Some(id) = pending.pop() {
            let Node { first, second, threshold } = self.nodes[id];
            let branch = second.map_or(first, |second| {
                let mut bits = (random(), threshold);
                if bits.0 == bits.1 {
                    let [part, whole] = self.weight(first, weights).ratio(&self.totals[id]);
                    let mut rest = next_bits(&part, &whole).1;
                    while bits.0 == bits.1 {
                        (bits.0, (bits.1, rest)) = (random(), next_bits(&rest, &whole));
                    }
                }
                if bits.0 < bits.1 { first } else { second }
            });
            visit(&self.lits[branch]);
            pending.extend(&self.children[branch]);
        }
    }

    /// For each literal, the weight of the models in which it is true. `None` if `is_stopped` says so.
    pub fn marginals(&self, lits: &[Lit], weights: &Weights, is_stopped: impl Fn() -> bool) -> Option<Vec<Weight>> {
        let mut sums: FxHashMap<Lit, Weight> = lits.iter().map(|&lit| (lit, Weight::default())).collect();
        // The weight of all the ways to complete a model of each node.
        let mut outside: IndexVec<NodeId, Weight> = filled(Weight::default(), self.nodes.len());
        outside[self.root()] = 1.into();
        for (id, node) in self.nodes.iter_enumerated().rev() {
            let around = std::mem::take(&mut outside[id]);
            for branch in [node.first].into_iter().chain(node.second).filter(|_| !around.is_zero()) {
                let mut mass = around.clone();
                mass *= &self.weight(branch, weights);
                self.lits[branch].iter().for_each(|lit| sums.get_mut(lit).into_iter().for_each(|sum| *sum += &mass));
                self.children[branch].iter().for_each(|&child| outside[child] += &mass.without(&self.totals[child]));
            }
            if is_stopped() {
                return None;
            }
        }
        Some(lits.iter().map(|lit| sums[lit].clone()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draw_that_ties_with_the_threshold_reads_on() {
        let (mut circuit, third) = (Circuit::default(), u64::MAX / 3);
        let [first, second] = [(Lit::TRUE, 1), (Lit::FALSE, 2)].map(|(lit, count)| {
            let branch = circuit.branch([lit].into_iter(), &[]);
            circuit.node(&count.into(), branch, None)
        });
        circuit.either(first, second);
        for (last, expected) in [(third - 1, Lit::TRUE), (third + 1, Lit::FALSE)] {
            let (mut bits, mut drawn) = (vec![last, third, third], Vec::new());
            circuit.draw(&Weights::default(), || bits.pop().unwrap(), |lits| drawn.extend_from_slice(lits));
            assert_eq!((drawn, bits), (vec![expected], vec![]));
        }
    }
}
