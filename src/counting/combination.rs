//! Long numbers as short multiples of a few shared ones.
//!
//! A sweep over n variables adds n numbers of n bits. But the counts at one place are all small combinations of those a
//! little further on. So only the coefficients are added and stored, until they are long too.

use std::rc::Rc;

use super::Weight;
use super::weight::Product;

/// A number of more bytes than this becomes a shared base. Shorter ones are quicker to add in full.
const LONGEST_PLAIN: usize = 2048;
/// The most bytes of a coefficient. A higher value costs more at each step, and multiplies out less often.
const LONGEST_COEFFICIENT: usize = 256;
/// The most terms of a combination. On a border with more states than this, it is multiplied out every few steps.
const MOST_TERMS: usize = 16;
/// So many short factors are multiplied with each other before they meet a long one.
const FACTORS_PER_BATCH: usize = 1024;

/// A multiple of a shared number. Neither the base nor the coefficient is 0.
#[derive(Clone)]
pub(super) struct Term {
    /// `None` stands for 1.
    base: Option<Rc<Weight>>,
    coefficient: Weight,
}

#[derive(Clone)]
pub(super) enum Count {
    Plain(Weight),
    Combination(Rc<Vec<Term>>),
}

impl Default for Count {
    fn default() -> Self {
        Self::Plain(Weight::default())
    }
}

impl Count {
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Plain(weight) if weight.is_zero())
    }

    /// What it takes on the heap. A base is charged to the count that has brought it in.
    pub fn bytes(&self) -> usize {
        let term_bytes = |term: &Term| {
            let own = term.base.as_ref().filter(|&base| Rc::strong_count(base) == 1);
            size_of::<Term>() + term.coefficient.bytes() + own.map_or(0, |base| base.bytes())
        };
        match self {
            Self::Plain(weight) => weight.bytes(),
            Self::Combination(terms) => terms.iter().map(term_bytes).sum(),
        }
    }

    pub fn value(&self) -> Weight {
        match self {
            Self::Plain(weight) => weight.clone(),
            Self::Combination(terms) => terms.iter().fold(Weight::default(), |mut sum, term| {
                let mut product = term.coefficient.clone();
                term.base.iter().for_each(|base| product *= base);
                sum += &product;
                sum
            }),
        }
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Plain(own), Self::Plain(other)) => *own += other,
            (_, other) if other.is_zero() => {}
            (Self::Plain(_), _) => {
                let plain = std::mem::replace(self, other.clone());
                self.add(&plain);
            }
            (Self::Combination(terms), Self::Plain(other)) => add_term(Rc::make_mut(terms), &None, other),
            (Self::Combination(terms), Self::Combination(others)) => {
                let terms = Rc::make_mut(terms);
                others.iter().for_each(|other| add_term(terms, &other.base, &other.coefficient));
            }
        }
    }

    fn scale(&mut self, factor: &Weight) {
        match self {
            _ if factor.is_one() => {}
            _ if factor.is_zero() => *self = Self::default(),
            Self::Plain(weight) => *weight *= factor,
            Self::Combination(terms) => Rc::make_mut(terms).iter_mut().for_each(|term| term.coefficient *= factor),
        }
    }

    /// Multiplies the count out into a new base if it has grown too long.
    #[inline]
    pub fn settle(&mut self) {
        let is_long = match self {
            Self::Plain(weight) => weight.bytes() > LONGEST_PLAIN,
            Self::Combination(terms) => {
                terms.len() > MOST_TERMS || terms.iter().any(|term| term.coefficient.bytes() > LONGEST_COEFFICIENT)
            }
        };
        if is_long {
            let term = Term { base: Some(Rc::new(self.value())), coefficient: 1.into() };
            *self = Self::Combination(Rc::new(vec![term]));
        }
    }
}

fn add_term(terms: &mut Vec<Term>, base: &Option<Rc<Weight>>, coefficient: &Weight) {
    let address = |base: &Option<Rc<Weight>>| base.as_ref().map(Rc::as_ptr);
    match terms.iter_mut().find(|term| address(&term.base) == address(base)) {
        Some(term) => term.coefficient += coefficient,
        None => terms.push(Term { base: base.clone(), coefficient: coefficient.clone() }),
    }
}

/// A product of counts.
#[derive(Clone, Default)]
pub(super) struct Factors {
    batch: Product,
    batch_size: usize,
    rest: Option<Count>,
}

impl From<Product> for Factors {
    fn from(batch: Product) -> Self {
        Self { batch, ..Self::default() }
    }
}

impl Factors {
    pub fn is_zero(&self) -> bool {
        self.batch.is_zero()
    }

    #[inline]
    pub fn multiply(&mut self, factor: &Count) {
        match (factor, &mut self.rest) {
            (Count::Plain(weight), _) => {
                self.batch.multiply(weight);
                self.batch_size += 1;
                if self.batch_size == FACTORS_PER_BATCH && !self.is_zero() {
                    self.rest = Some(std::mem::take(self).value());
                }
            }
            (_, None) => self.rest = Some(factor.clone()),
            (_, Some(rest)) => {
                let mut product = rest.value();
                product *= &factor.value();
                *rest = Count::Plain(product);
            }
        }
    }

    #[inline]
    pub fn value(self) -> Count {
        let batch = self.batch.value();
        let Some(mut rest) = self.rest else { return Count::Plain(batch) };
        rest.scale(&batch);
        rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn combinations_have_the_values_of_plain_arithmetic() {
        let (mut rng, mut combined) = (fastrand::Rng::with_seed(1), 0);
        for width in [1, 3, 40] {
            let mut states = vec![(Count::Plain(1.into()), Weight::from(1)); width];
            for step in 0..1200 {
                let factor = match rng.u8(..30) {
                    0 => Weight::new(3u8.into(), 1),
                    1 => 0.into(),
                    _ => rng.u64(..).into(),
                };
                let (mut factors, mut expected) = (Factors::default(), factor.clone());
                let (first, second) = (&states[step % width], &states[(step + width - 1) % width]);
                factors.multiply(&Count::Plain(factor));
                for state in [second, first].into_iter().take(1 + usize::from(step % 500 == 499)) {
                    factors.multiply(&state.0);
                    expected *= &state.1;
                }
                let mut count = factors.value();
                for state in [first, &(Count::Plain(7.into()), 7.into())] {
                    count.add(&state.0);
                    expected += &state.1;
                }
                count.settle();
                assert_eq!(count.value(), expected);
                combined += usize::from(matches!(&count, Count::Combination(terms) if terms.len() > 1));
                states[step % width] = (count, expected);
            }
        }
        assert!(combined > 1000, "{combined}");
    }

    #[test]
    fn a_product_of_many_batches_has_all_its_factors() {
        let (mut factors, mut expected) = (Factors::default(), Weight::from(1));
        for factor in 1..3 * FACTORS_PER_BATCH as u64 {
            factors.multiply(&Count::Plain(factor.into()));
            expected *= &factor.into();
        }
        assert_eq!(factors.value().value(), expected);
    }
}
