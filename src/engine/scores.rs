//! Variables in a heap by priority, then by decaying activity (VSIDS).

use super::Var;
use crate::support::IndexVec;

const ABSENT: u32 = u32::MAX;
/// Far enough from overflow for any factor, and high enough that rescaling all scores is rare.
const RESCALE_AT: f64 = 1e150;

/// Orders by priority and then by score, as one integer: the bits of a positive float sort like its value.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u64);

impl Key {
    const SCORE_BITS: u32 = 48;

    fn new(priority: i16, score: f64) -> Self {
        Self(u64::from(priority as u16 ^ 0x8000) << Self::SCORE_BITS | score.to_bits() >> (63 - Self::SCORE_BITS))
    }

    fn priority(self) -> i16 {
        ((self.0 >> Self::SCORE_BITS) as u16 ^ 0x8000) as i16
    }

    fn score(self) -> f64 {
        f64::from_bits(self.0 << (64 - Self::SCORE_BITS) >> 1)
    }
}

pub(super) struct Scores {
    keys: IndexVec<Var, Key>,
    positions: IndexVec<Var, u32>,
    /// Keys are repeated here, so that sifting reads nothing else.
    heap: Vec<(Key, Var)>,
    increment: f64,
}

impl Default for Scores {
    fn default() -> Self {
        Self { keys: IndexVec::new(), positions: IndexVec::new(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Scores {
    /// New variables have no score and are not in the heap.
    pub fn grow(&mut self, vars: usize) {
        self.keys.resize(vars, Key::new(0, 0.0));
        self.positions.resize(vars, ABSENT);
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == ABSENT {
            self.heap.push((self.keys[var], var));
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// The best variable for which `is_open` holds. Better ones leave the heap.
    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        loop {
            let (_, top) = *self.heap.first()?;
            if is_open(top) {
                return Some(top);
            }
            self.positions[top] = ABSENT;
            self.heap.swap_remove(0);
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
        }
    }

    pub fn outranks(&self, var: Var, other: Var) -> bool {
        self.keys[var] > self.keys[other]
    }

    /// Adds `factor` times the current increment to the score.
    #[inline]
    pub fn bump(&mut self, var: Var, factor: f64) {
        let key = self.keys[var];
        self.keys[var] = Key::new(key.priority(), key.score() + factor * self.increment);
        if let Some(entry) = self.heap.get_mut(self.positions[var] as usize) {
            entry.0 = self.keys[var];
            self.sift_up(self.positions[var] as usize);
        }
    }

    pub fn set_priority(&mut self, var: Var, priority: i16) {
        self.keys[var] = Key::new(priority, self.keys[var].score());
        if let Some(entry) = self.heap.get_mut(self.positions[var] as usize) {
            entry.0 = self.keys[var];
            self.sift_up(self.positions[var] as usize);
            self.sift_down(self.positions[var] as usize);
        }
    }

    /// Lets all scores decay by making later bumps larger.
    pub fn decay(&mut self, decay: f64) {
        self.increment /= decay;
        if self.increment > RESCALE_AT {
            self.increment /= RESCALE_AT;
            let keys = self.keys.iter_mut().chain(self.heap.iter_mut().map(|entry| &mut entry.0));
            keys.for_each(|key| *key = Key::new(key.priority(), key.score() / RESCALE_AT));
        }
    }

    #[inline]
    fn place(&mut self, position: usize, entry: (Key, Var)) {
        self.heap[position] = entry;
        self.positions[entry.1] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while position > 0 && self.heap[(position - 1) / 2].0 < entry.0 {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, entry);
    }

    fn sift_down(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while let Some(left) = self.heap.get(2 * position + 1) {
            let right_is_better = self.heap.get(2 * position + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * position + 1 + usize::from(right_is_better);
            if self.heap[child].0 <= entry.0 {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }
}
