//! Unfounded sets that are kept with their reasons, so that a proof gets only those that a conflict rests on.

use crate::engine::{Level, Lit};
use crate::support::{Lists, narrow};

/// A token is an index into all three fields.
#[derive(Default)]
pub(super) struct KeptSets {
    levels: Vec<Level>,
    pub sets: Lists<usize, u32>,
    pub reasons: Lists<usize, Lit>,
}

impl KeptSets {
    pub fn keep(&mut self, level: Level, set: impl Iterator<Item = u32>, reason: &[Lit]) -> u32 {
        self.levels.push(level);
        self.sets.push(set);
        narrow(self.reasons.push(reason.iter().copied()))
    }

    #[inline]
    pub fn undo(&mut self, level: Level) {
        while self.levels.pop_if(|&mut kept| kept > level).is_some() {
            self.sets.truncate(self.levels.len());
            self.reasons.truncate(self.levels.len());
        }
    }
}
