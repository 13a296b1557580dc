//! Describes a program's positive loops to the propagators that check them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Mapping;
use super::extent::Extent;
use crate::engine::Lit;
use crate::program::{Atom, Body, Component, Dependencies, Program, RuleId};
use crate::propagators::{LoopAtom, Loops, Support};
use crate::support::{IndexVec, filled, narrow};

pub(super) struct LoopFinder<'a> {
    pub program: &'a Program,
    pub dependencies: &'a Dependencies,
    pub mapping: &'a Mapping,
    pub shifted: &'a FxHashMap<(RuleId, Component), Lit>,
    /// The part that is compiled already. Its components are left out, and none of them may reach beyond it.
    pub past: &'a Extent,
}

impl LoopFinder<'_> {
    fn components(&self) -> Vec<Component> {
        let open = self.past.open_atoms(self.program);
        let mut components: Vec<_> = open.filter_map(|atom| self.dependencies.component(atom)).collect();
        components.sort_unstable();
        components.dedup();
        components
    }

    pub fn new_components(&self) -> usize {
        self.components().len()
    }

    /// The loops of the components that have a group, with one entry for each group.
    pub fn collect(&self, group_of: impl Fn(Component) -> Option<usize>) -> Vec<Arc<Loops>> {
        let Self { program, dependencies, mapping, .. } = *self;
        let (mut groups, mut places) = (Vec::<Loops>::new(), FxHashMap::default());
        let mut place_of: IndexVec<Component, Option<usize>> = filled(None, dependencies.component_count());
        for component in self.components() {
            let next = places.len();
            place_of[component] = group_of(component).map(|group| *places.entry(group).or_insert(next));
        }
        if places.is_empty() {
            return Vec::new();
        }
        groups.resize_with(places.len(), Loops::default);
        let members: IndexVec<Atom, Option<(Component, LoopAtom)>> = (program.atoms())
            .map(|atom| {
                let component = dependencies.component(atom)?;
                Some((component, groups[place_of[component]?].add_atom(mapping.atoms[atom], narrow(atom.into()))))
            })
            .collect();

        let (mut heads, mut support) = (Vec::new(), Support::default());
        for (id, rule) in program.rules.since(self.past.rules) {
            heads.clear();
            heads.extend(rule.head.iter().filter_map(|&atom| members[atom]));
            heads.sort_unstable();
            for group in heads.chunk_by(|a, b| a.0 == b.0) {
                let component = group[0].0;
                support.is_disjunctive = rule.is_proper_disjunction();
                support.lit = if support.is_disjunctive { self.shifted[&(id, component)] } else { mapping.bodies[id] };
                if support.lit == Lit::FALSE {
                    continue;
                }
                support.heads.clear();
                support.heads.extend(group.iter().map(|head| head.1));
                support.needs.clear();
                support.others.clear();
                for (literal, weight) in rule.body.terms().filter(|term| term.1 > 0) {
                    match literal.positive_atom().and_then(|atom| members[atom]).filter(|need| need.0 == component) {
                        Some((_, need)) => support.needs.push((need, weight as u32)),
                        None => support.others.push((mapping.lit(literal), weight as u32)),
                    }
                }
                support.bound = Some(rule.body.bound())
                    .filter(|_| matches!(rule.body, Body::AtLeast(..)) && !support.needs.is_empty());
                if support.bound.is_none() {
                    support.others.clear();
                }
                groups[place_of[component].expect("a member has a group")].add_support(&support);
            }
        }
        groups.into_iter().map(|loops| Arc::new(loops.finish())).collect()
    }
}
