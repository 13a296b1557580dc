//! Turns heuristic statements and `--dom-mod` into modifications for the domain heuristic.

use std::collections::BTreeMap;

use super::Mapping;
use crate::engine::{Engine, Handle, Lit};
use crate::program::{Atom, Dependencies, Modifier, Program};
use crate::propagators::{DomainHeuristic, Modification, Property};

/// A modifier for whole classes of atoms, which any heuristic statement overrides.
#[derive(Clone, Debug, Default)]
pub(crate) struct DomainSettings {
    pub modifier: Option<DomainModifier>,
    pub scopes: Vec<DomainScope>,
}

/// A modifier with its bias.
pub(crate) type DomainModifier = (Modifier, i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DomainScope {
    All,
    Loops,
    HeadCycles,
    Disjunctions,
    Objective,
    Shown,
}

pub(super) struct HeuristicCompiler<'a> {
    pub program: &'a Program,
    pub dependencies: &'a Dependencies,
    pub mapping: &'a Mapping,
}

impl HeuristicCompiler<'_> {
    /// `conditions` has the literal of each heuristic statement.
    pub fn attach(
        &self,
        engine: &mut Engine,
        settings: &DomainSettings,
        conditions: &[Lit],
    ) -> Handle<DomainHeuristic> {
        let targets = settings.scopes.iter().flat_map(|&scope| self.targets(scope));
        let general = targets.filter_map(|target| Some((target, settings.modifier?, 0, Lit::TRUE)));
        let stated = self.program.heuristics.iter().zip(conditions).map(|(statement, &condition)| {
            (
                self.mapping.atoms[statement.atom],
                (statement.modifier, statement.bias),
                statement.priority + 1,
                condition,
            )
        });
        let (mut modifications, mut initial_scores) = (Vec::new(), BTreeMap::new());
        for (target, (modifier, bias), priority, condition) in
            general.chain(stated).filter(|s| engine.trail().is_open(s.0))
        {
            let bias = bias.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
            let mut modify =
                |property, bias| modifications.push(Modification { target, property, bias, priority, condition });
            match modifier {
                Modifier::Level => modify(Property::Level, bias),
                Modifier::Sign => modify(Property::Sign, bias),
                Modifier::Factor => modify(Property::Factor, bias),
                Modifier::True | Modifier::False => {
                    modify(Property::Level, bias);
                    modify(Property::Sign, if modifier == Modifier::True { 1 } else { -1 });
                }
                Modifier::Init if engine.trail().is_true(condition) => {
                    let winner = initial_scores.entry(target.var()).or_insert((priority, bias));
                    if priority >= winner.0 {
                        *winner = (priority, bias);
                    }
                }
                Modifier::Init => {}
            }
        }
        // Scores are never negative, so a negative start value lifts all other variables.
        let lowest = initial_scores.values().map(|winner| f64::from(winner.1)).fold(0.0, f64::min);
        for var in engine.trail().vars().filter(|_| !initial_scores.is_empty()) {
            engine.raise_score(var, initial_scores.get(&var).map_or(0.0, |winner| f64::from(winner.1)) - lowest);
        }
        engine.add_propagator(|setup| DomainHeuristic::new(setup, modifications))
    }

    fn targets(&self, scope: DomainScope) -> Vec<Lit> {
        let Self { program, dependencies, mapping } = *self;
        let atoms = |is_wanted: &dyn Fn(Atom) -> bool| {
            program.atoms().filter(|&a| is_wanted(a)).map(|a| mapping.atoms[a]).collect()
        };
        match scope {
            DomainScope::All => atoms(&|_| true),
            DomainScope::Loops => atoms(&|atom| dependencies.component(atom).is_some()),
            DomainScope::HeadCycles => {
                atoms(&|atom| dependencies.component(atom).is_some_and(|c| dependencies.has_head_cycle(c)))
            }
            DomainScope::Disjunctions => {
                let rules = program.rules.iter().filter(|(_, rule)| rule.is_proper_disjunction());
                rules.flat_map(|(_, rule)| rule.head).map(|&atom| mapping.atoms[atom]).collect()
            }
            DomainScope::Objective => program
                .objective
                .values()
                .flatten()
                .map(|&(literal, weight)| mapping.lit(literal).negated_if(weight < 0))
                .collect(),
            DomainScope::Shown => mapping.names.raw.clone(),
        }
    }
}
