//! All that can tie variables together, as one undirected graph. Which items still do depends on the assignment.

use super::constraints::{ConstraintId, Constraints};
use super::founding::Founding;
use super::reachability::Reachability;
use crate::engine::{Lit, Var};
use crate::propagators::{LoopAtom, SupportId};
use crate::support::{Lists, index_type};

index_type!(pub(super) ItemId);

#[derive(Clone, Copy)]
pub(super) enum Item {
    Var(Var),
    Constraint(ConstraintId),
    Atom(LoopAtom),
    Support(SupportId),
    Arc(usize),
    Node(u32),
}

pub(super) struct Graph {
    /// The first id of each kind of item, and the number of all.
    starts: [usize; 7],
    pub neighbours: Lists<ItemId, ItemId>,
}

impl Graph {
    pub fn new(
        vars: usize,
        binaries: &[[Lit; 2]],
        constraints: &Constraints,
        founding: &Founding,
        edges: &Reachability,
    ) -> Self {
        let loops = &*founding.loops;
        let counts = [
            0,
            vars,
            constraints.members.len(),
            loops.atoms.len(),
            loops.lits.len(),
            edges.arcs.len(),
            edges.node_count(),
        ];
        let mut total = 0;
        let starts = counts.map(|count| {
            total += count;
            total
        });
        let mut graph = Self { starts, neighbours: Lists::default() };
        let (mut links, var) = (Vec::new(), |lit: Lit| Item::Var(lit.var()));
        let mut link =
            |first, second| links.extend([(graph.id(first), graph.id(second)), (graph.id(second), graph.id(first))]);
        binaries.iter().for_each(|&[first, second]| link(var(first), var(second)));
        for id in constraints.members.keys() {
            constraints.members[id].iter().for_each(|&lit| link(Item::Constraint(id), var(lit)));
        }
        loops.atoms.iter_enumerated().for_each(|(atom, &lit)| link(Item::Atom(atom), var(lit)));
        for (id, &lit) in loops.lits.iter_enumerated() {
            let terms = loops.terms(id, |_| false).filter(|_| loops.bounds[id].is_some()).map(|term| term.0);
            terms.chain([lit]).for_each(|lit| link(Item::Support(id), var(lit)));
            let atoms = loops.needs[id].iter().map(|need| &need.0).chain(&loops.heads[id]);
            atoms.for_each(|&atom| link(Item::Support(id), Item::Atom(atom)));
        }
        for (index, &((from, to), lit)) in edges.arcs.iter().enumerate() {
            [var(lit), Item::Node(from), Item::Node(to)].into_iter().for_each(|item| link(Item::Arc(index), item));
        }
        links.sort_unstable();
        links.dedup();
        graph.neighbours = Lists::grouped(total, || links.iter().copied());
        graph
    }

    #[inline]
    pub fn id(&self, item: Item) -> ItemId {
        ItemId::from(match item {
            Item::Var(var) => usize::from(var),
            Item::Constraint(id) => self.starts[1] + usize::from(id),
            Item::Atom(atom) => self.starts[2] + usize::from(atom),
            Item::Support(id) => self.starts[3] + usize::from(id),
            Item::Arc(index) => self.starts[4] + index,
            Item::Node(node) => self.starts[5] + node as usize,
        })
    }

    #[inline]
    pub fn item(&self, id: ItemId) -> Item {
        let (id, [_, constraints, atoms, supports, arcs, nodes, _]) = (usize::from(id), self.starts);
        match id {
            _ if id < constraints => Item::Var(id.into()),
            _ if id < atoms => Item::Constraint((id - constraints).into()),
            _ if id < supports => Item::Atom((id - atoms).into()),
            _ if id < arcs => Item::Support((id - supports).into()),
            _ if id < nodes => Item::Arc(id - arcs),
            _ => Item::Node((id - nodes) as u32),
        }
    }
}
