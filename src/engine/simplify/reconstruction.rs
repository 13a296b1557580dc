//! Gives eliminated variables values that satisfy the clauses they took with them.

use crate::engine::{Lit, Value, Values};
use crate::support::{IndexVec, Lists};

#[derive(Default)]
pub(in crate::engine) struct Reconstruction {
    /// These are read backwards: where the rest of a clause is false, its first literal is made true.
    clauses: Lists<usize, Lit>,
    values: IndexVec<Lit, Value>,
}

impl Reconstruction {
    /// Records an elimination: `pivot` is false unless one of its `clauses` needs it.
    pub(super) fn record<'a>(&mut self, pivot: Lit, clauses: impl Iterator<Item = &'a [Lit]>) {
        for clause in clauses {
            self.clauses.push([pivot].into_iter().chain(clause.iter().copied().filter(|&lit| lit != pivot)));
        }
        self.clauses.push([!pivot]);
    }

    /// Extends a model of the simplified problem to one of the original.
    #[inline]
    pub fn complete<'a>(&'a mut self, model: &'a Values) -> &'a Values {
        if self.clauses.is_empty() {
            return model;
        }
        model.raw.clone_into(&mut self.values.raw);
        for clause in self.clauses.iter().rev() {
            if clause[1..].iter().all(|&lit| self.values[lit] == Value::False) {
                self.values[clause[0]] = Value::True;
                self.values[!clause[0]] = Value::False;
            }
        }
        &self.values
    }
}
