//! The axioms that would hold in any answer set that is better than the claim admits.

use std::io::{self, Write};

use super::axioms::{Axioms, Side};
use super::magnitudes::Magnitudes;
use super::names::Name;
use crate::program::{Atom, Body, Literal, Program, Rule, RuleId};
use crate::support::Lists;

/// Writes the axioms that do not depend on the claim.
pub(super) fn write_program(program: &Program, axioms: &mut Axioms<impl Write>) -> io::Result<()> {
    axioms.at_least([(Name::TRUE, 1)], 1)?;
    for (id, rule) in program.rules.iter() {
        write_rule(program, id, rule, axioms)?;
    }
    write_supports(program, axioms)?;
    for (index, edge) in program.edges.iter().enumerate() {
        define_condition(program, Name::edge(program, index), &program.conditions[edge.condition], axioms)?;
    }
    program.fixed_literals().try_for_each(|literal| axioms.clause([Name::of(program, literal)]))
}

/// Writes the axioms that an answer set is cheaper than `costs`. Without `costs`, every answer set meets them.
pub(super) fn write_claim(program: &Program, costs: Option<&[i64]>, out: impl Write) -> io::Result<()> {
    let mut axioms = Axioms::formula(out);
    write_cheaper(program, costs, &mut axioms)?;
    axioms.out.flush()
}

/// The magnitudes of the claim's axioms. The steps need them before the claim is read, and no costs change them.
pub(super) fn claim_magnitudes(program: &Program) -> io::Result<Magnitudes> {
    let mut axioms = Axioms::formula(io::sink());
    write_cheaper(program, None, &mut axioms)?;
    Ok(axioms.magnitudes)
}

fn define_condition(program: &Program, name: Name, all: &[Literal], axioms: &mut Axioms<impl Write>) -> io::Result<()> {
    let inputs = all.iter().map(|&literal| Name::of(program, literal));
    if all.len() > 1 { axioms.define_conjunction(name, inputs) } else { Ok(()) }
}

fn write_rule(program: &Program, id: RuleId, rule: Rule, axioms: &mut Axioms<impl Write>) -> io::Result<()> {
    let (body, heads) = (Name::body(program, id), rule.head.iter().map(|&atom| Name::of(program, atom.into())));
    match rule.body {
        _ if rule.is_choice && rule.head.is_empty() => return Ok(()),
        Body::All(literals) if rule.head.is_empty() => {
            return axioms.clause(literals.iter().map(|&literal| !Name::of(program, literal)));
        }
        Body::All(literals) => define_condition(program, body, literals, axioms)?,
        Body::AtLeast(bound, _) => {
            let terms: Vec<_> =
                rule.body.terms().map(|(literal, weight)| (Name::of(program, literal), weight)).collect();
            axioms.define_sum(body, &terms, bound)?;
        }
    }
    if rule.is_proper_disjunction() {
        let absent: Vec<_> = heads.clone().map(|head| (!head, 1)).collect();
        axioms.define_sum(Name::single_head(id), &absent, absent.len() as i64 - 1)?;
        axioms.define_conjunction(Name::disjunctive_support(id), [body, Name::single_head(id)].into_iter())?;
    }
    if rule.is_choice { Ok(()) } else { axioms.clause(heads.chain([!body])) }
}

/// For each atom, the rules that have it in their head.
pub(super) fn rules_by_head(program: &Program) -> Lists<Atom, RuleId> {
    let pairs = || program.rules.iter().flat_map(|(id, rule)| rule.head.iter().map(move |&atom| (atom, id)));
    Lists::grouped(program.atom_count(), pairs)
}

/// A true atom that is no input has a rule whose body holds, and in a disjunction it is the only true head.
fn write_supports(program: &Program, axioms: &mut Axioms<impl Write>) -> io::Result<()> {
    let rules = rules_by_head(program);
    for atom in program.atoms().filter(|&atom| program.external(atom).is_none()) {
        let supports = rules[atom].iter().map(|&id| match program.rules.get(id).is_proper_disjunction() {
            true => Name::disjunctive_support(id),
            false => Name::body(program, id),
        });
        axioms.clause(supports.chain([Name::of(program, !atom)]))?;
    }
    Ok(())
}

/// The terms that add up to how far the cost of a priority stays below its maximum. Their weights are not negative.
pub(in crate::proof) fn cost_terms(terms: &[(Literal, i64)]) -> impl Iterator<Item = (Literal, i64)> {
    terms.iter().map(|&(literal, weight)| (if weight > 0 { !literal } else { literal }, weight.abs()))
}

/// Writes that the costs equal `costs` up to some priority, and are less at that one.
fn write_cheaper(program: &Program, costs: Option<&[i64]>, axioms: &mut Axioms<impl Write>) -> io::Result<()> {
    if program.objective.is_empty() {
        return Ok(());
    }
    axioms.clause([Name::equal_before(0)])?;
    for (priority, terms) in program.objective.values().rev().enumerate() {
        let most: i64 = terms.iter().map(|term| term.1.max(0)).sum();
        let saved = costs.map_or(-1, |costs| i128::from(most) - i128::from(costs[priority]));
        let terms: Vec<_> = cost_terms(terms).map(|(literal, weight)| (Name::of(program, literal), weight)).collect();
        let (is_reached, is_cheaper) = (Name::equal_before(priority), Name::cheaper_at(priority));
        for (guard, bound) in [(is_reached, saved), (is_cheaper, saved + 1)] {
            axioms.label(Side::True, guard);
            axioms.implies(guard, &terms, bound)?;
        }
        axioms.clause([!is_reached, is_cheaper, Name::equal_before(priority + 1)])?;
    }
    axioms.clause([!Name::equal_before(program.objective.len())])
}
