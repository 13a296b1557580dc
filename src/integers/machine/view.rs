//! The tasks of a machine in one direction of time, with their current windows.

use super::{Task, edge_finding, precedences};
use crate::engine::{Conflict, Context, Lit, Value};
use crate::integers::bounds::{Bounds, Offset, Premise, Premises};
use crate::integers::inferences::Reasoner;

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
pub(super) struct Run<'a, 'b, 'c> {
    pub reasoner: &'a mut Reasoner<'b, 'c>,
    pub tasks: Tasks<'a>,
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
    pub fn run(&mut self, reasoner: &mut Reasoner) -> Result<bool, Conflict> {
        self.read_windows(reasoner.context, reasoner.bounds);
        let (Self { tasks, orders, windows, scratch, .. }, conclusions) = (self, reasoner.conclusions);
        let mut run = Run { reasoner, tasks: Tasks(tasks) };
        for group in groups(windows).filter(|group| group.len() > 2) {
            run.reasoner.context.charge(group.len() * group.len() / 8);
            precedences::push_after_predecessors(&mut run, group, |task| &orders[task * tasks.len()..][..tasks.len()])?;
            if run.reasoner.conclusions == conclusions {
                edge_finding::find_edges(&mut run, group, scratch)?;
            }
        }
        Ok(run.reasoner.conclusions > conclusions)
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

impl Run<'_, '_, '_> {
    /// If the task is present, it starts at `time` or later, for the premises that `write` adds.
    pub fn push(&mut self, window: &Window, time: i64, write: impl FnOnce(&mut Premises)) -> Result<bool, Conflict> {
        let Task { var, offset, presence, .. } = self.tasks.0[window.task as usize];
        self.reasoner.push((Offset(var, offset), presence), time, write)
    }

    /// Whether [`push`](Self::push) could do anything with this time.
    #[inline]
    pub fn would_move(window: &Window, time: i64) -> bool {
        time > if window.is_present { window.earliest_start } else { window.latest_end - window.length }
    }
}
