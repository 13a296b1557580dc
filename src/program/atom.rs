use std::ops::Not;

use crate::support::index_type;

index_type! {
    /// A propositional atom of one [`Program`](super::Program).
    pub Atom
}

/// An atom or its default negation. `atom.into()` is the atom itself and `!atom` is `not atom`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    /// The atom under the negation, if there is one.
    #[inline]
    pub fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    /// Whether this is `not atom`.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The atom of a positive literal.
    #[inline]
    pub(crate) fn positive_atom(self) -> Option<Atom> {
        (!self.is_negative()).then(|| self.atom())
    }
}

impl From<Atom> for Literal {
    #[inline]
    fn from(atom: Atom) -> Self {
        Self(atom.0 << 1)
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Not for Atom {
    type Output = Literal;

    #[inline]
    fn not(self) -> Literal {
        !Literal::from(self)
    }
}
