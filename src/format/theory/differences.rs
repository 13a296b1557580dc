//! `&diff` atoms as difference constraints.
//!
//! An atom that stands only in heads *implies* its constraint. Any other is *strict*: it is chosen freely, and is true
//! exactly when its constraint holds. A rule with a strict atom in its head then only forces it, so one atom can serve
//! on both sides. An atom that clingo-dl has named by its place is strict or not as that name says.

use super::language::{Kind, Place};
use super::linear::{Arithmetic, Evaluator, Fault, Linear, Number};
use super::occurrences::{Occurrences, Role};
use super::{Terms, TheoryAtom};
use crate::program::{Atom, Body, Difference, Head, Integer, Literal, MAGNITUDE_LIMIT, Overflow, Program, Relation};

/// `left - right` in relation to a fraction.
#[derive(Clone, Copy)]
struct Comparison {
    left: Integer,
    right: Integer,
    relation: Relation,
    numerator: i64,
    denominator: i64,
}

#[derive(Default)]
pub(super) struct Differences {
    /// The atoms of the current step. A directive has none.
    atoms: Vec<(Option<Atom>, Option<Place>, Comparison)>,
}

impl Differences {
    pub fn add(
        &mut self,
        program: &mut Program,
        terms: &mut Terms,
        is_rational: bool,
        (atom, place): (Option<Atom>, Option<Place>),
        parts: &TheoryAtom,
    ) -> Result<(), Fault> {
        let element = if let [only] = *parts.elements { terms.element(only) } else { None };
        let term = match element.map(|element| (element.tuple, element.condition)) {
            Some((&[term], [])) => term,
            Some(([_], _)) => return Err(Fault::Invalid("its term must not have a condition")),
            _ => return Err(Fault::Invalid("it must have exactly one term")),
        };
        let (relation, right) = terms.comparison(parts)?;
        let arithmetic = if is_rational { Arithmetic::RationalDifferences } else { Arithmetic::Differences };
        let mut evaluator = Evaluator::new(terms, program, arithmetic);
        let difference = evaluator.linear(term, 0)?.plus(Number::from(-1), &evaluator.linear(right, 0)?)?;
        let named = evaluator.named;
        terms.variables.extend(named);
        self.atoms.push((atom, place, comparison(&difference, relation)?));
        Ok(())
    }

    pub fn has_atoms(&self) -> bool {
        !self.atoms.is_empty()
    }

    pub fn chosen_atoms(&self, program: &Program, occurrences: &Occurrences) -> impl Iterator<Item = Atom> {
        let is_chosen = move |atom, place| occurrences.role(program, atom, (Kind::Diff, place)).is_chosen;
        self.atoms.iter().filter_map(move |&(atom, place, _)| atom.filter(|&atom| is_chosen(atom, place)))
    }

    pub fn end_step(
        &mut self,
        program: &mut Program,
        occurrences: &Occurrences,
        is_rational: bool,
    ) -> Result<(), Overflow> {
        for (atom, place, comparison) in std::mem::take(&mut self.atoms) {
            let condition = atom.map(Literal::from);
            require(program, comparison, condition.as_slice(), is_rational)?;
            let Some(atom) = atom else { continue };
            let Role { is_strict, is_chosen } = occurrences.role(program, atom, (Kind::Diff, place));
            if is_chosen {
                program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
            }
            if is_strict {
                let complement = Comparison { relation: comparison.relation.complement(), ..comparison };
                require(program, complement, &[!atom], is_rational)?;
            }
        }
        Ok(())
    }
}

/// Reads a linear form that stands in the relation to 0.
fn comparison(Linear { terms, constant }: &Linear, relation: Relation) -> Result<Comparison, Fault> {
    let with = |coefficient: i128| terms.iter().find(|term| term.1 == coefficient.into()).map(|term| term.0);
    let (left, right) = (with(1), with(-1));
    if left.iter().chain(&right).count() < terms.len() {
        return Err(Fault::Invalid("it is no difference of two variables against a constant"));
    }
    if constant.numer().abs().max(*constant.denom()) >= (MAGNITUDE_LIMIT / 2).into() {
        return Err(Fault::Invalid("its constant must be below 2^59"));
    }
    Ok(Comparison {
        left: left.unwrap_or(Integer::ZERO),
        right: right.unwrap_or(Integer::ZERO),
        relation,
        numerator: -*constant.numer() as i64,
        denominator: *constant.denom() as i64,
    })
}

/// Makes the comparison hold wherever the condition does.
fn require(program: &mut Program, whole: Comparison, condition: &[Literal], is_rational: bool) -> Result<(), Overflow> {
    let Comparison { left, right, relation, numerator, denominator } = whole;
    let part = |relation| Comparison { relation, ..whole };
    let (left, right, numerator) = match relation {
        Relation::Below | Relation::AtMost => (left, right, numerator),
        Relation::Above | Relation::AtLeast => (right, left, -numerator),
        Relation::Equal => {
            require(program, part(Relation::AtMost), condition, is_rational)?;
            return require(program, part(Relation::AtLeast), condition, is_rational);
        }
        // As in clingo-dl, each side makes an answer set of its own.
        Relation::Unequal => {
            let is_below = program.add_numbered_atom(0);
            program.add_rule(Head::Choice(&[is_below]), Body::All(condition));
            require(program, part(Relation::Below), &[is_below.into()], is_rational)?;
            return require(program, part(Relation::Above), &[condition, &[!is_below]].concat(), is_rational);
        }
    };
    let factor = if is_rational { program.integers.admit_fractions(denominator)? } else { 1 };
    let bound = numerator.checked_mul(factor).ok_or(Overflow)?;
    let (is_strict, condition) =
        (matches!(relation, Relation::Below | Relation::Above), program.add_condition(condition));
    program.integers.add(Difference { left, right, bound, is_strict, condition })
}
