//! Variables in the order of their last conflict (variable move-to-front).
//!
//! The list is a ring through variable 0, which is never open. No variable in front of `cursor` is open.

use super::Var;
use crate::support::IndexVec;

#[derive(Clone, Copy, Default)]
struct Links {
    older: Var,
    newer: Var,
}

#[derive(Default)]
pub(super) struct Queue {
    links: IndexVec<Var, Links>,
    /// The time of each variable's last move. Stamps grow towards the front.
    stamps: IndexVec<Var, u64>,
    clock: u64,
    cursor: Var,
    cursor_stamp: u64,
}

impl Queue {
    /// New variables join at the front, the first of them foremost.
    pub fn grow(&mut self, vars: usize) {
        let known = self.links.len();
        self.links.extend((known..vars).map(Var::from).map(|var| Links { older: var, newer: var }));
        self.stamps.resize(vars, 0);
        (known.max(1)..vars).rev().for_each(|var| self.move_to_front(var.into()));
        self.rewind();
    }

    #[inline]
    pub fn stamp(&self, var: Var) -> u64 {
        self.stamps[var]
    }

    /// If `var` is open, [`release`](Self::release) or [`rewind`](Self::rewind) must follow.
    #[inline]
    pub fn move_to_front(&mut self, var: Var) {
        let (ring, Links { older, newer }) = (Var::default(), self.links[var]);
        self.links[older].newer = newer;
        self.links[newer].older = older;
        let front = self.links[ring].older;
        self.links[var] = Links { older: front, newer: ring };
        self.links[front].newer = var;
        self.links[ring].older = var;
        self.clock += 1;
        self.stamps[var] = self.clock;
        if var == self.cursor {
            (self.cursor, self.cursor_stamp) = (older, self.stamps[older]);
        }
    }

    #[inline]
    pub fn release(&mut self, var: Var) {
        if self.stamps[var] > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (var, self.stamps[var]);
        }
    }

    /// Searches from the front again.
    pub fn rewind(&mut self) {
        self.release(self.links[Var::default()].older);
    }

    /// The foremost variable for which `is_open` holds.
    #[inline]
    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        let mut var = self.cursor;
        while var != Var::default() && !is_open(var) {
            var = self.links[var].older;
        }
        (self.cursor, self.cursor_stamp) = (var, self.stamps[var]);
        (var != Var::default()).then_some(var)
    }

    /// All variables, foremost first.
    pub fn iter(&self) -> impl Iterator<Item = Var> {
        let next = |&var: &Var| Some(self.links[var].older).filter(|&older| older != Var::default());
        std::iter::successors(next(&Var::default()), next)
    }
}
