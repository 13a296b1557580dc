//! Which literal of one engine each solver literal stands for, and how much of its trail has been copied.

use super::SolverLiteral;
use super::mirror::Mirror;
use crate::engine::{Context, Level, Lit, Var};
use crate::support::IndexVec;

#[derive(Default)]
pub(super) struct Link {
    /// For each solver literal from 1 on, the engine's literal. Beside it stands the next solver literal for the
    /// positive literal of that variable, or 0. A new compilation may merge variables that had a solver literal each.
    lits: Vec<(Lit, SolverLiteral)>,
    /// The first solver literal for each positive literal. It is 0 for an eliminated variable.
    first: IndexVec<Var, SolverLiteral>,
    lasting: usize,
    /// The length of the engine's trail that has been copied, and what that was when each level began.
    copied: usize,
    starts: Vec<usize>,
}

fn signed(literal: SolverLiteral, lit: Lit) -> SolverLiteral {
    if lit.is_positive() { literal } else { -literal }
}

impl Link {
    /// Takes the lasting literals, and gives every other variable a volatile one.
    pub fn new(lasting: impl Iterator<Item = Lit>, context: &Context) -> Self {
        let mut link = Self { lits: lasting.map(|lit| (lit, 0)).collect(), ..Self::default() };
        link.lasting = link.lits.len();
        link.first.resize(context.var_count(), 0);
        for (index, (lit, next)) in link.lits.iter_mut().enumerate().rev() {
            *next = std::mem::replace(&mut link.first[lit.var()], signed(index as SolverLiteral + 1, *lit));
        }
        link.name_variables(0, context);
        link
    }

    fn name_variables(&mut self, known: usize, context: &Context) {
        self.first.resize(context.var_count(), 0);
        for var in (known..context.var_count()).map(Var::from) {
            if self.first[var] == 0 && !context.is_eliminated(var) {
                self.lits.push((var.positive(), 0));
                self.first[var] = self.lits.len() as SolverLiteral;
            }
        }
    }

    #[inline]
    pub fn lit(&self, literal: SolverLiteral) -> Lit {
        self.lits[literal.unsigned_abs() as usize - 1].0.negated_if(literal < 0)
    }

    /// One of the solver literals for `lit`.
    #[inline]
    pub fn literal(&self, lit: Lit) -> SolverLiteral {
        signed(self.first[lit.var()], lit)
    }

    pub fn is_lasting(&self, literal: SolverLiteral) -> bool {
        literal.unsigned_abs() as usize <= self.lasting
    }

    /// Brings the mirror up to the engine's trail.
    pub fn copy(&mut self, context: &Context, mirror: &mut Mirror) {
        self.name_variables(self.first.len(), context);
        mirror.grow(self.lits.len());
        loop {
            let end = context.end_of(mirror.level());
            for &lit in &context.lits()[std::mem::replace(&mut self.copied, end)..end] {
                let mut literal = self.first[lit.var()];
                while literal != 0 {
                    mirror.assign(signed(literal, lit));
                    literal = self.lits[literal.unsigned_abs() as usize - 1].1;
                }
            }
            if mirror.level() == context.level() {
                return;
            }
            self.starts.push(end);
            mirror.open_level(self.literal(context.decision(mirror.level() + 1)));
        }
    }

    /// The levels above `level` are undone.
    pub fn undo(&mut self, level: Level) {
        self.copied = self.starts.drain(level as usize..).next().unwrap_or(self.copied);
    }
}
