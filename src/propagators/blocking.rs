//! Sets of literals that must not hold together, in a trie.
//!
//! Many long clauses over the same few literals would make every propagation walk past all of them. The trie is only
//! searched at a total assignment, along its true literals. A set that is found is a conflict, whose learnt clause
//! propagates for as long as it is of use.

use crate::engine::{Conflict, Context, Effort, Lit, Propagator};
use crate::support::{IndexVec, index_type, narrow};

index_type!(NodeId);

/// A run of literals without a branch. A node without children ends a set.
#[derive(Clone, Copy)]
struct Node {
    start: u32,
    end: u32,
    first_child: Option<NodeId>,
    next_sibling: Option<NodeId>,
}

#[derive(Default)]
pub(crate) struct BlockedSets {
    nodes: IndexVec<NodeId, Node>,
    lits: Vec<Lit>,
    first_root: Option<NodeId>,
    /// The nodes from a root to the one being visited.
    path: Vec<NodeId>,
}

impl BlockedSets {
    /// `set` is not empty, its variables are frozen, and it holds no earlier set. Sets share
    /// the more storage the longer they start alike.
    pub fn block(&mut self, mut set: &[Lit]) {
        let mut parent: Option<NodeId> = None;
        loop {
            let first = parent.map_or(self.first_root, |parent| self.nodes[parent].first_child);
            let mut siblings = std::iter::successors(first, |&id| self.nodes[id].next_sibling);
            let Some(id) = siblings.find(|&id| self.run(id)[0] == set[0]) else {
                let start = narrow(self.lits.len());
                self.lits.extend_from_slice(set);
                let leaf = Node { start, end: narrow(self.lits.len()), first_child: None, next_sibling: first };
                let leaf = Some(self.nodes.push_and_get_key(leaf));
                *parent.map_or(&mut self.first_root, |parent| &mut self.nodes[parent].first_child) = leaf;
                return;
            };
            let common = self.run(id).iter().zip(set).take_while(|(known, new)| known == new).count();
            let node = self.nodes[id];
            let cut = node.start + common as u32;
            if common == set.len() {
                self.nodes[id] = Node { end: cut, first_child: None, ..node };
                return;
            }
            if cut < node.end {
                let rest = self.nodes.push_and_get_key(Node { start: cut, next_sibling: None, ..node });
                self.nodes[id] = Node { end: cut, first_child: Some(rest), ..node };
            }
            (parent, set) = (Some(id), &set[common..]);
        }
    }

    fn run(&self, id: NodeId) -> &[Lit] {
        &self.lits[self.nodes[id].start as usize..self.nodes[id].end as usize]
    }
}

impl Propagator for BlockedSets {
    fn effort(&self) -> Effort {
        Effort::Counting
    }

    fn name(&self) -> &'static str {
        "earlier model"
    }

    fn propagate(&mut self, _: &mut Context, _: &[u32]) -> Result<(), Conflict> {
        Ok(())
    }

    fn check(&mut self, context: &mut Context) -> Result<(), Conflict> {
        self.path.clear();
        let mut next = self.first_root;
        loop {
            context.charge(1);
            next = match next {
                Some(id) if self.run(id).iter().all(|&lit| context.is_true(lit)) => {
                    self.path.push(id);
                    let Some(child) = self.nodes[id].first_child else { break };
                    Some(child)
                }
                Some(id) => self.nodes[id].next_sibling,
                None => match self.path.pop() {
                    Some(id) => self.nodes[id].next_sibling,
                    None => return Ok(()),
                },
            };
        }
        let clause: Vec<Lit> = self.path.iter().flat_map(|&id| self.run(id)).map(|&lit| !lit).collect();
        let reason = context.reason(&clause[1..]);
        context.imply(clause[0], reason)
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let children = |first| std::iter::successors(first, |&id: &NodeId| self.nodes[id].next_sibling);
        let mut unvisited: Vec<NodeId> = children(self.first_root).collect();
        while let Some(id) = unvisited.pop() {
            if self.run(id).iter().all(|&lit| assignment.is_false(!lit)) {
                let Some(child) = self.nodes[id].first_child else { return true };
                unvisited.extend(children(Some(child)));
            }
        }
        false
    }
}
