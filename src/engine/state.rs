//! What search and simplification both work on, and the moves they share: decide, propagate, explain, backtrack.

use std::any::Any;

use super::arena::{JUST_USED, Meta};
use super::clauses::Clauses;
use super::context::{Asker, ExplainContext};
use super::decide::Decider;
use super::events::{EventQueues, HeldEvents, PropagatorId};
use super::prover::Proving;
use super::reimply::LateImplications;
use super::trace::{Source, Trace, Transition};
use super::trail::Reason;
use super::{
    Conflict, Context, Effort, Failure, Handle, Level, Lifetime, LinearVisitor, Lit, Propagator, Prover, Setup, Stats,
    Trail, Tuning,
};
use crate::support::{IndexVec, Lists};

pub(super) struct State {
    pub trail: Trail,
    pub clauses: Clauses,
    pub decider: Decider,
    pub stats: Stats,
    pub tuning: Tuning,
    pub late: LateImplications,
    /// Set once a propagator has given up.
    pub failure: Option<Failure>,
    /// Whether a conflict at the root has been found.
    pub is_refuted: bool,
    /// The number of assumptions of the running search.
    pub assumption_level: Level,
    propagators: IndexVec<PropagatorId, Box<dyn Propagator>>,
    event_queues: EventQueues,
    held: HeldEvents,
    /// The propagators in the order in which they run, the cheapest first.
    schedule: Vec<(Effort, PropagatorId)>,
    /// The propagators that decide, in the order in which they are asked.
    branchers: Vec<PropagatorId>,
    /// Clauses from propagators, to be added at the root.
    deferred: Lists<usize, Lit>,
    scratch: Vec<Lit>,
    pub trace: Option<Trace>,
    pub proving: Option<Proving>,
}

impl State {
    pub fn new(tuning: Tuning) -> Self {
        let mut state = Self {
            trail: Trail::default(),
            clauses: Clauses::default(),
            decider: Decider::new(&tuning),
            stats: Stats::default(),
            tuning,
            late: LateImplications::default(),
            failure: None,
            is_refuted: false,
            assumption_level: 0,

            propagators: IndexVec::new(),
            event_queues: IndexVec::new(),
            held: HeldEvents::default(),
            schedule: Vec::new(),
            branchers: Vec::new(),
            deferred: Lists::default(),
            scratch: Vec::new(),
            trace: None,
            proving: None,
        };
        state.grow(1);
        state.trail.assign(Lit::TRUE, Reason::Decision);
        state
    }

    pub fn grow(&mut self, vars: usize) {
        self.trail.grow(vars);
        self.clauses.watches.grow(vars);
        self.decider.grow(vars);
    }

    /// Adds a clause at the root. It may hold assigned, repeated or complementary literals.
    pub fn add_clause(&mut self, lits: &[Lit], meta: Meta) {
        debug_assert_eq!(self.trail.level(), 0);
        if self.is_refuted {
            return;
        }
        let mut open = std::mem::take(&mut self.scratch);
        open.clear();
        open.extend(lits.iter().filter(|&&lit| !self.trail.is_false(lit)));
        open.sort_unstable();
        open.dedup();
        if !open.iter().any(|&lit| self.trail.is_true(lit)) && !open.windows(2).any(|pair| pair[0] == !pair[1]) {
            match open[..] {
                [] => self.refute_by(lits),
                [unit] => self.trail.assign(unit, Reason::Decision),
                _ => drop(self.clauses.add(&open, meta)),
            }
        }
        self.scratch = open;
    }

    #[inline]
    pub fn has_deferred_clauses(&self) -> bool {
        !self.deferred.is_empty()
    }

    /// Adds the deferred clauses at the root. A traced run drops them, since a trace has no transition for them.
    pub fn add_deferred_clauses(&mut self) {
        let clauses = std::mem::take(&mut self.deferred);
        if self.trace.is_none() {
            self.backtrack(0);
            clauses.iter().for_each(|lits| self.add_clause(lits, Meta { used: JUST_USED, ..Meta::learnt(2) }));
        }
    }

    fn refute_by(&mut self, false_clause: &[Lit]) {
        self.is_refuted = true;
        if self.trace.is_some() {
            self.trace_news(None, None);
            self.record(Transition::Conflict(false_clause, Source::Problem));
        }
    }

    pub fn add_propagator<P: Propagator>(&mut self, build: impl FnOnce(&mut Setup) -> P) -> Handle<P> {
        self.settle();
        let id = self.event_queues.push_and_get_key(Vec::new());
        self.held.add_propagator();
        let (context, _, events) = self.lend(id);
        let propagator = build(&mut Setup { context, events });
        self.schedule.push((propagator.effort(), id));
        self.schedule.sort_by_key(|&(effort, _)| effort);
        self.branchers.extend(propagator.is_brancher().then_some(id));
        self.propagators.push(Box::new(propagator));
        Handle(id, std::marker::PhantomData)
    }

    /// Splits the state into what a propagator may change, the propagator unless it is new, and the events that wait for it.
    #[inline]
    fn lend(&mut self, id: PropagatorId) -> (Context<'_>, Option<&mut dyn Propagator>, &mut Vec<u32>) {
        let Self { trail, clauses, late, held, failure, decider, stats, deferred, proving, tuning, .. } = self;
        let (before, mut after) = self.propagators.raw.split_at_mut(id.into());
        let own = after.split_off_first_mut().map(|own| &mut **own);
        let (assumptions, others) = (self.assumption_level, [before, after]);
        let context = Context {
            id,
            trail,
            clauses,
            late,
            held,
            others,
            failure,
            decider,
            stats,
            assumptions,
            deferred,
            proving,
            tuning,
        };
        (context, own, &mut self.event_queues[id])
    }

    pub fn propagator<P: Propagator>(&mut self, handle: Handle<P>) -> &mut P {
        downcast(&mut *self.propagators[handle.0])
    }

    pub fn configure<P: Propagator, R>(
        &mut self,
        Handle(id, _): Handle<P>,
        change: impl FnOnce(&mut P, &mut Setup) -> R,
    ) -> R {
        self.settle();
        let (context, propagator, events) = self.lend(id);
        change(downcast(propagator.expect("it has a handle")), &mut Setup { context, events })
    }

    /// Returns to the root and propagates the clauses, so that no true literal's watches are still to be visited.
    pub fn settle(&mut self) {
        self.backtrack(0);
        self.is_refuted = self.is_refuted || self.propagate_clauses().is_err();
    }

    /// Returns to the root and propagates everything. False if the problem is refuted.
    pub fn propagate_root(&mut self) -> bool {
        self.backtrack(0);
        self.is_refuted = self.is_refuted || self.propagate(Effort::Expensive).is_err();
        !self.is_refuted
    }

    /// Runs the clauses and the propagators up to `effort` to a common fixpoint.
    pub fn propagate(&mut self, effort: Effort) -> Result<(), Conflict> {
        'fixpoint: loop {
            self.propagate_clauses()?;
            for index in 0..self.schedule.len() {
                let (needed, id) = self.schedule[index];
                if needed > effort {
                    break;
                }
                let result = self.call(id, |propagator, context, events| propagator.propagate(context, events));
                self.event_queues[id].clear();
                let has_run_clauses = self.held.release(&mut self.event_queues);
                // No analysis will ask about what a propagator infers at the root.
                if let Some(proving) = self.proving.as_mut().filter(|_| self.trail.level() == 0) {
                    let start = std::mem::replace(&mut proving.justified, self.trail.lits().len());
                    self.justify_from(start, result.err());
                }
                self.traced(result, Some(id))?;
                if !self.trail.is_propagated() || self.late.is_pending() || has_run_clauses {
                    continue 'fixpoint;
                }
            }
            #[cfg(debug_assertions)]
            for &(_, id) in self.schedule.iter().filter(|entry| entry.0 <= effort && self.tuning.debug.audit > 0) {
                self.propagators[id].audit(&self.trail);
            }
            return Ok(());
        }
    }

    /// Lends the search to a propagator, together with its waiting events.
    #[inline]
    fn call(
        &mut self,
        id: PropagatorId,
        work: impl FnOnce(&mut dyn Propagator, &mut Context, &[u32]) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        #[cfg(debug_assertions)]
        let start = self.trail.lits().len();
        let (mut context, propagator, events) = self.lend(id);
        let result = work(propagator.expect("it is scheduled"), &mut context, events);
        #[cfg(debug_assertions)]
        if self.tuning.debug.audit > 0 {
            super::audit::inferences(&mut *self.propagators[id], &self.trail, start, result.err());
        }
        result
    }

    #[inline]
    fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        let Self { trail, clauses, late, event_queues, stats, .. } = self;
        let result = late.reimply(trail).and_then(|()| clauses.propagate(trail, event_queues, &mut stats.ticks));
        self.traced(result, None)
    }

    /// Visits the clauses of the problem and the propagators' linear constraints, all as linear constraints.
    pub fn for_each_constraint(&self, visit: &mut LinearVisitor) {
        let mut terms = Vec::new();
        self.clauses.for_each_original(self.trail.values().keys(), |lits| {
            terms.clear();
            terms.extend(lits.iter().map(|&lit| (lit, 1)));
            visit(&terms, 1, None);
        });
        self.propagators.iter().for_each(|propagator| propagator.for_each_linear(visit));
    }

    /// Asks every propagator about a total assignment. False if one has changed the problem, so the search goes on.
    pub fn check(&mut self) -> Result<bool, Conflict> {
        let vars = self.trail.var_count();
        for index in 0..self.schedule.len() {
            let id = self.schedule[index].1;
            let result = self.call(id, |propagator, context, _| propagator.check(context));
            self.held.release(&mut self.event_queues);
            self.traced(result, Some(id))?;
            if self.trail.var_count() > vars || !self.decider.is_total(&self.trail) || self.late.is_pending() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Opens a level for the choice of the first brancher that has one. False if the assignment is total.
    #[inline(always)]
    pub fn decide(&mut self) -> bool {
        let Some((fallback, may_yield)) = self.decider.next(&self.trail) else { return false };
        let choice = if may_yield && !self.branchers.is_empty() { self.ask_branchers(fallback) } else { None };
        self.trail.decide(choice.unwrap_or(fallback));
        self.stats.choices += 1;
        true
    }

    #[cold]
    fn ask_branchers(&mut self, fallback: Lit) -> Option<Lit> {
        (0..self.branchers.len()).find_map(|index| {
            let id = self.branchers[index];
            let (mut context, propagator, _) = self.lend(id);
            propagator?.decide(&mut context, fallback)
        })
    }

    #[inline]
    pub fn prover(&mut self) -> Option<&mut (dyn Prover + 'static)> {
        self.proving.as_mut().map(|proving| &mut *proving.prover)
    }

    /// Has the proof state what the lazy reasons need, from this position of the trail on and in the conflict.
    #[cold]
    pub fn justify_from(&mut self, start: usize, conflict: Option<Conflict>) {
        let implied = self.trail.lits()[start..].iter().map(|&lit| (lit, self.trail.reason(lit)));
        let all = implied.chain(conflict.map(|conflict| (conflict.lit, conflict.reason)));
        let mut lazy: Vec<_> = all.filter(|entry| matches!(entry.1, Reason::Lazy(..))).collect();
        lazy.dedup_by_key(|entry| entry.1);
        lazy.into_iter().for_each(|(lit, reason)| self.explain(lit, reason, &mut Vec::new()));
    }

    /// Tells a proof of a clause that is about to be learnt.
    #[inline]
    pub fn prove_learnt(&mut self, lits: &[Lit]) {
        if let Some(prover) = self.prover() {
            prover.learn(lits);
        }
    }

    #[inline]
    pub fn record(&mut self, transition: Transition) {
        if let Some(trace) = &mut self.trace {
            trace.tracer.record(transition);
        }
    }

    /// Closes the trace of a refuted problem.
    pub fn end_trace(&mut self) {
        if let Some(mut trace) = self.trace.take() {
            trace.tracer.record(Transition::Fail);
        }
    }

    /// Passes on the result of the clauses, or of the propagator `by`, after tracing what it did.
    #[inline]
    fn traced(&mut self, result: Result<(), Conflict>, by: Option<PropagatorId>) -> Result<(), Conflict> {
        if self.trace.is_some() {
            self.trace_news(result.err(), by);
        }
        result
    }

    #[cold]
    fn trace_news(&mut self, conflict: Option<Conflict>, by: Option<PropagatorId>) {
        let Some(mut trace) = self.trace.take() else { return };
        let mut clause = Vec::new();
        let source = |state: &Self, lit, reason| match by {
            Some(id) => Source::Propagator(state.propagators[id].name()),
            None if state.clauses.is_learnt(lit, reason) => Source::Learnt,
            None => Source::Problem,
        };
        loop {
            while trace.level < self.trail.level() && self.trail.end_of(trace.level) <= trace.lits {
                trace.level += 1;
                trace.tracer.record(Transition::Decide(self.trail.decision(trace.level)));
            }
            let Some(&lit) = self.trail.lits().get(trace.lits) else { break };
            trace.lits += 1;
            let reason = self.trail.reason(lit);
            if reason != Reason::Decision || trace.level == 0 {
                clause.clear();
                self.explain(lit, reason, &mut clause);
                trace.tracer.record(Transition::Propagate(lit, &clause, source(self, lit, reason)));
            }
        }
        if let Some(Conflict { lit, reason }) = conflict {
            clause = vec![lit];
            self.explain(lit, reason, &mut clause);
            trace.tracer.record(Transition::Conflict(&clause, source(self, lit, reason)));
        }
        self.trace = Some(trace);
    }

    /// Appends the false literals of the reason for `lit`.
    #[inline]
    pub fn explain(&mut self, lit: Lit, reason: Reason, out: &mut Vec<Lit>) {
        self.explain_to(Asker::Other, lit, reason, out);
    }

    #[inline]
    pub fn explain_to(&mut self, asker: Asker, lit: Lit, reason: Reason, out: &mut Vec<Lit>) {
        let start = out.len();
        match reason {
            Reason::Decision => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => out.extend_from_slice(&self.clauses.arena.lits(clause)[1..]),
            Reason::Stored(id) => out.extend_from_slice(self.trail.stored(id)),
            Reason::Lazy(id, token) => {
                self.propagators[id].explain(lit, token, &ExplainContext { trail: &self.trail, asker }, out);
                #[cfg(debug_assertions)]
                if self.tuning.debug.audit > 0 {
                    super::audit::reason(&*self.propagators[id], &self.trail, lit, &out[start..]);
                }
                self.stats.ticks += (out.len() - start) as u64 / 4;
                if let Some(proving) = &mut self.proving
                    && let Some(justification) = self.propagators[id].justify(token, &out[start..])
                {
                    proving.prover.state(&*justification, Lifetime::Temporary);
                }
            }
        }
        debug_assert!(out[start..].iter().all(|&cause| {
            self.trail.is_false(cause)
                && (self.trail.is_false(lit) || self.trail.position(cause) < self.trail.position(lit))
        }));
    }

    /// Undoes the levels above `level`, if there are any, and saves their phases if the policy does.
    #[inline]
    pub fn backtrack(&mut self, level: Level) {
        if self.decider.saves_phases() { self.retract::<true>(level) } else { self.retract::<false>(level) }
    }

    /// Like [`backtrack`](Self::backtrack), for assignments that were only tried out: phases stay as they are.
    pub fn cancel(&mut self, level: Level) {
        self.retract::<false>(level);
    }

    fn retract<const SAVE_PHASES: bool>(&mut self, level: Level) {
        if level >= self.trail.level() {
            return;
        }
        self.decider.proposal = None;
        self.stats.ticks += (self.trail.lits().len() - self.trail.end_of(level)) as u64 / 2;
        self.late.undo(level, &self.trail);
        self.trail.undo(level, |lit| {
            self.decider.release(lit.var());
            if SAVE_PHASES {
                self.decider.phases.save(lit);
            }
        });
        self.decider.phases.note_backtrack(self.trail.lits().len());
        if let Some(trace) = self.trace.as_mut().filter(|trace| trace.level > level) {
            (trace.level, trace.lits) = (level, self.trail.lits().len());
            trace.tracer.record(Transition::Backjump(level));
        }
        // A fixpoint precedes each decision, so all waiting events are from undone levels.
        self.event_queues.iter_mut().for_each(Vec::clear);
        self.propagators.iter_mut().for_each(|propagator| propagator.undo(level));
    }
}

fn downcast<P: Propagator>(propagator: &mut dyn Propagator) -> &mut P {
    (propagator as &mut dyn Any).downcast_mut().expect("a handle is used with the engine that made it")
}
