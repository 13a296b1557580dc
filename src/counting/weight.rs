//! Exact counts and sums of probabilities.

use std::fmt;
use std::ops::{AddAssign, MulAssign};

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::BigUint;
use bigdecimal::num_traits::{One, Zero};
use num_rational::BigRational;

/// So many significant digits of a fraction are printed.
const DIGITS: u64 = 20;

/// A decimal fraction. Unlike a `BigDecimal` it has no sign, works in place and never rounds or normalizes, so a count
/// costs no more than an integer, and a factor can be divided out exactly.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weight {
    digits: BigUint,
    places: u32,
}

impl Weight {
    /// The last so many `places` of the digits stand after the point.
    pub fn new(digits: BigUint, places: u32) -> Self {
        let mut weight = Self { digits, places };
        weight.shorten();
        weight
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.places == 0 && self.digits.is_one()
    }

    /// What it takes on the heap.
    pub fn bytes(&self) -> usize {
        self.digits.bits() as usize / 8 + 24
    }

    /// Both numbers as integers in the same ratio.
    pub fn ratio(&self, other: &Self) -> [BigUint; 2] {
        [self, other].map(|weight| weight.digits_at(self.places.max(other.places)))
    }

    pub fn larger<'a>(&'a self, other: &'a Self) -> &'a Self {
        let [own, others] = self.ratio(other);
        if own >= others { self } else { other }
    }

    fn digits_at(&self, places: u32) -> BigUint {
        &self.digits * BigUint::from(10u8).pow(places - self.places)
    }

    pub fn to_decimal(&self) -> BigDecimal {
        BigDecimal::from_biguint(self.digits.clone(), self.places.into())
    }

    /// `None` if it is negative or a positive multiple of 10.
    pub fn from_decimal(decimal: &BigDecimal) -> Option<Self> {
        let (digits, places) = decimal.normalized().into_bigint_and_scale();
        Some(Self { digits: digits.to_biguint()?, places: places.try_into().ok()? })
    }

    /// The quotient. It is exact if `divisor` divides the digits, and otherwise rounded down after all printed digits.
    pub fn divided_by(&self, divisor: &BigUint) -> Self {
        let is_exact = (&self.digits % divisor).is_zero();
        let places = self.places + if is_exact { 0 } else { (divisor.bits() / 3 + 1 + DIGITS) as u32 };
        Self { digits: self.digits_at(places) / divisor, places }
    }

    /// The quotient in lowest terms, unless `divisor` divides the digits.
    pub fn endless_quotient(&self, divisor: &BigUint) -> Option<BigRational> {
        let denominator = || divisor * BigUint::from(10u8).pow(self.places);
        (!(&self.digits % divisor).is_zero())
            .then(|| BigRational::new(self.digits.clone().into(), denominator().into()))
    }

    /// A product without one of its factors.
    pub fn without(&self, factor: &Self) -> Self {
        Self { digits: &self.digits / &factor.digits, places: self.places - factor.places }
    }

    /// Drops the zeros after the last place.
    pub fn shorten(&mut self) {
        while self.places > 0 && (&self.digits % 10u8).is_zero() {
            (self.digits, self.places) = (&self.digits / 10u8, self.places - 1);
        }
    }

    /// An approximation that is short enough for a line of progress, and quick to work out.
    pub fn roughly(&self) -> String {
        match self.digits.bits() {
            ..64 => self.to_string(),
            bits => format!("1e{}", ((bits - 1) as f64 * 2f64.log10()) as i64 - i64::from(self.places)),
        }
    }

    /// This weight as a part of `whole`, which must not be 0.
    pub fn share_of(&self, whole: &Self) -> f64 {
        let [part, whole] = self.ratio(whole);
        let excess = whole.bits().saturating_sub(1000);
        let [part, whole] = [part, whole].map(|number| bigdecimal::ToPrimitive::to_f64(&(number >> excess)));
        part.zip(whole).map_or(f64::NAN, |(part, whole)| part / whole)
    }
}

impl From<BigUint> for Weight {
    fn from(digits: BigUint) -> Self {
        Self { digits, places: 0 }
    }
}

impl From<u64> for Weight {
    fn from(count: u64) -> Self {
        BigUint::from(count).into()
    }
}

impl PartialEq for Weight {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = self.ratio(other);
        own == others
    }
}

impl AddAssign<&Self> for Weight {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        if self.places < other.places {
            (self.digits, self.places) = (self.digits_at(other.places), other.places);
        }
        if self.places == other.places {
            self.digits += &other.digits;
        } else {
            self.digits += other.digits_at(self.places);
        }
    }
}

impl MulAssign<&Self> for Weight {
    #[inline]
    fn mul_assign(&mut self, other: &Self) {
        self.digits *= &other.digits;
        self.places += other.places;
    }
}

/// Prints an integer in full. A fraction is cut after its first digits, so that a lower bound stays one. The alternate
/// form `{:#}` has all digits.
impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.places == 0 {
            return self.digits.fmt(f);
        }
        let decimal = self.to_decimal();
        let surplus = if f.alternate() { 0 } else { decimal.digits().saturating_sub(DIGITS).min(self.places.into()) };
        let cut = decimal.with_scale(i64::from(self.places) - surplus as i64).normalized();
        if cut.is_integer() { cut.with_scale(0).into_bigint_and_scale().0.fmt(f) } else { cut.fmt(f) }
    }
}

/// A product that costs nothing while it is 1.
#[derive(Clone, Default)]
pub(crate) struct Product(Option<Weight>);

impl Product {
    pub fn zero() -> Self {
        Self(Some(Weight::default()))
    }

    pub fn is_zero(&self) -> bool {
        self.0.as_ref().is_some_and(Weight::is_zero)
    }

    #[inline]
    pub fn multiply(&mut self, factor: &Weight) {
        match &mut self.0 {
            _ if factor.is_one() => {}
            Some(product) => *product *= factor,
            None => self.0 = Some(factor.clone()),
        }
    }

    #[inline]
    pub fn value(self) -> Weight {
        self.0.unwrap_or_else(|| 1.into())
    }
}
