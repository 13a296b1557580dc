//! The current assignment: which literals are true, in which order, at which level and why.

use super::arena::ClauseRef;
use super::events::PropagatorId;
use super::{Lit, Value, Values, Var};
use crate::support::{IndexVec, Lists, index_type};

/// A decision level. Level 0, the root, holds what is true unconditionally.
pub(crate) type Level = u32;

index_type!(pub(super) StoredId);

/// Why a literal is true: a clause of which all other literals were false before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reason {
    #[default]
    Decision,
    /// The one other literal.
    Binary(Lit),
    Clause(ClauseRef),
    /// Literals kept on the trail until their level is undone.
    Stored(StoredId),
    /// The propagator expands the token when asked.
    Lazy(PropagatorId, u32),
}

/// A false literal that its reason would make true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub(super) lit: Lit,
    pub(super) reason: Reason,
}

/// Remembers the last reason that was read. Many literals in a row can have the same long one.
#[derive(Default)]
pub(super) struct LastReason(Option<Reason>);

impl LastReason {
    /// Whether `reason` is not the last one, which it then becomes.
    #[inline]
    pub fn differs(&mut self, reason: Reason) -> bool {
        !matches!(reason, Reason::Stored(_) | Reason::Lazy(..)) || self.0.replace(reason) != Some(reason)
    }
}

#[derive(Clone, Copy)]
struct Assignment {
    level: Level,
    position: u32,
    reason: Reason,
}

const _: () = assert!(size_of::<Assignment>() == 16);

#[derive(Clone, Copy)]
struct LevelStart {
    first_lit: u32,
    first_stored: u32,
    /// It was true before its level if the level only keeps the place of an assumption.
    decision: Lit,
}

#[derive(Default)]
pub(crate) struct Trail {
    values: IndexVec<Lit, Value>,
    assignments: IndexVec<Var, Assignment>,
    lits: Vec<Lit>,
    starts: Vec<LevelStart>,
    stored: Lists<StoredId, Lit>,
    /// The clauses have seen the literals before this position.
    propagated: usize,
    /// No literal before this position has been undone since it was last taken.
    unchanged: usize,
}

impl Trail {
    pub(super) fn grow(&mut self, vars: usize) {
        self.values.resize(2 * vars, Value::Open);
        self.assignments.resize(vars, Assignment { level: 0, position: 0, reason: Reason::Decision });
    }

    pub fn var_count(&self) -> usize {
        self.assignments.len()
    }

    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
        (0..self.var_count()).map(Var::from)
    }

    #[inline]
    pub fn values(&self) -> &Values {
        &self.values
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Value {
        self.values[lit]
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Value::True
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.value(lit) == Value::False
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.value(lit) == Value::Open
    }

    /// Whether `lit` is true at the root.
    #[inline]
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    #[inline]
    pub fn level(&self) -> Level {
        self.starts.len() as Level
    }

    /// The level of an assigned literal.
    #[inline]
    pub fn level_of(&self, lit: Lit) -> Level {
        self.assignments[lit.var()].level
    }

    /// The place of an assigned literal in [`lits`](Self::lits).
    #[inline]
    pub fn position(&self, lit: Lit) -> usize {
        self.assignments[lit.var()].position as usize
    }

    #[inline]
    pub(super) fn reason(&self, lit: Lit) -> Reason {
        self.assignments[lit.var()].reason
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The number of literals assigned up to and including `level`.
    #[inline]
    pub fn end_of(&self, level: Level) -> usize {
        self.starts.get(level as usize).map_or(self.lits.len(), |start| start.first_lit as usize)
    }

    /// The literals of the current level.
    #[inline]
    pub fn last_level(&self) -> &[Lit] {
        &self.lits[self.starts.last().map_or(0, |start| start.first_lit as usize)..]
    }

    /// The literal that opened `level`.
    pub fn decision(&self, level: Level) -> Lit {
        self.starts[level as usize - 1].decision
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_open(lit));
        self.values[lit] = Value::True;
        self.values[!lit] = Value::False;
        self.assignments[lit.var()] = Assignment { level: self.level(), position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    /// Takes `lit` off the propagated root.
    pub(super) fn unfix(&mut self, lit: Lit) {
        let position = self.position(lit);
        self.lits.swap_remove(position);
        if let Some(moved) = self.lits.get(position) {
            self.assignments[moved.var()].position = position as u32;
        }
        self.propagated = self.lits.len();
        self.unchanged = self.unchanged.min(position);
        self.values[lit] = Value::Open;
        self.values[!lit] = Value::Open;
    }

    /// Opens a level for `lit`, which must not be false.
    pub(super) fn decide(&mut self, lit: Lit) {
        let (first_lit, first_stored) = (self.lits.len() as u32, self.stored.len() as u32);
        self.starts.push(LevelStart { first_lit, first_stored, decision: lit });
        if !self.is_true(lit) {
            self.assign(lit, Reason::Decision);
        }
    }

    /// Undoes the levels above `level`, which must be below the current one.
    #[inline]
    pub(super) fn undo(&mut self, level: Level, mut unassigned: impl FnMut(Lit)) {
        let start = self.starts[level as usize];
        for &lit in &self.lits[start.first_lit as usize..] {
            self.values[lit] = Value::Open;
            self.values[!lit] = Value::Open;
            unassigned(lit);
        }
        self.lits.truncate(start.first_lit as usize);
        self.stored.truncate(start.first_stored as usize);
        self.starts.truncate(level as usize);
        self.propagated = self.propagated.min(self.lits.len());
        self.unchanged = self.unchanged.min(self.lits.len());
    }

    pub(super) fn take_unchanged_prefix(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.lits.len())
    }

    #[inline]
    pub(super) fn next_to_propagate(&mut self) -> Option<Lit> {
        let lit = *self.lits.get(self.propagated)?;
        self.propagated += 1;
        Some(lit)
    }

    /// The literals that the clauses have not seen.
    #[inline]
    pub(super) fn unpropagated(&self) -> &[Lit] {
        &self.lits[self.propagated..]
    }

    #[inline]
    pub(super) fn is_propagated(&self) -> bool {
        self.propagated == self.lits.len()
    }

    pub(super) fn store(&mut self, false_lits: &[Lit]) -> StoredId {
        debug_assert!(false_lits.iter().all(|&lit| self.is_false(lit)));
        self.stored.push(false_lits.iter().copied())
    }

    pub(super) fn stored(&self, id: StoredId) -> &[Lit] {
        &self.stored[id]
    }

    /// Rewrites the clause reasons above the root; those at the root are never read.
    pub(super) fn relocate_reasons(&mut self, relocate: impl Fn(ClauseRef) -> ClauseRef) {
        for lit in &self.lits[self.end_of(0)..] {
            if let Reason::Clause(clause) = &mut self.assignments[lit.var()].reason {
                *clause = relocate(*clause);
            }
        }
    }
}
