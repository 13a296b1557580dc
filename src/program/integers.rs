//! The integer variables of a program, and the difference constraints on them.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use hashbrown::HashTable;
use num_integer::Integer as _;
use rustc_hash::FxBuildHasher;

use super::{Condition, FiniteDomains};
use crate::support::{Lists, index_type};

/// Values, and the constants along any path of constraints added up, stay below this. Sums of a few then fit in 64 bits.
pub(crate) const MAGNITUDE_LIMIT: i64 = 1 << 60;
/// Over the rationals, a strict constraint is met by a margin of at most one in this many.
const LEAST_PRECISION: i64 = 100_000;

index_type! {
    /// An integer variable of one [`Program`](super::Program).
    pub Integer
}

impl Integer {
    /// The constant 0, which every program has. A difference to it bounds a single variable.
    pub const ZERO: Self = Self(0);
}

/// A constraint is too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a value, a sum or the constants along a path of difference constraints could reach 2^60")]
#[non_exhaustive]
pub struct Overflow;

/// `left - right` is at most the bound, or with `is_strict` below it, where the condition holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub left: Integer,
    pub right: Integer,
    /// In multiples of one over the program's denominator.
    pub bound: i64,
    pub is_strict: bool,
    pub condition: Condition,
}

/// The magnitudes of the bounds, as far as they limit the length of a path.
#[derive(Clone, Copy, Debug, Default)]
struct Magnitudes {
    largest_on_zero: i128,
    largest: i128,
    total: i128,
}

/// The search knows only integers. So over the rationals, it counts in a [unit](Self::scale) that is so small that
/// margins of one unit for all strict constraints on a cycle stay below any difference between the constants.
#[derive(Clone, Debug)]
pub(crate) struct Integers {
    names: Lists<Integer, u8>,
    by_name: HashTable<Integer>,
    differences: Vec<Difference>,
    /// The common denominator of the bounds. It is `None` if the variables take only whole values.
    denominator: Option<i64>,
    magnitudes: Magnitudes,
    /// The variable whose least value is a cost. It ranks above all priorities of the objective.
    pub minimized: Option<Integer>,
    /// Without this, the variables are unbounded, and their values do not tell models apart.
    pub finite: Option<FiniteDomains>,
}

impl Default for Integers {
    fn default() -> Self {
        let mut names = Lists::default();
        names.push([]);
        let (by_name, differences, magnitudes) = Default::default();
        Self { names, by_name, differences, denominator: None, magnitudes, minimized: None, finite: None }
    }
}

impl Integers {
    /// The number of variables, with the constant.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, variable: Integer) -> &[u8] {
        &self.names[variable]
    }

    pub fn find(&self, name: &[u8]) -> Option<Integer> {
        self.by_name.find(FxBuildHasher.hash_one(name), |&known| self.names[known] == *name).copied()
    }

    /// The variable of this name, which is added if it is new.
    pub fn named(&mut self, name: &[u8]) -> Integer {
        self.find(name).unwrap_or_else(|| {
            let variable = self.names.push(name.iter().copied());
            self.finite.iter_mut().for_each(|finite| finite.ranges.push(finite.default_range.clone()));
            let hash = |&variable: &Integer| FxBuildHasher.hash_one(&self.names[variable]);
            *self.by_name.insert_unique(hash(&variable), variable, hash).get()
        })
    }

    /// All but the constant and the hidden ones.
    pub fn named_variables(&self) -> impl Iterator<Item = Integer> {
        self.names.keys().filter(|&variable| self.is_named(variable))
    }

    /// The others have the empty text for a name, which one named variable may have too.
    pub fn is_named(&self, variable: Integer) -> bool {
        !self.names[variable].is_empty() || self.find(b"") == Some(variable)
    }

    /// Gives all variables, also later ones, this range unless they have finite domains already.
    pub fn make_finite(&mut self, default_range: RangeInclusive<i64>) {
        self.finite.get_or_insert_with(|| FiniteDomains::new(default_range, self.names.len()));
    }

    pub(super) fn add_hidden(&mut self, range: RangeInclusive<i64>) -> Integer {
        self.finite.as_mut().expect("only a finite domain is hidden").ranges.push(range);
        self.names.push([])
    }

    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// Whether the search has anything to do with these variables.
    pub fn are_used(&self) -> bool {
        !self.differences.is_empty()
            || self.minimized.is_some()
            || self.finite.is_some() && self.len() > 1
            || self.finite.as_ref().is_some_and(|finite| !finite.constraints.is_empty() || !finite.costs.is_empty())
    }

    pub fn denominator(&self) -> Option<i64> {
        self.denominator
    }

    /// Lets the variables take rational values, and makes the denominator a multiple of this one. Returns by how much.
    pub fn admit_fractions(&mut self, denominator: i64) -> Result<i64, Overflow> {
        let old = *self.denominator.get_or_insert(1);
        let factor = denominator / denominator.gcd(&old);
        if factor > 1 {
            let new = old.checked_mul(factor).filter(|&new| new < MAGNITUDE_LIMIT).ok_or(Overflow)?;
            let differences = std::mem::take(&mut self.differences);
            (self.denominator, self.magnitudes) = (Some(new), Magnitudes::default());
            for difference in differences {
                self.add(Difference { bound: difference.bound.checked_mul(factor).ok_or(Overflow)?, ..difference })?;
            }
        }
        Ok(old * factor / denominator)
    }

    /// Adds nothing if it fails.
    pub fn add(&mut self, difference: Difference) -> Result<(), Overflow> {
        let (before, magnitude) = (self.magnitudes, i128::from(difference.bound).abs() + 1);
        let Magnitudes { largest_on_zero, largest, total } = &mut self.magnitudes;
        if difference.left == Integer::ZERO || difference.right == Integer::ZERO {
            *largest_on_zero = magnitude.max(*largest_on_zero);
        } else {
            (*largest, *total) = (magnitude.max(*largest), *total + magnitude);
        }
        self.check_range().inspect_err(|_| self.magnitudes = before)?;
        self.differences.push(difference);
        Ok(())
    }

    fn check_range(&self) -> Result<(), Overflow> {
        let scale = i128::from(self.denominator.unwrap_or(1)) * self.refinement();
        (self.wide_longest_path().max(scale) < MAGNITUDE_LIMIT.into()).then_some(()).ok_or(Overflow)
    }

    /// No path that passes each variable at most once has a weight of a larger magnitude.
    pub fn longest_path(&self) -> i64 {
        self.wide_longest_path().min(i128::from(MAGNITUDE_LIMIT) - 1) as i64
    }

    fn wide_longest_path(&self) -> i128 {
        let Magnitudes { largest_on_zero, largest, total } = self.magnitudes;
        let inner = total.min(largest * self.len() as i128);
        // Finite domains bound the values by themselves.
        let path = if self.finite.is_some() { inner.max(largest_on_zero - 1) } else { inner + 2 * largest_on_zero };
        path.saturating_mul(self.refinement())
    }

    /// The units in one over the denominator. They are more than there are variables.
    fn refinement(&self) -> i128 {
        let Some(denominator) = self.denominator else { return 1 };
        let mut refinement = i128::from(LEAST_PRECISION / LEAST_PRECISION.gcd(&denominator));
        while refinement <= self.len() as i128 {
            refinement *= 10;
        }
        refinement
    }

    /// The units in the number 1.
    pub fn scale(&self) -> i64 {
        (i128::from(self.denominator.unwrap_or(1)) * self.refinement()) as i64
    }

    /// For each constraint from this index on, the number of units by which `right` must at least exceed `left`.
    pub fn weights(&self, first: usize) -> impl Iterator<Item = (&Difference, i64)> + Clone {
        let refinement = self.refinement() as i64;
        let weight = move |entry: &Difference| i64::from(entry.is_strict) - entry.bound * refinement;
        self.differences[first..].iter().map(move |entry| (entry, weight(entry)))
    }
}
