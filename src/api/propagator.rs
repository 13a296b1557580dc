//! Modules written in Rust: the public [`Propagator`] trait, and what it may do, in the program's literals.

use std::error::Error;

use super::additions::Additions;
use crate::engine::{self, Context, Lit, Retention, Value};
use crate::program::Literal;

/// A constraint written in Rust that takes part in the search, as one more module.
///
/// Answer sets that it rejects are not reported. It can rule atoms in or out, but gives them no support.
/// Every reason that it states must hold for good, since the solver learns from it. So on a
/// [`Control`](super::Control), the constraint may get stricter from call to call, and never looser.
pub trait Propagator: Send + 'static {
    /// The literals to be told about. Asked once, before the first search.
    fn watches(&self) -> Vec<Literal>;

    /// Called before each search, when only what always holds is assigned. Atoms may have been added since the last.
    fn init(&mut self, _assignment: &mut Assignment) -> Result<(), Conflict> {
        Ok(())
    }

    /// Called once at the start of a search, and then whenever watched literals have become true; `changes` lists them.
    fn propagate(&mut self, assignment: &mut Assignment, changes: &[Literal]) -> Result<(), Conflict>;

    /// A literal that [`propagate`](Self::propagate) was told about is open again. The latest goes first.
    fn undo(&mut self, _literal: Literal) {}

    /// Called when every atom has a value, before the model is accepted. If it adds a variable, the search goes on.
    fn check(&mut self, _assignment: &mut Assignment) -> Result<(), Conflict> {
        Ok(())
    }

    /// An open literal to decide next, or `None` to leave that to the solver. Any other literal causes a panic.
    fn decide(&mut self, _assignment: &Assignment) -> Option<Literal> {
        None
    }
}

/// A contradiction in the current assignment, or a failure. Return it from the [`Propagator`] call in which it arose.
#[derive(Debug)]
#[must_use]
pub struct Conflict(pub(super) Option<engine::Conflict>);

/// The solver's current partial assignment.
pub struct Assignment<'a, 'b> {
    pub(super) context: &'a mut Context<'b>,
    pub(super) additions: &'a mut Additions,
}

impl Assignment<'_, '_> {
    fn lit(&self, literal: Literal) -> Lit {
        self.additions.lit(literal)
    }

    /// The literal's value, or `None` while it is open.
    pub fn value(&self, literal: impl Into<Literal>) -> Option<bool> {
        let value = self.context.value(self.lit(literal.into()));
        (value != Value::Open).then_some(value == Value::True)
    }

    /// Makes `literal` true, as it must be wherever all of `because` is. Fails if it is false.
    ///
    /// # Panics
    /// If a literal of `because` is not true now.
    pub fn imply(&mut self, literal: impl Into<Literal>, because: &[Literal]) -> Result<(), Conflict> {
        let reason = self.context.reason(&self.negated(because));
        self.context.imply(self.lit(literal.into()), reason).map_err(|conflict| Conflict(Some(conflict)))
    }

    /// States that the literals of `because` must never be true together.
    ///
    /// # Panics
    /// If one of them is not true now.
    pub fn reject(&mut self, because: &[Literal]) -> Conflict {
        Conflict(Some(self.context.conflict(&self.negated(because))))
    }

    /// Adds a variable that the solver may choose freely. Only this propagator can use the literal, in this call and in
    /// all later ones. An answer set is reported once, whatever values such variables take in it.
    pub fn add_variable(&mut self) -> Literal {
        self.additions.add_variable(self.context)
    }

    /// Has [`Propagator::propagate`] told about `literal` whenever it becomes true from now on. In
    /// [`Propagator::init`], that includes a literal which is true already. Watching it again changes nothing.
    pub fn add_watch(&mut self, literal: impl Into<Literal>) {
        self.additions.add_watch(self.context, literal.into());
    }

    /// States for good that one of the literals holds. Fails if all of them are false.
    pub fn add_clause(&mut self, clause: &[Literal]) -> Result<(), Conflict> {
        self.additions.clauses.push(clause.iter().copied());
        self.add(clause, Retention::Lasting)
    }

    /// Like [`add_clause`](Self::add_clause), but the solver may delete the clause as it does those that it has learnt.
    /// The propagator has to notice when it is violated again.
    pub fn add_deletable_clause(&mut self, clause: &[Literal]) -> Result<(), Conflict> {
        self.add(clause, Retention::Deletable)
    }

    /// Ends the call of the [`Control`](super::Control), which returns the error.
    pub fn fail(&mut self, error: impl Into<Box<dyn Error + Send + Sync>>) -> Conflict {
        self.context.fail(error.into());
        Conflict(None)
    }

    fn add(&mut self, clause: &[Literal], retention: Retention) -> Result<(), Conflict> {
        let lits = Vec::from_iter(clause.iter().map(|&literal| self.lit(literal)));
        self.context.add_clause(&lits, retention).map_err(|conflict| Conflict(Some(conflict)))
    }

    fn negated(&self, because: &[Literal]) -> Vec<Lit> {
        assert!(
            because.iter().all(|&literal| self.value(literal) == Some(true)),
            "a reason must consist of true literals"
        );
        because.iter().map(|&literal| !self.lit(literal)).collect()
    }
}
