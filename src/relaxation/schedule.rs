//! Switches the relaxation on and off between two slices of the search, and has it take its rows in time.

use super::budget::{Bounds, Budget};
use super::{Relaxation, Structure, Target};
use crate::engine::{Effort, Engine, Handle, SavedPhases};

/// The rows are taken anew once propagators have added one clause for so many constraints.
const STALE_PART: u64 = 20;

/// When the linear relaxation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Relaxing {
    /// It runs for the share of the time that it earns.
    #[default]
    Auto,
    Off,
    Always,
}

/// The relaxation of one engine, with its share of the time.
pub(crate) struct Schedule {
    relaxing: Relaxing,
    /// The propagator is added when it is first needed.
    handle: Option<Handle<Relaxation>>,
    budget: Budget,
    /// The conflict count at which the relaxation takes its rows, running or not. That is just before the first
    /// variable elimination, whose resolvents make a weaker relaxation.
    pub gathers_at: u64,
    /// The constraints of the problem, and how many more propagators had added when the rows were taken.
    constraints: u64,
    gathered_additions: u64,
    /// The lower bound that cores have proven for the priority that the relaxation minimizes.
    pub core_bound: Option<i64>,
    /// The phases from before the running burst. Without an objective the point is arbitrary, and its phases would undo
    /// the search's progress towards a model.
    phases: Option<SavedPhases>,
}

impl Schedule {
    pub fn new(engine: &Engine, variables: usize, constraints: usize, relaxing: Relaxing) -> Self {
        let tuning = engine.tuning();
        let gathers_at =
            if variables + constraints <= tuning.relaxation.early_size { tuning.simplify.interval } else { u64::MAX };
        Self {
            relaxing,
            handle: None,
            budget: Budget::new(variables, constraints, tuning),
            gathers_at,
            constraints: constraints as u64,
            gathered_additions: 0,
            core_bound: None,
            phases: None,
        }
    }

    fn handle(&mut self, engine: &mut Engine) -> Option<Handle<Relaxation>> {
        (self.relaxing != Relaxing::Off)
            .then(|| *self.handle.get_or_insert_with(|| engine.add_propagator(|_| Relaxation::default())))
    }

    /// `None` if the relaxation is off for good.
    pub fn relaxation<'a>(&mut self, engine: &'a mut Engine) -> Option<&'a mut Relaxation> {
        self.handle(engine).map(|handle| engine.propagator(handle))
    }

    pub fn retarget(&mut self, engine: &mut Engine, target: Target) {
        self.core_bound = None;
        if let Some(relaxation) = self.relaxation(engine) {
            relaxation.retarget(target);
        }
    }

    /// The problem has grown, so the rows have to be gathered again.
    pub fn forget_rows(&mut self, engine: &mut Engine) {
        self.handle.into_iter().for_each(|handle| engine.propagator(handle).forget_rows());
    }

    pub fn begin_task(&mut self, engine: &Engine) {
        self.budget.begin_task(*engine.stats());
    }

    /// Returns the tick count at which the slice ends, which is `end` or sooner.
    pub fn begin_slice(
        &mut self,
        engine: &mut Engine,
        end: u64,
        structure: impl FnOnce(&mut Engine) -> Structure,
    ) -> u64 {
        let stats = *engine.stats();
        let gathers = stats.conflicts >= self.gathers_at;
        if gathers {
            self.gathers_at = u64::MAX;
        }
        let Some(handle) = self.handle(engine) else { return end };
        let relaxation = engine.propagator(handle);
        let (mut is_built, has_objective) = (relaxation.is_built(), relaxation.has_objective());
        let bounds = Bounds {
            own: relaxation.lower_bound(),
            of_cores: self.core_bound,
            upper: relaxation.upper_bound(),
            is_root_done: relaxation.is_root_done(),
        };
        if stats.bursts == 0 {
            self.budget.set_first_share(has_objective);
        }
        let was_running = self.budget.is_running();
        let ticks = if self.relaxing == Relaxing::Always { u64::MAX } else { self.budget.update(stats, bounds) };
        let switches = was_running != self.budget.is_running();
        engine.stats_mut().bursts += u64::from(switches && !was_running);
        let additions = stats.added_lasting_clauses - self.gathered_additions;
        if switches && !was_running && additions > (self.constraints + self.gathered_additions) / STALE_PART {
            engine.propagator(handle).forget_rows();
            is_built = false;
        }
        if switches || !is_built && (ticks > 0 || gathers) {
            let earlier = self.phases.take();
            let needs_root = ticks > 0 || !is_built || earlier.is_some();
            if needs_root && engine.propagate_root() && !is_built {
                self.gathered_additions = stats.added_lasting_clauses;
                let structure = structure(engine);
                Relaxation::build(engine, handle, &structure);
            }
            if let Some(phases) = &earlier {
                engine.restore_phases(phases);
            }
            self.phases = (self.budget.is_running() && !has_objective).then(|| engine.phases());
        }
        let end = if ticks > 0 { end.min(engine.stats().ticks.saturating_add(ticks)) } else { end };
        engine.propagator(handle).deadline = if ticks > 0 { end } else { 0 };
        engine.effort = if ticks > 0 { Effort::Relaxation } else { Effort::Expensive };
        end
    }
}
