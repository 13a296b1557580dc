//! Drives the engine of a compiled problem under the assumptions and limits of one task.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Options;
use super::relaxation_budget::{Bounds, RelaxationBudget};
use crate::compile::{Problem, Relaxing};
use crate::engine::{Engine, Handle, Level, Limits, Lit, Outcome};
use crate::parallel::Port;
use crate::propagators::{BlockedSets, CostBound, Relaxation, Sum, Target};
use crate::support::Interrupt;

/// Problems of up to so many variables and constraints give their rows early: stronger rows against time and memory
/// for a relaxation that may never run.
const EARLY_GATHERING_SIZE: usize = 50_000;

pub(crate) struct Driver {
    pub problem: Problem,
    /// The assumptions that every call starts with.
    pub base: Vec<Lit>,
    pub limits: Limits,
    /// Whether what is learnt must outlive the task. If not, its conditions are simply made facts.
    is_reusable: bool,
    interrupt: Interrupt,
    /// The search runs in slices. Between two, it adds to the count of conflicts and trades clauses with other threads.
    slice_end: u64,
    conflicts: Arc<AtomicU64>,
    counted: u64,
    port: Option<Port>,
    relaxing: Relaxing,
    budget: RelaxationBudget,
    /// The conflict count at which the relaxation takes its rows, running or not: just before the first variable
    /// elimination, whose resolvents make a weaker relaxation.
    gathers_at: u64,
    /// The assumptions after the base that put the relaxation's target in force.
    target_guards: usize,
    /// What other means have proven about the priority that the relaxation minimizes.
    pub rival_bound: Option<i64>,
    /// The guards and cost bounds of the current task, and the cost bounds of earlier ones.
    guards: Vec<Lit>,
    bounds: Vec<Handle<CostBound>>,
    idle_bounds: Vec<Handle<CostBound>>,
    /// Retired guards that clauses may still mention, and those that none does.
    retired: Vec<Lit>,
    spare: Vec<Lit>,
    blocked_sets: Option<Handle<BlockedSets>>,
}

impl Driver {
    pub fn new(problem: Problem, options: &Options, is_reusable: bool) -> Self {
        let size = problem.size.variables + problem.size.constraints;
        Self {
            relaxing: if options.settings.trace.is_some() { Relaxing::Off } else { options.settings.relaxing },
            budget: RelaxationBudget::new(size, problem.tuning.slice),
            gathers_at: if size <= EARLY_GATHERING_SIZE { problem.tuning.simplify } else { u64::MAX },
            target_guards: 0,
            rival_bound: None,
            problem,
            base: Vec::new(),
            limits: options.limits,
            is_reusable,
            interrupt: options.settings.interrupt.clone(),
            slice_end: 0,
            conflicts: options.conflicts.clone(),
            counted: 0,
            port: None,
            guards: Vec::new(),
            bounds: Vec::new(),
            idle_bounds: Vec::new(),
            retired: Vec::new(),
            spare: Vec::new(),
            blocked_sets: None,
        }
    }

    /// Lifts all conditions of a reusable driver's task, so that another can follow.
    pub fn end_task(&mut self) {
        debug_assert!(self.is_reusable);
        self.base.clear();
        if self.relaxation().is_some_and(|relaxation| relaxation.has_objective() || relaxation.guard() != Lit::TRUE) {
            self.relax(Target::default(), 0);
        }
        while let Some(&guard) = self.guards.last() {
            self.retire(guard);
        }
        let engine = &mut self.problem.engine;
        for handle in self.bounds.drain(..).rev() {
            engine.configure(handle, |bound, setup| bound.reset(setup, &[], Lit::FALSE));
            self.idle_bounds.push(handle);
        }
        self.blocked_sets.into_iter().for_each(|handle| *engine.propagator(handle) = BlockedSets::default());
    }

    /// Trades clauses over the variables so far, which must mean the same in every thread. `None` stops that.
    pub fn connect(&mut self, mut port: Option<Port>) {
        self.engine().collect_lemmas(port.is_some());
        port.iter_mut().for_each(|port| port.shared_vars = self.problem.engine.trail().var_count());
        self.port = port;
    }

    pub fn is_reusable(&self) -> bool {
        self.is_reusable
    }

    pub fn ticks(&self) -> u64 {
        self.problem.engine.stats().ticks
    }

    /// Like [`solve`](Self::solve), but also pauses at the end of a slice and at the limits `own`.
    #[inline]
    pub fn solve_slice(&mut self, own: Limits) -> Outcome {
        if self.ticks() >= self.slice_end || self.problem.engine.stats().conflicts >= self.gathers_at {
            self.begin_slice();
        }
        let (ticks, conflicts) =
            (own.ticks.min(self.slice_end), own.conflicts.min(self.limits.conflicts).min(self.gathers_at));
        self.problem.engine.solve(Limits { ticks, conflicts, ..self.limits })
    }

    #[cold]
    fn begin_slice(&mut self) {
        let engine = &mut self.problem.engine;
        self.port.iter_mut().for_each(|port| port.trade(engine));
        let conflicts = engine.stats().conflicts;
        self.conflicts.fetch_add(conflicts - std::mem::replace(&mut self.counted, conflicts), Ordering::Relaxed);
        self.slice_end = self.ticks() + self.problem.tuning.slice;
        self.schedule_relaxation();
    }

    /// Turns the relaxation on or off for the slice that begins.
    fn schedule_relaxation(&mut self) {
        let gathers = self.problem.engine.stats().conflicts >= self.gathers_at;
        if gathers {
            self.gathers_at = u64::MAX;
        }
        let Some(relaxation) = self.relaxation() else { return };
        let (own, upper, is_built) = (relaxation.lower_bound(), relaxation.upper_bound(), relaxation.is_built());
        let is_root_done = relaxation.is_root_done();
        let (was_running, stats) = (self.budget.is_running(), *self.problem.engine.stats());
        let ticks = match self.relaxing {
            Relaxing::Always => u64::MAX,
            _ => self.budget.update(stats, Bounds { own, upper, is_root_done, rival: self.rival_bound }),
        };
        let begins = if is_built { !was_running && self.budget.is_running() } else { ticks > 0 || gathers };
        let Some(handle) = self.problem.relaxation else { return };
        if begins && self.problem.engine.propagate_root() && !is_built {
            self.problem.build_relaxation(handle);
        }
        if ticks > 0 {
            self.slice_end = self.slice_end.min(self.ticks().saturating_add(ticks));
        }
        self.problem.engine.propagator(handle).deadline = if ticks > 0 { self.slice_end } else { 0 };
    }

    /// `None` if it is off for good.
    pub fn relaxation(&mut self) -> Option<&mut Relaxation> {
        let Problem { engine, relaxation, .. } = &mut self.problem;
        let handle = (self.relaxing != Relaxing::Off)
            .then(|| *relaxation.get_or_insert_with(|| engine.add_propagator(|_| Relaxation::default())));
        Some(engine.propagator(handle?))
    }

    /// Gives the relaxation a target, which is in force once the base and so many `guards` are assumed.
    pub fn relax(&mut self, target: Target, guards: usize) {
        (self.target_guards, self.rival_bound, self.slice_end) = (guards, None, 0);
        self.relaxation().into_iter().for_each(|relaxation| relaxation.retarget(target.clone()));
    }

    /// Whether the task as a whole has to end.
    pub fn is_stopped(&self) -> bool {
        self.interrupt.is_raised() || self.limits.are_reached(self.problem.engine.stats())
    }

    #[inline]
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.problem.engine
    }

    /// Pauses only if the task [is stopped](Self::is_stopped).
    pub fn solve(&mut self) -> Outcome {
        loop {
            match self.solve_slice(Limits::NONE) {
                Outcome::Paused if !self.is_stopped() => {}
                outcome => return outcome,
            }
        }
    }

    /// Assumes the base and then `extra`.
    pub fn enter(&mut self, extra: &[Lit]) {
        let assumptions = [&self.base, extra].concat();
        self.engine().set_assumptions(&assumptions);
        let root_level = (self.base.len() + self.target_guards) as Level;
        self.relaxation().into_iter().for_each(|relaxation| relaxation.root_level = root_level);
    }

    /// Makes `lit` hold for the rest of the task.
    pub fn impose(&mut self, lit: Lit) {
        if self.is_reusable {
            self.engine().freeze(lit);
            self.base.push(lit);
        } else {
            self.engine().add_clause(&[lit]);
        }
    }

    /// A guard for constraints that last for the rest of the task.
    pub fn permanent_guard(&mut self) -> Lit {
        if !self.is_reusable {
            return Lit::TRUE;
        }
        let guard = self.temporary_guard();
        self.base.push(guard);
        guard
    }

    /// A guard that the caller assumes for a while and then [retires](Self::retire). Retired guards are used again,
    /// so any number of them takes bounded memory. No clause may hold a guard unnegated.
    pub fn temporary_guard(&mut self) -> Lit {
        // Other threads know the shared variables by their first meaning.
        let may_reuse = self.port.is_none();
        if may_reuse && self.spare.is_empty() && self.retired.len() >= self.problem.tuning.guard_batch {
            self.engine().remove_satisfied();
            self.spare = std::mem::take(&mut self.retired);
        }
        let spare = self.spare.pop_if(|_| may_reuse).inspect(|&guard| self.engine().reuse_guard(guard));
        let guard = spare.unwrap_or_else(|| self.engine().add_var().positive());
        self.guards.push(guard);
        guard
    }

    pub fn retire(&mut self, guard: Lit) {
        self.enter(&[]);
        self.engine().add_clause(&[!guard]);
        self.guards.retain(|&other| other != guard);
        self.retired.extend((guard != Lit::FALSE).then_some(guard));
    }

    /// Adds a propagator for bounds on `objective`, in force while `guard` is true.
    pub fn add_bound(&mut self, objective: &[Sum], guard: Lit) -> Handle<CostBound> {
        let engine = &mut self.problem.engine;
        let handle = self.idle_bounds.pop().unwrap_or_else(|| engine.add_propagator(|_| CostBound::default()));
        engine.configure(handle, |bound, setup| bound.reset(setup, objective, guard));
        self.bounds.push(handle);
        handle
    }

    /// The propagator for sets of literals that must not hold together. It is empty when a task begins.
    pub fn blocked_sets(&mut self) -> Handle<BlockedSets> {
        *self.blocked_sets.get_or_insert_with(|| self.problem.engine.add_propagator(|_| BlockedSets::default()))
    }

    /// Admits only costs up to `bound` for the rest of the task.
    pub fn impose_bound(&mut self, objective: &[Sum], bound: &[i64]) {
        let guard = self.permanent_guard();
        let handle = self.add_bound(objective, guard);
        self.engine().propagator(handle).at_most(bound);
        self.relax(Target { guard, objective: objective.into(), priority: 0, bounds: bound.to_vec() }, 0);
    }
}
