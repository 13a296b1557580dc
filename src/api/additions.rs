//! What a user's propagator has added. It is kept in the program's literals, which outlast a recompilation.

use rustc_hash::FxHashSet;

use crate::engine::{Context, Lit, Retention};
use crate::program::{Atom, Literal};
use crate::support::{Lists, narrow};

/// No program has this many atoms, so the indices from here on stand for a propagator's variables.
const FIRST_VARIABLE: usize = 1 << 30;

/// The additions, with their literals in the current engine. Events are indices into `watched`.
#[derive(Default)]
pub(super) struct Additions {
    pub atoms: Vec<Lit>,
    variables: Vec<Lit>,
    pub watched: Vec<Literal>,
    is_watched: FxHashSet<Literal>,
    /// The events of literals that were true at the root before they were watched.
    pub overdue: Vec<u32>,
    /// The lasting clauses.
    pub clauses: Lists<usize, Literal>,
}

impl Additions {
    pub fn watching(watched: Vec<Literal>) -> Self {
        Self { is_watched: watched.iter().copied().collect(), watched, ..Self::default() }
    }

    pub fn lit(&self, literal: Literal) -> Lit {
        let index = usize::from(literal.atom());
        let lit = index.checked_sub(FIRST_VARIABLE).map_or_else(|| self.atoms[index], |index| self.variables[index]);
        lit.negated_if(literal.is_negative())
    }

    pub fn add_variable(&mut self, context: &mut Context) -> Literal {
        self.variables.push(context.add_var().positive());
        Atom::from(FIRST_VARIABLE + self.variables.len() - 1).into()
    }

    pub fn add_watch(&mut self, context: &mut Context, literal: Literal) {
        if self.is_watched.insert(literal) {
            self.watched.push(literal);
            self.subscribe(context, self.watched.len() - 1);
        }
    }

    fn subscribe(&mut self, context: &mut Context, event: usize) {
        let lit = self.lit(self.watched[event]);
        context.subscribe(lit, narrow(event));
        self.overdue.extend((context.level() == 0 && context.is_true(lit)).then_some(narrow(event)));
    }

    /// Adds it all to a new engine, which finds a conflict among the clauses by itself.
    pub fn replay(&mut self, context: &mut Context) {
        self.overdue.clear();
        self.variables.iter_mut().for_each(|lit| *lit = context.add_var().positive());
        (0..self.watched.len()).for_each(|event| self.subscribe(context, event));
        for clause in self.clauses.iter() {
            _ = context
                .add_clause(&Vec::from_iter(clause.iter().map(|&literal| self.lit(literal))), Retention::Lasting);
        }
    }
}
