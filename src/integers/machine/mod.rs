//! Machines: sets of tasks of which no two may overlap.
//!
//! The arcs enforce that pair by pair, so all that is inferred here is redundant and may stop at any time. Each rule
//! raises the earliest starts, and runs a second time on the mirror image, in which time goes backwards.

mod edge_finding;
mod precedences;
mod view;

use std::collections::VecDeque;

use self::view::View;
use super::bounds::IntVar;
use super::inferences::Reasoner;
use crate::engine::{Conflict, Level, Lit};

/// If its literal is true, the task takes the machine from `var + offset` on, for its positive length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub var: IntVar,
    pub(super) offset: i64,
    pub(super) length: i64,
    pub presence: Lit,
}

pub(super) struct Machine {
    /// The tasks as they are, and their mirror image.
    views: [View; 2],
    is_awake: bool,
}

impl Machine {
    /// If two tasks are present and `before` gives a true literal for them, the first ends before the second starts.
    pub fn new(tasks: Vec<Task>, before: impl Fn(usize, usize) -> Lit) -> Self {
        let mirror = |&task: &Task| Task { var: -task.var, offset: -task.offset - task.length, ..task };
        let mirrored = View::new(tasks.iter().map(mirror).collect(), |first, second| before(second, first));
        Self { views: [View::new(tasks, before), mirrored], is_awake: false }
    }

    pub fn tasks(&self) -> &[Task] {
        &self.views[0].tasks
    }

    /// Each ordered pair of tasks, with the literal that puts the first before the second.
    #[cfg(debug_assertions)]
    pub fn pairs(&self) -> impl Iterator<Item = (Task, Task, Lit)> {
        let View { tasks, orders, .. } = &self.views[0];
        orders.iter().enumerate().map(|(index, &order)| (tasks[index % tasks.len()], tasks[index / tasks.len()], order))
    }

    /// The literals that may let it infer more when they become true.
    pub fn watched(&self) -> impl Iterator<Item = Lit> {
        let lits = self.tasks().iter().map(|task| task.presence).chain(self.views[0].orders.iter().copied());
        lits.filter(|lit| lit.var() != Lit::TRUE.var())
    }
}

#[derive(Default)]
pub(super) struct Machines {
    machines: Vec<Machine>,
    /// For each variable, the machines with a task on it.
    of_var: Vec<Vec<u32>>,
    awake: VecDeque<u32>,
    /// The runs on the current level since the last backtrack, and that level.
    runs: (usize, Level),
}

impl Machines {
    pub fn grow(&mut self, vars: usize) {
        self.of_var.resize(vars, Vec::new());
    }

    pub fn len(&self) -> usize {
        self.machines.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Machine> {
        self.machines.iter()
    }

    pub fn add(&mut self, machine: Machine) {
        let index = self.len() as u32;
        machine.tasks().iter().for_each(|task| self.of_var[task.var.index()].push(index));
        self.machines.push(machine);
        self.wake(index);
    }

    #[inline]
    pub fn wake(&mut self, index: u32) {
        if !std::mem::replace(&mut self.machines[index as usize].is_awake, true) {
            self.awake.push_back(index);
        }
    }

    #[inline]
    pub fn note_change(&mut self, var: IntVar) {
        for place in 0..self.of_var[var.index()].len() {
            self.wake(self.of_var[var.index()][place]);
        }
    }

    /// Runs the machine that has waited longest. False if none is left.
    pub fn run_next(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        let Some(index) = self.awake.pop_front() else { return Ok(false) };
        let level = reasoner.context.level();
        self.runs = (if self.runs.1 == level { self.runs.0 + 1 } else { 1 }, level);
        // Around a cycle through a machine, bounds could creep up for ever.
        let is_allowed = self.runs.0 <= reasoner.context.tuning.machines.most_runs * self.len();
        let machine = &mut self.machines[index as usize];
        machine.is_awake = false;
        for view in machine.views.iter_mut().filter(|_| is_allowed) {
            if view.run(reasoner)? {
                self.wake(index);
                break;
            }
        }
        Ok(true)
    }

    pub fn undo(&mut self) {
        self.awake.drain(..).for_each(|index| self.machines[index as usize].is_awake = false);
        self.runs.0 = 0;
    }
}
