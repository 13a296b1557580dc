//! What the checker's formula says about sums, costs, loops and edges, in the engine's literals.

use rustc_hash::FxHashMap;

use super::StepWriter;
use super::check::{Name, Side, cost_terms, negated_sum};
use super::steps::{Summand, definition};
use crate::engine::{Lifetime, Lit, ProofId};
use crate::program::{Atom, Component, Literal, Program, RuleId};
use crate::support::{IndexVec, Lists};

/// A term of the formula, the name that stands for it in the engine, and its weight.
type Renaming = (Name, Name, i64);

/// An inequality of the formula. Sums cancel only between equal names, so before one is added to anything, its
/// variables are replaced by those that stand for them in the engine.
#[derive(Clone)]
pub(crate) struct Axiom {
    original: ProofId,
    constraint: ProofId,
    /// What is still to be replaced.
    terms: Vec<Renaming>,
    guard: Option<Renaming>,
}

impl Axiom {
    fn new(constraint: ProofId, terms: impl Iterator<Item = Renaming>, guard: Option<Renaming>) -> Self {
        let changes = |&(old, new, weight): &Renaming| old != new && weight > 0;
        Self { original: constraint, constraint, terms: terms.filter(changes).collect(), guard: guard.filter(changes) }
    }

    /// The formula's constraint, and the restated one if there is one.
    pub(super) fn forms(&self) -> impl Iterator<Item = ProofId> {
        [self.original].into_iter().chain((self.constraint != self.original).then_some(self.constraint))
    }
}

/// Restates axioms, with no deletion in between. Those on the same terms share the steps that replace them.
#[derive(Default)]
pub(crate) struct Restater {
    replacements: FxHashMap<Vec<Renaming>, ProofId>,
}

impl Restater {
    pub fn restate(&mut self, axiom: &mut Axiom, steps: &mut StepWriter) -> ProofId {
        let mut summands = Vec::from_iter(axiom.guard.take().map(|guard| replacement(guard, steps)));
        if !axiom.terms.is_empty() {
            let all = self.replacements.entry(std::mem::take(&mut axiom.terms)).or_insert_with_key(|terms| {
                let each: Vec<_> = terms.iter().map(|&term| replacement(term, steps)).collect();
                steps.sum(&each, 1, Lifetime::Temporary)
            });
            summands.push((Summand::Constraint(*all), 1));
        }
        if !summands.is_empty() {
            summands.push((Summand::Constraint(axiom.constraint), 1));
            axiom.constraint = steps.sum(&summands, 1, Lifetime::Kept);
        }
        axiom.constraint
    }
}

fn replacement((old, new, weight): Renaming, steps: &mut StepWriter) -> (Summand, i128) {
    (Summand::Constraint(steps.clause([!old, new], Lifetime::Temporary)), weight.into())
}

/// A variable of the formula that is true exactly when a sum reaches a bound.
#[derive(Clone)]
pub(crate) struct Comparison {
    pub output: Lit,
    /// What its truth and its falsity imply.
    pub sides: [Axiom; 2],
}

impl Comparison {
    /// `output` and each term come with the checker's name, and with the engine's.
    pub fn new(lit: Lit, output: (Name, Name), terms: &[Renaming], bound: i64) -> Self {
        let (_, negated_bound) = negated_sum(&Vec::from_iter(terms.iter().map(|term| (term.0, term.2))), bound);
        let sides = [(Side::True, false, bound), (Side::False, true, negated_bound)].map(|(side, negate, bound)| {
            let sided = |(old, new, weight): Renaming| (old.negated_if(negate), new.negated_if(negate), weight);
            let guard = sided((!output.0, !output.1, bound));
            Axiom::new(definition(side, output.0), terms.iter().copied().map(sided), Some(guard))
        });
        Self { output: lit, sides }
    }

    /// States that one variable of the formula implies another that compares the same sum with no higher a bound.
    pub fn chain(steps: &mut StepWriter, higher: Name, lower: Name) {
        let constraints = [definition(Side::True, higher), definition(Side::False, lower)];
        steps.sum(&constraints.map(|constraint| (Summand::Constraint(constraint), 1)), 1, Lifetime::Temporary);
        steps.clause([!higher, lower], Lifetime::Kept);
    }
}

#[derive(Clone)]
pub(super) struct Priority {
    /// The sum that the bounds limit from below, and those bounds, the strict one first.
    pub terms: Vec<(Lit, i64)>,
    pub bounds: [ProofId; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct LoopAtom {
    pub number: u32,
    pub component: Option<Component>,
}

#[derive(Clone, Default)]
pub(crate) struct Given {
    /// The comparisons of each sum, by rising bound.
    pub sums: Vec<Vec<Comparison>>,
    pub(super) priorities: Vec<Priority>,
    /// Both are empty without loops. `disjunctions` has each atom's disjunctions with heads in other components, and
    /// the literal by which each supports the atom's component.
    pub atoms: IndexVec<Atom, LoopAtom>,
    pub disjunctions: Lists<Atom, (RuleId, Lit)>,
    /// The nodes and the literal of each edge.
    pub edges: Vec<((u32, u32), Lit)>,
}

impl Given {
    /// `lit_of` gives the engine's literal with its name.
    pub fn restate_costs(
        &mut self,
        program: &Program,
        steps: &mut StepWriter,
        lit_of: impl Fn(Literal) -> (Lit, Name),
    ) {
        for (priority, terms) in program.objective.values().rev().enumerate() {
            let mut restater = Restater::default();
            let bounds = [Name::cheaper_at(priority), Name::equal_before(priority)].map(|guard| {
                let terms = cost_terms(terms).map(|(term, weight)| (Name::of(program, term), lit_of(term).1, weight));
                restater.restate(&mut Axiom::new(definition(Side::True, guard), terms, None), steps)
            });
            let terms = cost_terms(terms).map(|(term, weight)| (lit_of(term).0, weight)).collect();
            self.priorities.push(Priority { terms, bounds });
        }
    }
}
