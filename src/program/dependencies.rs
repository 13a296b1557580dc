//! The loops of the positive dependency graph.

use std::num::NonZeroU32;

use super::{Atom, Program, RuleId};
use crate::support::{IndexVec, Lists, filled, index_type, narrow, strong_components};

index_type! {
    /// A strongly connected component that holds a loop.
    pub(crate) Component
}
index_type! {
    /// A derived atom, or a rule after all of those. Going through rules keeps the graph linear in the program's size.
    Node
}

pub(crate) struct Dependencies {
    /// One more than the index of each atom's component.
    components: IndexVec<Atom, Option<NonZeroU32>>,
    has_head_cycle: IndexVec<Component, bool>,
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        Self::since(program, 0)
    }

    /// The loops among the rules from the one of this index on.
    pub fn since(program: &Program, first_rule: usize) -> Self {
        // Facts and inputs are founded whatever happens, so they depend on nothing.
        let needs_founding = |&&atom: &&Atom| !program.is_fact(atom) && program.external(atom).is_none();
        let linking: Vec<_> = (program.rules.since(first_rule))
            .filter(|(_, rule)| !rule.head.is_empty() && rule.body.positive_atoms().next().is_some())
            .map(|(id, _)| id)
            .collect();
        // Only the heads of those rules can lie on a loop, so facts and earlier steps cost no nodes.
        let mut entries: IndexVec<Atom, Option<NonZeroU32>> = filled(None, program.atom_count());
        let mut derived = Vec::new();
        for &atom in linking.iter().flat_map(|&id| program.rules.get(id).head).filter(needs_founding) {
            if entries[atom].is_none() {
                derived.push(atom);
                entries[atom] = NonZeroU32::new(narrow(derived.len()));
            }
        }
        let atom_node = |atom: Atom| entries[atom].map(|entry| Node::from(entry.get() as usize - 1));
        let numbers = strong_components(&Lists::grouped(derived.len() + linking.len(), || {
            linking.iter().enumerate().flat_map(|(index, &id)| {
                let (rule, node) = (program.rules.get(id), Node::from(derived.len() + index));
                let derives = rule.head.iter().copied().filter_map(atom_node).map(move |head| (head, node));
                derives.chain(rule.body.positive_atoms().filter_map(atom_node).map(move |need| (node, need)))
            })
        }));

        // Every loop passes through a rule, so an atom is on one exactly if it shares a rule's number.
        let mut has_rule = vec![false; numbers.len()];
        numbers.raw[derived.len()..].iter().for_each(|&number| has_rule[number as usize] = true);
        let (mut renumbered, mut has_head_cycle) = (vec![None; numbers.len()], IndexVec::new());
        derived.sort_unstable();
        for atom in derived {
            let number = entries[atom].map(|entry| numbers.raw[entry.get() as usize - 1] as usize);
            entries[atom] = number.filter(|&number| has_rule[number]).and_then(|number| {
                *renumbered[number].get_or_insert_with(|| {
                    has_head_cycle.push(false);
                    NonZeroU32::new(narrow(has_head_cycle.len()))
                })
            });
        }
        let mut dependencies = Self { components: entries, has_head_cycle };
        if dependencies.component_count() > 0 {
            dependencies.find_head_cycles(program, first_rule);
        }
        dependencies
    }

    fn find_head_cycles(&mut self, program: &Program, first_rule: usize) {
        let mut last_rule: IndexVec<Component, Option<RuleId>> = filled(None, self.component_count());
        for (id, rule) in program.rules.since(first_rule).filter(|(_, rule)| rule.is_proper_disjunction()) {
            for &atom in rule.head {
                if let Some(component) = self.component(atom) {
                    self.has_head_cycle[component] |= last_rule[component].replace(id) == Some(id);
                }
            }
        }
    }

    /// The component of `atom`, if the atom is on a positive loop.
    pub fn component(&self, atom: Atom) -> Option<Component> {
        self.components[atom].map(|entry| Component::from(entry.get() as usize - 1))
    }

    pub fn component_count(&self) -> usize {
        self.has_head_cycle.len()
    }

    /// Whether two atoms of one disjunctive head lie in `component`.
    pub fn has_head_cycle(&self, component: Component) -> bool {
        self.has_head_cycle[component]
    }
}
