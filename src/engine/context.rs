//! What a propagator may do: read the trail, imply literals, extend the problem and steer decisions.

use std::ops::Deref;

use super::arena::{JUST_USED, Meta};
use super::clauses::Clauses;
use super::decide::{Decider, Preference};
use super::events::{HeldEvents, PropagatorId};
use super::marks::{Mark, Marks};
use super::prover::Proving;
use super::reimply::LateImplications;
use super::trail::Reason;
use super::watches::{Watch, Watched};
use super::{Conflict, Level, Lit, PhaseLifetime, Propagator, Prover, Stats, Trail, Tuning, Value, Var};
use crate::support::Lists;

/// The error by which a propagator gives up.
pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// How long the engine keeps a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retention {
    Lasting,
    /// Like a learnt clause. The propagator has to enforce it again if it is deleted.
    Deletable,
}

/// A reason that several literals of the current level can share.
#[derive(Clone, Copy)]
pub(crate) struct SharedReason(Reason);

/// A propagator's access to the search. It reads like the [`Trail`].
pub(crate) struct Context<'a> {
    pub(super) id: PropagatorId,
    pub(super) trail: &'a mut Trail,
    pub(super) clauses: &'a mut Clauses,
    pub(super) late: &'a mut LateImplications,
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(super) held: &'a mut HeldEvents,
    /// The propagators that were added before this one, and those after it.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(super) others: [&'a mut [Box<dyn Propagator>]; 2],
    pub(super) failure: &'a mut Option<Failure>,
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
    /// Makes `lit` true; [`explain`](super::Propagator::explain) gets `token` back if the reason is needed.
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

    /// Adds a frozen variable.
    pub fn add_var(&mut self) -> Var {
        let var = self.decider.add_auxiliary();
        self.stats.added_vars += 1;
        self.trail.grow(usize::from(var) + 1);
        self.clauses.watches.grow(usize::from(var) + 1);
        var
    }

    /// A variable that has been [recycled](super::Engine::recycle) in this task. It is as good as new.
    pub fn take_recycled_var(&mut self) -> Option<Var> {
        self.decider.take_recycled()
    }

    /// Posts `event` whenever `lit` becomes true from now on, and freezes the literal.
    pub fn subscribe(&mut self, lit: Lit, event: u32) {
        self.decider.freeze(lit.var());
        if !self.is_fixed(lit) && !self.is_fixed(!lit) {
            self.clauses.watches.push(!lit, Watch::subscription(self.id, event));
        }
    }

    /// Adds a clause over frozen variables, at any level. It is propagated at once if it is unit. If it is false, the
    /// engine finds that conflict also if the propagator goes on.
    pub fn add_clause(&mut self, lits: &[Lit], retention: Retention) -> Result<(), Conflict> {
        debug_assert!(!lits.iter().any(|lit| self.is_eliminated(lit.var())));
        let trail = &*self.trail;
        let mut lits = Vec::from_iter(lits.iter().copied().filter(|&lit| !trail.is_fixed(!lit)));
        lits.sort_unstable();
        lits.dedup();
        if lits.iter().any(|&lit| trail.is_fixed(lit)) || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(());
        }
        // The first two literals are watched, so they must be the last to become false.
        lits.sort_by_key(|&lit| std::cmp::Reverse(if trail.is_false(lit) { trail.position(lit) } else { usize::MAX }));
        let [first, second] = [0, 1].map(|index| lits.get(index).copied().unwrap_or(Lit::FALSE));
        let meta = match retention {
            Retention::Deletable if lits.len() > 2 => {
                let share_level = |&a: &Lit, &b: &Lit| trail.is_false(a) && trail.level_of(a) == trail.level_of(b);
                Meta { used: JUST_USED, ..Meta::learnt(lits.chunk_by(share_level).count() as u32) }
            }
            // A binary clause is never deleted, so it is a part of the problem too.
            _ => Meta::default(),
        };
        let reason = if lits.len() > 1 { self.clauses.add(&lits, meta) } else { Reason::Binary(Lit::FALSE) };
        self.stats.added_clauses += 1;
        self.stats.added_lasting_clauses += u64::from(!meta.is_learnt());
        if self.is_false(second) {
            self.late.imply(self.trail, first, self.trail.level_of(second), reason)
        } else {
            Ok(())
        }
    }

    /// Runs the clauses to a fixpoint. The propagators learn of the result once this one has returned.
    #[cfg(feature = "python")]
    pub fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        self.late.reimply(self.trail)?;
        self.clauses.propagate(self.trail, self.held.queues(), &mut self.stats.ticks)
    }

    /// Another propagator. If it takes less effort than this one, it has seen the trail as it was when this call began.
    #[cfg(feature = "python")]
    pub fn other<P: Propagator>(&self, handle: super::Handle<P>) -> &P {
        let ([before, after], index) = (&self.others, usize::from(handle.0));
        let other: &dyn std::any::Any = &**before.get(index).unwrap_or_else(|| &after[index - before.len() - 1]);
        other.downcast_ref().expect("a handle is used with the engine that made it")
    }

    /// Stops the search as an interrupt would. The first error is kept for the caller.
    pub fn fail(&mut self, error: Failure) {
        self.failure.get_or_insert(error);
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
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

    /// Offers the open `lit` as the next decision. No restart comes before it.
    pub fn propose(&mut self, lit: Lit) {
        self.decider.proposal = Some(lit);
    }

    /// Like [`propose`](Self::propose), with the sign that the search would take.
    pub fn propose_var(&mut self, var: Var) {
        self.propose(self.decider.signed(var));
    }

    /// Makes `lit` the value that decisions give its variable.
    pub fn set_phase(&mut self, lit: Lit, lifetime: PhaseLifetime) {
        self.decider.phases.set(lit, lifetime);
    }

    /// Steers the decisions on `var` for the domain heuristic, until it calls this again.
    pub fn prefer(&mut self, var: Var, preference: Preference) {
        self.decider.prefer(var, preference);
    }
}

/// What a propagator sees while it explains. It reads like the [`Trail`].
pub(crate) struct ExplainContext<'a> {
    pub(super) trail: &'a Trail,
    pub(super) asker: Asker<'a>,
}

/// Who asks for a reason. The marks tell the literals of the clause that is being learnt.
#[derive(Clone, Copy)]
pub(super) enum Asker<'a> {
    Resolution(&'a Marks),
    Minimization(&'a Marks),
    Other,
}

impl Deref for ExplainContext<'_> {
    type Target = Trail;

    #[inline]
    fn deref(&self) -> &Trail {
        self.trail
    }
}

impl ExplainContext<'_> {
    /// The reason for `lit` may use the trail before this position. That of a conflict may use all of it.
    #[inline]
    pub fn end_of_reason(&self, lit: Lit) -> usize {
        if self.is_true(lit) { self.position(lit) } else { usize::MAX }
    }

    /// Whether the reason is resolved into a clause that is being learnt.
    #[inline]
    pub fn is_resolution(&self) -> bool {
        matches!(self.asker, Asker::Resolution(_))
    }

    /// Whether the false `lit` would add nothing to the clause that is being learnt.
    #[inline]
    pub fn is_in_clause(&self, lit: Lit) -> bool {
        match self.asker {
            Asker::Resolution(marks) | Asker::Minimization(marks) => marks.get(lit) == Mark::InClause,
            Asker::Other => false,
        }
    }
}

/// A propagator's access to the engine at the root, between searches.
pub(crate) struct Setup<'a> {
    pub context: Context<'a>,
    pub(super) events: &'a mut Vec<u32>,
}

impl<'a> Deref for Setup<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl Setup<'_> {
    /// Posts `event` whenever `lit` becomes true, or once if it is true already. Freezes the literal.
    pub fn subscribe(&mut self, lit: Lit, event: u32) {
        self.context.subscribe(lit, event);
        if self.is_true(lit) {
            self.events.push(event);
        }
    }

    /// Ends all subscriptions to `lits`, and drops every event that is waiting.
    pub fn unsubscribe(&mut self, lits: impl Iterator<Item = Lit>) {
        let Context { id, clauses, .. } = &mut self.context;
        let is_own =
            |watch: Watch| matches!(watch.unpack(), Watched::Subscription { propagator, .. } if propagator == *id);
        let mut lits: Vec<Lit> = lits.collect();
        lits.sort_unstable();
        lits.dedup();
        lits.into_iter().for_each(|lit| clauses.watches.retain(!lit, |watch| !is_own(watch)));
        self.events.clear();
    }

    /// Keeps simplification from removing a literal that the propagator reads or implies.
    pub fn freeze(&mut self, lit: Lit) {
        self.context.decider.freeze(lit.var());
    }
}
