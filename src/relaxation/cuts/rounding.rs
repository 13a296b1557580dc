//! Cuts by rounding: a sum of rows, divided by an integer. With one knapsack row these include cover cuts.

use crate::engine::{Lit, Value};
use crate::propagators::Linear;
use crate::relaxation::derivations::{Derivation, Derivations, Rounded, key};
use crate::relaxation::point::Point;

/// The most divisors that a row's fractional terms offer. A higher value finds deeper cuts and takes longer.
const MOST_DIVISORS: usize = 8;

/// The derivation of a cut.
pub(super) struct Rounding<'a> {
    /// The rows to add up, each with the multiplier 1.
    pub rows: Vec<(&'a [(Lit, i64)], i64)>,
    pub divisor: i64,
}

impl Rounding<'_> {
    /// Mixed-integer rounding, with each variable written by the literal that is closer to false at the point.
    pub fn inequality(&self, point: &Point, derivations: &mut Derivations) -> Option<Linear> {
        let terms = self.rows.iter().flat_map(|row| row.0).copied().collect();
        let mut sum = Linear { terms, bound: self.rows.iter().try_fold(0i64, |sum, row| sum.checked_add(row.1))? };
        sum.terms.iter().try_fold(0i64, |total, term| total.checked_add(term.1)).filter(|&total| total < 1 << 40)?;
        sum.simplify(|_| Value::Open);
        for term in sum.terms.iter_mut().filter(|term| point.rounded(term.0.var().positive()) == term.0) {
            sum.bound -= term.1;
            *term = (!term.0, -term.1);
        }
        let remainder = Some(sum.bound.rem_euclid(self.divisor)).filter(|&remainder| remainder > 0)?;
        let round =
            |value: i64| remainder * value.div_euclid(self.divisor) + value.rem_euclid(self.divisor).min(remainder);
        let mapped = |map: &dyn Fn(i64) -> i64, bound| Linear {
            terms: sum.terms.iter().map(|term| (term.0, map(term.1))).collect(),
            bound,
        };
        Some(derivations.note(mapped(&round, round(sum.bound)), |cut| {
            let (rows, divisor) = (self.rows.iter().map(|row| key(row.0, row.1)).collect(), self.divisor);
            let whole = |value: i64| value.div_euclid(divisor) + i64::from(value.rem_euclid(divisor) >= remainder);
            let whole_is_low = mapped(&|value| -whole(value), -sum.bound.div_euclid(divisor));
            Derivation::Rounding(Box::new(Rounded { rows, divisor, remainder, whole_is_low, cut: cut.clone() }))
        }))
    }
}

/// The best rounding of one row, by the weights of its fractional literals and their halves.
pub(super) fn separate<'a>(row: &'a Linear, point: &Point) -> Option<Rounding<'a>> {
    let fractional = row.terms.iter().filter(|term| point.is_fractional(term.0));
    let mut divisors: Vec<i64> = fractional.flat_map(|term| [term.1, term.1 / 2]).take(MOST_DIVISORS).collect();
    divisors.extend(row.terms.iter().map(|term| term.1).max());
    divisors.sort_unstable();
    divisors.dedup();
    let roundings = divisors.into_iter().filter(|&divisor| divisor > 1).filter_map(|divisor| {
        let rounding = Rounding { rows: vec![(&row.terms, row.bound)], divisor };
        Some((point.efficacy(&rounding.inequality(point, &mut Derivations::default())?), rounding))
    });
    roundings.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
