//! Tr_EL (Definition 4): a graph is acyclic if its nodes can be eliminated, each after all that it points to.

use std::collections::BTreeMap;

use super::{define, derive, forbid};
use crate::program::{Atom, Body, Literal, Program};

/// Replaces the edge statements by rules. Each answer set has exactly one extension.
pub(crate) fn eliminate_edges(original: &Program) -> Program {
    let mut program = original.clone();
    program.edges.clear();
    // Each node's atom, and those of its outgoing edge statements; parallel edges stay apart.
    let mut nodes: BTreeMap<u32, (Atom, Vec<Literal>)> = BTreeMap::new();
    for edge in &original.edges {
        let present = match original.conditions[edge.condition] {
            [only] if !only.is_negative() => only.atom(),
            ref literals => define(&mut program, Body::All(literals)),
        };
        let target = nodes.entry(edge.to).or_insert_with(|| (program.add_atom(), Vec::new())).0;
        let eliminated = define(&mut program, Body::All(&[!present]));
        derive(&mut program, eliminated, &[target.into()]);
        nodes.entry(edge.from).or_insert_with(|| (program.add_atom(), Vec::new())).1.push(eliminated.into());
    }
    for (node, edges) in nodes.into_values() {
        derive(&mut program, node, &edges);
        forbid(&mut program, &[!node]);
    }
    program
}
