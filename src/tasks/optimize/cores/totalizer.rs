//! Totalizers: trees that count true literals in unary, built only as far as their outputs are asked for.
//!
//! Unlike a counting propagator, they give learnt clauses names for partial sums. Inputs that occur in the same cores
//! share a subtree (Ihalainen, Berg and Järvisalo).

use std::collections::BTreeMap;

use crate::engine::{Engine, Lifetime, Lit, ProofId, Prover};
use crate::support::{IndexVec, index_type};

index_type!(pub(super) NodeId);

struct Node {
    children: Option<[NodeId; 2]>,
    inputs: usize,
    /// Entry `i` is true when more than `i` inputs are.
    outputs: Vec<Lit>,
}

pub(super) struct Totalizers {
    nodes: IndexVec<NodeId, Node>,
    /// Whether an output is also false with too few inputs. Only enumeration needs that, and it doubles the clauses.
    is_exact: bool,
}

impl Totalizers {
    pub fn new(is_exact: bool) -> Self {
        Self { nodes: IndexVec::new(), is_exact }
    }

    /// A root for each set of inputs.
    pub fn add(&mut self, sets: &[Vec<Lit>]) -> Vec<NodeId> {
        let mut memberships = BTreeMap::<Lit, Vec<usize>>::new();
        for (index, set) in sets.iter().enumerate() {
            set.iter().for_each(|&lit| memberships.entry(lit).or_default().push(index));
        }
        let mut groups = BTreeMap::<Vec<usize>, Vec<NodeId>>::new();
        for (lit, sets) in memberships {
            let leaf = self.nodes.push_and_get_key(Node { children: None, inputs: 1, outputs: vec![lit] });
            groups.entry(sets).or_default().push(leaf);
        }
        let mut subtrees = vec![Vec::new(); sets.len()];
        for (sets, leaves) in groups {
            let subtree = self.join(&leaves);
            sets.into_iter().for_each(|index| subtrees[index].push(subtree));
        }
        subtrees.iter().map(|subtrees| self.join(subtrees)).collect()
    }

    fn join(&mut self, nodes: &[NodeId]) -> NodeId {
        if let [only] = *nodes {
            return only;
        }
        let children = <[_; 2]>::from(nodes.split_at(nodes.len() / 2)).map(|half| self.join(half));
        let inputs = children.iter().map(|&child| self.nodes[child].inputs).sum();
        self.nodes.push_and_get_key(Node { children: Some(children), inputs, outputs: Vec::new() })
    }

    fn leaves(&self, id: NodeId) -> Vec<Lit> {
        let Node { children, outputs, .. } = &self.nodes[id];
        children.map_or_else(|| outputs.clone(), |children| children.map(|child| self.leaves(child)).concat())
    }

    /// Given that one input is true, proves that the inputs are at least 1 plus the outputs from 2 to `count`.
    pub fn prove_count(&self, prover: &mut dyn Prover, id: NodeId, count: usize) -> ProofId {
        let (inputs, outputs) = (self.leaves(id), &self.nodes[id].outputs);
        let limit =
            |count| (outputs[count - 1], prover.define(outputs[count - 1], &inputs, count, Lifetime::Temporary)[0]);
        let limits: Vec<_> = (2..=count).rev().map(limit).collect();
        let lits = inputs.into_iter().chain(limits.iter().map(|limit| !limit.0));
        prover.derive_by_limits(&Vec::from_iter(lits.map(|lit| (lit, 1))), count as i64, &limits)
    }

    /// A literal that is true when at least `count` inputs are.
    pub fn at_least(&mut self, engine: &mut Engine, id: NodeId, count: usize) -> Lit {
        if count == 0 || count > self.nodes[id].inputs {
            return Lit::TRUE.negated_if(count > 0);
        }
        while let Node { children: Some([left, right]), ref outputs, .. } = self.nodes[id]
            && outputs.len() < count
        {
            let (sum, output) = (outputs.len() + 1, engine.add_var().positive());
            for part in 0..=sum {
                let parts = [(left, part), (right, sum - part)];
                let [these, those] = parts.map(|(id, n)| self.at_least(engine, id, n));
                if let Some(prover) = engine.prover().filter(|_| these != Lit::FALSE && those != Lit::FALSE) {
                    let mut summands = vec![(prover.define(output, &self.leaves(id), sum, Lifetime::Temporary)[1], 1)];
                    for ((child, count), lit) in parts.into_iter().zip([these, those]) {
                        if count > 0 && self.nodes[child].children.is_some() {
                            summands.push((prover.define(lit, &self.leaves(child), count, Lifetime::Temporary)[0], 1));
                        }
                    }
                    let constraint = prover.add(&summands, Lifetime::Temporary);
                    prover.consequence(
                        &Vec::from_iter([!these, !those, output].into_iter().filter(|&lit| lit != Lit::FALSE)),
                        constraint,
                    );
                }
                engine.add_clause(&[!these, !those, output]);
                if part > 0 && self.is_exact {
                    let rest = self.at_least(engine, right, sum + 1 - part);
                    engine.add_clause(&[!output, these, rest]);
                }
            }
            self.nodes[id].outputs.push(output);
        }
        self.nodes[id].outputs[count - 1]
    }
}
