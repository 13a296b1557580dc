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
}

#[derive(Default)]
pub(super) struct Agenda {
    /// For each variable, the constraints that a rise of its lower bound wakes.
    watchers: IndexVec<IntVar, Vec<u32>>,
    waiting: VecDeque<u32>,
    entries: Vec<Entry>,
    /// A round lasts until the next decision or backtrack.
    round: u64,
}

impl Agenda {
    /// Adds a constraint that is waiting, and returns its index.
    pub fn add(&mut self, watched: impl IntoIterator<Item = IntVar>) -> u32 {
        let index = self.entries.len() as u32;
        self.entries.push(Entry::default());
        for var in watched.into_iter().filter(|var| var.index() > 0) {
            self.watchers.resize(self.watchers.len().max(usize::from(var) + 1), Vec::new());
            self.watchers[var].push(index);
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
    #[inline]
    pub fn next(&mut self, most_runs: u32) -> Option<u32> {
        std::iter::from_fn(|| self.waiting.pop_front()).find(|&index| {
            let entry = &mut self.entries[index as usize];
            entry.is_waiting = false;
            entry.round != self.round || entry.fruitful_runs < most_runs
        })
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
        self.round += 1;
    }

    pub fn clear(&mut self) {
        self.waiting.drain(..).for_each(|index| self.entries[index as usize].is_waiting = false);
    }
}
