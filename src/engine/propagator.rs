//! The contract between the engine and constraints that are not clauses.
//!
//! A propagator subscribes to literals. Once the clauses and all cheaper propagators are at a fixpoint, it receives
//! the events of the literals that became true, all at the current level and in the order of the trail.
//!
//! A reason is a list of false literals that forms a clause together with the implied literal. That clause must
//! follow from the problem for good: a constraint that holds only for a while has a guard literal in its reasons.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Deref;

use super::decide::{Decider, Preference};
use super::events::PropagatorId;
use super::proving::Proving;
use super::trail::Reason;
use super::watches::{Watch, Watched, Watches};
use super::{Evidence, Level, Lit, Prover, Stats, SumSide, Trail, Tuning, Value, Var};
use crate::support::{IndexVec, Lists};

pub(crate) trait Propagator: Any + Send {
    fn effort(&self) -> Effort;

    /// What a trace calls the propagator.
    fn name(&self) -> &'static str;

    /// Takes in `events` and implies literals. It is called again, with or without events, until nothing changes.
    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict>;

    /// Appends the reason for [`Context::imply_lazily`], using only literals assigned before `lit`. If `lit` is false,
    /// the implication was a conflict and the whole trail may be used. The reason for one literal must do for all
    /// others that have the same token at the time.
    fn explain(&mut self, _lit: Lit, _token: u32, _trail: &Trail, _reason: &mut Vec<Lit>) {
        unreachable!("this propagator gives no lazy reasons");
    }

    /// What a proof checker needs in order to repeat the inference that has just been [explained](Self::explain). It
    /// needs nothing for an inequality that it knows.
    fn justify(&self, _token: u32) -> Option<Box<dyn Evidence>> {
        None
    }

    /// Forgets what happened above `level`.
    fn undo(&mut self, _level: Level) {}

    /// Visits the constraints that it keeps, if they are linear: the true terms weigh at least the bound.
    fn for_each_linear(&self, _visit: &mut LinearVisitor) {}

    /// Accepts or refutes a total assignment.
    fn check(&mut self, _context: &mut Context) -> Result<(), Conflict> {
        Ok(())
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

/// Takes terms, their bound, and for all but clauses their origin.
pub(crate) type LinearVisitor<'a> = dyn FnMut(&[(Lit, i64)], i64, Option<SumSide>) + 'a;

/// Propagators run in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    Counting,
    GraphSearch,
    /// Left out while clauses are simplified.
    Expensive,
    /// Runs only in the search itself.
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

/// A false literal that its reason would make true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub(super) lit: Lit,
    pub(super) reason: Reason,
}

/// A reason that several literals of the current level can share.
#[derive(Clone, Copy)]
pub(crate) struct SharedReason(Reason);

/// A propagator's access to the search. It reads like the [`Trail`].
pub(crate) struct Context<'a> {
    pub(super) id: PropagatorId,
    pub(super) trail: &'a mut Trail,
    pub(super) decider: &'a mut Decider,
    pub(super) stats: &'a mut Stats,
    pub(super) assumptions: Level,
    pub(super) deferred: &'a mut Lists<usize, Lit>,
    pub(super) proving: &'a mut Option<Proving>,
    pub tuning: &'a Tuning,
}

impl Deref for Context<'_> {
    type Target = Trail;

    #[inline]
    fn deref(&self) -> &Trail {
        self.trail
    }
}

impl Context<'_> {
    /// Makes `lit` true; [`Propagator::explain`] gets `token` back if the reason is needed.
    #[inline]
    pub fn imply_lazily(&mut self, lit: Lit, token: u32) -> Result<(), Conflict> {
        self.imply(lit, SharedReason(Reason::Lazy(self.id, token)))
    }

    #[inline]
    pub fn imply(&mut self, lit: Lit, SharedReason(reason): SharedReason) -> Result<(), Conflict> {
        match self.trail.value(lit) {
            Value::True => {}
            Value::Open => self.trail.assign(lit, reason),
            Value::False => return Err(Conflict { lit, reason }),
        }
        Ok(())
    }

    #[inline]
    pub fn reason(&mut self, false_lits: &[Lit]) -> SharedReason {
        SharedReason(match *false_lits {
            [only] => Reason::Binary(only),
            _ => Reason::Stored(self.trail.store(false_lits)),
        })
    }

    /// The conflict of a clause whose literals are all false. The engine keeps this clause beside the one it learns.
    pub fn conflict(&mut self, false_lits: &[Lit]) -> Conflict {
        Conflict { lit: Lit::FALSE, reason: self.reason(false_lits).0 }
    }

    /// Offers a clause that follows from the problem. The search returns to the root to add it.
    pub fn learn_later(&mut self, lits: &[Lit]) {
        self.deferred.push(lits.iter().copied());
    }

    /// With a proof, a reason that is not [lazy](Self::imply_lazily) has to be stated at once.
    #[inline]
    pub fn prover(&mut self) -> Option<&mut (dyn Prover + 'static)> {
        self.proving.as_mut().map(|proving| &mut *proving.prover)
    }

    /// Counts work, in units of about one cache miss, towards the engine's schedules.
    #[inline]
    pub fn charge(&mut self, ticks: usize) {
        self.stats.ticks += ticks as u64;
    }

    pub fn ticks(&self) -> u64 {
        self.stats.ticks
    }

    pub fn stats(&mut self) -> &mut Stats {
        self.stats
    }

    /// The last level that holds an assumption.
    pub fn assumption_level(&self) -> Level {
        self.assumptions
    }

    pub fn is_eliminated(&self, var: Var) -> bool {
        self.decider.is_eliminated(var)
    }

    /// Makes the open `lit` the next decision, ahead of any restart, unless there are [preferences](Self::prefer).
    pub fn propose(&mut self, lit: Lit) {
        self.decider.propose(lit);
    }

    /// Makes `lit` the value to try next for its variable.
    pub fn aim_at(&mut self, lit: Lit) {
        self.decider.phases.aim_at(lit);
    }

    /// Makes `lit` the value of all later decisions on its variable, unless it has a [preference](Self::prefer).
    pub fn force_phase(&mut self, lit: Lit) {
        self.decider.force_phase(lit);
    }

    /// Steers the decisions on `var` until further notice.
    pub fn prefer(&mut self, var: Var, preference: Preference) {
        self.decider.prefer(var, preference);
    }
}

/// A propagator's access to the engine at the root, between searches. It reads like the [`Trail`].
pub(crate) struct Setup<'a> {
    pub(super) id: PropagatorId,
    pub(super) trail: &'a Trail,
    pub(super) watches: &'a mut Watches,
    pub(super) events: &'a mut Vec<u32>,
    pub(super) frozen: &'a mut IndexVec<Var, bool>,
    pub tuning: &'a Tuning,
}

impl Deref for Setup<'_> {
    type Target = Trail;

    fn deref(&self) -> &Trail {
        self.trail
    }
}

impl Setup<'_> {
    /// Posts `event` whenever `lit` becomes true, or once if it is true already. Freezes the literal.
    pub fn subscribe(&mut self, lit: Lit, event: u32) {
        self.freeze(lit);
        match self.trail.value(lit) {
            Value::Open => self.watches.push(!lit, Watch::subscription(self.id, event)),
            Value::True => self.events.push(event),
            Value::False => {}
        }
    }

    /// Ends all subscriptions to `lits`, and drops every event that is waiting.
    pub fn unsubscribe(&mut self, lits: impl Iterator<Item = Lit>) {
        let is_own =
            |watch: Watch| matches!(watch.unpack(), Watched::Subscription { propagator, .. } if propagator == self.id);
        let mut lits: Vec<Lit> = lits.collect();
        lits.sort_unstable();
        lits.dedup();
        lits.into_iter().for_each(|lit| self.watches.retain(!lit, |watch| !is_own(watch)));
        self.events.clear();
    }

    /// Keeps simplification from removing a literal that the propagator reads or implies.
    pub fn freeze(&mut self, lit: Lit) {
        self.frozen[lit.var()] = true;
    }
}
