//! The cheapest models seen so far.

use std::collections::BTreeSet;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::engine::Lit;
use crate::tasks::model::Snapshot;

type Entry = (Vec<i64>, Snapshot);

pub(super) struct Window<'a> {
    capacity: usize,
    entries: BTreeSet<Entry>,
    /// If given, only the cheapest model of each projection stays, and `by_projection` finds it.
    projection: Option<&'a [Lit]>,
    by_projection: FxHashMap<BitVec, Entry>,
}

impl<'a> Window<'a> {
    pub fn new(capacity: usize, projection: Option<&'a [Lit]>) -> Self {
        Self { capacity, entries: BTreeSet::new(), projection, by_projection: FxHashMap::default() }
    }

    fn key(&self, model: &Snapshot) -> Option<BitVec> {
        self.projection.map(|lits| lits.iter().map(|&lit| model.holds(lit)).collect())
    }

    pub fn insert(&mut self, costs: &[i64], model: Snapshot) {
        let entry = (costs.to_vec(), model);
        if let Some(key) = self.key(&entry.1) {
            if self.by_projection.get(&key).is_some_and(|rival| rival.0 <= entry.0) {
                return;
            }
            if let Some(rival) = self.by_projection.insert(key, entry.clone()) {
                self.entries.remove(&rival);
            }
        }
        self.entries.insert(entry);
        if self.entries.len() > self.capacity
            && let Some(key) = self.entries.pop_last().and_then(|(_, dearest)| self.key(&dearest))
        {
            self.by_projection.remove(&key);
        }
    }

    /// Once the window is full, the costs that a model must beat to get in.
    pub fn threshold(&self) -> Option<&[i64]> {
        self.entries.last().filter(|_| self.entries.len() == self.capacity).map(|entry| &entry.0[..])
    }

    pub fn into_sorted(self) -> impl Iterator<Item = Entry> {
        self.entries.into_iter()
    }
}
