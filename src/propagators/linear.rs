//! Linear constraints over literals, and the choice between clauses and counters for each.

use super::thresholds::Thresholds;
use super::weights::Weights;
use super::{Argument, Justification};
use crate::engine::{Engine, Handle, Lifetime, Lit, SumSide, Trail, Value};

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

    /// Without constants and repeated variables, and with coprime weights from 1 to the bound. Takes any weights.
    /// Also returns what it has divided by.
    pub fn normalized(mut self) -> (Self, i64) {
        self.fold_constants();
        self.saturate();
        let divisor = common_divisor(&self.terms);
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.bound = (self.bound + divisor - 1).div_euclid(divisor);
        (self, divisor)
    }

    /// Cuts the weights down to the bound.
    fn saturate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.1 = term.1.min(self.bound.max(1)));
    }

    /// Holds exactly when `self` does not.
    fn negated(&self) -> Self {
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

    fn simplify_at_root(&mut self, trail: &Trail) {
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

/// Adds linear constraints to one engine.
#[derive(Default)]
pub(crate) struct LinearConstraints {
    /// Added with the first constraint that needs it.
    weights: Option<Handle<Weights>>,
    thresholds: Option<Handle<Thresholds>>,
    /// The sums that have been defined.
    sums: u32,
}

impl LinearConstraints {
    /// Makes each output true exactly when the terms reach its bound.
    pub fn define_all(&mut self, engine: &mut Engine, terms: Vec<(Lit, i64)>, mut outputs: Vec<(Lit, i64)>) {
        let sides = [false, true].map(|is_upper| SumSide { sum: self.sums, is_upper });
        self.sums += 1;
        outputs.sort_by_key(|output| output.1);
        for pair in outputs.windows(2) {
            engine.add_clause(&[!pair[1].0, pair[0].0]);
            if pair[0].1 == pair[1].1 {
                engine.add_clause(&[pair[1].0, !pair[0].0]);
            }
        }
        outputs.dedup_by_key(|output| output.1);
        let mut sum = Linear { terms, bound: 0 };
        sum.simplify_at_root(engine.trail());
        let total = sum.total();
        outputs.retain_mut(|(lit, bound)| {
            *bound += sum.bound;
            let is_open = (1..=total).contains(bound);
            if !is_open {
                engine.add_clause(&[lit.negated_if(*bound > 0)]);
            }
            is_open
        });
        if outputs.len() >= engine.tuning().sums.fewest_thresholds {
            let thresholds = *self.thresholds.get_or_insert_with(|| engine.add_propagator(|_| Thresholds::default()));
            engine.configure(thresholds, |thresholds, setup| thresholds.add(setup, &sum.terms, &outputs, sides));
            if engine.prover().is_some() {
                for (row, side) in engine.propagator(thresholds).newest_rows() {
                    engine.justify(Lifetime::Kept, || Justification::Inequality(row, Argument::MergedBounds(side)));
                }
            }
        } else {
            for (output, bound) in outputs {
                self.define(engine, output, Linear { terms: sum.terms.clone(), bound }, sides);
            }
        }
    }

    /// Makes `output` true exactly when `linear` holds.
    fn define(&mut self, engine: &mut Engine, output: Lit, mut linear: Linear, [lower, upper]: [SumSide; 2]) {
        linear.saturate();
        if !engine.trail().is_fixed(output) {
            self.require(engine, linear.negated().guarded(!output), Some(upper));
        }
        if !engine.trail().is_fixed(!output) {
            self.require(engine, linear.guarded(output), Some(lower));
        }
    }

    pub fn require(&mut self, engine: &mut Engine, mut linear: Linear, origin: Option<SumSide>) {
        linear.simplify_at_root(engine.trail());
        linear.saturate();
        let Linear { terms, bound } = &linear;
        let slack = linear.total() - bound;
        let least = terms.iter().map(|term| term.1).min().unwrap_or(0);
        if *bound <= 0 {
            return;
        }
        if slack < 0 {
            engine.add_clause(&[]);
        } else if least == *bound {
            engine.add_clause(&terms.iter().map(|term| term.0).collect::<Vec<_>>());
        } else if slack < least {
            terms.iter().for_each(|term| engine.add_clause(&[term.0]));
        } else if terms.len() <= engine.tuning().sums.most_pairwise
            && slack < 2 * least
            && terms.iter().all(|term| term.1 <= slack)
        {
            // At most one literal may be false, and there are few pairs.
            for (index, first) in terms.iter().enumerate() {
                terms[..index].iter().for_each(|second| engine.add_clause(&[first.0, second.0]));
            }
        } else {
            let weights = *self.weights.get_or_insert_with(|| engine.add_propagator(|_| Weights::default()));
            engine.configure(weights, |weights, setup| weights.add(setup, &linear, origin));
        }
    }
}
