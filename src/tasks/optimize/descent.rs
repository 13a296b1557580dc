//! Descent: asks for ever cheaper models, and proves the last one optimal.
//!
//! With several priorities it mostly asks for a gain at the first one that is open, as gains at later ones would come
//! in tiny steps and be lost again. When there is none, that priority is settled.

use super::incumbent::{Incumbent, Stop, Turn};
use crate::engine::Outcome;
use crate::runtime::Driver;

#[derive(Default)]
pub(super) struct Descent {
    turns: u64,
}

impl Descent {
    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let end = driver.ticks().saturating_add(ticks);
        self.turns += 1;
        let is_strict = !self.turns.is_multiple_of(driver.tuning().optimize.lexicographic_period);
        loop {
            let priority = incumbent.focus(driver)?;
            incumbent.enter(driver, is_strict, &[]);
            incumbent.guide(driver);
            let outcome = loop {
                let outcome = incumbent.solve(driver, end, u64::MAX)?;
                if outcome != Outcome::Model || incumbent.gap().is_none_or(|gap| gap.priority != priority) {
                    break outcome;
                }
            };
            match outcome {
                Outcome::Model => {}
                Outcome::Paused => return Ok(()),
                Outcome::Refuted if is_strict => incumbent.settle(driver, priority)?,
                Outcome::Refuted => return Err(Stop::Proven),
            }
        }
    }
}
