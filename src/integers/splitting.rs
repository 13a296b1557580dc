//! Chooses new literals on bounds once all literals have values, until the lower bounds are a solution.
//!
//! A split aims at a value that would mend a violation. That could go on in small steps, so every other split of a
//! variable halves its range. A large domain then takes only as many more splits as its size has digits.

use super::bounds::{Bounds, IntVar, Offset};
use super::grain::Grain;
use super::inequalities::{Inequality, Term};
use super::thresholds::Thresholds;
use crate::engine::{Lit, Value};

/// A range is halved only if it is wider than this, and its variable has had this many literals.
const WIDEST_UNHALVED: i64 = 8;
const FIRST_AIMED_SPLITS: usize = 3;

/// A value for each variable, and the truth of each literal.
pub(super) struct Point<'a> {
    /// It is asked only for variables that are not negated.
    pub values: &'a dyn Fn(IntVar) -> i64,
    pub truths: &'a dyn Fn(Lit) -> Value,
}

impl Point<'_> {
    pub fn value(&self, var: IntVar) -> i64 {
        if var.is_negated() { -(self.values)(-var) } else { (self.values)(var) }
    }

    pub fn offset(&self, Offset(var, offset): Offset) -> i64 {
        self.value(var) + offset
    }

    pub fn truth(&self, lit: Lit) -> Value {
        (self.truths)(lit)
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.truth(lit) == Value::True
    }
}

/// How far the variables are narrowed at a model.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Precision {
    /// The lower bounds are a solution, and there may be others.
    #[default]
    Solvable,
    /// The decisions leave each variable one value.
    Fixed,
    /// Both bounds of each variable also have literals.
    Pinned,
}

/// The variable should be at most the value, which lies within its bounds and below the upper one.
#[derive(Clone, Copy)]
pub(super) struct Split(pub IntVar, pub i64);

impl Split {
    /// `None` if the variable is fixed.
    pub fn to_lower_bound(bounds: &Bounds, var: IntVar) -> Option<Self> {
        (!bounds.is_fixed(var)).then(|| Self(var, bounds.lower(var)))
    }

    pub fn in_half(bounds: &Bounds, var: IntVar) -> Option<Self> {
        (!bounds.is_fixed(var)).then(|| Self(var, (bounds.lower(var) + bounds.upper(var)).div_euclid(2)))
    }

    /// Moves a variable that may be negative towards 0, where users expect it.
    pub fn towards_zero(bounds: &Bounds, var: IntVar) -> Option<Self> {
        (bounds.lower(var) < 0 && !bounds.is_fixed(var)).then(|| Self(-var, bounds.lower(-var).max(0)))
    }

    /// Raises variables with negative coefficients, until that makes up for the excess.
    pub fn repair_inequality(
        bounds: &Bounds,
        point: &Point,
        inequality: Inequality,
        mut excess: i128,
        splits: &mut Vec<Self>,
    ) {
        for &Term { coefficient, var, lit } in inequality.terms {
            if excess > 0 && point.holds(lit) && var.is_negated() && !bounds.is_fixed(var) {
                let (coefficient, width) = (i128::from(coefficient), bounds.upper(var) - bounds.lower(var));
                let step = ((excess + coefficient - 1) / coefficient).min(width.into());
                excess -= step * coefficient;
                splits.push(Self(var, bounds.upper(var) - step as i64));
            }
        }
    }

    /// Moves it to the grain, if that still splits the range.
    pub fn rounded_to(self, grain: Grain, bounds: &Bounds) -> Self {
        let (Self(var, _), value) = (self, grain.at_most(self.0, self.1));
        if value < bounds.upper(var) { Self(var, value) } else { self }
    }

    /// This split, or if it is time to halve, the one that keeps the half with its value.
    pub fn or_halved(self, bounds: &Bounds, thresholds: &Thresholds) -> Self {
        let (Self(var, value), count) = (self, thresholds.count(self.0));
        let (lower, upper) = (bounds.lower(var), bounds.upper(var));
        let middle = lower + (upper - lower) / 2;
        match value <= middle {
            _ if count < FIRST_AIMED_SPLITS || count % 2 == 0 || upper - lower <= WIDEST_UNHALVED => self,
            true => Self(var, middle),
            false => Self(-var, -middle - 1),
        }
    }
}
