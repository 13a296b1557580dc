//! Neighbourhoods of a schedule. Some variables are freed, and the others keep their order but not their values.

use fastrand::Rng;

use super::window;
use crate::engine::{Engine, Handle, Lit};
use crate::integers::{Arc, IntVar, IntegerPropagator, Task};
use crate::runtime::Snapshot;
use crate::support::raise_along_arcs;

/// Which variables are freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// Those whose values lie in one window of time.
    Window,
    /// The tasks of some machines. Without machines, the variables are scattered.
    Machines,
}

/// The times of one model.
pub(super) struct Timetable {
    /// The true arcs that are choices, by the times of their heads.
    choices: Vec<Arc>,
    /// The variables of those arcs, by their times.
    vars: Vec<IntVar>,
    /// The present tasks of each machine.
    machines: Vec<Vec<(IntVar, Lit)>>,
    var_count: usize,
}

impl Timetable {
    pub fn of(engine: &mut Engine, handle: Handle<IntegerPropagator>, model: &Snapshot) -> Self {
        let holds = |lit: Lit| usize::from(lit.var()) < model.len() && model.holds(lit);
        let integers = engine.propagator(handle);
        let present = |tasks: &[Task]| {
            Vec::from_iter(tasks.iter().filter(|task| holds(task.presence)).map(|task| (task.var, task.presence)))
        };
        let (var_count, machines) = (integers.var_count(), integers.machines().map(present).collect());
        let mut choices = Vec::from_iter(integers.arcs().iter().copied().filter(|arc| holds(arc.lit)));
        choices.retain(|arc| !engine.is_auxiliary(arc.lit.var()));
        let mut times = vec![0; var_count];
        let numbered = |arc: &Arc| (arc.from.index() as u32, arc.to.index() as u32, arc.weight);
        raise_along_arcs(&mut times, &Vec::from_iter(choices.iter().map(numbered)));
        engine.charge(2 * choices.len());
        choices.retain(|arc| !engine.trail().is_fixed(arc.lit));
        // The arc from the latest tail comes first. It pushes its head the furthest, so the others push nothing.
        choices.sort_by_key(|arc| (times[arc.to.index()], arc.to, -times[arc.from.index()]));
        let mut vars =
            Vec::from_iter(choices.iter().flat_map(|arc| [arc.from, arc.to]).filter(|&var| var != IntVar::ZERO));
        vars.sort_unstable_by_key(|var| (times[var.index()], *var));
        vars.dedup();
        Self { choices, vars, machines, var_count }
    }

    /// The true literals to keep, and those to give up, if so large a `size` of the variables is freed.
    pub fn split(&self, part: Part, size: f64, rng: &mut Rng) -> (Vec<Lit>, Vec<Lit>) {
        let count = ((self.vars.len() as f64 * size).ceil() as usize).min(self.vars.len());
        let mut is_freed = vec![false; self.var_count];
        let mut free = |vars: &[IntVar]| vars.iter().for_each(|var| is_freed[var.index()] = true);
        if part == Part::Window {
            free(&self.vars[window(self.vars.len(), count, rng)]);
        } else {
            let (mut machines, mut rest) = (Vec::from_iter(&self.machines), self.vars.clone());
            rng.shuffle(&mut machines);
            rng.shuffle(&mut rest);
            let mut seen = vec![false; self.var_count];
            let order = machines.into_iter().flatten().map(|task| task.0).chain(rest);
            free(&Vec::from_iter(order.filter(|var| !std::mem::replace(&mut seen[var.index()], true)).take(count)));
        }
        let tasks = self.machines.iter().flatten().filter(|task| task.1 != Lit::TRUE);
        let presences = tasks.map(|&(var, lit)| (lit, is_freed[var.index()]));
        let arcs = self.choices.iter().map(|arc| (arc.lit, is_freed[arc.from.index()] || is_freed[arc.to.index()]));
        let (mut kept, mut freed) = (Vec::new(), Vec::new());
        presences.chain(arcs).for_each(|(lit, is_freed)| if is_freed { freed.push(lit) } else { kept.push(lit) });
        (kept, freed)
    }
}
