//! Rules, stored in a few flat vectors.

use super::{Atom, Literal};
use crate::support::{IndexVec, Lists, index_type, narrow};

index_type!(pub(crate) RuleId);
index_type!(SumId);

/// The head of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Head<'a> {
    /// At least one atom holds. One atom makes a normal rule, none an integrity constraint.
    Disjunction(&'a [Atom]),
    /// Any subset of the atoms may hold.
    Choice(&'a [Atom]),
}

/// The body of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    /// All literals hold.
    All(&'a [Literal]),
    /// The weights of the literals that hold add up to at least the bound.
    AtLeast(i64, &'a [(Literal, u32)]),
}

impl<'a> Body<'a> {
    /// The weight needed, when a conjunction is read as a sum with unit weights.
    pub(crate) fn bound(self) -> i64 {
        match self {
            Self::All(literals) => literals.len() as i64,
            Self::AtLeast(bound, _) => bound,
        }
    }

    /// Each literal with its weight, which is 1 in a conjunction.
    #[inline]
    pub(crate) fn terms(self) -> impl Iterator<Item = (Literal, i64)> + Clone + 'a {
        let (plain, weighted) = match self {
            Self::All(literals) => (literals, &[][..]),
            Self::AtLeast(_, terms) => (&[][..], terms),
        };
        let weighted = weighted.iter().map(|&(literal, weight)| (literal, i64::from(weight)));
        plain.iter().map(|&literal| (literal, 1)).chain(weighted)
    }

    #[inline]
    pub(crate) fn positive_atoms(self) -> impl Iterator<Item = Atom> + Clone + 'a {
        self.terms().filter_map(|(literal, _)| literal.positive_atom())
    }
}

/// A stored rule. Its head is sorted and has no repeats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule<'a> {
    pub is_choice: bool,
    pub head: &'a [Atom],
    pub body: Body<'a>,
}

impl Rule<'_> {
    /// Whether the body needs an atom that alone would do for the head. Such a rule founds nothing.
    pub(crate) fn needs_own_head(&self) -> bool {
        let is_head = |atom| self.head.binary_search(&atom).is_ok();
        matches!(self.body, Body::All(_))
            && (!self.is_choice || self.head.len() == 1)
            && self.body.positive_atoms().any(is_head)
    }

    pub(crate) fn is_proper_disjunction(&self) -> bool {
        !self.is_choice && self.head.len() > 1
    }
}

/// How many rules have each kind of head or body that is not plain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RuleKinds {
    pub choices: usize,
    pub disjunctions: usize,
    /// Weight bodies whose weights are all equal, and the others.
    pub counts: usize,
    pub sums: usize,
}

impl RuleKinds {
    pub fn count<'a>(rules: impl Iterator<Item = Rule<'a>>) -> Self {
        let mut kinds = Self::default();
        for rule in rules {
            kinds.choices += usize::from(rule.is_choice);
            kinds.disjunctions += usize::from(rule.is_proper_disjunction());
            match rule.body {
                Body::All(_) => {}
                Body::AtLeast(_, terms) if terms.iter().all(|term| term.1 == terms[0].1) => kinds.counts += 1,
                Body::AtLeast(..) => kinds.sums += 1,
            }
        }
        kinds
    }
}

impl std::ops::AddAssign for RuleKinds {
    fn add_assign(&mut self, other: Self) {
        self.choices += other.choices;
        self.disjunctions += other.disjunctions;
        self.counts += other.counts;
        self.sums += other.sums;
    }
}

/// Whether a rule is a choice, in the lowest bit, and above that one more than the index of its sum or else 0.
#[derive(Clone, Copy, Debug)]
struct Shape(u32);

impl Shape {
    fn new(is_choice: bool, sum: Option<SumId>) -> Self {
        Self(narrow(2 * sum.map_or(0, |sum| usize::from(sum) + 1)) | u32::from(is_choice))
    }

    #[inline]
    fn is_choice(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    fn sum(self) -> Option<SumId> {
        (self.0 as usize / 2).checked_sub(1).map(SumId::from)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    shapes: IndexVec<RuleId, Shape>,
    heads: Lists<RuleId, Atom>,
    conjunctions: Lists<RuleId, Literal>,
    sums: Lists<SumId, (Literal, u32)>,
    bounds: IndexVec<SumId, i64>,
}

impl Rules {
    pub fn push(&mut self, head: Head, body: Body) -> RuleId {
        let (Head::Disjunction(atoms) | Head::Choice(atoms)) = head;
        if atoms.is_sorted_by(|a, b| a < b) {
            self.heads.push(atoms.iter().copied());
        } else {
            let mut atoms = smallvec::SmallVec::<[Atom; 16]>::from_slice(atoms);
            atoms.sort_unstable();
            atoms.dedup();
            self.heads.push(atoms);
        }
        let sum = match body {
            Body::All(literals) => {
                self.conjunctions.push(literals.iter().copied());
                None
            }
            Body::AtLeast(bound, terms) => {
                self.conjunctions.push([]);
                self.bounds.push(bound.max(0));
                Some(self.sums.push(terms.iter().copied()))
            }
        };
        self.shapes.push_and_get_key(Shape::new(matches!(head, Head::Choice(_)), sum))
    }

    #[inline(always)]
    pub fn get(&self, id: RuleId) -> Rule<'_> {
        let shape = self.shapes[id];
        let body = match shape.sum() {
            Some(sum) => Body::AtLeast(self.bounds[sum], &self.sums[sum]),
            None => Body::All(&self.conjunctions[id]),
        };
        Rule { is_choice: shape.is_choice(), head: &self.heads[id], body }
    }

    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// The number of rules, head atoms and body literals together.
    pub fn size(&self) -> usize {
        self.len() + self.heads.items().len() + self.conjunctions.items().len() + self.sums.items().len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (RuleId, Rule<'_>)> + Clone {
        self.since(0)
    }

    /// The rules from the one of this index on.
    pub fn since(&self, first: usize) -> impl Iterator<Item = (RuleId, Rule<'_>)> + Clone {
        // Once this is inlined, a pass reads only the parts of a rule that it asks for.
        (first..self.len()).map(RuleId::from).map(
            #[inline(always)]
            |id| (id, self.get(id)),
        )
    }
}
