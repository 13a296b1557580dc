//! Totalizers: trees that count true literals in unary, built only as far as their outputs are asked for.
//!
//! Unlike a counting propagator, they give learnt clauses names for partial sums. Inputs that occur in the same cores
//! share a subtree (Ihalainen, Berg and Järvisalo).

use std::collections::BTreeMap;

use crate::engine::{Engine, Lifetime, Lit, ProofId, Prover};
use crate::propagators::{Argument, Justification, Linear};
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

    /// States what one value of `output` implies. The output is true exactly when `count` inputs of the node are.
    fn definition(&self, prover: &mut dyn Prover, (id, count): (NodeId, usize), output: Lit, is_true: bool) -> ProofId {
        prover.state(&Justification::Count { output, inputs: self.leaves(id), count, is_true }, Lifetime::Temporary)
    }

    /// Given that one input is true, proves that the inputs are at least 1 plus the outputs from 2 to `count`.
    pub fn prove_count(&self, prover: &mut dyn Prover, id: NodeId, count: usize) -> ProofId {
        let outputs = &self.nodes[id].outputs;
        let case = |count: usize| (outputs[count - 1], self.definition(prover, (id, count), outputs[count - 1], true));
        let cases: Vec<_> = (2..=count).rev().map(case).collect();
        let terms = self.leaves(id).into_iter().chain(cases.iter().map(|case| !case.0)).map(|lit| (lit, 1)).collect();
        prover.state(
            &Justification::Inequality(Linear { terms, bound: count as i64 }, Argument::Cases(cases)),
            Lifetime::Kept,
        )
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
                    let mut definitions = vec![self.definition(prover, (id, sum), output, false)];
                    for (part @ (child, count), lit) in parts.into_iter().zip([these, those]) {
                        if count > 0 && self.nodes[child].children.is_some() {
                            definitions.push(self.definition(prover, part, lit, true));
                        }
                    }
                    let clause = [!these, !those, output].into_iter().filter(|&lit| lit != Lit::FALSE).collect();
                    prover.state(&Justification::Consequence(clause, definitions), Lifetime::Kept);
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
