//! Drives the engine of a compiled problem under the assumptions and limits of one task.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::frames::Frames;
use super::guards::Guards;
use super::inbox::InboxReader;
use super::{Activation, Frame, Guard, Inbox, Options, Projection, Switch, TaskError};
use crate::compile::Problem;
use crate::engine::{Bandit, Engine, Handle, Level, Limits, Lit, Outcome};
use crate::integers::Precision;
use crate::parallel::Port;
use crate::propagators::{BlockedSets, CliqueBound, CostBound, Sum};
use crate::relaxation::{Relaxation, Target};
use crate::tuning::Tuning;

pub(crate) struct Driver {
    pub problem: Problem,
    pub frames: Frames,
    pub limits: Limits,
    /// Whether the values of integer variables tell the models of this task apart.
    pub counts_values: bool,
    /// Whether what is learnt must outlive the task. If not, its conditions are simply made facts.
    is_reusable: bool,
    /// The search runs in slices. Between two, it adds to the count of conflicts and trades clauses with other threads.
    slice_end: u64,
    conflicts: Arc<AtomicU64>,
    counted: u64,
    port: Option<Port>,
    inbox: Option<InboxReader>,

    guards: Guards,
    switches: Vec<Switch>,
    /// Whether an extension sees all variables, guards included.
    is_exposed: bool,
    /// The number of variables before the first extension. The variables of extensions differ from thread to thread.
    common_vars: Option<usize>,
    /// The cost bounds of the current task, and those of earlier ones.
    bounds: Vec<Handle<CostBound>>,
    idle_bounds: Vec<Handle<CostBound>>,
    blocked_sets: Option<Handle<BlockedSets>>,
    clique_bound: Option<Handle<CliqueBound>>,
}

impl Driver {
    pub fn new(problem: Problem, options: &Options, is_reusable: bool) -> Self {
        Self {
            guards: Guards::default(),
            switches: Vec::new(),
            is_exposed: false,
            common_vars: None,
            problem,
            frames: Frames::default(),
            limits: options.limits,
            counts_values: false,
            is_reusable,
            slice_end: 0,
            conflicts: options.conflicts.clone(),
            counted: 0,
            port: None,
            inbox: None,
            bounds: Vec::new(),
            idle_bounds: Vec::new(),
            blocked_sets: None,
            clique_bound: None,
        }
    }

    /// Begins a task, whose limits and shares of time count from now, and readies the extensions for it. The
    /// caller is about to impose so many `assumptions`.
    pub fn begin_task(&mut self, options: &Options, assumptions: usize) {
        self.problem.relaxation.begin_task(&self.problem.engine);
        self.counts_values = self.problem.integers.is_finite && options.projection == Projection::None;
        self.limits = options.limits.after(self.problem.engine.stats());
        for extension in &options.extensions[self.switches.len()..] {
            self.common_vars.get_or_insert(self.problem.engine.trail().var_count());
            self.switches.push(extension.attach(&mut self.problem));
        }
        self.is_exposed = options.extensions.iter().any(|extension| extension.sees_all_variables());
        // Such an extension may reject one solution by the decisions, which must not stand for others too.
        let precision = if self.is_exposed { Precision::Fixed } else { Precision::Solvable };
        self.problem.integers.set_precision(&mut self.problem.engine, precision);
        let guard = if self.is_exposed { self.lasting_guard(Frame::Premises) } else { Lit::TRUE };
        let activation = Activation { thread: options.thread(), guard, assumptions: 1 + assumptions as Level };
        self.switches.iter().for_each(|switch| switch(&mut self.problem, Some(activation)));
    }

    /// Returns the error of a propagator that has failed. The driver is of no further use then.
    pub fn check_propagators(&mut self) -> Result<(), TaskError> {
        self.problem.engine.take_failure().map_or(Ok(()), |failure| Err(TaskError::Propagator(failure)))
    }

    /// The number of variables that mean the same in every thread, before the threads begin to search.
    pub fn shared_vars(&self) -> usize {
        self.common_vars.unwrap_or(self.problem.engine.trail().var_count())
    }

    /// Lifts all conditions of a reusable driver's task, so that another can follow.
    pub fn end_task(&mut self) {
        debug_assert!(self.is_reusable);
        self.frames.keep_up_to(Frame::Problem);
        self.switches.iter().for_each(|switch| switch(&mut self.problem, None));
        self.inbox = None;
        if self.relaxation().is_some_and(|relaxation| relaxation.has_objective() || relaxation.guard() != Lit::TRUE) {
            self.relax(Target::default());
        }
        let engine = &mut self.problem.engine;
        self.guards.retire_all(engine);
        engine.end_task();
        engine.set_assumptions(&[]);
        for handle in self.bounds.drain(..).rev() {
            engine.configure(handle, |bound, setup| bound.reset(setup, &[], Lit::FALSE));
            self.idle_bounds.push(handle);
        }
        if let Some(handle) = self.blocked_sets {
            *engine.propagator(handle) = BlockedSets::default();
        }
    }

    /// Trades clauses over the variables so far, which must mean the same in every thread. `None` stops that.
    pub fn connect(&mut self, mut port: Option<Port>) {
        self.engine().collect_lemmas(port.is_some());
        if let Some(port) = &mut port {
            port.shared_vars = self.shared_vars();
        }
        self.port = port;
    }

    /// Obeys the clauses of `inbox` for the rest of the task.
    pub fn listen_to(&mut self, inbox: &Inbox) {
        assert!(self.problem.make_extensible(), "only a first step eliminates atoms, and has not begun");
        self.inbox = Some(InboxReader { inbox: inbox.clone(), guard: self.lasting_guard(Frame::Premises), taken: 0 });
    }

    pub fn is_exposed(&self) -> bool {
        self.is_exposed
    }

    pub fn is_reusable(&self) -> bool {
        self.is_reusable
    }

    pub fn tuning(&self) -> &Tuning {
        self.problem.engine.tuning()
    }

    pub fn ticks(&self) -> u64 {
        self.problem.engine.stats().ticks
    }

    /// Like [`solve`](Self::solve), but also pauses at the end of a slice and at the limits `own`.
    #[inline]
    pub fn solve_slice(&mut self, own: Limits) -> Outcome {
        if let Some(inbox) = &mut self.inbox {
            inbox.deliver(&mut self.problem);
        }
        if self.ticks() >= self.slice_end || self.problem.engine.stats().conflicts >= self.problem.slice_conflicts() {
            self.begin_slice();
        }
        let (ticks, conflicts) = (
            own.ticks.min(self.slice_end),
            own.conflicts.min(self.limits.conflicts).min(self.problem.slice_conflicts()),
        );
        self.problem.engine.solve(Limits { ticks, conflicts, ..self.limits })
    }

    #[cold]
    fn begin_slice(&mut self) {
        let engine = &mut self.problem.engine;
        engine.poll_interrupt();
        if let Some(port) = &mut self.port {
            port.trade(engine);
        }
        let conflicts = engine.stats().conflicts;
        self.conflicts.fetch_add(conflicts - std::mem::replace(&mut self.counted, conflicts), Ordering::Relaxed);
        let end = self.ticks() + self.tuning().threads.slice;
        self.slice_end = self.problem.begin_slice(end);
    }

    /// The relaxation, or `None` if it is off for good.
    pub fn relaxation(&mut self) -> Option<&mut Relaxation> {
        self.problem.relaxation.relaxation(&mut self.problem.engine)
    }

    /// Notes the lower bound that cores have proven for the priority that the relaxation minimizes.
    pub fn note_core_bound(&mut self, bound: i64) {
        self.problem.relaxation.core_bound = Some(bound);
    }

    /// Gives the relaxation a target, whose guard is in a frame before the trials.
    pub fn relax(&mut self, target: Target) {
        self.slice_end = 0;
        self.problem.relaxation.retarget(&mut self.problem.engine, target);
    }

    /// Whether the task as a whole has to end.
    pub fn is_stopped(&self) -> bool {
        self.problem.engine.is_halted() || self.limits.are_reached(self.problem.engine.stats())
    }

    #[inline]
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.problem.engine
    }

    /// Pauses only if the task [is stopped](Self::is_stopped).
    pub fn solve(&mut self) -> Outcome {
        self.solve_within(Limits::NONE)
    }

    /// Pauses only at the caller's `own` limits, or when the task has to end.
    pub fn solve_within(&mut self, own: Limits) -> Outcome {
        loop {
            match self.solve_slice(own) {
                Outcome::Paused if !self.is_stopped() && !own.are_reached(self.problem.engine.stats()) => {}
                outcome => return outcome,
            }
        }
    }

    /// Runs a search whose policies `bandit` chooses, in place of the engine's own.
    pub fn with_bandit<T>(&mut self, bandit: &mut Bandit, search: impl FnOnce(&mut Self) -> T) -> T {
        self.engine().swap_bandit(bandit);
        let result = search(self);
        self.engine().swap_bandit(bandit);
        result
    }

    /// Assumes the frames that last for the whole task, and then these.
    pub fn enter(&mut self, frames: &[(Frame, &[Lit])]) {
        self.frames.keep_up_to(Frame::Task);
        frames.iter().for_each(|&(frame, lits)| self.frames.extend(frame, lits));
        self.problem.engine.set_assumptions(self.frames.lits());
        let root_level = self.frames.up_to(Frame::Priority).len() as Level;
        if let Some(relaxation) = self.relaxation() {
            relaxation.root_level = root_level;
        }
    }

    /// After [`Outcome::Refuted`], the first frame that has no model together with those before it.
    pub fn refuted_frame(&self) -> Frame {
        self.frames.last_among(self.problem.engine.refuted_prefix())
    }

    /// Makes `lit` hold for the rest of the task.
    pub fn impose(&mut self, frame: Frame, lit: Lit) {
        if self.is_reusable {
            self.engine().freeze(lit);
            self.frames.extend(frame, &[lit]);
        } else {
            self.engine().add_clause(&[lit]);
        }
    }

    /// A literal that guards constraints which last for the rest of the task.
    pub fn lasting_guard(&mut self, frame: Frame) -> Lit {
        let guard = if self.is_reusable { self.temporary_guard().lit() } else { return Lit::TRUE };
        self.impose(frame, guard);
        guard
    }

    /// A guard that the caller assumes for a while and then [retires](Self::retire).
    pub fn temporary_guard(&mut self) -> Guard {
        // A thread that trades clauses reuses no guard, since the other threads know it by its first meaning.
        self.guards.take(&mut self.problem.engine, self.port.is_none() && !self.is_exposed)
    }

    /// Makes `inner` imply `outer`, which must outlast it.
    pub fn nest_guards(&mut self, inner: &Guard, outer: &Guard) {
        self.guards.nest(&mut self.problem.engine, inner, outer);
    }

    /// Gives up all that was stated or learnt under the guard.
    pub fn retire(&mut self, guard: Guard) {
        self.frames.remove(guard.lit());
        self.enter(&[]);
        self.guards.retire(&mut self.problem.engine, guard);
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

    /// Adds the propagator in place of that of an earlier task.
    pub fn add_clique_bound(&mut self, bound: CliqueBound) -> Handle<CliqueBound> {
        let engine = &mut self.problem.engine;
        let handle = *self.clique_bound.get_or_insert_with(|| engine.add_propagator(|_| CliqueBound::default()));
        *engine.propagator(handle) = bound;
        handle
    }

    /// Has a propagator for the first priorities of the problem's objective admit only costs up to `bound`.
    ///
    /// If a variable stands for a cost, the search returns to the root, and the bound replaces any tighter one.
    pub fn tighten(&mut self, handle: Handle<CostBound>, objective: &[Sum], guard: Lit, bound: &[i64]) {
        self.tighten_signed(handle, (objective, false), guard, bound);
    }

    /// Like [`tighten`](Self::tighten), for the objective or for its negation.
    pub fn tighten_signed(
        &mut self,
        handle: Handle<CostBound>,
        (objective, is_negated): (&[Sum], bool),
        guard: Lit,
        bound: &[i64],
    ) {
        let Problem { engine, integers, .. } = &mut self.problem;
        if !integers.has_cost_vars() || objective.is_empty() || bound.is_empty() {
            return engine.propagator(handle).at_most(bound);
        }
        let (mut sums, mut limits) = (objective.to_vec(), bound.to_vec());
        for (priority, (sum, limit)) in sums.iter_mut().zip(&mut limits).enumerate() {
            let Some(var) = integers.cost_var(priority).map(|var| if is_negated { -var } else { var }) else {
                continue;
            };
            // Two literals tell whether the variable is below, at or above its bound. The last priority needs only one.
            let values = &[*limit, limit.saturating_sub(1)][..if priority + 1 == bound.len() { 1 } else { 2 }];
            let terms = Vec::from_iter(values.iter().map(|&value| (!integers.at_most(engine, var, value), 1)));
            (*sum, *limit) = (Sum::new(0, terms, engine.trail()), values.len() as i64 - 1);
        }
        engine.configure(handle, |propagator, setup| {
            propagator.reset(setup, &sums, guard);
            propagator.at_most(&limits);
        });
    }

    /// Admits only costs up to `bound` for the rest of the task.
    pub fn impose_bound(&mut self, objective: &[Sum], bound: &[i64]) {
        let guard = self.lasting_guard(Frame::Premises);
        let handle = self.add_bound(objective, guard);
        self.tighten(handle, objective, guard, bound);
        self.relax(Target { guard, objective: objective.into(), priority: 0, bounds: bound.to_vec() });
    }
}
