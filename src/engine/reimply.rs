//! Literals that chronological backtracking has asserted above the level of their reason.
//!
//! Their watches do not notice when a later backtrack leaves the reason unit. Without being implied again, the search
//! would run into the same conflict and learn the same clause over and over.

use super::trail::Reason;
use super::{Conflict, Level, Lit, Trail, Value};

#[derive(Default)]
pub(super) struct LateImplications {
    /// In the order of the trail, each with the level of its reason.
    assigned: Vec<(Lit, Level)>,
    undone: Vec<(Lit, Level, Reason)>,
}

impl LateImplications {
    /// `lit` has just been assigned.
    pub fn note(&mut self, lit: Lit, reason_level: Level, trail: &Trail) {
        if reason_level < trail.level() {
            self.assigned.push((lit, reason_level));
        }
    }

    /// The levels above `level` are about to be undone.
    #[inline]
    pub fn undo(&mut self, level: Level, trail: &Trail) {
        while let Some((lit, reason_level)) = self.assigned.pop_if(|entry| trail.level_of(entry.0) > level) {
            self.undone.push((lit, reason_level, trail.reason(lit)));
        }
        self.undone.retain(|entry| entry.1 <= level);
    }

    /// Must come before any other propagation, which could reorder the literals of the reasons.
    #[inline]
    pub fn reimply(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        while let Some((lit, reason_level, reason)) = self.undone.pop() {
            match trail.value(lit) {
                Value::True => {}
                Value::False => {
                    self.undone.clear();
                    return Err(Conflict { lit, reason });
                }
                Value::Open => {
                    trail.assign(lit, reason);
                    self.note(lit, reason_level, trail);
                }
            }
        }
        Ok(())
    }
}
