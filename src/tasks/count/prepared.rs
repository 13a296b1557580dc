//! Reduces a question to the models of one translation.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{CountError, Probability, Question};
use crate::compile::{Mapping, Translation};
use crate::counting::{Instance, Weights};
use crate::engine::{Lit, Var};
use crate::program::{Atom, Body, Head, Literal, NameId, Program, Semantics, add_wide_rule, determined_atoms};
use crate::runtime::{Collector, Goal, Options, Premise, Projection, TaskError, projected_premises};
use crate::support::{IndexVec, Lists, filled};
use crate::tasks::{Steps, assume_names};

pub(super) struct Prepared<'a> {
    pub instance: Instance<'a>,
    /// Under these options, the answer sets of the instance's program are those in question.
    pub options: Options,
    /// Each distinct name that is counted, by its first id.
    pub names: Vec<(NameId, Lit)>,
    pub costs: Option<Vec<i64>>,
}

/// A text that is shown, with all its ids.
struct Name {
    ids: Vec<NameId>,
    premise: Premise,
}

impl<'a> Prepared<'a> {
    /// Returns `None` if the search for the optimum is interrupted.
    pub fn new(given: &'a Program, options: &Options, question: &Question) -> Result<Option<Self>, CountError> {
        let mut program = Cow::Borrowed(given);
        if !options.assumptions.is_empty() {
            assume_names(program.to_mut(), &options.assumptions)?;
        }
        let needs_names = question.wants_distribution || !question.probabilities.is_empty();
        let names = if needs_names { distinct_names(given, &mut program) } else { Vec::new() };
        let weighted = weighted_names(given, &names, question)?;
        // What has the probability 0 is ruled out, so that a count of 0 means that there is no model.
        let mut premises = options.premises.clone();
        for &(name, [shown, hidden]) in &weighted {
            premises.extend(
                shown.is_zero().then_some(!name.premise).into_iter().chain(hidden.is_zero().then_some(name.premise)),
            );
        }
        let mut costs = None;
        if question.is_optimal && !program.objective.is_empty() {
            let Some(least) = least_costs(&program, &Options { premises: premises.clone(), ..options.clone() })? else {
                return Ok(None);
            };
            bound_costs(program.to_mut(), least.as_deref());
            costs = least;
        }

        let translation = Translation::of(&program, &options.settings);
        let (mapping, var_count) = (translation.mapping(), translation.var_count());
        let stated = program.fixed_literals().map(Premise::Literal);
        let units = stated.chain(premises.iter().copied()).map(|premise| premise.lit(mapping)).collect();
        let projected = (options.projection != Projection::None).then(|| projected_premises(given, options.projection));
        let mut is_counted: IndexVec<Var, bool> = filled(projected.is_none(), var_count);
        if let Some(projected) = &projected {
            counted_premises(&program, options.settings.semantics, projected)
                .for_each(|premise| is_counted[premise.lit(mapping).var()] = true);
            for name in &names {
                is_counted[name.premise.lit(mapping).var()] |=
                    name.ids.iter().all(|&id| is_counted[mapping.names[id].var()]);
            }
        }
        is_counted[Lit::TRUE.var()] = true;
        let mut weights = Weights::default();
        let of_names = weighted.iter().map(|&(name, pair)| (name.premise, pair));
        let of_atoms = question.atom_weights.iter().map(|(atom, pair)| (Premise::Literal((*atom).into()), pair));
        for (index, (premise, probability)) in of_names.chain(of_atoms).enumerate() {
            let lit = premise.lit(mapping);
            if !is_counted[lit.var()] {
                let name = match index.checked_sub(weighted.len()) {
                    Some(index) => given.number(question.atom_weights[index].0).to_string(),
                    None => text(&question.probabilities[index].0),
                };
                return Err(CountError::Weight(name, "the projection leaves it open"));
            }
            for (lit, weight) in [lit, !lit].into_iter().zip(probability).filter(|entry| !entry.1.is_one()) {
                *weights.0.entry(lit).or_insert_with(|| 1.into()) *= weight;
            }
        }
        let is_recorded = question.wants_distribution.then(|| recorded_vars(mapping, var_count));
        let names = names.iter().map(|name| (name.ids[0], name.premise.lit(mapping)));
        Ok(Some(Self {
            names: names.filter(|name| is_counted[name.1.var()]).collect(),
            instance: Instance {
                program,
                settings: options.settings.clone(),
                translation,
                units,
                is_counted,
                weights,
                is_recorded,
            },
            options: Options { premises, assumptions: Vec::new(), ..options.clone() },
            costs,
        }))
    }
}

fn recorded_vars(mapping: &Mapping, var_count: usize) -> IndexVec<Var, bool> {
    let mut is_recorded: IndexVec<Var, bool> = filled(false, var_count);
    for lit in mapping.atoms.iter().chain(&mapping.names).chain([&Lit::TRUE]) {
        is_recorded[lit.var()] = true;
    }
    is_recorded
}

fn text(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into()
}

/// A text with several ids gets an atom that is true when any of them is shown.
fn distinct_names(given: &Program, program: &mut Cow<Program>) -> Vec<Name> {
    let (mut names, mut places) = (Vec::<Name>::new(), FxHashMap::default());
    for id in given.names.keys() {
        let place = *places.entry(&given.names[id]).or_insert(names.len());
        names.extend((place == names.len()).then(|| Name { ids: Vec::new(), premise: Premise::Name(id, true) }));
        names[place].ids.push(id);
    }
    let conditions = Lists::grouped(given.names.len(), || given.shows.iter().copied());
    for name in names.iter_mut().filter(|name| name.ids.len() > 1) {
        let atom = program.to_mut().add_any(name.ids.iter().flat_map(|&id| &conditions[id]).copied());
        name.premise = Premise::Literal(atom.into());
    }
    names
}

fn weighted_names<'a>(
    program: &Program,
    names: &'a [Name],
    question: &'a Question,
) -> Result<Vec<(&'a Name, &'a Probability)>, CountError> {
    let mut unweighted: FxHashMap<&[u8], _> =
        names.iter().map(|name| (&program.names[name.ids[0]], Some(name))).collect();
    let weighted = question.probabilities.iter().map(|(name, probability)| {
        let error = |cause| CountError::Weight(text(name), cause);
        let entry = unweighted.get_mut(&name[..]).ok_or_else(|| error("the program shows no such name"))?;
        Ok((entry.take().ok_or_else(|| error("it has a probability already"))?, probability))
    });
    weighted.collect()
}

/// `None` if the search is interrupted, and `Some(None)` if there is no model.
fn least_costs(program: &Program, options: &Options) -> Result<Option<Option<Vec<i64>>>, TaskError> {
    let options = Options { goal: Goal::Optimum, models: None, assumptions: Vec::new(), ..options.clone() };
    let mut collector = Collector::default();
    let verdict = Steps::default().solve(program, &options, &mut collector)?;
    Ok(verdict.is_exhausted.then(|| collector.answers.last().map(|best| best.costs().to_vec())))
}

/// Forbids costs above `least`, so the answer sets that are left have exactly these. `None` forbids all of them.
fn bound_costs(program: &mut Program, least: Option<&[i64]>) {
    let Some(least) = least else { return program.add_rule(Head::Disjunction(&[]), Body::All(&[])) };
    for (terms, cost) in program.objective.clone().values().rev().zip(least) {
        let terms = terms.iter().map(|&(literal, weight)| (literal, weight.into())).collect();
        add_wide_rule(program, &[], terms, (i128::from(*cost) + 1).into());
    }
}

/// The projected premises, and the atoms and names that have one value wherever those do.
fn counted_premises(program: &Program, semantics: Semantics, projected: &[Premise]) -> impl Iterator<Item = Premise> {
    let conditions = Lists::grouped(program.names.len(), || program.shows.iter().copied());
    let atom_of = |premise: &Premise| match *premise {
        Premise::Literal(literal) => Some(literal.atom()),
        Premise::Name(name, _) => match conditions[name] {
            [only] => <[Literal; 1]>::try_from(&program.conditions[only]).ok().map(|[literal]| literal.atom()),
            _ => None,
        },
    };
    let is_determined = determined_atoms(program, semantics, &Vec::from_iter(projected.iter().filter_map(atom_of)));
    let has_value = |&name: &NameId| {
        conditions[name]
            .iter()
            .flat_map(|&condition| &program.conditions[condition])
            .all(|literal| is_determined[literal.atom()])
    };
    let names: Vec<_> = program.names.keys().filter(has_value).map(|name| Premise::Name(name, true)).collect();
    let atoms = program.atoms().filter(move |&atom: &Atom| is_determined[atom]);
    atoms.map(|atom| Premise::Literal(atom.into())).chain(names).chain(projected.iter().copied())
}
