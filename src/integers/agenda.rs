//! The constraints of one kind that are waiting to run.

use std::collections::VecDeque;

use super::bounds::IntVar;
use crate::support::IndexVec;

#[derive(Clone, Copy, Default)]
struct Entry {
    is_waiting: bool,
    /// Its runs that have inferred something, and the round in which they were counted.
    fruitful_runs: u32,
    round: u64,
    /// The number of variables that wake it, and the round of its last run.
    width: u32,
    last_round: u64,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// For each variable, the constraints that a rise of its lower bound wakes.
    watchers: IndexVec<IntVar, Vec<u32>>,
    waiting: VecDeque<u32>,
    entries: Vec<Entry>,
    /// A round lasts until the next decision or backtrack.
    round: u64,
    /// The runs since this round or its last sweep began.
    runs: usize,
    /// All constraints in the order of the last sweep.
    sweep: Vec<u32>,
}

impl Agenda {
    /// Adds a constraint that is waiting, and returns its index.
    pub fn add(&mut self, watched: impl IntoIterator<Item = IntVar>) -> u32 {
        let index = self.entries.len() as u32;
        self.entries.push(Entry::default());
        for var in watched.into_iter().filter(|var| var.index() > 0) {
            self.watchers.resize(self.watchers.len().max(usize::from(var) + 1), Vec::new());
            self.watchers[var].push(index);
            self.entries[index as usize].width += 1;
        }
        self.wake(index);
        index
    }

    #[inline]
    pub fn wake(&mut self, index: u32) {
        if !std::mem::replace(&mut self.entries[index as usize].is_waiting, true) {
            self.waiting.push_back(index);
        }
    }

    #[inline]
    pub fn note_change(&mut self, var: IntVar) {
        for place in 0..self.watchers.get(var).map_or(0, Vec::len) {
            self.wake(self.watchers[var][place]);
        }
    }

    /// The constraint that has waited longest. Around a cycle, bounds could creep up for ever. So one that has had
    /// `most_runs` fruitful ones is passed over for the rest of the round, and is left to the final check.
    /// So is one that has run within the last round for each `variables_per_skip` of its variables.
    #[inline]
    pub fn next(&mut self, most_runs: u32, variables_per_skip: Option<usize>) -> Option<u32> {
        let index = std::iter::from_fn(|| self.waiting.pop_front()).find(|&index| {
            let entry = &mut self.entries[index as usize];
            entry.is_waiting = false;
            let skipped = variables_per_skip.map_or(0, |count| entry.width as usize / count) as u64;
            (entry.round != self.round || entry.fruitful_runs < most_runs)
                && !(1..=skipped).contains(&(self.round - entry.last_round))
        })?;
        self.entries[index as usize].last_round = self.round;
        self.runs += 1;
        Some(index)
    }

    /// Bounds that travel against the order of the queue move by one constraint in each pass over it. So after many
    /// runs, all constraints are queued with neighbours next to each other, and the next time the other way round.
    /// `vars` gives the variables of a constraint. Returns whether that was due.
    #[inline]
    pub fn sweep_if_due<I: Iterator<Item = IntVar>>(&mut self, least_runs: usize, vars: impl Fn(u32) -> I) -> bool {
        if self.runs <= 2 * self.entries.len() + least_runs || self.waiting.is_empty() {
            return false;
        }
        if self.sweep.len() < self.entries.len() {
            self.sweep = self.depth_first_order(vars);
        } else {
            self.sweep.reverse();
        }
        self.entries.iter_mut().for_each(|entry| entry.is_waiting = true);
        (self.waiting, self.runs) = (self.sweep.iter().copied().collect(), 0);
        true
    }

    #[cold]
    fn depth_first_order<I: Iterator<Item = IntVar>>(&self, vars: impl Fn(u32) -> I) -> Vec<u32> {
        let (mut is_listed, mut is_expanded) = (vec![false; self.entries.len()], vec![false; self.watchers.len()]);
        let (mut order, mut stack) = (Vec::new(), Vec::from_iter((0..self.entries.len() as u32).rev()));
        while let Some(index) = stack.pop() {
            if !std::mem::replace(&mut is_listed[index as usize], true) {
                order.push(index);
                for var in vars(index).flat_map(|var| [var, -var]).filter(|&var| self.watchers.get(var).is_some()) {
                    if !std::mem::replace(&mut is_expanded[usize::from(var)], true) {
                        stack.extend(self.watchers[var].iter().rev());
                    }
                }
            }
        }
        order
    }

    /// Returns the number of such runs in this round.
    #[inline]
    pub fn note_fruitful_run(&mut self, index: u32) -> u32 {
        let entry = &mut self.entries[index as usize];
        entry.fruitful_runs =
            if std::mem::replace(&mut entry.round, self.round) == self.round { entry.fruitful_runs + 1 } else { 1 };
        entry.fruitful_runs
    }

    pub fn begin_round(&mut self) {
        (self.round, self.runs) = (self.round + 1, 0);
    }

    pub fn clear(&mut self) {
        self.waiting.drain(..).for_each(|index| self.entries[index as usize].is_waiting = false);
    }
}
