//! Variables in a heap by priority, then by decaying activity (VSIDS).

use super::Var;
use crate::support::IndexVec;
use crate::tuning;

const ABSENT: u32 = u32::MAX;
/// The children of a node fill one cache line.
const ARITY: usize = 4;
/// The heap is rebuilt once its size divided by this has been popped without a backtrack. A higher value rebuilds
/// sooner, which saves pops on the way to a model and wastes rebuilds on the way to a conflict.
const REBUILD_DIVISOR: usize = 16;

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

/// The scores of one search, put aside while another runs.
pub(crate) struct SavedScores {
    keys: IndexVec<Var, Key>,
    increment: f64,
}

pub(super) struct Scores {
    keys: IndexVec<Var, Key>,
    positions: IndexVec<Var, u32>,
    /// Keys are repeated here, so that sifting reads nothing else.
    heap: Vec<(Key, Var)>,
    increment: f64,
    /// The pops since the last insertion.
    pops: usize,
    fewest_pops: usize,
    rescale_at: f64,
}

impl Scores {
    pub fn new(tuning: tuning::Decide) -> Self {
        let (fewest_pops, rescale_at) = (tuning.rebuild_pops, 10f64.powi(tuning.rescale_exponent.into()));
        Self {
            keys: IndexVec::new(),
            positions: IndexVec::new(),
            heap: Vec::new(),
            increment: 1.0,
            pops: 0,
            fewest_pops,
            rescale_at,
        }
    }

    /// New variables have no score and are not in the heap.
    pub fn grow(&mut self, vars: usize) {
        self.keys.resize(vars, Key::new(0, 0.0));
        self.positions.resize(vars, ABSENT);
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var] == ABSENT {
            self.pops = 0;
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
            self.pops += 1;
            if self.pops > self.fewest_pops.max(self.heap.len() / REBUILD_DIVISOR) {
                self.rebuild(&is_open);
                continue;
            }
            self.positions[top] = ABSENT;
            self.heap.swap_remove(0);
            if !self.heap.is_empty() {
                self.sift_down(0);
            }
        }
    }

    /// Removes all variables that are not open, in linear time.
    fn rebuild(&mut self, is_open: impl Fn(Var) -> bool) {
        self.pops = 0;
        self.heap.iter().for_each(|entry| self.positions[entry.1] = ABSENT);
        self.heap.retain(|entry| is_open(entry.1));
        (0..self.heap.len()).rev().for_each(|position| self.sift_down(position));
    }

    pub fn copy(&self) -> SavedScores {
        SavedScores { keys: self.keys.clone(), increment: self.increment }
    }

    /// Returns to the earlier scores, in which newer variables have none. The priorities stay as they are.
    pub fn reinstate(&mut self, earlier: &SavedScores) {
        let scores = earlier.keys.iter().map(|key| key.score()).chain(std::iter::repeat(0.0));
        self.keys.iter_mut().zip(scores).for_each(|(key, score)| *key = Key::new(key.priority(), score));
        self.heap.iter_mut().for_each(|entry| entry.0 = self.keys[entry.1]);
        self.increment = earlier.increment;
        self.rebuild(|_| true);
    }

    pub fn priority(&self, var: Var) -> i16 {
        self.keys[var].priority()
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
        if self.increment > self.rescale_at {
            self.increment /= self.rescale_at;
            let keys = self.keys.iter_mut().chain(self.heap.iter_mut().map(|entry| &mut entry.0));
            keys.for_each(|key| *key = Key::new(key.priority(), key.score() / self.rescale_at));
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
        while position > 0 && self.heap[(position - 1) / ARITY].0 < entry.0 {
            self.place(position, self.heap[(position - 1) / ARITY]);
            position = (position - 1) / ARITY;
        }
        self.place(position, entry);
    }

    fn sift_down(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while let Some(children) = self.heap.get(ARITY * position + 1..).filter(|rest| !rest.is_empty()) {
            let best = match children.first_chunk::<ARITY>() {
                Some(all) => {
                    let [left, right] = [0, 2].map(|first| first + usize::from(all[first + 1].0 > all[first].0));
                    std::hint::select_unpredictable(all[right].0 > all[left].0, right, left)
                }
                None => (0..children.len()).max_by_key(|&index| children[index].0).unwrap_or(0),
            };
            let child = ARITY * position + 1 + best;
            if self.heap[child].0 <= entry.0 {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Tuning;

    #[test]
    fn reinstated_scores_order_the_variables_within_their_current_priorities() {
        let (mut scores, vars) = (Scores::new(Tuning::default().decide), [0usize, 1, 2, 3].map(Var::from));
        scores.grow(3);
        [3.0, 2.0, 1.0].into_iter().zip(vars).for_each(|(score, var)| scores.bump(var, score));
        let earlier = scores.copy();
        scores.grow(4);
        vars.into_iter().for_each(|var| scores.insert(var));
        [1, 3].into_iter().for_each(|index| scores.bump(vars[index], 10.0));
        scores.set_priority(vars[2], 1);
        scores.reinstate(&earlier);
        let mut order = Vec::new();
        while let Some(var) = scores.best(|var| !order.contains(&var)) {
            order.push(var);
        }
        assert_eq!(order, [2, 0, 1, 3].map(|index| vars[index]));
    }
}
