//! The engine's interface and its search loop.
//!
//! Assumption `i` is the decision of level `i + 1`. So every learnt clause follows from the problem alone, and stays
//! valid whatever is assumed next.

use rustc_hash::FxHashSet;

use super::analyze::Analyzer;
use super::arena::Meta;
use super::backjump::{backjump, flip_last_decision};
use super::lemmas::{Exports, LemmaStore};
use super::policy::Mode;
use super::prover::Proving;
use super::reduce::Reducer;
use super::rephase::Rephaser;
use super::restart::Restarts;
use super::simplify::{Simplifier, remove_satisfied};
use super::state::State;
use super::trace::{Trace, Tracer, Transition};
use super::turns::Turns;
use super::watches::Watched;
use super::{
    AnyJustification, Bandit, Conflict, Effort, Failure, Handle, Level, Lifetime, Limits, LinearVisitor, Lit,
    PhaseLifetime, ProofId, Propagator, Prover, SavedPhases, SavedScores, Setup, Stats, Trail, Tuning, Values, Var,
    proving,
};
use crate::support::{Interrupt, Lists};

/// The conflicts between two polls of the interrupt.
const POLL_PERIOD: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The assignment is total and every propagator accepts it.
    Model,
    /// No model satisfies the assumptions.
    Refuted,
    /// A limit was reached, or the engine [is halted](Engine::is_halted). The next call goes on from here.
    Paused,
}

pub(crate) struct Engine {
    state: State,
    assumptions: Vec<Lit>,
    analyzer: Analyzer,
    turns: Turns,
    restarts: Restarts,
    reducer: Reducer,
    simplifier: Simplifier,
    exports: Exports,
    rephaser: Rephaser,
    /// The search runs the propagators up to this effort.
    pub effort: Effort,
    interrupt: Interrupt,
}

impl Engine {
    pub fn new(tuning: Tuning, interrupt: Interrupt) -> Self {
        Self {
            state: State::new(tuning),
            assumptions: Vec::new(),
            analyzer: Analyzer::default(),
            turns: Turns::new(&tuning),
            exports: Exports::default(),
            restarts: Restarts::new(tuning.restart),
            reducer: Reducer::new(tuning.reduce.interval),
            simplifier: Simplifier::new(&tuning),
            rephaser: Rephaser::new(&tuning),
            effort: Effort::Expensive,
            interrupt,
        }
    }

    /// Reports every transition from now on. The engine must be new, and tuned [for it](Tuning::traceable).
    pub fn trace(&mut self, tracer: Box<dyn Tracer>) {
        self.state.trace = Some(Trace { tracer, lits: 1, level: 0 });
    }

    pub fn is_traced(&self) -> bool {
        self.state.trace.is_some()
    }

    /// Proves every inference from now on. The engine must be new, and tuned [for it](Tuning::provable).
    pub fn prove(&mut self, prover: Box<dyn Prover>) {
        self.state.proving = Some(Proving::new(prover));
    }

    /// Whoever adds a clause that unit propagation does not imply has to state it here.
    pub fn prover(&mut self) -> Option<&mut (dyn Prover + 'static)> {
        self.state.prover()
    }

    /// With a proof, states the constraint behind a justification. Without one, nothing is worked out.
    pub fn justify<E: AnyJustification>(&mut self, lifetime: Lifetime, justification: impl FnOnce() -> E) -> ProofId {
        self.prover().map(|prover| prover.state(&justification(), lifetime)).unwrap_or_default()
    }

    /// Searches for a model of the assumptions.
    pub fn solve(&mut self, limits: Limits) -> Outcome {
        self.state.assumption_level = self.assumption_level();
        let is_guided = self.effort == Effort::Relaxation;
        while !self.state.is_refuted {
            let (mode, floor) = (self.turns.current.mode, self.assumption_level());
            if let Err(conflict) = self.state.propagate(self.effort) {
                self.learn(conflict);
            } else if limits.are_reached(&self.state.stats) || self.is_halted() {
                return Outcome::Paused;
            } else if self.state.has_deferred_clauses() {
                self.state.add_deferred_clauses();
            } else if self.simplifier.is_due(&self.state.stats) {
                self.simplifier.run(&mut self.state, &mut self.analyzer, &self.assumptions, &self.interrupt);
                self.turns.skip(&self.state);
            } else if let Some(&assumption) = self.assumptions.get(self.state.trail.level() as usize) {
                if self.state.trail.is_false(assumption) {
                    return Outcome::Refuted;
                }
                self.state.trail.decide(assumption);
            } else if self.reducer.is_due(&self.state.stats) {
                self.reducer.reduce(&mut self.state);
                proving::sweep(&mut self.state);
            } else if self.state.decider.has_proposal(&self.state.trail) {
                self.state.decide();
            } else if self.restarts.is_due(self.turns.current) {
                self.restarts.restart(&mut self.state, mode, floor);
            } else if let Some(policy) = self.turns.next(is_guided) {
                self.turns.switch(&mut self.state, policy, floor);
                self.restarts.note_mode_switch();
            } else if self.rephaser.is_due(self.turns.current, &self.state) {
                self.rephaser.rephase(&mut self.state, floor, &self.interrupt);
                self.turns.skip(&self.state);
            } else if !self.state.decide() {
                match self.state.check() {
                    Ok(true) => return self.accept_model(),
                    Ok(false) => {}
                    Err(conflict) => self.learn(conflict),
                }
            }
        }
        self.state.end_trace();
        Outcome::Refuted
    }

    fn learn(&mut self, conflict: Conflict) {
        let (floor, state) = (self.assumption_level(), &mut self.state);
        state.stats.conflicts += 1;
        if state.stats.conflicts.is_multiple_of(POLL_PERIOD) {
            self.interrupt.poll();
        }
        proving::delete_if_due(state);
        let Some(analysis) = self.analyzer.analyze(state, conflict, self.turns.current.mode == Mode::Stable) else {
            state.is_refuted = true;
            return;
        };
        let clause = &self.analyzer.clause;
        state.stats.ticks += self.analyzer.analyzed.len() as u64;
        state.record(Transition::Learn(clause));
        state.prove_learnt(clause);
        self.exports.offer(clause, analysis.glue, &state.tuning);
        state.decider.bump(&self.analyzer.analyzed);
        state.decider.phases.note_clause(clause, state.tuning.decide.occurrence_window);
        if self.turns.current.signs.are_saved() {
            state.decider.phases.note_progress(&state.trail, analysis.conflict_level);
        }
        self.turns.note_conflict(state, &analysis, self.effort == Effort::Relaxation, self.rephaser.has_model);
        self.restarts.note_conflict(self.turns.current.mode, analysis.glue);
        backjump(state, conflict, clause, &analysis);
        self.rephaser.note_conflict(state, floor, &self.interrupt);
        if self.restarts.is_stuck(&state.stats) {
            state.backtrack(floor);
        }
    }

    fn accept_model(&mut self) -> Outcome {
        // An interrupted check has proved nothing.
        if self.is_halted() {
            return Outcome::Paused;
        }
        self.reducer.note_model();
        self.rephaser.has_model = true;
        self.state.record(Transition::Model);
        Outcome::Model
    }

    /// Whether the interrupt is raised or a propagator has failed.
    #[inline]
    pub fn is_halted(&self) -> bool {
        self.interrupt.is_raised() || self.state.failure.is_some()
    }

    /// The search polls by its conflicts, so a caller has to do it where those may be rare.
    pub fn poll_interrupt(&self) {
        self.interrupt.poll();
    }

    /// The error of a propagator that has failed. It has missed events since, so the engine must not search again.
    pub fn take_failure(&mut self) -> Option<Failure> {
        self.state.failure.take()
    }

    fn assumption_level(&self) -> Level {
        self.assumptions.len() as Level
    }

    /// After [`Outcome::Model`], the value of every literal, eliminated ones included.
    pub fn model(&mut self) -> &Values {
        self.simplifier.reconstruction.complete(self.state.trail.values())
    }

    /// After [`Outcome::Refuted`], how many of the first assumptions have no model together.
    pub fn refuted_prefix(&self) -> usize {
        if self.state.is_refuted { 0 } else { self.state.trail.level() as usize + 1 }
    }

    /// After [`Outcome::Refuted`], assumptions that have no model together, latest first. A proof states this.
    pub fn core(&mut self) -> Vec<Lit> {
        let Some(&failed) = self.assumptions[..self.refuted_prefix()].last() else { return Vec::new() };
        let mut core = vec![failed];
        self.analyzer.decisions_behind(&mut self.state, &[failed], &mut core);
        if let Some(prover) = self.state.prover() {
            prover.clause(&Vec::from_iter(core.iter().map(|&lit| !lit)), Lifetime::Kept);
        }
        core
    }

    /// After [`Outcome::Refuted`] by an assumption, drops that assumption and propagates the next ones until another
    /// fails. Returns false if none fails by propagation alone.
    pub fn skip_to_next_failure(&mut self) -> bool {
        self.assumptions[self.state.trail.level() as usize] = Lit::TRUE;
        while let Some(&assumption) = self.assumptions.get(self.state.trail.level() as usize) {
            if self.state.trail.is_false(assumption) {
                return true;
            }
            self.state.trail.decide(assumption);
            if self.state.propagate(Effort::Expensive).is_err() {
                self.state.cancel(self.state.trail.level() - 1);
                // A conflict that needs no new assumption is for the search to resolve.
                if assumption == Lit::TRUE {
                    return false;
                }
                self.assumptions[self.state.trail.level() as usize] = Lit::TRUE;
            }
        }
        false
    }

    /// Leaves a model in which `lits`, all true, must not hold together. A propagator has to know that for good: the
    /// clause that is learnt only flips the last decision behind them, and may be deleted.
    pub fn leave(&mut self, lits: &[Lit]) {
        self.state.decider.favour_strong_decisions(&self.state.trail);
        let mut clause = Vec::new();
        self.analyzer.decisions_behind(&mut self.state, lits, &mut clause);
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        flip_last_decision(&mut self.state, &clause);
        self.reducer.note_clause();
    }

    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    /// Adds an assumption. If the search has just decided the same literal, its level stays.
    #[inline]
    pub fn assume(&mut self, lit: Lit) {
        debug_assert!(!self.is_eliminated(lit.var()));
        let level = self.assumption_level();
        if self.state.trail.level() > level && self.state.trail.decision(level + 1) != lit {
            self.state.backtrack(level);
        }
        self.assumptions.push(lit);
    }

    /// Keeps the first `count` assumptions and undoes everything after them.
    #[inline]
    pub fn keep_assumptions(&mut self, count: usize) {
        self.assumptions.truncate(count);
        self.state.backtrack(self.assumption_level());
    }

    /// Replaces the assumptions. The levels of a common prefix stay.
    pub fn set_assumptions(&mut self, lits: &[Lit]) {
        let common = self.assumptions.iter().zip(lits).take_while(|(old, new)| old == new).count();
        self.keep_assumptions(common);
        self.assumptions.extend_from_slice(&lits[common..]);
    }

    pub fn trail(&self) -> &Trail {
        &self.state.trail
    }

    /// How many literals of the trail are still those of the last call. So only one caller can rely on it at a time.
    pub fn take_unchanged_prefix(&mut self) -> usize {
        self.state.trail.take_unchanged_prefix()
    }

    pub fn tuning(&self) -> &Tuning {
        &self.state.tuning
    }

    pub fn stats(&self) -> &Stats {
        &self.state.stats
    }

    pub fn stats_mut(&mut self) -> &mut Stats {
        &mut self.state.stats
    }

    /// Whether the problem is known to have no model, whatever is assumed.
    pub fn is_refuted(&self) -> bool {
        self.state.is_refuted
    }

    pub fn is_eliminated(&self, var: Var) -> bool {
        self.state.decider.is_eliminated(var)
    }

    /// Whether the variable comes from [`add_var`](Self::add_var), and not with the problem.
    pub fn is_auxiliary(&self, var: Var) -> bool {
        self.state.decider.is_auxiliary(var)
    }

    /// Visits the clauses of the problem and the propagators' linear constraints.
    pub fn for_each_constraint(&self, visit: &mut LinearVisitor) {
        self.state.for_each_constraint(visit);
    }

    /// Adds a frozen variable.
    pub fn add_var(&mut self) -> Var {
        let var = self.state.decider.add_auxiliary();
        self.state.grow(usize::from(var) + 1);
        var
    }

    /// Adds variables until there are `vars`, counting the constant, and these clauses.
    pub fn load(&mut self, vars: usize, clauses: &Lists<usize, Lit>) {
        self.state.backtrack(0);
        self.rephaser.has_model = false;
        self.simplifier.note_literals(clauses.items().len());
        let is_new = self.state.trail.var_count() == 1;
        self.state.grow(vars);
        if is_new {
            self.state.clauses.watches.reserve(clauses.iter());
        }
        clauses.iter().for_each(|clause| self.state.add_clause(clause, Meta::default()));
    }

    /// Adds a clause over variables that are not eliminated. The search returns to the root.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        debug_assert!(!lits.iter().any(|lit| self.is_eliminated(lit.var())));
        self.state.backtrack(0);
        self.state.add_clause(lits, Meta::default());
    }

    pub fn lemmas(&mut self) -> LemmaStore<'_> {
        LemmaStore(&mut self.state)
    }

    /// Starts or stops collecting short clauses of low glue, and returns those collected since the last call.
    pub fn collect_lemmas(&mut self, goes_on: bool) -> Lists<usize, Lit> {
        std::mem::replace(&mut self.exports, Exports { is_open: goes_on, ..Exports::default() }).clauses
    }

    /// How many literals hold once `path` is propagated; `None` on a conflict. Nothing is learnt, and the levels stay
    /// for a next path that starts alike.
    pub fn look_ahead(&mut self, path: &[Lit]) -> Option<usize> {
        let state = &mut self.state;
        let kept = (1..=state.trail.level()).zip(path).take_while(|&(level, &lit)| state.trail.decision(level) == lit);
        state.cancel(kept.count() as Level);
        for &lit in &path[state.trail.level() as usize..] {
            if state.is_refuted || state.trail.is_false(lit) {
                return None;
            }
            state.trail.decide(lit);
            if state.propagate(Effort::Expensive).is_err() {
                state.cancel(state.trail.level() - 1);
                return None;
            }
        }
        proving::justify_levels(state, None);
        Some(state.trail.lits().len())
    }

    /// Decides an open literal and propagates, for a caller that runs its own search. False on a conflict. Either way
    /// the level stays until it is [cancelled](Self::cancel_decision).
    #[inline]
    pub fn try_decision(&mut self, lit: Lit) -> bool {
        self.state.trail.decide(lit);
        self.state.propagate(Effort::Expensive).is_ok()
    }

    #[inline]
    pub fn cancel_decision(&mut self) {
        self.state.cancel(self.state.trail.level() - 1);
    }

    /// Returns to the root and deletes every clause that it satisfies.
    pub fn remove_satisfied(&mut self) {
        if self.state.propagate_root() {
            remove_satisfied(&mut self.state);
        }
    }

    /// Makes a retired guard open again. It must have been false at the last
    /// [`remove_satisfied`](Self::remove_satisfied). Nothing has followed from that, as no clause held it unnegated.
    pub fn reuse_guard(&mut self, guard: Lit) {
        if self.state.propagate_root() {
            self.state.stats.reused_guards += 1;
            self.state.trail.unfix(!guard);
            self.state.decider.release(guard.var());
        }
    }

    /// Deletes all clauses and subscriptions with these auxiliary variables, and keeps the variables for reuse. They must be
    /// open at the root, and every clause with one must follow from the rest of the problem.
    pub fn recycle(&mut self, vars: &FxHashSet<Var>) {
        debug_assert_eq!(self.state.trail.level(), 0);
        let State { trail, clauses, decider, tuning, .. } = &mut self.state;
        let is_gone = |lit: Lit| vars.contains(&lit.var());
        let mentioning = clauses.arena.iter().filter(|&clause| clauses.arena.lits(clause).iter().copied().any(is_gone));
        Vec::from_iter(mentioning).into_iter().for_each(|clause| clauses.arena.discard(clause));
        clauses.watches.rewrite(|lit, watch| match watch.unpack() {
            Watched::Binary { other, .. } if is_gone(other) => None,
            _ => Some(watch).filter(|_| !is_gone(lit)),
        });
        clauses.collect_garbage(trail, tuning.reduce.sparseness);
        vars.iter().for_each(|&var| decider.eliminate(var));
        decider.recycled.extend(vars);
    }

    /// Counts work done outside the engine towards its schedules.
    pub fn charge(&mut self, ticks: usize) {
        self.state.stats.ticks += ticks as u64;
    }

    /// Keeps simplification from removing the variable of `lit`, so that later clauses and assumptions may use it.
    pub fn freeze(&mut self, lit: Lit) {
        debug_assert!(!self.is_eliminated(lit.var()));
        self.state.decider.freeze(lit.var());
    }

    /// Makes `lit` the value that decisions give its variable.
    pub fn set_phase(&mut self, lit: Lit, lifetime: PhaseLifetime) {
        self.state.decider.phases.set(lit, lifetime);
    }

    /// Keeps other branchers from deciding ahead of the domain heuristic, for the rest of the task.
    pub fn let_domain_lead(&mut self) {
        self.state.decider.domain_leads = true;
    }

    /// Takes back all steering of decisions that was meant for one task.
    pub fn end_task(&mut self) {
        self.state.decider.domain_leads = false;
        self.state.decider.recycled.clear();
        self.state.decider.phases.end_task();
    }

    /// Lets `bandit` choose the policies from now on, and leaves the one that has chosen so far in its place.
    pub fn swap_bandit(&mut self, bandit: &mut Bandit) {
        std::mem::swap(&mut self.turns.bandit, bandit);
        self.turns.skip(&self.state);
    }

    pub fn phases(&self) -> SavedPhases {
        self.state.decider.phases.copy()
    }

    pub fn restore_phases(&mut self, phases: &SavedPhases) {
        self.state.decider.phases.reinstate(phases);
    }

    pub fn scores(&self) -> SavedScores {
        self.state.decider.scores.copy()
    }

    pub fn restore_scores(&mut self, scores: &SavedScores) {
        self.state.decider.scores.reinstate(scores);
    }

    /// The last value of `var`, unless another is preferred.
    pub fn phase(&self, var: Var) -> Lit {
        self.state.decider.phases.saved(var)
    }

    /// Makes `var` as urgent as if it had been in `conflicts` recent conflicts.
    pub fn raise_score(&mut self, var: Var, conflicts: f64) {
        self.state.decider.raise_score(var, conflicts);
    }

    /// Returns to the root and propagates there. False if the problem is refuted.
    pub fn propagate_root(&mut self) -> bool {
        self.state.propagate_root()
    }

    pub fn add_propagator<P: Propagator>(&mut self, build: impl FnOnce(&mut Setup) -> P) -> Handle<P> {
        self.state.add_propagator(build)
    }

    /// Lends out a propagator in the middle of a search.
    pub fn propagator<P: Propagator>(&mut self, handle: Handle<P>) -> &mut P {
        self.state.propagator(handle)
    }

    /// Lends out a propagator at the root, where it can subscribe to more literals.
    pub fn configure<P: Propagator, R>(
        &mut self,
        handle: Handle<P>,
        change: impl FnOnce(&mut P, &mut Setup) -> R,
    ) -> R {
        self.state.configure(handle, change)
    }
}
