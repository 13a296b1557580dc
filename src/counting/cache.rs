//! The counts of components, by their exact keys, in bounded memory.
//!
//! There are two generations. When the young one is full, it replaces the old one. A hit in the old one is copied to
//! the young, so what is in use stays.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::circuit::NodeId;
use super::combination::Count;
use crate::support::Lists;

/// The most bytes of a generation, since offsets into the keys have 32 bits.
const LARGEST_GENERATION: usize = 3 << 30;

#[derive(Clone)]
pub(super) struct Entry {
    pub count: Count,
    /// The node exists only if a circuit is kept and the count is not 0.
    pub node: Option<NodeId>,
}

#[derive(Default)]
struct Generation {
    /// A part of each key's hash, and its index in the lists.
    table: HashTable<(u32, u32)>,
    keys: Lists<usize, u8>,
    entries: Vec<Entry>,
    bytes: usize,
}

fn short_hash(key: &[u8]) -> u32 {
    foldhash::quality::FixedState::default().hash_one(key) as u32
}

/// Spreads a hash over 64 bits, since the table uses both its high and its low bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Generation {
    #[inline]
    fn find(&self, key: &[u8], hash: u32) -> Option<usize> {
        let is_same = |&(other, index): &(u32, u32)| other == hash && self.keys[index as usize] == *key;
        self.table.find(spread(hash), is_same).map(|found| found.1 as usize)
    }
}

pub(super) struct Cache {
    young: Generation,
    old: Generation,
    generation_bytes: usize,
}

impl Cache {
    pub fn new(bytes: usize) -> Self {
        Self {
            young: Generation::default(),
            old: Generation::default(),
            generation_bytes: LARGEST_GENERATION.min(bytes / 2),
        }
    }

    pub fn get(&mut self, key: &[u8]) -> Option<&Entry> {
        let hash = short_hash(key);
        if let Some(index) = self.young.find(key, hash) {
            return Some(&self.young.entries[index]);
        }
        let entry = self.old.entries[self.old.find(key, hash)?].clone();
        Some(self.insert(key, entry))
    }

    /// The key must not be in the young generation.
    pub fn insert(&mut self, key: &[u8], entry: Entry) -> &Entry {
        if self.young.bytes > self.generation_bytes {
            self.old = std::mem::take(&mut self.young);
        }
        let (young, hash) = (&mut self.young, short_hash(key));
        // A growing table is up to four times as large as its slots.
        young.bytes += key.len() + entry.count.bytes() + size_of::<Entry>() + 4 + 4 * size_of::<(u32, u32)>();
        let index = young.keys.push(key.iter().copied());
        young.table.insert_unique(spread(hash), (hash, index as u32), |slot| spread(slot.0));
        young.entries.push(entry);
        &young.entries[index]
    }
}
