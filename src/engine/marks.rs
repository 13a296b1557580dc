//! What conflict analysis knows about each variable.

use super::{Lit, Var};
use crate::support::IndexVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    /// The literal is in the clause, or is false whenever the clause is.
    InClause,
    NotImplied,
}

/// A mark for each variable, cleared in time proportional to the number set.
#[derive(Default)]
pub(super) struct Marks {
    marks: IndexVec<Var, Mark>,
    touched: Vec<Var>,
}

impl Marks {
    pub fn grow(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::None);
    }

    #[inline]
    pub fn get(&self, lit: Lit) -> Mark {
        self.marks[lit.var()]
    }

    #[inline]
    pub fn set(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var()] = mark;
        self.touched.push(lit.var());
    }

    pub fn clear(&mut self) {
        self.touched.drain(..).for_each(|var| self.marks[var] = Mark::None);
    }
}
