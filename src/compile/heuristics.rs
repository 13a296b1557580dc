//! Turns heuristic statements and `--dom-mod` into modifications for the domain heuristic.

use std::collections::BTreeMap;

use super::Mapping;
use crate::engine::{Engine, Handle, Lit};
use crate::program::{Atom, Dependencies, Heuristic, Modifier, Program};
use crate::propagators::{DomainHeuristic, Modification, Property};

/// A modifier for whole classes of atoms, which any heuristic statement overrides.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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

#[derive(Clone)]
pub(super) struct Heuristics {
    /// The statements that `--dom-mod` stands for, for all steps so far.
    general: Vec<Statement>,
    stated: Vec<Statement>,
}

#[derive(Clone, Copy)]
struct Statement {
    target: Lit,
    modifier: DomainModifier,
    priority: u64,
    condition: Lit,
}

/// `statements` come with the literals of their conditions.
pub(super) fn collect_heuristics<'a>(
    program: &Program,
    dependencies: &Dependencies,
    mapping: &Mapping,
    settings: &DomainSettings,
    statements: impl Iterator<Item = (&'a Heuristic, Lit)>,
) -> Heuristics {
    let general = settings.modifier.iter().flat_map(|&modifier| {
        let targets = settings.scopes.iter().flat_map(|&scope| targets(program, dependencies, mapping, scope));
        targets.map(move |target| Statement { target, modifier, priority: 0, condition: Lit::TRUE })
    });
    let stated = statements.map(|(&Heuristic { atom, modifier, bias, priority, .. }, condition)| Statement {
        target: mapping.atoms[atom],
        modifier: (modifier, bias),
        priority: u64::from(priority) + 1,
        condition,
    });
    Heuristics { general: general.collect(), stated: stated.collect() }
}

/// The engine must be at the root.
pub(super) fn attach_heuristics(engine: &mut Engine, handle: Handle<DomainHeuristic>, heuristics: &Heuristics) {
    let has_general = !heuristics.general.is_empty();
    let known = if has_general { engine.propagator(handle).targets_of_priority(0) } else { Default::default() };
    let general = heuristics.general.iter().filter(|statement| !known.contains(&statement.target));
    let (mut modifications, mut initial_scores) = (Vec::new(), BTreeMap::new());
    for &Statement { target, modifier: (modifier, bias), priority, condition } in
        general.chain(&heuristics.stated).filter(|statement| engine.trail().is_open(statement.target))
    {
        let condition = if engine.trail().is_true(condition) { Lit::TRUE } else { condition };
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
    engine.configure(handle, |domain, setup| domain.add(setup, modifications));
}

fn targets(program: &Program, dependencies: &Dependencies, mapping: &Mapping, scope: DomainScope) -> Vec<Lit> {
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
