//! Models as tasks hand them out, and as they keep them.

use bitvec::vec::BitVec;

use super::TaskError;
use crate::compile::Mapping;
use crate::engine::{Lit, Value, Values, Var};
use crate::program::{Activity, IntegerValues, Integers, Literal, NameId, Program, Valuation, least_value};
use crate::propagators::Sum;
use crate::support::IndexVec;

/// An answer set, borrowed from the search.
#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub program: &'a Program,
    pub mapping: &'a Mapping,
    pub values: &'a Values,
    /// The value of each integer variable, if the domains are finite.
    pub assignment: &'a [i64],
    pub costs: &'a [i64],
}

impl<'a> Model<'a> {
    /// Whether an atom is in the answer set, or a negated one is not.
    pub fn holds(&self, literal: impl Into<Literal>) -> bool {
        self.is_true(self.mapping.lit(literal.into()))
    }

    /// The shown names, in the order of the program's output statements.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let Self { program, mapping, values, .. } = *self;
        let shown = mapping.names.iter_enumerated().filter(move |(_, lit)| values[**lit] == Value::True);
        shown.map(|(name, _)| &program.names[name])
    }

    pub fn shows(&self, name: NameId) -> bool {
        self.is_true(self.mapping.names[name])
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] == Value::True
    }

    /// Whether each edge statement's edge is present.
    pub(crate) fn edges(&self) -> impl Iterator<Item = bool> {
        self.program
            .edges
            .iter()
            .map(|edge| self.program.conditions[edge.condition].iter().all(|&literal| self.holds(literal)))
    }

    /// The values of the integer variables. They are worked out on each call.
    pub fn integers(&self) -> IntegerValues {
        integer_values(&self.program.integers, &self.mapping.differences, self.values, self.assignment)
            .expect("the search has found values")
    }

    /// Works out the costs under the problem's objective, or under none.
    #[inline]
    pub fn evaluate(&self, objective: &[Sum], costs: &mut Vec<i64>) -> Result<(), TaskError> {
        costs.clear();
        let integers = &self.program.integers;
        if integers.finite.is_some() && !objective.is_empty() {
            let valuation = Valuation { values: self.assignment, holds: &|literal| self.holds(literal) };
            costs.extend(integers.minimized.map(|variable| valuation.value(variable)));
            costs.extend(self.program.costs(valuation));
            return Ok(());
        }
        costs.extend(objective.iter().map(|sum| sum.value(self.values)));
        if let Some((variable, cost)) = integers.minimized.zip(costs.first_mut()) {
            let least = least_value(integers, variable, |index, _| self.is_true(self.mapping.differences[index]));
            *cost =
                least.ok_or_else(|| TaskError::Unbounded(String::from_utf8_lossy(integers.name(variable)).into()))?;
        }
        Ok(())
    }

    /// One sum for each priority, the highest first. Empty without an objective.
    pub fn costs(&self) -> &'a [i64] {
        self.costs
    }
}

/// The values of the integer variables: the `chosen` ones of finite domains, and else what the differences with true
/// literals leave. `None` if those contradict each other.
pub(crate) fn integer_values(
    integers: &Integers,
    differences: &[Lit],
    values: &Values,
    chosen: &[i64],
) -> Option<IntegerValues> {
    let activity = |index: usize, _: &_| match differences[index] {
        Lit::FALSE => Activity::Void,
        lit if values[lit] == Value::True => Activity::Active,
        _ => Activity::Inactive,
    };
    if integers.finite.is_some() {
        Some(IntegerValues::chosen(chosen))
    } else if integers.are_used() {
        IntegerValues::of(integers, activity)
    } else {
        Some(IntegerValues::default())
    }
}

/// A model that outlasts its assignment. Cheaper ones sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StoredModel {
    pub costs: Vec<i64>,
    pub values: Snapshot,
    pub assignment: Vec<i64>,
}

/// A total assignment in one bit for each variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Snapshot(BitVec);

impl Snapshot {
    pub fn of(values: &Values) -> Self {
        let words = values.raw.chunks(2 * usize::BITS as usize).map(|chunk| {
            chunk.iter().step_by(2).rev().fold(0, |word, &value| word << 1 | usize::from(value == Value::True))
        });
        let mut bits = BitVec::from_vec(words.collect());
        bits.truncate(values.len() / 2);
        Self(bits)
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Forgets all but the first variables.
    pub fn truncate(&mut self, vars: usize) {
        self.0.truncate(vars);
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.0[usize::from(lit.var())] == lit.is_positive()
    }

    /// The true literal of each variable.
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.0.iter().by_vals().enumerate().map(|(var, is_true)| Var::from(var).lit(is_true))
    }

    pub fn values(&self) -> IndexVec<Lit, Value> {
        let mut values: IndexVec<Lit, Value> = vec![Value::False; 2 * self.0.len()].into();
        self.lits().for_each(|lit| values[lit] = Value::True);
        values
    }
}
