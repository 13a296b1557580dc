//! The engine's interface and its search loop.
//!
//! Assumption `i` is the decision of level `i + 1`. So every learnt clause follows from the problem alone, and stays
//! valid whatever is assumed next.

use super::analyze::Analyzer;
use super::arena::Meta;
use super::decide::Decider;
use super::lemmas::{LemmaStore, Outbox};
use super::mode::{Mode, Modes, Stretch};
use super::reduce::{CORE_GLUE, JUST_USED, Reducer};
use super::restart::Restarts;
use super::simplify::{Simplifier, sweep};
use super::state::State;
use super::trace::{Trace, Tracer, Transition};
use super::trail::Reason;
use super::{Conflict, Effort, Handle, Level, Lit, Propagator, Setup, Stats, Trail, Tuning, Values, Var};
use crate::support::{IndexVec, Interrupt, Lists, filled};

/// After this many conflicts, the search tries the opposite phases once, until the next conflict.
const EXCURSION_AT: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The assignment is total and every propagator accepts it.
    Model,
    /// No model satisfies the assumptions.
    Refuted,
    /// A limit was reached or the interrupt raised. The next call goes on from here.
    Paused,
}

/// Values of the engine's [`Stats`] at which a search pauses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub conflicts: u64,
    pub restarts: u64,
    pub ticks: u64,
}

impl Limits {
    pub const NONE: Self = Self { conflicts: u64::MAX, restarts: u64::MAX, ticks: u64::MAX };

    #[inline]
    pub fn are_reached(&self, stats: &Stats) -> bool {
        stats.conflicts >= self.conflicts || stats.restarts >= self.restarts || stats.ticks >= self.ticks
    }
}

pub(crate) struct Engine {
    state: State,
    assumptions: Vec<Lit>,
    analyzer: Analyzer,
    modes: Modes,
    restarts: Restarts,
    reducer: Reducer,
    simplifier: Simplifier,
    outbox: Outbox,
    tuning: Tuning,
    interrupt: Interrupt,
}

impl Engine {
    pub fn new(tuning: Tuning, interrupt: Interrupt) -> Self {
        let mut engine = Self {
            state: State::new(Decider::default()),
            assumptions: Vec::new(),
            analyzer: Analyzer::default(),
            modes: Modes::new(&tuning),
            outbox: Outbox::default(),
            restarts: Restarts::new(&tuning),
            reducer: Reducer::new(tuning.reduce),
            simplifier: Simplifier::new(tuning.simplify),
            tuning,
            interrupt,
        };

        engine.grow(1);
        engine
    }

    /// Reports every transition from now on. The engine must be new, and tuned [for it](Tuning::traceable).
    pub fn trace(&mut self, tracer: Box<dyn Tracer>) {
        self.state.trace = Some(Trace { tracer, lits: 1, level: 0 });
    }

    /// Searches for a model of the assumptions.
    pub fn solve(&mut self, limits: Limits) -> Outcome {
        while !self.state.is_refuted {
            let (conflicts, mode) = (self.state.stats.conflicts, self.modes.current);
            if let Err(conflict) = self.state.propagate(Effort::Expensive) {
                self.learn(conflict);
            } else if limits.are_reached(&self.state.stats) || self.interrupt.is_raised() {
                return Outcome::Paused;
            } else if self.simplifier.is_due(&self.state.stats) {
                self.assumptions.iter().for_each(|lit| self.state.frozen[lit.var()] = true);
                self.simplifier.run(&mut self.state, &mut self.analyzer, &self.interrupt);
            } else if let Some(&assumption) = self.assumptions.get(self.state.trail.level() as usize) {
                if self.state.trail.is_false(assumption) {
                    return Outcome::Refuted;
                }
                self.state.trail.decide(assumption);
            } else if self.restarts.is_due(mode) {
                self.restart();
            } else if self.reducer.is_due(conflicts) {
                self.reducer.reduce(&mut self.state);
            } else if self.modes.switch_is_due(&self.state.stats) {
                self.switch_mode();
            } else if mode == Mode::Stable && self.state.decider.phases.rephase_is_due(conflicts, self.tuning.rephase) {
                self.state.backtrack(self.assumption_level());
                self.state.decider.phases.rephase(conflicts);
            } else if let Some(decision) = self.state.decider.next(&self.state.trail) {
                self.state.stats.choices += 1;
                self.state.trail.decide(decision);
            } else if let Err(conflict) = self.state.check() {
                self.learn(conflict);
            } else if self.interrupt.is_raised() {
                // An interrupted check has proved nothing.
                return Outcome::Paused;
            } else {
                self.reducer.note_model();
                self.modes.note_model();
                self.state.record(Transition::Model);
                return Outcome::Model;
            }
        }
        if let Some(mut trace) = self.state.trace.take() {
            trace.tracer.record(Transition::Fail);
        }
        Outcome::Refuted
    }

    fn learn(&mut self, conflict: Conflict) {
        let (state, mode) = (&mut self.state, self.modes.current);
        state.stats.conflicts += 1;
        let widen = mode == Mode::Stable || self.modes.is_starved();
        let Some(lesson) = self.analyzer.analyze(state, conflict, widen) else {
            state.is_refuted = true;
            return;
        };
        let clause = &self.analyzer.clause;
        state.record(Transition::Learn(clause));
        self.outbox.offer(clause, lesson.glue);
        state.decider.bump(&self.analyzer.involved);

        state.decider.phases.note_progress(&state.trail.lits()[..state.trail.end_of(lesson.conflict_level - 1)]);
        self.restarts.note_conflict(mode, lesson.glue);

        // A long jump would mostly undo work that has nothing to do with the conflict.
        let is_far = clause.len() > 1 && lesson.conflict_level - lesson.asserting_level > self.tuning.longest_jump;
        let level = if is_far { lesson.conflict_level - 1 } else { lesson.asserting_level };
        state.stats.levels_jumped += u64::from(state.trail.level() - level);
        state.stats.learnt_literals += clause.len() as u64;
        if let Conflict { lit: Lit::FALSE, reason: Reason::Stored(id) } = conflict {
            keep_conflict(state, state.trail.stored(id).to_vec(), lesson.glue.min(CORE_GLUE.into()));
        }
        state.backtrack(level);
        let meta = Meta { used: JUST_USED, ..Meta::learnt(lesson.glue) };
        let reason =
            if clause.len() == 1 { Reason::Stored(state.trail.store(&[])) } else { state.clauses.add(clause, meta) };
        state.trail.assign(clause[0], reason);

        let floor = self.assumptions.len() as Level;
        if state.stats.conflicts == EXCURSION_AT {
            state.backtrack(floor);
            state.decider.phases.begin_excursion();
        } else if state.decider.phases.end_excursion() {
            state.take_back(floor);
            // Only now, as the order of the input is what makes many large programs easy.
            state.decider.shuffle(self.tuning.seed);
        }
    }

    fn restart(&mut self) {
        let floor = self.assumption_level();
        let level = self.state.decider.reusable_level(&self.state.trail, floor);
        self.state.backtrack(level);
        self.state.stats.restarts += 1;
        self.restarts.note_restart(self.modes.current);
    }

    fn switch_mode(&mut self) {
        self.state.backtrack(self.assumption_level());
        match self.modes.switch(&self.state.stats) {
            Stretch::Ordinary(mode) => self.state.decider.set_mode(mode),
            Stretch::Reopening => self.state.decider.reopen(self.state.stats.ticks),
        }
        self.state.decider.phases.forget_records();
        self.restarts.note_mode_switch();
    }

    fn assumption_level(&self) -> Level {
        self.assumptions.len() as Level
    }

    /// After [`Outcome::Model`], the value of every literal, eliminated ones included.
    pub fn model(&mut self) -> &Values {
        self.simplifier.extension.complete(self.state.trail.values())
    }

    /// After [`Outcome::Refuted`], how many of the first assumptions have no model together.
    pub fn refuted_prefix(&self) -> usize {
        if self.state.is_refuted { 0 } else { self.state.trail.level() as usize + 1 }
    }

    /// After [`Outcome::Refuted`], assumptions that have no model together, latest first.
    pub fn core(&mut self) -> Vec<Lit> {
        let Some(&failed) = self.assumptions[..self.refuted_prefix()].last() else { return Vec::new() };
        let mut core = vec![failed];
        self.analyzer.decisions_behind(&mut self.state, &[failed], &mut core);
        core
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

    pub fn stats(&self) -> &Stats {
        &self.state.stats
    }

    /// Whether the problem is known to have no model, whatever is assumed.
    pub fn is_refuted(&self) -> bool {
        self.state.is_refuted
    }

    pub fn is_eliminated(&self, var: Var) -> bool {
        self.state.decider.is_retired(var)
    }

    fn grow(&mut self, vars: usize) {
        self.state.grow(vars);
        self.analyzer.grow(vars);
    }

    /// Adds a frozen variable.
    pub fn add_var(&mut self) -> Var {
        let var = Var::from(self.state.trail.var_count());
        self.grow(usize::from(var) + 1);
        self.freeze(var.positive());
        var
    }

    /// Sets up a new engine with `vars` variables, counting the constant, and these clauses.
    pub fn load(&mut self, vars: usize, clauses: &Lists<usize, Lit>) {
        self.grow(vars);
        let mut watches: IndexVec<Lit, u32> = filled(0, 2 * vars);
        clauses.iter().flat_map(|clause| clause.iter().take(2)).for_each(|&lit| watches[lit] += 1);
        self.state.clauses.watches.reserve(&watches);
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
        std::mem::replace(&mut self.outbox, Outbox { is_open: goes_on, ..Outbox::default() }).clauses
    }

    /// How many literals hold once `path` is propagated; `None` on a conflict. Nothing is learnt, and the levels stay
    /// for a next path that starts alike.
    pub fn look_ahead(&mut self, path: &[Lit]) -> Option<usize> {
        let state = &mut self.state;
        let kept = (1..=state.trail.level()).zip(path).take_while(|&(level, &lit)| state.trail.decision(level) == lit);
        state.take_back(kept.count() as Level);
        for &lit in &path[state.trail.level() as usize..] {
            if state.is_refuted || state.trail.is_false(lit) {
                return None;
            }
            state.trail.decide(lit);
            if state.propagate(Effort::Expensive).is_err() {
                state.take_back(state.trail.level() - 1);
                return None;
            }
        }
        Some(state.trail.lits().len())
    }

    /// Returns to the root and deletes every clause that it satisfies.
    pub fn sweep(&mut self) {
        if self.state.propagate_root() {
            sweep(&mut self.state);
        }
    }

    /// Opens a guard again that was made false before the last [`sweep`](Self::sweep). Nothing has followed from its
    /// being false, as no clause held it unnegated.
    pub fn revive(&mut self, guard: Lit) {
        if self.state.propagate_root() {
            self.state.trail.unfix(!guard);
            self.state.decider.release(guard.var());
        }
    }

    /// Counts work done outside the engine towards its schedules.
    pub fn charge(&mut self, ticks: usize) {
        self.state.stats.ticks += ticks as u64;
    }

    /// Keeps simplification from removing the variable of `lit`, so that later clauses and assumptions may use it.
    pub fn freeze(&mut self, lit: Lit) {
        debug_assert!(!self.is_eliminated(lit.var()));
        self.state.frozen[lit.var()] = true;
    }

    /// Makes `lit` the value to try first for its variable.
    pub fn suggest(&mut self, lit: Lit) {
        self.state.decider.phases.suggest(lit);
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

/// Adds a false clause that was costly to find, if the coming backjump frees two literals to watch.
fn keep_conflict(State { trail, clauses, .. }: &mut State, mut lits: Vec<Lit>, glue: u32) {
    lits.retain(|&lit| trail.level_of(lit) > 0);
    lits.sort_unstable_by_key(|&lit| std::cmp::Reverse(trail.position(lit)));
    lits.dedup();
    if lits.len() > 1 && trail.level_of(lits[0]) == trail.level_of(lits[1]) {
        clauses.add(&lits, Meta { used: JUST_USED, ..Meta::learnt(glue) });
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::NONE
    }
}
