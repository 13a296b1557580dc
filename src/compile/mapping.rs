use crate::engine::Lit;
use crate::program::{Atom, Literal, NameId, RuleId};
use crate::support::IndexVec;

/// The engine's literal for each part of the program. Equivalent parts share one, and settled parts have a constant.
#[derive(Clone, Default)]
pub(crate) struct Mapping {
    pub atoms: IndexVec<Atom, Lit>,
    pub names: IndexVec<NameId, Lit>,
    pub(super) bodies: IndexVec<RuleId, Lit>,
    /// The condition of each edge statement.
    pub(super) edges: Vec<Lit>,
    /// The condition of each difference constraint.
    pub differences: Vec<Lit>,
}

impl Mapping {
    #[inline]
    pub fn lit(&self, literal: Literal) -> Lit {
        lit_of(&self.atoms, literal)
    }
}

#[inline]
pub(super) fn lit_of(atoms: &IndexVec<Atom, Lit>, literal: Literal) -> Lit {
    atoms[literal.atom()].negated_if(literal.is_negative())
}
