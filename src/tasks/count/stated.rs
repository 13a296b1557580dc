//! Turns the projection and the weights that a formula states into a question.
//!
//! The search works in decimal fractions. So both weights of a variable are multiplied by what makes them decimal, and
//! the result is divided by all those multipliers.

use bigdecimal::num_bigint::{BigInt, BigUint};
use bigdecimal::num_traits::{One, Zero};
use num_integer::Integer;
use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::{CountError, Question};
use crate::counting::Weight;
use crate::program::{Literal, Program};
use crate::runtime::{Options, Premise, Projection};

/// Converts what the search has counted into what the formula asks for.
#[derive(Clone)]
pub(crate) struct Scale {
    factor: Weight,
    /// Neither 2 nor 5 divides it.
    divisor: BigUint,
}

impl Scale {
    /// Scales a count. A result that is no decimal fraction is rounded down after many digits.
    pub fn apply(&self, counted: &Weight) -> Weight {
        self.times_factor(counted).divided_by(&self.divisor)
    }

    /// The exact result, if it is no decimal fraction.
    pub fn fraction(&self, counted: &Weight) -> Option<BigRational> {
        self.times_factor(counted).endless_quotient(&self.divisor)
    }

    fn times_factor(&self, counted: &Weight) -> Weight {
        let mut product = counted.clone();
        product *= &self.factor;
        product
    }

    /// Multiplies all numbers by one that makes them decimal fractions, and makes up for it in the divisor.
    fn take_denominators<const N: usize>(&mut self, numbers: &[BigRational; N]) -> [Weight; N] {
        let mut multiplier = numbers.iter().fold(BigInt::one(), |common, number| common.lcm(number.denom()));
        let mut places = 0;
        while let shared = multiplier.gcd(&10.into())
            && !shared.is_one()
        {
            (multiplier, places) = (multiplier / shared, places + 1);
        }
        self.divisor *= multiplier.magnitude();
        let whole = multiplier * BigInt::from(10).pow(places);
        numbers.each_ref().map(|number| Weight::new((number.numer() * &whole / number.denom()).into_parts().1, places))
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self { factor: 1.into(), divisor: BigUint::one() }
    }
}

/// Adds what the formula states to the options and the question. A projection that the options ask for prevails.
pub(crate) fn adopt_stated(
    program: &Program,
    options: &mut Options,
    question: &mut Question,
) -> Result<Scale, CountError> {
    let stated = &program.counting;
    if let Some(fault) = stated.fault() {
        return Err(CountError::Stated(fault.into()));
    }
    if !stated.weights.is_empty() && !question.probabilities.is_empty() {
        return Err(CountError::Stated("the formula has weights of its own, so it takes no others".into()));
    }
    if options.projection == Projection::None && stated.projection.is_some() {
        options.projection = Projection::Declared;
    }
    let declared =
        program.projected_atoms().filter(|_| matches!(options.projection, Projection::Auto | Projection::Declared));
    let projected: Option<FxHashSet<_>> = declared.map(Iterator::collect);

    let mut scale = Scale::default();
    if let Some(factor) = &stated.factor {
        [scale.factor] = scale.take_denominators(std::array::from_ref(factor));
    }
    for (atom, pair) in &stated.weights {
        if projected.as_ref().is_some_and(|projected| !projected.contains(atom)) {
            continue;
        }
        // A literal that weighs 0 is ruled out, as the search expects.
        let weightless = [Literal::from(*atom), !*atom].into_iter().zip(pair).filter(|entry| entry.1.is_zero());
        options.premises.extend(weightless.map(|entry| Premise::Literal(!entry.0)));
        question.atom_weights.push((*atom, scale.take_denominators(pair)));
    }
    Ok(scale)
}
