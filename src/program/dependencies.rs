//! The loops of the positive dependency graph.

use super::{Atom, Program, RuleId};
use crate::support::{IndexVec, Lists, filled, index_type, strong_components};

index_type! {
    /// A strongly connected component that holds a loop.
    pub(crate) Component
}
index_type! {
    /// An atom, or a rule after all atoms. Going through rules keeps the graph linear in the program's size.
    Node
}

pub(crate) struct Dependencies {
    components: IndexVec<Atom, Option<Component>>,
    has_head_cycle: IndexVec<Component, bool>,
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        Self::since(program, 0)
    }

    /// The loops among the rules from the one of this index on.
    pub fn since(program: &Program, first_rule: usize) -> Self {
        let atoms = program.atom_count();
        let atom_node = |atom: Atom| Node::from(usize::from(atom));
        // Facts and inputs are founded whatever happens, so they depend on nothing.
        let needs_founding = |&&atom: &&Atom| !program.is_fact(atom) && program.external(atom).is_none();
        let linking: Vec<_> = (program.rules.since(first_rule))
            .filter(|(_, rule)| !rule.head.is_empty() && rule.body.positive_atoms().next().is_some())
            .map(|(id, _)| id)
            .collect();
        let numbers = strong_components(&Lists::grouped(atoms + linking.len(), || {
            linking.iter().enumerate().flat_map(|(index, &id)| {
                let (rule, node) = (program.rules.get(id), Node::from(atoms + index));
                let derives = rule.head.iter().filter(needs_founding).map(move |&atom| (atom_node(atom), node));
                derives.chain(rule.body.positive_atoms().map(move |atom| (node, atom_node(atom))))
            })
        }));

        // Every loop passes through a rule, so an atom is on one exactly if it shares a rule's number.
        let mut has_rule = vec![false; numbers.len()];
        numbers.raw[atoms..].iter().for_each(|&number| has_rule[number as usize] = true);
        let mut renumbered = vec![None; numbers.len()];
        let mut has_head_cycle = IndexVec::new();
        let components: IndexVec<Atom, Option<Component>> = (numbers.raw[..atoms]
            .iter()
            .map(|&number| number as usize))
        .map(|number| {
            has_rule[number].then(|| *renumbered[number].get_or_insert_with(|| has_head_cycle.push_and_get_key(false)))
        })
        .collect();

        let mut last_rule: IndexVec<Component, Option<RuleId>> = filled(None, has_head_cycle.len());
        for (id, rule) in program.rules.since(first_rule).filter(|(_, rule)| rule.is_proper_disjunction()) {
            for component in rule.head.iter().filter_map(|&atom| components[atom]) {
                has_head_cycle[component] |= last_rule[component].replace(id) == Some(id);
            }
        }
        Self { components, has_head_cycle }
    }

    /// The component of `atom`, if the atom is on a positive loop.
    pub fn component(&self, atom: Atom) -> Option<Component> {
        self.components[atom]
    }

    pub fn component_count(&self) -> usize {
        self.has_head_cycle.len()
    }

    /// Whether two atoms of one disjunctive head lie in `component`.
    pub fn has_head_cycle(&self, component: Component) -> bool {
        self.has_head_cycle[component]
    }
}
