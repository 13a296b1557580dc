//! The elimination tree of an order: once the ancestors of a vertex are decided, its subtree is a component.

use crate::support::Lists;

pub(super) struct Tree {
    /// Each vertex comes after its parent.
    pub order: Vec<usize>,
    pub ranks: Vec<usize>,
    pub parents: Vec<Option<usize>>,
}

pub(super) fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex] = rank);
    ranks
}

impl Tree {
    /// Liu's algorithm. A link needs to be listed only at its earlier end.
    pub fn new(neighbours: &Lists<usize, usize>, order: Vec<usize>) -> Self {
        // `tops` leads from a vertex towards the root of the subtree that it is in so far.
        let (ranks, mut parents, mut tops) = (ranks(&order), vec![None; order.len()], Vec::from_iter(0..order.len()));
        for &vertex in order.iter().rev() {
            for mut below in neighbours[vertex].iter().copied().filter(|&other| ranks[other] > ranks[vertex]) {
                while below != vertex {
                    let top = std::mem::replace(&mut tops[below], vertex);
                    if top == below {
                        parents[below] = Some(vertex);
                    }
                    below = if top == below { vertex } else { top };
                }
            }
        }
        Self { order, ranks, parents }
    }

    /// Smaller subtrees come first, so that few borders are open at a time where a subtree does not split off.
    pub fn preorder(&self) -> Vec<usize> {
        let (count, mut sizes) = (self.order.len(), vec![1usize; self.order.len() + 1]);
        let parent = |vertex: usize| self.parents[vertex].unwrap_or(count);
        self.order.iter().rev().for_each(|&vertex| sizes[parent(vertex)] += sizes[vertex]);
        let mut by_size = self.order.clone();
        by_size.sort_by_key(|&vertex| sizes[vertex]);
        let pairs = || by_size.iter().rev().map(|&vertex| (parent(vertex), vertex));
        let children: Lists<usize, usize> = Lists::grouped(count + 1, pairs);
        let (mut preorder, mut pending) = (Vec::new(), children[count].to_vec());
        while let Some(vertex) = pending.pop() {
            preorder.push(vertex);
            pending.extend(&children[vertex]);
        }
        preorder
    }
}
