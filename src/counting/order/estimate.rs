//! How many residuals an order of the variables promises.

use super::Structure;
use super::tree::{Tree, ranks};
use crate::support::Lists;

/// The steps for each vertex and link that adding up the borders may take. A tree that needs more is too wide anyway.
const WORK_PER_ITEM: usize = 100;

/// The tree of the variables, and its estimated number of states. A vertex that carries state cannot be decided, so its
/// variables stay in one component until the last of them is.
pub(super) fn estimate(structure: &Structure, order: &[usize]) -> (Tree, f64) {
    let Structure { neighbours, vars, .. } = structure;
    let order: Vec<usize> = order.iter().copied().filter(|vertex| vertex < vars).collect();
    let (ranks, mut links, mut spans) = (ranks(&order), Vec::new(), Vec::new());
    for vertex in neighbours.keys() {
        let mut members: Vec<usize> = neighbours[vertex].iter().copied().filter(|other| other < vars).collect();
        if vertex < *vars {
            links.extend(members.into_iter().map(|other| (vertex, other)));
        } else {
            members.sort_unstable_by_key(|&member| ranks[member]);
            links.extend(members.windows(2).map(|pair| (pair[0], pair[1])));
            spans.extend(members.first().zip(members.last()).map(|(&first, &last)| (vertex, first, last)));
        }
    }
    let tree = Tree::new(&Lists::grouped(*vars, || links.iter().copied()), order);
    let states = borders(structure, &tree, &spans).map_or(f64::INFINITY, |borders| states(&tree, &borders));
    (tree, states)
}

/// For each variable, the half bits of all that links its subtree to its ancestors. `spans` has each vertex that
/// carries state, with its first and its last variable.
fn borders(structure: &Structure, tree: &Tree, spans: &[(usize, usize, usize)]) -> Option<Vec<i64>> {
    let (mut borders, mut marks) = (vec![0; structure.vars], vec![usize::MAX; structure.vars]);
    for &(carrier, first, last) in spans {
        borders[last] += i64::from(structure.half_bits[carrier]);
        borders[first] -= i64::from(structure.half_bits[carrier]);
    }
    for &var in tree.order.iter().rev() {
        if let Some(parent) = tree.parents[var] {
            borders[parent] += borders[var];
        }
    }
    let mut work = WORK_PER_ITEM * (structure.neighbours.len() + structure.neighbours.items().len());
    for &var in &tree.order {
        marks[var] = var;
        let is_later = |&other: &usize| other < structure.vars && tree.ranks[other] > tree.ranks[var];
        for mut below in structure.neighbours[var].iter().copied().filter(is_later) {
            while std::mem::replace(&mut marks[below], var) != var {
                borders[below] += i64::from(structure.half_bits[var]);
                (below, work) = (tree.parents[below].expect("the variable is an ancestor"), work.checked_sub(1)?);
            }
        }
    }
    Some(borders)
}

/// There are no more states than the border admits, and no more than twice those of the decision before.
fn states(tree: &Tree, borders: &[i64]) -> f64 {
    let mut half_bits = vec![0; borders.len()];
    for &var in &tree.order {
        half_bits[var] = tree.parents[var].map_or(0, |parent| borders[var].min(half_bits[parent] + 2));
    }
    half_bits.into_iter().map(|half_bits| (half_bits.min(1900) as f64 / 2.0).exp2()).sum()
}
