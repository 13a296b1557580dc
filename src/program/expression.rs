//! Linear expressions over integer variables, and the relations between them.

use num_integer::Integer as _;

use super::{Addend, Integer, Overflow, Shifted, When};

/// How the left side of a constraint compares to the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<`
    Below,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Above,
}

impl Relation {
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        Some(match text {
            b"<" => Self::Below,
            b"<=" => Self::AtMost,
            b"=" => Self::Equal,
            b"!=" => Self::Unequal,
            b">=" => Self::AtLeast,
            b">" => Self::Above,
            _ => return None,
        })
    }

    pub(crate) fn complement(self) -> Self {
        match self {
            Self::Below => Self::AtLeast,
            Self::AtMost => Self::Above,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Below,
            Self::Above => Self::AtMost,
        }
    }
}

/// A constant plus addends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Expression {
    pub addends: Vec<Addend>,
    pub constant: i64,
}

impl From<i64> for Expression {
    fn from(constant: i64) -> Self {
        Self { addends: Vec::new(), constant }
    }
}

impl From<Integer> for Expression {
    fn from(variable: Integer) -> Self {
        Self::of([(variable, 1)], 0)
    }
}

impl From<Shifted> for Expression {
    fn from(Shifted { variable, offset }: Shifted) -> Self {
        Self::of([(variable, 1)], offset)
    }
}

impl Expression {
    pub fn of(multiples: impl IntoIterator<Item = (Integer, i64)>, constant: i64) -> Self {
        let addend = |(variable, coefficient)| Addend { coefficient, variable: Some(variable), when: None };
        Self { addends: multiples.into_iter().filter(|entry| entry.0 != Integer::ZERO).map(addend).collect(), constant }
    }

    /// Adds a multiple of `other`.
    pub fn plus(mut self, factor: i64, other: impl Into<Self>) -> Result<Self, Overflow> {
        let (other, scaled) = (other.into(), |number: i64| number.checked_mul(factor).ok_or(Overflow));
        self.constant = self.constant.checked_add(scaled(other.constant)?).ok_or(Overflow)?;
        for addend in other.addends {
            self.addends.push(Addend { coefficient: scaled(addend.coefficient)?, ..addend });
        }
        Ok(self)
    }

    pub fn minus(self, other: impl Into<Self>) -> Result<Self, Overflow> {
        self.plus(-1, other)
    }

    /// The same where the literal holds, and 0 elsewhere. No addend may have a literal yet.
    pub fn only(mut self, when: When) -> Self {
        if when.is_some() {
            self.addends.push(Addend { coefficient: std::mem::take(&mut self.constant), variable: None, when });
            self.addends.iter_mut().for_each(|addend| addend.when = when);
        }
        self
    }

    /// Leaves one addend for each variable and literal, and none that is always 0.
    pub(super) fn merged(mut self) -> Result<Self, Overflow> {
        let key = |addend: &Addend| (addend.variable, addend.when);
        self.addends.sort_unstable_by_key(key);
        let mut addends = Vec::new();
        for alike in self.addends.chunk_by(|a, b| key(a) == key(b)) {
            let sum: i128 = alike.iter().map(|addend| i128::from(addend.coefficient)).sum();
            let coefficient = i64::try_from(sum).map_err(|_| Overflow)?;
            addends.extend((coefficient != 0).then_some(Addend { coefficient, ..alike[0] }));
        }
        Ok(Self { addends, ..self })
    }

    /// The addends and the bound that say the same as `self <= 0`, with coprime coefficients. Their magnitudes add up
    /// to less than `limit`.
    pub(super) fn into_inequality(self, limit: i64) -> Result<(Vec<Addend>, i64), Overflow> {
        let Self { mut addends, constant } = self.merged()?;
        if addends.iter().map(|addend| i128::from(addend.coefficient).abs()).sum::<i128>() >= limit.into() {
            return Err(Overflow);
        }
        let divisor = addends.iter().fold(0, |divisor, addend| addend.coefficient.gcd(&divisor)).max(1);
        addends.iter_mut().for_each(|addend| addend.coefficient /= divisor);
        Ok((addends, constant.checked_neg().ok_or(Overflow)?.div_euclid(divisor)))
    }
}
