//! What the propagators of one thread see of their engine during one call, and what they have done to it.

use std::sync::Mutex;

use super::SolverLiteral;
use super::integers::IntegerReader;
use super::link::Link;
use super::listener::WatchState;
use super::loan::Loan;
use super::mirror::Mirror;
use crate::engine::{Conflict, Context, Level, Lit, Retention};
use crate::support::Lists;

/// It is shared by the engine and the objects in Python. Whoever needs both parts takes the loan first.
#[derive(Default)]
pub(super) struct Scope {
    pub view: Mutex<View>,
    pub loan: Loan,
}

#[derive(Default)]
pub(super) struct View {
    pub mirror: Mirror,
    pub link: Link,
    pub listeners: Vec<WatchState>,
    pub integers: Option<IntegerReader>,
    /// The callbacks so far.
    pub calls: u64,
    /// The levels that hold the assumptions of the call.
    pub root_level: Level,
    /// It is false after the call.
    pub guard: Lit,
    /// The variables that propagators have added.
    pub added: Vec<Lit>,
    /// What the running callback has led to.
    pub conflict: Option<Conflict>,
    /// Clauses that no later engine may lack.
    pub lasting_clauses: Lists<usize, SolverLiteral>,
}

impl View {
    pub fn update(&mut self, context: &Context) {
        self.link.copy(context, &mut self.mirror);
    }

    /// The changes for one propagator. It hears of the root only once, so what it hears has to hold in every engine.
    pub fn take_changes(&mut self, index: usize) -> Vec<SolverLiteral> {
        let changes = self.listeners[index].take_changes(&self.mirror);
        for &literal in changes.iter().filter(|_| self.mirror.level() == 0) {
            if self.link.is_lasting(literal) && self.link.lit(literal) != Lit::TRUE {
                self.lasting_clauses.push([literal]);
            }
        }
        changes
    }

    /// Returns false on a conflict. A tagged clause ends with the call, and a locked one is never deleted.
    pub fn add_clause(
        &mut self,
        context: &mut Context,
        clause: &[SolverLiteral],
        is_tagged: bool,
        is_locked: bool,
    ) -> bool {
        if self.conflict.is_some() {
            return false;
        }
        let mut lits = Vec::from_iter(clause.iter().map(|&literal| self.link.lit(literal)));
        // A propagator is not told of the root again, so it cannot repeat a clause that it has added there.
        let stays = is_locked || context.level() == 0;
        if is_tagged || !clause.iter().all(|&literal| self.link.is_lasting(literal)) {
            lits.push(!self.guard);
        } else if stays && !lits.iter().any(|&lit| context.is_fixed(lit)) {
            self.lasting_clauses.push(clause.iter().copied());
        }
        // As in clasp, a deletable clause is dropped if it is satisfied with room to spare.
        let has_room = lits.iter().filter(|&&lit| !context.is_false(lit)).count() > 1;
        if !stays && has_room && lits.iter().any(|&lit| context.is_true(lit)) {
            return true;
        }
        let result = context.add_clause(&lits, if stays { Retention::Lasting } else { Retention::Deletable });
        self.note(context, result)
    }

    /// Returns false on a conflict.
    pub fn propagate(&mut self, context: &mut Context) -> bool {
        self.conflict.is_none() && {
            let result = context.propagate_clauses();
            self.note(context, result)
        }
    }

    pub fn add_literal(&mut self, context: &mut Context) -> SolverLiteral {
        let lit = context.add_var().positive();
        self.added.push(lit);
        self.update(context);
        self.link.literal(lit)
    }

    fn note(&mut self, context: &Context, result: Result<(), Conflict>) -> bool {
        self.update(context);
        (self.conflict, self.mirror.has_conflict) = (result.err(), result.is_err());
        result.is_ok()
    }
}
