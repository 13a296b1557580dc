//! Literals that are asserted above the level of their reason, by chronological backtracking or by a new clause.
//!
//! Their watches do not notice when a later backtrack leaves the reason unit. Without being implied again, the search
//! would run into the same conflict and learn the same clause over and over. A unit clause has no watches at all: it is
//! implied again after each backtrack, until it reaches the root.

use super::trail::Reason;
use super::{Conflict, Level, Lit, Trail, Value};

#[derive(Default)]
pub(super) struct LateImplications {
    /// The late literals in the order of their levels, each with the level of its reason.
    assigned: Vec<(Lit, Level)>,
    /// What has to be implied before anything else is propagated.
    pending: Vec<(Lit, Level, Reason)>,
}

impl LateImplications {
    /// Records the true `lit` if it is assigned above the level of its reason, which is 0 for a unit clause.
    pub fn note(&mut self, lit: Lit, reason_level: Level, trail: &Trail) {
        let level = trail.level_of(lit);
        if reason_level < level {
            let place = self.assigned.partition_point(|entry| trail.level_of(entry.0) <= level);
            self.assigned.insert(place, (lit, reason_level));
        }
    }

    /// Makes `lit` true. A conflict stays pending until a backtrack resolves it, so no caller can lose it.
    pub fn imply(&mut self, trail: &mut Trail, lit: Lit, reason_level: Level, reason: Reason) -> Result<(), Conflict> {
        match trail.value(lit) {
            Value::False => {
                self.pending.push((lit, reason_level, reason));
                return Err(Conflict { lit, reason });
            }
            Value::True if reason_level > 0 => return Ok(()),
            Value::True => {}
            Value::Open => trail.assign(lit, reason),
        }
        self.note(lit, reason_level, trail);
        Ok(())
    }

    #[inline]
    pub fn is_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The levels above `level` are about to be undone.
    #[inline]
    pub fn undo(&mut self, level: Level, trail: &Trail) {
        while let Some((lit, reason_level)) = self.assigned.pop_if(|entry| trail.level_of(entry.0) > level) {
            let reason = if reason_level == 0 { Reason::Binary(Lit::FALSE) } else { trail.reason(lit) };
            self.pending.push((lit, reason_level, reason));
        }
        self.pending.retain(|entry| entry.1 <= level);
    }

    /// Must come before any other propagation, which could reorder the literals of the reasons.
    #[inline]
    pub fn reimply(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        while let Some((lit, reason_level, reason)) = self.pending.pop() {
            self.imply(trail, lit, reason_level, reason)?;
        }
        Ok(())
    }
}
