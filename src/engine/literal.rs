use std::fmt;
use std::ops::Not;

use crate::support::{IndexSlice, index_type};

index_type! {
    /// A Boolean variable of the engine. Variable 0 is always true.
    pub(crate) Var
}

impl Var {
    #[inline]
    pub fn lit(self, is_positive: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!is_positive))
    }

    #[inline]
    pub fn positive(self) -> Lit {
        self.lit(true)
    }
}

/// A variable or its negation. The two have neighbouring codes, so they sort next to each other.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline]
    pub const fn code(self) -> u32 {
        self.0
    }

    #[inline]
    pub const fn from_code(code: u32) -> Self {
        Self(code)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<usize> for Lit {
    #[inline]
    fn from(code: usize) -> Self {
        Self(code as u32)
    }
}

impl From<Lit> for usize {
    #[inline]
    fn from(lit: Lit) -> usize {
        lit.0 as usize
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.is_positive() { "" } else { "-" }, self.var().0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub(crate) enum Value {
    False = -1,
    Open = 0,
    True = 1,
}

/// The value of every literal.
pub(crate) type Values = IndexSlice<Lit, Value>;
