//! The exact part: a sum of rows with integer multipliers, from which alone bounds, conflicts and literals follow.
//!
//! Any multipliers of at least 0 give a valid inequality. Poor duals only make it weak.

use crate::engine::{Lit, Var};
use crate::propagators::Linear;
use crate::support::IndexVec;

/// The largest multiplier has about this many bits, which keeps the precision of a dual. With 63 bits for the weights
/// of a row, that leaves 14 for the number of rows before a sum could overflow, and an overflow is detected.
const MULTIPLIER_BITS: i32 = 50;

/// The sum of the coefficients of the true variables is at least the bound.
#[derive(Default)]
pub(super) struct Certificate {
    coefficients: IndexVec<Var, i128>,
    bound: i128,
    /// The multiplier of the objective, and the integer one of each row that was added up.
    pub scale: i128,
    pub multipliers: Vec<i128>,
}

/// The certificate under an assignment.
#[derive(Default)]
pub(super) struct Balance {
    /// The weight that can still become false. It is negative in a conflict.
    pub slack: i128,
    pub false_terms: Vec<(Lit, i128)>,
    pub open_terms: Vec<(Lit, i128)>,
}

impl Certificate {
    /// Adds up the rows with their multipliers rounded, and the row that bounds the costs if any. `None` on overflow.
    pub fn combine<'a>(
        &mut self,
        columns: usize,
        multiples: impl Iterator<Item = (&'a Linear, f64)> + Clone,
        objective: Option<&'a Linear>,
    ) -> Option<()> {
        let (rows, duals) = (multiples.clone().map(|entry| entry.0), multiples.map(|entry| entry.1));
        let largest = duals.clone().fold(if objective.is_some() { 1.0 } else { f64::MIN_POSITIVE }, f64::max);
        let scale = 2f64.powi((MULTIPLIER_BITS - largest.log2().ceil().min(1000.0) as i32).clamp(0, 100));
        self.scale = scale as i128;
        self.multipliers.clear();
        self.multipliers.extend(duals.map(|dual| i128::from((dual * scale + 0.5) as i64).max(0)));
        self.coefficients.clear();
        self.coefficients.resize(columns, 0);
        self.bound = 0;
        let summands = rows.zip(self.multipliers.iter().copied()).chain(objective.map(|row| (row, self.scale)));
        for (row, multiplier) in summands.filter(|summand| summand.1 > 0) {
            self.bound = self.bound.checked_add(multiplier.checked_mul(row.bound.into())?)?;
            for &(lit, weight) in &row.terms {
                let (product, coefficient) =
                    (multiplier.checked_mul(weight.into())?, &mut self.coefficients[lit.var()]);
                if lit.is_positive() {
                    *coefficient = coefficient.checked_add(product)?;
                } else {
                    (*coefficient, self.bound) = (coefficient.checked_sub(product)?, self.bound.checked_sub(product)?);
                }
            }
        }
        Some(())
    }

    /// Works out the balance, where `value` gives each variable's value if it has one. Returns `None` on overflow.
    pub fn weigh(&self, value: impl Fn(Var) -> Option<bool>, balance: &mut Balance) -> Option<()> {
        balance.false_terms.clear();
        balance.open_terms.clear();
        balance.slack = self.bound.checked_neg()?;
        for (var, &coefficient) in self.coefficients.iter_enumerated().filter(|entry| *entry.1 != 0) {
            let (lit, value) = (var.lit(coefficient > 0), value(var));
            if value.unwrap_or(lit.is_positive()) {
                balance.slack = balance.slack.checked_add(coefficient)?;
            }
            match value {
                None => balance.open_terms.push((lit, coefficient.checked_abs()?)),
                Some(value) if value != lit.is_positive() => {
                    balance.false_terms.push((lit, coefficient.checked_abs()?))
                }
                Some(_) => {}
            }
        }
        Some(())
    }
}
