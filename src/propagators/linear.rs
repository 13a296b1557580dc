//! Linear constraints over literals.

use crate::engine::{Lit, Trail, Value};

/// The weights of the true literals add up to at least the bound. Weights are not negative.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    pub terms: Vec<(Lit, i64)>,
    pub bound: i64,
}

impl Linear {
    pub fn total(&self) -> i64 {
        self.terms.iter().map(|term| term.1).sum()
    }

    /// Leaves one term for each variable without a `value`, with a positive weight.
    pub fn simplify(&mut self, value: impl Fn(Lit) -> Value) {
        self.bound -= self.terms.iter().filter(|term| value(term.0) == Value::True).map(|term| term.1).sum::<i64>();
        self.terms.retain(|term| value(term.0) == Value::Open);
        self.bound -= merge_terms(&mut self.terms);
    }

    /// [Simplifies](Self::simplify) where only the constant has a value.
    pub fn fold_constants(&mut self) {
        self.simplify(|lit| match lit {
            Lit::TRUE => Value::True,
            Lit::FALSE => Value::False,
            _ => Value::Open,
        });
    }

    /// Removes constants and repeated variables, and makes the weights coprime and from 1 to the bound. Takes any
    /// weights. Also returns the number that it has divided by.
    pub fn normalized(mut self) -> (Self, i64) {
        self.fold_constants();
        self.saturate();
        let divisor = common_divisor(&self.terms);
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.bound = (self.bound + divisor - 1).div_euclid(divisor);
        (self, divisor)
    }

    /// Cuts the weights down to the bound.
    pub(super) fn saturate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.1 = term.1.min(self.bound.max(1)));
    }

    /// Holds exactly when `self` does not.
    pub(super) fn negated(&self) -> Self {
        Self {
            terms: self.terms.iter().map(|&(lit, weight)| (!lit, weight)).collect(),
            bound: self.total() - self.bound + 1,
        }
    }

    /// Holds when `self` does or `guard` is false.
    pub fn guarded(mut self, guard: Lit) -> Self {
        self.terms.push((!guard, self.bound.max(0)));
        self
    }

    pub(super) fn simplify_at_root(&mut self, trail: &Trail) {
        self.simplify(|lit| if trail.is_fixed(lit) || trail.is_fixed(!lit) { trail.value(lit) } else { Value::Open });
    }
}

/// The greatest common divisor of the weights, or 1 if there are none.
pub(crate) fn common_divisor(terms: &[(Lit, i64)]) -> i64 {
    let gcd = |mut a: i64, mut b: i64| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    terms.iter().fold(0, |divisor, term| gcd(term.1, divisor)).max(1)
}

/// Rewrites a sum to one positive weight for each variable, and returns the constant that this leaves over.
pub(super) fn merge_terms(terms: &mut Vec<(Lit, i64)>) -> i64 {
    let mut constant = 0;
    terms.sort_unstable();
    terms.dedup_by(|&mut (lit, weight), kept| {
        if lit == !kept.0 {
            constant += weight;
            kept.1 -= weight;
        } else if lit == kept.0 {
            kept.1 += weight;
        }
        lit.var() == kept.0.var()
    });
    for term in terms.iter_mut().filter(|term| term.1 < 0) {
        constant += term.1;
        *term = (!term.0, -term.1);
    }
    terms.retain(|term| term.1 > 0);
    constant
}
