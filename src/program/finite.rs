//! Variables with finite domains, and the constraints on them that are no differences.
//!
//! With these, a model is an answer set together with a value for every variable.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expression, Integer, Literal};
use crate::support::IndexVec;

/// The values of a variable that is given none, as in clingcon.
pub(crate) const DEFAULT_RANGE: RangeInclusive<i64> = -((1 << 30) - 1)..=(1 << 30) - 1;

/// The literal under which something counts. `None` stands for always.
pub(crate) type When = Option<Literal>;

/// A multiple of a variable, or without one a constant. It is 0 unless its literal holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Addend {
    pub coefficient: i64,
    pub variable: Option<Integer>,
    pub when: When,
}

/// A variable plus a constant. With [`Integer::ZERO`] it is just the constant.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Shifted {
    pub variable: Integer,
    pub offset: i64,
}

/// It takes its usage from its start up to its end. Another constraint makes the length their difference.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Demand {
    pub start: Shifted,
    pub length: Shifted,
    pub end: Shifted,
    pub usage: Shifted,
    pub when: When,
}

#[derive(Clone, Debug, Hash)]
pub(crate) enum Constraint {
    /// The sum is at most the bound.
    Inequality {
        addends: Box<[Addend]>,
        bound: i64,
        when: When,
    },
    Product {
        factors: [Integer; 2],
        product: Integer,
    },
    /// The members that count differ pairwise.
    Distinct(Box<[(Shifted, When)]>),
    /// Whenever positive usages are taken, they add up to at most the capacity.
    Cumulative {
        demands: Box<[Demand]>,
        capacity: Shifted,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct FiniteDomains {
    pub default_range: RangeInclusive<i64>,
    /// No value lies outside these, and no magnitude reaches 2^60. If one narrows, a difference says so too.
    pub ranges: IndexVec<Integer, RangeInclusive<i64>>,
    pub constraints: Vec<Constraint>,
    /// What each priority of the objective has beside its literals.
    pub costs: BTreeMap<i32, Vec<Addend>>,
    /// The hidden variables, by the sums that they equal.
    pub(super) definitions: FxHashMap<Expression, Integer>,
    /// Without a filter, all variables with a name are shown.
    pub filter: Option<Filter>,
    /// The variables that are shown, in the order of their names.
    pub shown: Vec<Integer>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    pub variables: FxHashSet<Integer>,
    /// Names of functions, each with a number of arguments.
    pub signatures: FxHashSet<(Vec<u8>, usize)>,
}

impl FiniteDomains {
    /// For so many variables, with the constant.
    pub(super) fn new(default_range: RangeInclusive<i64>, variables: usize) -> Self {
        let ranges = std::iter::once(0..=0).chain(std::iter::repeat_n(default_range.clone(), variables - 1)).collect();
        let (constraints, costs, definitions, filter, shown) = Default::default();
        Self { default_range, ranges, constraints, costs, definitions, filter, shown }
    }
}

/// A value for each variable, and the truth of each literal. It evaluates constraints by their definitions.
#[derive(Clone, Copy)]
pub(crate) struct Valuation<'a> {
    pub values: &'a [i64],
    pub holds: &'a dyn Fn(Literal) -> bool,
}

impl Valuation<'_> {
    pub fn value(self, variable: Integer) -> i64 {
        self.values[usize::from(variable)]
    }

    fn shifted(self, Shifted { variable, offset }: Shifted) -> i64 {
        self.value(variable) + offset
    }

    fn counts(self, when: When) -> bool {
        when.is_none_or(self.holds)
    }

    pub fn sum(self, addends: &[Addend]) -> i128 {
        let factor = |addend: &Addend| i128::from(addend.variable.map_or(1, |variable| self.value(variable)));
        let counted = addends.iter().filter(|addend| self.counts(addend.when));
        counted.map(|addend| i128::from(addend.coefficient) * factor(addend)).sum()
    }

    pub fn meets(self, constraint: &Constraint) -> bool {
        match *constraint {
            Constraint::Inequality { ref addends, bound, when } => {
                !self.counts(when) || self.sum(addends) <= bound.into()
            }
            Constraint::Product { factors: [left, right], product } => {
                self.value(left).checked_mul(self.value(right)) == Some(self.value(product))
            }
            Constraint::Distinct(ref members) => {
                let mut seen = FxHashSet::default();
                members.iter().all(|&(member, when)| !self.counts(when) || seen.insert(self.shifted(member)))
            }
            Constraint::Cumulative { ref demands, capacity } => {
                let counted = || demands.iter().filter(|demand| self.counts(demand.when));
                counted().map(|demand| self.shifted(demand.start)).all(|time| {
                    let runs =
                        |demand: &&Demand| (self.shifted(demand.start)..self.shifted(demand.end)).contains(&time);
                    let load: i64 = counted().filter(runs).map(|demand| self.shifted(demand.usage).max(0)).sum();
                    load == 0 || load <= self.shifted(capacity)
                })
            }
        }
    }
}
