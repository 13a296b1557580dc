//! Modules written in Rust: the public [`Propagator`] trait, in the program's literals, and its adapter to the engine.

use crate::compile::lit_of;
use crate::engine::{self, Context, Effort, Level, Lit, Setup, Value};
use crate::program::{Atom, Literal};
use crate::support::IndexVec;

/// A constraint written in Rust that takes part in the search, as one more module.
///
/// Answer sets that it rejects are not reported. It can rule atoms in or out, but gives them no support.
/// Every reason that it states must hold for good, since the solver learns from it.
pub trait Propagator: Send + 'static {
    /// The literals to be told about. Asked once, before the search.
    fn watches(&self) -> Vec<Literal>;

    /// Called once at the start, and then whenever watched literals have become true; `changes` lists them.
    fn propagate(&mut self, assignment: &mut Assignment, changes: &[Literal]) -> Result<(), Conflict>;

    /// A literal that [`propagate`](Self::propagate) was told about is open again. The latest goes first.
    fn undo(&mut self, _literal: Literal) {}

    /// Called when every atom has a value, before the model is accepted.
    fn check(&mut self, _assignment: &mut Assignment) -> Result<(), Conflict> {
        Ok(())
    }
}

/// A contradiction in the current assignment. Return it from the [`Propagator`] call in which it arose.
#[derive(Debug)]
#[must_use]
pub struct Conflict(engine::Conflict);

/// The solver's current partial assignment.
pub struct Assignment<'a, 'b> {
    context: &'a mut Context<'b>,
    atoms: &'a IndexVec<Atom, Lit>,
}

impl Assignment<'_, '_> {
    fn lit(&self, literal: Literal) -> Lit {
        lit_of(self.atoms, literal)
    }

    /// `None` while the literal is open.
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
        self.context.imply(self.lit(literal.into()), reason).map_err(Conflict)
    }

    /// States that the literals of `because` must never be true together.
    ///
    /// # Panics
    /// If one of them is not true now.
    pub fn reject(&mut self, because: &[Literal]) -> Conflict {
        Conflict(self.context.conflict(&self.negated(because)))
    }

    fn negated(&self, because: &[Literal]) -> Vec<Lit> {
        assert!(
            because.iter().all(|&literal| self.value(literal) == Some(true)),
            "a reason must consist of true literals"
        );
        because.iter().map(|&literal| !self.lit(literal)).collect()
    }
}

/// Events are indices into `watched`.
pub(super) struct Custom {
    inner: Box<dyn Propagator>,
    atoms: IndexVec<Atom, Lit>,
    watched: Vec<Literal>,
    /// What the propagator has been told, and at which levels.
    told: Vec<Literal>,
    levels: Vec<Level>,
    is_new: bool,
}

impl Custom {
    pub fn new(setup: &mut Setup, inner: Box<dyn Propagator>, atoms: IndexVec<Atom, Lit>) -> Self {
        atoms.iter().for_each(|&lit| setup.freeze(lit));
        let watched = inner.watches();
        (0..).zip(&watched).for_each(|(event, &literal)| setup.subscribe(lit_of(&atoms, literal), event));
        Self { inner, atoms, watched, told: Vec::new(), levels: Vec::new(), is_new: true }
    }
}

impl engine::Propagator for Custom {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "custom propagator"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), engine::Conflict> {
        if !std::mem::take(&mut self.is_new) && events.is_empty() {
            return Ok(());
        }
        let known = self.told.len();
        self.told.extend(events.iter().map(|&event| self.watched[event as usize]));
        self.levels.resize(self.told.len(), context.level());
        context.charge(events.len());
        self.inner
            .propagate(&mut Assignment { context, atoms: &self.atoms }, &self.told[known..])
            .map_err(|conflict| conflict.0)
    }

    fn undo(&mut self, level: Level) {
        self.levels.truncate(self.levels.partition_point(|&told_at| told_at <= level));
        self.told.drain(self.levels.len()..).rev().for_each(|literal| self.inner.undo(literal));
    }

    fn check(&mut self, context: &mut Context) -> Result<(), engine::Conflict> {
        self.inner.check(&mut Assignment { context, atoms: &self.atoms }).map_err(|conflict| conflict.0)
    }
}
