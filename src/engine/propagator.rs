//! The contract between the engine and constraints that are not clauses.
//!
//! A propagator subscribes to literals. Once the clauses and all cheaper propagators are at a fixpoint, it receives
//! the events of the literals that became true, all at the current level and in the order of the trail.
//!
//! At any level, and also in its final check, it may add variables, subscriptions and clauses, or fail.
//!
//! A reason is a list of false literals that forms a clause together with the implied literal. That clause must
//! follow from the problem for good: a constraint that holds only for a while has a guard literal in its reasons.

use std::any::Any;
use std::marker::PhantomData;

#[cfg(debug_assertions)]
use super::Trail;
use super::events::PropagatorId;
use super::{AnyJustification, Conflict, Context, ExplainContext, Level, Lit, SumSide};

pub(crate) trait Propagator: Any + Send {
    fn effort(&self) -> Effort;

    /// What a trace calls the propagator.
    fn name(&self) -> &'static str;

    /// Takes in `events` and implies literals. It is called again, with or without events, until nothing changes.
    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict>;

    /// Appends the reason for [`Context::imply_lazily`], using only literals assigned before `lit`. If `lit` is false,
    /// the implication was a conflict and the whole trail may be used. The reason for one literal must do for all
    /// others that have the same token at the time.
    fn explain(&mut self, _lit: Lit, _token: u32, _context: &ExplainContext, _reason: &mut Vec<Lit>) {
        unreachable!("this propagator gives no lazy reasons");
    }

    /// What a proof checker needs in order to repeat the inference that has just been [explained](Self::explain). It
    /// needs nothing for an inequality that it knows.
    fn justify(&self, _token: u32, _reason: &[Lit]) -> Option<Box<dyn AnyJustification>> {
        None
    }

    /// Forgets what happened above `level`.
    fn undo(&mut self, _level: Level) {}

    /// Visits the constraints that it keeps, if they are linear: the true terms weigh at least the bound.
    fn for_each_linear(&self, _visit: &mut LinearVisitor) {}

    /// Accepts or refutes a total assignment. If it adds a variable, or a clause that is false, the search goes on.
    fn check(&mut self, _context: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    /// Whether it is a brancher, which [decides](Self::decide) ahead of all others.
    fn is_brancher(&self) -> bool {
        false
    }

    /// An open literal to decide, or `None` to leave that to the next brancher. The last one would take `fallback`.
    fn decide(&mut self, _context: &mut Context, _fallback: Lit) -> Option<Lit> {
        None
    }

    /// Asserts, at a fixpoint, that its state equals a recount and that it has nothing left to imply.
    #[cfg(debug_assertions)]
    fn audit(&self, _trail: &Trail) {}

    /// Whether its constraints are violated by a partial assignment, worked out from scratch. True if it cannot tell.
    #[cfg(debug_assertions)]
    fn rules_out(&self, _assignment: &super::Falsified) -> bool {
        true
    }
}

/// Takes the terms of a constraint, its bound, and the sum that it comes from, if any.
pub(crate) type LinearVisitor<'a> = dyn FnMut(&[(Lit, i64)], i64, Option<SumSide>) + 'a;

/// Propagators run in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    Counting,
    GraphSearch,
    /// The propagator does not run during probing and vivification.
    Expensive,
    /// The propagator runs only in the search itself.
    Relaxation,
}

/// Finds a propagator again once an engine owns it.
pub(crate) struct Handle<P>(pub(super) PropagatorId, pub(super) PhantomData<fn() -> P>);

impl<P> Clone for Handle<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Handle<P> {}
