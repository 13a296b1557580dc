//! Describes a program's positive loops to the propagators that check them.

use rustc_hash::FxHashMap;

use super::Mapping;
use crate::engine::{Engine, Lit};
use crate::program::{Atom, Body, Component, Dependencies, Program, RuleId};
use crate::propagators::{LoopAtom, Loops, Support};
use crate::support::IndexVec;

pub(super) struct LoopFinder<'a> {
    pub program: &'a Program,
    pub dependencies: &'a Dependencies,
    pub mapping: &'a Mapping,
    pub shifted: &'a FxHashMap<(RuleId, Component), Lit>,
}

impl LoopFinder<'_> {
    /// The loops of the components that are `wanted`.
    pub fn collect(&self, engine: &mut Engine, wanted: impl Fn(Component) -> bool) -> Loops {
        let Self { program, dependencies, mapping, .. } = *self;
        let mut loops = Loops::default();
        let members: IndexVec<Atom, Option<(Component, LoopAtom)>> = (program.atoms())
            .map(|atom| {
                let component = dependencies.component(atom).filter(|&component| wanted(component))?;
                Some((component, loops.add_atom(mapping.atoms[atom], usize::from(component) as u32)))
            })
            .collect();
        if loops.is_empty() {
            return loops;
        }

        let (mut heads, mut support) = (Vec::new(), Support::default());
        for (id, rule) in program.rules.iter() {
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
                if support.is_disjunctive && support.bound.is_none() {
                    support.needs.iter().for_each(|need| engine.add_clause(&[!support.lit, loops.lit(need.0)]));
                }
                loops.add_support(&support);
            }
        }
        loops
    }
}
