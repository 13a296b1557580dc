//! The lower bounds of the integer variables, with the history and the cause of each.

use std::ops::{Neg, Range};

use crate::engine::{Level, Lit};
use crate::support::{IndexVec, narrow};

/// The lower bound of an unbounded variable. It is so far below all constants that no conflict can rest on it.
pub(super) const FLOOR: i64 = -(3 << 60);

/// An integer variable or its negation. An upper bound is a lower bound on the negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct IntVar(u32);

impl IntVar {
    /// The variable 0 is the constant 0.
    pub const ZERO: Self = Self(0);

    pub fn new(index: usize) -> Self {
        Self(narrow(2 * index))
    }

    /// The index of the variable, whatever its sign.
    pub fn index(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Neg for IntVar {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<usize> for IntVar {
    #[inline]
    fn from(code: usize) -> Self {
        Self(code as u32)
    }
}

impl From<IntVar> for usize {
    #[inline]
    fn from(var: IntVar) -> usize {
        var.0 as usize
    }
}

/// A variable plus a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset(pub IntVar, pub i64);

impl Offset {
    pub(super) fn lower(self, bounds: &Bounds) -> i64 {
        bounds.lower(self.0) + self.1
    }

    pub(super) fn upper(self, bounds: &Bounds) -> i64 {
        bounds.upper(self.0) + self.1
    }

    pub(super) fn at_least(self, value: i64) -> Premise {
        Premise::exactly(self.0, value - self.1)
    }

    pub(super) fn at_most(self, value: i64) -> Premise {
        (-self).at_least(-value)
    }
}

impl Neg for Offset {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

/// The variable is at least `value`. If a conclusion that is weaker by d is enough, so is `value - d`, down to `least`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Premise {
    pub var: IntVar,
    pub value: i64,
    pub least: i64,
}

impl Premise {
    pub fn exactly(var: IntVar, value: i64) -> Self {
        Self { var, value, least: value }
    }
}

/// True literals and bounds that hold, from which something follows.
#[derive(Default)]
pub(super) struct Premises {
    pub lits: Vec<Lit>,
    pub bounds: Vec<Premise>,
    /// The index of kept premises that belong to these too.
    pub shared: Option<u32>,
}

/// Premises that are kept until their level is undone.
#[derive(Clone)]
pub(super) struct Kept {
    lits: Range<u32>,
    bounds: Range<u32>,
    shared: Option<u32>,
}

/// Why a bound was raised.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// While the literal is true, the variable is at least `from` plus the weight.
    Arc { from: IntVar, lit: Lit, weight: i64 },
    /// The index of kept premises.
    Premises(u32),
    /// An inequality has bounded one of its terms, when the trail had this length.
    Inequality { index: u32, term: u32, trail: u32 },
}

/// The place of a change in the history.
pub(super) type ChangeId = u32;
pub(super) const NO_CHANGE: ChangeId = ChangeId::MAX;

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub var: IntVar,
    /// The change before it of the same variable, and the bound after that.
    pub previous: ChangeId,
    pub before: i64,
    pub value: i64,
    pub cause: Cause,
}

/// How long the history and the kept premises were when a level first added to them.
struct LevelStart {
    level: Level,
    changes: usize,
    kept: usize,
    lits: usize,
    bounds: usize,
}

/// Changes at the root leave no history, unless that is [asked for](Self::record_root).
#[derive(Default)]
pub(super) struct Bounds {
    lower: IndexVec<IntVar, i64>,
    at_root: IndexVec<IntVar, i64>,
    latest: IndexVec<IntVar, ChangeId>,
    changes: Vec<Change>,
    kept: Vec<Kept>,
    store: Premises,
    starts: Vec<LevelStart>,
    is_root: bool,
    records_root: bool,
    /// The variables that have changed since this was last drained, each once.
    changed: Vec<IntVar>,
    is_changed: IndexVec<IntVar, bool>,
}

impl Bounds {
    /// Adds unbounded variables until there are so many, with the constant.
    pub fn grow(&mut self, vars: usize) {
        for lower in [&mut self.lower, &mut self.at_root] {
            lower.resize(2 * vars, FLOOR);
            lower.raw[..2].fill(0);
        }
        self.latest.resize(2 * vars, NO_CHANGE);
        self.is_changed.resize(2 * vars, false);
    }

    pub fn var_count(&self) -> usize {
        self.lower.len() / 2
    }

    #[inline]
    pub fn lower(&self, var: IntVar) -> i64 {
        self.lower[var]
    }

    #[inline]
    pub fn upper(&self, var: IntVar) -> i64 {
        -self.lower[-var]
    }

    #[inline]
    pub fn lower_at_root(&self, var: IntVar) -> i64 {
        self.at_root[var]
    }

    pub fn is_fixed(&self, var: IntVar) -> bool {
        self.lower(var) == self.upper(var)
    }

    /// The id that the next change will get.
    #[inline]
    pub fn now(&self) -> ChangeId {
        self.changes.len() as ChangeId
    }

    #[inline]
    pub fn change(&self, id: ChangeId) -> &Change {
        &self.changes[id as usize]
    }

    /// The lower bound just before the change `moment`, and the change that gave it.
    #[inline]
    pub fn lower_before(&self, var: IntVar, moment: ChangeId) -> (i64, ChangeId) {
        let (mut value, mut id) = (self.lower[var], self.latest[var]);
        while id != NO_CHANGE && id >= moment {
            (value, id) = (self.change(id).before, self.change(id).previous);
        }
        (value, id)
    }

    /// The first change after which the variable has been at least the value.
    #[inline]
    pub fn first_to_reach(&self, var: IntVar, value: i64) -> ChangeId {
        let mut id = self.latest[var];
        while id != NO_CHANGE && self.change(id).before >= value {
            id = self.change(id).previous;
        }
        id
    }

    /// At the root, keeps a history until the search leaves it. No premises are kept with it.
    pub fn record_root(&mut self) {
        self.records_root = self.is_root;
    }

    /// Must come before the changes of a level.
    #[inline]
    pub fn enter(&mut self, level: Level) {
        self.is_root = level == 0;
        if !self.is_root && std::mem::take(&mut self.records_root) {
            self.changes.drain(..).for_each(|change| self.latest[change.var] = NO_CHANGE);
        }
        if self.starts.last().map_or(0, |start| start.level) < level {
            let (lits, bounds) = (self.store.lits.len(), self.store.bounds.len());
            self.starts.push(LevelStart { level, changes: self.changes.len(), kept: self.kept.len(), lits, bounds });
        }
    }

    /// The caller makes sure that the value is above the lower bound, and not above the upper one.
    #[inline]
    pub fn raise(&mut self, var: IntVar, value: i64, cause: Cause) {
        debug_assert!(self.lower(var) < value && value <= self.upper(var));
        let before = std::mem::replace(&mut self.lower[var], value);
        if self.is_root {
            self.at_root[var] = value;
        }
        if !self.is_root || self.records_root {
            let previous = std::mem::replace(&mut self.latest[var], self.changes.len() as ChangeId);
            self.changes.push(Change { var, previous, before, value, cause });
        }
        self.touch(var);
    }

    /// Counts the variable as changed.
    #[inline]
    pub fn touch(&mut self, var: IntVar) {
        if !std::mem::replace(&mut self.is_changed[var], true) {
            self.changed.push(var);
        }
    }

    #[inline]
    pub fn next_changed(&mut self) -> Option<IntVar> {
        self.changed.pop().inspect(|&var| self.is_changed[var] = false)
    }

    /// Keeps the premises that `write` adds, and returns their index.
    #[inline]
    pub fn keep(&mut self, write: impl FnOnce(&mut Premises)) -> u32 {
        if self.is_root {
            self.truncate_store(0, 0, 0);
        }
        let (lits, bounds) = (self.store.lits.len() as u32, self.store.bounds.len() as u32);
        write(&mut self.store);
        let (lits, bounds) = (lits..narrow(self.store.lits.len()), bounds..narrow(self.store.bounds.len()));
        self.kept.push(Kept { lits, bounds, shared: self.store.shared.take() });
        self.kept.len() as u32 - 1
    }

    /// The premises of this index, and then those that they share.
    #[inline]
    pub fn premises(&self, index: u32) -> impl Iterator<Item = (&[Lit], &[Premise])> {
        let kept = |index: u32| &self.kept[index as usize];
        let span = |range: &Range<u32>| range.start as usize..range.end as usize;
        let parts = std::iter::successors(Some(kept(index)), move |part| part.shared.map(kept));
        parts.map(move |part| (&self.store.lits[span(&part.lits)], &self.store.bounds[span(&part.bounds)]))
    }

    fn truncate_store(&mut self, kept: usize, lits: usize, bounds: usize) {
        self.kept.truncate(kept);
        self.store.lits.truncate(lits);
        self.store.bounds.truncate(bounds);
    }

    pub fn undo(&mut self, level: Level) {
        while self.next_changed().is_some() {}
        let Some(first) = self.starts.drain(self.starts.partition_point(|start| start.level <= level)..).next() else {
            return;
        };
        for change in self.changes.drain(first.changes..).rev() {
            (self.lower[change.var], self.latest[change.var]) = (change.before, change.previous);
        }
        self.truncate_store(first.kept, first.lits, first.bounds);
    }

    /// The literals of the arcs that have led from `start` to the latest bound of `end`.
    pub fn path(&self, start: IntVar, mut end: IntVar, lits: &mut Vec<Lit>) {
        while end != start && !self.is_root {
            let Cause::Arc { from, lit, .. } = self.changes[self.latest[end] as usize].cause else {
                unreachable!("one pass along the arcs has raised both")
            };
            lits.push(lit);
            end = from;
        }
    }

    /// Bounds on the two that contradict each other by just 1, given that `first + weight + second` is above 0.
    ///
    /// The spare amount goes first to the one that has changed last, which may take that change out of the reason.
    #[inline]
    pub fn weakest_clash(&self, first: IntVar, weight: i64, second: IntVar) -> [Premise; 2] {
        let (mut values, mut changes) =
            ([first, second].map(|var| self.lower[var]), [first, second].map(|var| self.latest[var]));
        let mut spare = values[0] + weight + values[1] - 1;
        let mut is_stuck = changes.map(|id| id == NO_CHANGE);
        while spare > 0 && is_stuck != [true; 2] {
            let side = usize::from(is_stuck[0] || !is_stuck[1] && changes[1] > changes[0]);
            let change = &self.changes[changes[side] as usize];
            is_stuck[side] = values[side] - change.before > spare;
            if !is_stuck[side] {
                spare -= values[side] - change.before;
                (values[side], changes[side]) = (change.before, change.previous);
                is_stuck[side] = change.previous == NO_CHANGE;
            }
        }
        // What is left over still weakens the bounds further back.
        let side = usize::from(changes[0] == NO_CHANGE || changes[1] != NO_CHANGE && changes[1] > changes[0]);
        values[side] -= if changes[side] == NO_CHANGE { 0 } else { spare };
        [Premise::exactly(first, values[0]), Premise::exactly(second, values[1])]
    }
}
