//! What one propagator watches in one thread, and what it has been told there.

use bitvec::vec::BitVec;

use super::SolverLiteral;
use super::mirror::Mirror;
use crate::engine::Level;

/// The bits of `clingo.PropagatorCheckMode`.
const TOTAL: u8 = 1;
const FIXPOINT: u8 = 2;

#[derive(Clone, Copy)]
pub(super) struct Modes {
    pub check: u8,
    /// Whether `undo` is also called for a level on which only `check` was.
    pub always_undoes: bool,
}

impl Default for Modes {
    fn default() -> Self {
        Self { check: TOTAL, always_undoes: false }
    }
}

#[derive(Clone, Default)]
pub(super) struct LiteralSet(BitVec);

impl LiteralSet {
    fn index(literal: SolverLiteral) -> usize {
        2 * literal.unsigned_abs() as usize + usize::from(literal < 0)
    }

    #[inline]
    pub fn contains(&self, literal: SolverLiteral) -> bool {
        self.0.get(Self::index(literal)).is_some_and(|bit| *bit)
    }

    /// Returns whether the set has held the literal.
    pub fn set(&mut self, literal: SolverLiteral, is_member: bool) -> bool {
        self.0.resize(self.0.len().max(Self::index(literal) + 1), false);
        self.0.replace(Self::index(literal), is_member)
    }
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    pub watched: LiteralSet,
    /// These are never undone, so a later call does not tell them again.
    told_at_root: LiteralSet,
}

pub(super) struct WatchState {
    modes: Modes,
    pub watches: Watches,
    /// The length of the trail that has been searched for watched literals.
    seen: usize,
    /// What has been told above the root. For each level with a call, where its literals start.
    told: Vec<SolverLiteral>,
    starts: Vec<(Level, usize)>,
    /// The length of the trail at the last check of a fixpoint.
    checked: Option<usize>,
}

impl WatchState {
    pub fn new(modes: Modes, watches: Watches) -> Self {
        Self { modes, watches, seen: 0, told: Vec::new(), starts: Vec::new(), checked: None }
    }

    /// Drops all literals but the `lasting` ones.
    pub fn into_watches(mut self, lasting: usize) -> Watches {
        let Watches { watched, told_at_root } = &mut self.watches;
        [watched, told_at_root].into_iter().for_each(|set| set.0.truncate(2 * (lasting + 1)));
        self.watches
    }

    fn note_call(&mut self, level: Level) {
        if level > self.starts.last().map_or(0, |start| start.0) {
            self.starts.push((level, self.told.len()));
        }
    }

    /// The watched literals that have become true since the last time.
    pub fn take_changes(&mut self, mirror: &Mirror) -> Vec<SolverLiteral> {
        let news = &mirror.trail()[std::mem::replace(&mut self.seen, mirror.trail().len())..];
        let mut changes =
            Vec::from_iter(news.iter().copied().filter(|&literal| self.watches.watched.contains(literal)));
        if mirror.level() == 0 {
            changes.retain(|&literal| !self.watches.told_at_root.set(literal, true));
        } else if !changes.is_empty() {
            self.note_call(mirror.level());
            self.told.extend(&changes);
        }
        changes
    }

    /// Whether `check` has to be called now, on a fixpoint or on a total assignment.
    pub fn take_check(&mut self, mirror: &Mirror, is_total: bool) -> bool {
        let length = mirror.trail().len();
        let is_due = match is_total {
            true => self.modes.check & TOTAL != 0,
            false => self.modes.check & FIXPOINT != 0 && self.checked.replace(length) != Some(length),
        };
        if is_due {
            self.note_call(mirror.level());
        }
        is_due
    }

    /// The mirror's last level has been cleared. Returns the changes for `undo`, if that has to be called.
    pub fn take_undone(&mut self, mirror: &Mirror) -> Option<Vec<SolverLiteral>> {
        (self.seen, self.checked) = (self.seen.min(mirror.trail().len()), None);
        let (_, start) = self.starts.pop_if(|start| start.0 == mirror.level())?;
        Some(self.told.split_off(start)).filter(|changes| !changes.is_empty() || self.modes.always_undoes)
    }
}
