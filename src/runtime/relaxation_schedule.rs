//! Switches the linear relaxation on and off between two slices of the search, and has it take its rows in time.

use super::relaxation_budget::{Bounds, RelaxationBudget};
use crate::compile::{Problem, Relaxing};
use crate::engine::{Effort, Handle, SavedPhases};
use crate::propagators::Relaxation;

pub(super) struct RelaxationSchedule {
    relaxing: Relaxing,
    budget: RelaxationBudget,
    /// The conflict count at which the relaxation takes its rows, running or not: just before the first variable
    /// elimination, whose resolvents make a weaker relaxation.
    pub gathers_at: u64,
    /// What other means have proven about the priority that the relaxation minimizes.
    pub rival_bound: Option<i64>,
    /// From before the running burst. Without an objective its point is arbitrary, and would undo the search's way
    /// towards a model.
    phases: Option<SavedPhases>,
}

impl RelaxationSchedule {
    pub fn new(problem: &Problem, relaxing: Relaxing) -> Self {
        let (size, tuning) = (problem.size.variables + problem.size.constraints, problem.engine.tuning());
        Self {
            relaxing,
            budget: RelaxationBudget::new(size, tuning),
            gathers_at: if size <= tuning.relaxation.early_size { tuning.simplify.interval } else { u64::MAX },
            rival_bound: None,
            phases: None,
        }
    }

    /// `None` if the relaxation is off for good.
    pub fn handle(&self, Problem { engine, relaxation, .. }: &mut Problem) -> Option<Handle<Relaxation>> {
        (self.relaxing != Relaxing::Off)
            .then(|| *relaxation.get_or_insert_with(|| engine.add_propagator(|_| Relaxation::default())))
    }

    pub fn begin_task(&mut self, problem: &Problem) {
        self.budget.begin_task(*problem.engine.stats());
    }

    /// Returns the tick count at which the slice ends, which is `end` or sooner.
    pub fn begin_slice(&mut self, problem: &mut Problem, end: u64) -> u64 {
        let stats = *problem.engine.stats();
        let gathers = stats.conflicts >= self.gathers_at;
        if gathers {
            self.gathers_at = u64::MAX;
        }
        let Some(handle) = self.handle(problem) else { return end };
        let relaxation = problem.engine.propagator(handle);
        let (is_built, has_objective) = (relaxation.is_built(), relaxation.has_objective());
        let bounds = Bounds {
            own: relaxation.lower_bound(),
            rival: self.rival_bound,
            upper: relaxation.upper_bound(),
            is_root_done: relaxation.is_root_done(),
        };
        let was_running = self.budget.is_running();
        let ticks = if self.relaxing == Relaxing::Always { u64::MAX } else { self.budget.update(stats, bounds) };
        let switches = was_running != self.budget.is_running();
        problem.engine.stats_mut().bursts += u64::from(switches && !was_running);
        if switches || !is_built && (ticks > 0 || gathers) {
            let earlier = self.phases.take();
            let needs_root = ticks > 0 || !is_built || earlier.is_some();
            if needs_root && problem.engine.propagate_root() && !is_built {
                problem.build_relaxation(handle);
            }
            if let Some(phases) = &earlier {
                problem.engine.restore_phases(phases);
            }
            self.phases = (self.budget.is_running() && !has_objective).then(|| problem.engine.phases());
        }
        let end = if ticks > 0 { end.min(problem.engine.stats().ticks.saturating_add(ticks)) } else { end };
        problem.engine.propagator(handle).deadline = if ticks > 0 { end } else { 0 };
        problem.engine.effort = if ticks > 0 { Effort::Relaxation } else { Effort::Expensive };
        end
    }
}
