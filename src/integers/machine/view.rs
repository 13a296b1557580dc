//! The tasks of a machine in one direction of time, with their current windows.

use super::{Task, edge_finding, precedences};
use crate::engine::{Conflict, Context, Lit, Value};
use crate::integers::bounds::{Bounds, Cause, Premise, Premises};
use crate::integers::graph::Graph;
use crate::integers::propagator::Inferences;

/// No rule pushes a start beyond this, so sums stay within 64 bits. It is beyond every least solution.
const LATEST_PUSH: i64 = 1 << 60;

/// A task that may be present, with the bounds that it had when the run began.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub earliest_start: i64,
    pub latest_end: i64,
    pub length: i64,
    pub task: u32,
    pub is_present: bool,
}

pub(super) struct View {
    pub tasks: Vec<Task>,
    /// For each task in turn, a literal for each other one that puts the other first.
    pub orders: Vec<Lit>,
    /// All tasks, by their earliest starts in the last run. That order changes little from run to run.
    by_start: Vec<(i64, u32)>,
    windows: Vec<Window>,
    scratch: Vec<i64>,
}

/// What a rule may read and do.
pub(super) struct Run<'a, 'b> {
    pub context: &'a mut Context<'b>,
    bounds: &'a mut Bounds,
    inferences: &'a mut Inferences,
    graph: &'a mut Graph,
    pub tasks: Tasks<'a>,
    has_inferred: bool,
}

/// Writes premises on tasks.
#[derive(Clone, Copy)]
pub(super) struct Tasks<'a>(&'a [Task]);

impl Tasks<'_> {
    /// The task starts at `time` or later. A weaker conclusion needs less, but at least `least`.
    #[inline]
    pub fn starts_from(self, window: &Window, time: i64, least: i64) -> Premise {
        let Task { var, offset, .. } = self.0[window.task as usize];
        Premise { var, value: time - offset, least: least.saturating_sub(offset) }
    }

    #[inline]
    pub fn ends_by(self, window: &Window, time: i64) -> Premise {
        let Task { var, offset, length, .. } = self.0[window.task as usize];
        Premise::exactly(-var, offset + length - time)
    }

    #[inline]
    pub fn presence(self, window: &Window) -> Lit {
        self.0[window.task as usize].presence
    }
}

impl View {
    pub fn new(tasks: Vec<Task>, before: impl Fn(usize, usize) -> Lit) -> Self {
        let count = tasks.len();
        let order = |(second, first)| if first == second { Lit::FALSE } else { before(first, second) };
        Self {
            orders: (0..count * count).map(|index| order((index / count, index % count))).collect(),
            by_start: (0..count as u32).map(|task| (0, task)).collect(),
            tasks,
            windows: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Applies the rules until one has inferred something. Returns whether one has.
    pub fn run(
        &mut self,
        context: &mut Context,
        bounds: &mut Bounds,
        inferences: &mut Inferences,
        graph: &mut Graph,
    ) -> Result<bool, Conflict> {
        self.read_windows(context, bounds);
        let Self { tasks, orders, windows, scratch, .. } = self;
        let mut run = Run { context, bounds, inferences, graph, tasks: Tasks(tasks), has_inferred: false };
        for group in groups(windows).filter(|group| group.len() > 2) {
            run.context.charge(group.len() * group.len() / 8);
            precedences::push_after_predecessors(&mut run, group, |task| &orders[task * tasks.len()..][..tasks.len()])?;
            if !run.has_inferred {
                edge_finding::find_edges(&mut run, group, scratch)?;
            }
        }
        Ok(run.has_inferred)
    }

    fn read_windows(&mut self, context: &mut Context, bounds: &Bounds) {
        let Self { tasks, by_start, windows, .. } = self;
        for (start, index) in by_start.iter_mut() {
            *start = bounds.lower(tasks[*index as usize].var) + tasks[*index as usize].offset;
        }
        by_start.sort_by_key(|entry| entry.0);
        windows.clear();
        windows.extend(by_start.iter().filter_map(|&(earliest_start, task)| {
            let Task { var, offset, length, presence } = tasks[task as usize];
            let (latest_end, value) = (bounds.upper(var) + offset + length, context.value(presence));
            let is_present = value == Value::True;
            (value != Value::False).then_some(Window { earliest_start, latest_end, length, task, is_present })
        }));
        context.charge(1 + tasks.len() / 2);
    }
}

/// Cuts the windows wherever all tasks before can end by the earliest start of the next. No rule gains by a set of tasks
/// that spans such a cut.
fn groups(mut windows: &[Window]) -> impl Iterator<Item = &[Window]> {
    std::iter::from_fn(move || {
        let mut end = windows.first()?.earliest_start + 1;
        let overlaps = |window: &&Window| {
            let overlaps = window.earliest_start < end;
            end = end.max(window.earliest_start) + window.length;
            overlaps
        };
        let count = windows.iter().take_while(overlaps).count();
        windows.split_off(..count)
    })
}

impl Run<'_, '_> {
    pub fn conflict(&mut self, write: impl FnOnce(&mut Premises)) -> Result<(), Conflict> {
        self.inferences.imply(self.context, self.bounds, Lit::FALSE, write)
    }

    /// If the task is present, it starts at `time` or later, for the premises that `write` adds.
    pub fn push(&mut self, window: &Window, time: i64, write: impl FnOnce(&mut Premises)) -> Result<bool, Conflict> {
        let Task { var, offset, presence, .. } = self.tasks.0[window.task as usize];
        let (value, upper) = (time - offset, self.bounds.upper(var));
        if value > upper && !self.context.is_false(presence) {
            self.has_inferred = true;
            let write_all = |premises: &mut Premises| {
                let first = premises.bounds.len();
                write(premises);
                for premise in &mut premises.bounds[first..] {
                    premise.value = premise.least.max(premise.value.saturating_sub(value - upper - 1));
                }
                premises.bounds.push(Premise::exactly(-var, -upper));
            };
            self.inferences.imply(self.context, self.bounds, !presence, write_all)?;
        } else if window.is_present && value > self.bounds.lower(var) && value < LATEST_PUSH {
            self.has_inferred = true;
            let premises = self.bounds.keep(|premises| {
                premises.lits.push(presence);
                write(premises);
            });
            self.graph.raise(self.context, (self.bounds, self.inferences), var, (value, Cause::Premises(premises)))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Whether [`push`](Self::push) could do anything with this time.
    #[inline]
    pub fn would_move(window: &Window, time: i64) -> bool {
        time > if window.is_present { window.earliest_start } else { window.latest_end - window.length }
    }
}
