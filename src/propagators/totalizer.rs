//! Totalizers: trees that add up true literals in unary, built only as far as their outputs are asked for.
//!
//! Unlike a counting propagator, they give learnt clauses names for partial sums. Sums that begin or end alike can
//! share subtrees. Inputs have weights, and a node has an output only for the sums that its inputs can reach (the
//! generalized totalizer of Joshi, Martins and Manquinho). In a proof, all inputs must weigh 1.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Argument, Justification, Linear};
use crate::engine::{Engine, Lifetime, Lit, ProofId, Prover};
use crate::support::{IndexVec, index_type};

index_type!(pub(crate) TotalizerId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Leaf(Lit, i64),
    Pair([TotalizerId; 2]),
}

struct Node {
    shape: Shape,
    /// The sums that its inputs can reach, rising from 0.
    sums: Vec<i64>,
    /// For some of these sums, a literal that is true when the inputs reach it.
    outputs: BTreeMap<i64, Lit>,
}

pub(crate) struct Totalizers {
    nodes: IndexVec<TotalizerId, Node>,
    by_shape: FxHashMap<Shape, TotalizerId>,
    /// Whether an output is also false when the inputs fall short. That doubles the clauses.
    is_exact: bool,
}

impl Totalizers {
    pub fn new(is_exact: bool) -> Self {
        Self { nodes: IndexVec::new(), by_shape: FxHashMap::default(), is_exact }
    }

    pub fn leaf(&mut self, lit: Lit, weight: i64) -> TotalizerId {
        self.node(Shape::Leaf(lit, weight))
    }

    /// A balanced tree over one or more nodes.
    pub fn join(&mut self, nodes: &[TotalizerId]) -> TotalizerId {
        if let [only] = *nodes {
            return only;
        }
        let children = <[_; 2]>::from(nodes.split_at(nodes.len() / 2)).map(|half| self.join(half));
        self.node(Shape::Pair(children))
    }

    fn node(&mut self, shape: Shape) -> TotalizerId {
        *self.by_shape.entry(shape).or_insert_with(|| {
            let (sums, outputs) = match shape {
                Shape::Leaf(lit, weight) => (vec![0, weight], BTreeMap::from([(weight, lit)])),
                Shape::Pair([left, right]) => {
                    (pairwise_sums(&self.nodes[left].sums, &self.nodes[right].sums), BTreeMap::new())
                }
            };
            self.nodes.push_and_get_key(Node { shape, sums, outputs })
        })
    }

    /// A literal that is true when the inputs weigh at least `bound`.
    pub fn at_least(&mut self, engine: &mut Engine, id: TotalizerId, bound: i64) -> Lit {
        let Node { shape, sums, outputs } = &self.nodes[id];
        let Some(&sum) = sums.get(sums.partition_point(|&sum| sum < bound)).filter(|_| bound > 0) else {
            return Lit::TRUE.negated_if(bound > 0);
        };
        let (&Shape::Pair([left, right]), None) = (shape, outputs.get(&sum)) else { return outputs[&sum] };
        // Each case is a sum of the left inputs, from the last one that is too low for any sum of the right ones.
        let (parts, most) = (&self.nodes[left].sums, self.total(right));
        let first = parts.partition_point(|&part| part + most < sum).saturating_sub(1);
        let parts = parts[first..=parts.partition_point(|&part| part < sum).min(parts.len() - 1)].to_vec();
        let mut cases = Vec::new();
        for part in parts {
            let rest = self.output(engine, right, sum - part);
            if rest.lit != Lit::FALSE {
                cases.push((true, self.output(engine, left, part), rest));
            }
            if self.is_exact && rest.lit != Lit::TRUE {
                cases.push((false, self.output(engine, left, part + 1), rest));
            }
        }
        let output = Output { id, bound: sum, lit: engine.add_var().positive() };
        for (is_reached, these, those) in cases {
            self.add_clause(engine, &[(output, is_reached), (these, !is_reached), (those, !is_reached)]);
        }
        if self.is_exact {
            let outputs = &self.nodes[id].outputs;
            let neighbours = [(outputs.range(..sum).next_back(), true), (outputs.range(sum..).next(), false)];
            for (entry, is_lower) in neighbours {
                if let Some((&bound, &lit)) = entry {
                    self.add_clause(engine, &[(Output { id, bound, lit }, is_lower), (output, !is_lower)]);
                }
            }
        }
        self.nodes[id].outputs.insert(sum, output.lit);
        output.lit
    }

    fn total(&self, id: TotalizerId) -> i64 {
        self.nodes[id].sums.last().copied().unwrap_or(0)
    }

    fn output(&mut self, engine: &mut Engine, id: TotalizerId, bound: i64) -> Output {
        Output { id, bound, lit: self.at_least(engine, id, bound) }
    }

    /// Adds the clause that one of these outputs has the value beside it. It must follow from their definitions.
    fn add_clause(&self, engine: &mut Engine, outputs: &[(Output, bool)]) {
        let open = outputs.iter().filter(|(output, _)| output.lit.var() != Lit::TRUE.var());
        let clause = Vec::from_iter(open.clone().map(|&(output, value)| output.lit.negated_if(!value)));
        if let Some(prover) = engine.prover() {
            let inner = open.filter(|(output, _)| matches!(self.nodes[output.id].shape, Shape::Pair(_)));
            let definitions = inner
                .map(|&(output, value)| self.definition(prover, output.id, output.bound, output.lit, !value))
                .collect();
            prover.state(&Justification::Consequence(clause.clone(), definitions), Lifetime::Kept);
        }
        engine.add_clause(&clause);
    }

    fn inputs(&self, id: TotalizerId) -> Vec<Lit> {
        match self.nodes[id].shape {
            Shape::Leaf(lit, _) => vec![lit],
            Shape::Pair(children) => children.map(|child| self.inputs(child)).concat(),
        }
    }

    /// States what one value of `output` implies. It is the node's output for `bound`.
    pub fn definition(
        &self,
        prover: &mut dyn Prover,
        id: TotalizerId,
        bound: i64,
        output: Lit,
        is_true: bool,
    ) -> ProofId {
        let count = bound as usize;
        prover.state(&Justification::Count { output, inputs: self.inputs(id), count, is_true }, Lifetime::Temporary)
    }

    /// Given that one input is true, proves that the inputs are at least 1 plus the outputs from 2 to `count`.
    pub fn prove_count(&self, prover: &mut dyn Prover, id: TotalizerId, count: i64) -> ProofId {
        let case = |(&count, &output)| (output, self.definition(prover, id, count, output, true));
        let cases: Vec<_> = self.nodes[id].outputs.range(2..=count).rev().map(case).collect();
        let terms = self.inputs(id).into_iter().chain(cases.iter().map(|case| !case.0)).map(|lit| (lit, 1)).collect();
        prover.state(&Justification::Inequality(Linear { terms, bound: count }, Argument::Cases(cases)), Lifetime::Kept)
    }
}

/// The literal that says that a node reaches a bound.
#[derive(Clone, Copy)]
struct Output {
    id: TotalizerId,
    bound: i64,
    lit: Lit,
}

/// The sums of one number from each list. Both lists rise from 0, and so does the result.
fn pairwise_sums(left: &[i64], right: &[i64]) -> Vec<i64> {
    let (step, steps) = (left[1], (left.len() + right.len() - 2) as i64);
    if [left, right].iter().all(|sums| sums.windows(2).all(|pair| pair[1] - pair[0] == step)) {
        return (0..=steps).map(|count| count * step).collect();
    }
    let mut sums = Vec::from_iter(left.iter().flat_map(|these| right.iter().map(move |those| these + those)));
    sums.sort_unstable();
    sums.dedup();
    sums
}
