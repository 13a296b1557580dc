//! A copy of an assignment in solver literals.
//!
//! The engine undoes many levels at once, and only then tells its propagators. The copy can go back level by level.

use super::SolverLiteral;
use crate::engine::Level;

struct LevelStart {
    decision: SolverLiteral,
    first: usize,
}

#[derive(Default)]
pub(super) struct Mirror {
    /// The value and the level of each variable, from 1 on.
    values: Vec<Option<(bool, Level)>>,
    trail: Vec<SolverLiteral>,
    starts: Vec<LevelStart>,
    pub has_conflict: bool,
}

impl Mirror {
    pub fn var_count(&self) -> usize {
        self.values.len()
    }

    pub fn grow(&mut self, vars: usize) {
        self.values.resize(vars, None);
    }

    #[inline]
    pub fn has_literal(&self, literal: SolverLiteral) -> bool {
        (1..=self.values.len()).contains(&(literal.unsigned_abs() as usize))
    }

    /// The value of a literal, and the level at which it got that.
    #[inline]
    pub fn get(&self, literal: SolverLiteral) -> Option<(bool, Level)> {
        self.values[literal.unsigned_abs() as usize - 1].map(|(value, level)| (value == (literal > 0), level))
    }

    #[inline]
    pub fn value(&self, literal: SolverLiteral) -> Option<bool> {
        self.get(literal).map(|entry| entry.0)
    }

    #[inline]
    pub fn assign(&mut self, literal: SolverLiteral) {
        self.values[literal.unsigned_abs() as usize - 1] = Some((literal > 0, self.level()));
        self.trail.push(literal);
    }

    pub fn trail(&self) -> &[SolverLiteral] {
        &self.trail
    }

    #[inline]
    pub fn level(&self) -> Level {
        self.starts.len() as Level
    }

    pub fn open_level(&mut self, decision: SolverLiteral) {
        self.starts.push(LevelStart { decision, first: self.trail.len() });
    }

    /// Unassigns the literals of the last level. It stays open, as it does for `undo` in clingo.
    pub fn clear_level(&mut self) {
        for literal in self.trail.drain(self.start_of(self.level())..) {
            self.values[literal.unsigned_abs() as usize - 1] = None;
        }
        self.has_conflict = false;
    }

    pub fn close_level(&mut self) {
        self.starts.pop();
    }

    pub fn decision(&self, level: Level) -> SolverLiteral {
        level.checked_sub(1).map_or(1, |index| self.starts[index as usize].decision)
    }

    /// Where a level starts on the trail. The one after the last starts at its end.
    pub fn start_of(&self, level: Level) -> usize {
        let start = |index: Level| self.starts.get(index as usize).map_or(self.trail.len(), |start| start.first);
        level.checked_sub(1).map_or(0, start)
    }
}
