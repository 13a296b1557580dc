//! The cheapest models seen so far.

use std::collections::BTreeSet;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::engine::Lit;
use crate::runtime::StoredModel;

pub(super) struct Window<'a> {
    capacity: usize,
    entries: BTreeSet<StoredModel>,
    /// If given, only the cheapest model of each projection stays, and `by_projection` finds it.
    projection: Option<&'a [Lit]>,
    by_projection: FxHashMap<BitVec, StoredModel>,
}

impl<'a> Window<'a> {
    pub fn new(capacity: usize, projection: Option<&'a [Lit]>) -> Self {
        Self { capacity, entries: BTreeSet::new(), projection, by_projection: FxHashMap::default() }
    }

    fn key(&self, model: &StoredModel) -> Option<BitVec> {
        self.projection.map(|lits| lits.iter().map(|&lit| model.values.holds(lit)).collect())
    }

    pub fn insert(&mut self, entry: StoredModel) {
        if let Some(key) = self.key(&entry) {
            if self.by_projection.get(&key).is_some_and(|rival| rival.costs <= entry.costs) {
                return;
            }
            if let Some(rival) = self.by_projection.insert(key, entry.clone()) {
                self.entries.remove(&rival);
            }
        }
        self.entries.insert(entry);
        if self.entries.len() > self.capacity
            && let Some(key) = self.entries.pop_last().and_then(|costliest| self.key(&costliest))
        {
            self.by_projection.remove(&key);
        }
    }

    /// Once the window is full, the costs that a model must beat to get in.
    pub fn cutoff(&self) -> Option<&[i64]> {
        self.entries.last().filter(|_| self.entries.len() == self.capacity).map(|entry| &entry.costs[..])
    }

    pub fn into_sorted(self) -> impl Iterator<Item = StoredModel> {
        self.entries.into_iter()
    }
}
