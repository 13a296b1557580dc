//! Probes bounds on a variable that stands for a cost. It closes the gap from both ends by halving.
//!
//! Bounds near the optimum are hard to settle either way. So each probe has few conflicts, and those that stay open mark
//! a *hard range*. The next ones halve what lies below and above it. Once nothing does, the conflicts grow.

use std::ops::RangeInclusive;

use super::incumbent::{Incumbent, Stop, Turn};
use crate::compile::Problem;
use crate::engine::Outcome;
use crate::integers::IntVar;
use crate::runtime::{Driver, Frame};

/// A part beside the hard range is left alone once the gap is this many times as wide.
const RESOLUTION: i64 = 8;

pub(super) struct Probing {
    priority: usize,
    conflicts: f64,
    hard: Option<RangeInclusive<i64>>,
    /// The probe that a turn has cut short, with the conflicts that it has left.
    unfinished: Option<(i64, u64)>,
}

impl Probing {
    pub fn new(driver: &Driver) -> Self {
        Self { priority: 0, conflicts: driver.tuning().probing.conflicts as f64, hard: None, unfinished: None }
    }

    pub fn take_turn(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let end = driver.ticks().saturating_add(ticks);
        let priority = incumbent.focus(driver)?;
        let Some(var) = driver.problem.integers.cost_var(priority) else { return Ok(()) };
        if std::mem::replace(&mut self.priority, priority) != priority {
            *self = Self { priority, ..Self::new(driver) };
        }
        while driver.ticks() < end && incumbent.focus(driver)? == priority {
            let gap = incumbent.gap().filter(|gap| gap.priority == priority);
            let Some((upper, gap)) = incumbent.costs().map(|costs| costs[priority]).zip(gap) else {
                incumbent.enter(driver, false, &[]);
                if incumbent.solve(driver, end, u64::MAX)? == Outcome::Refuted {
                    return Err(Stop::Proven);
                }
                continue;
            };
            let open = upper - gap.width..=upper - 1;
            let resumed = self.unfinished.take().filter(|probe| open.contains(&probe.0));
            let (bound, conflicts) = resumed.unwrap_or_else(|| (self.next_bound(driver, open), self.conflicts as u64));
            self.probe(driver, incumbent, (var, bound, conflicts), end)?;
        }
        Ok(())
    }

    fn next_bound(&mut self, driver: &Driver, open: RangeInclusive<i64>) -> i64 {
        let (least, most) = open.into_inner();
        if let Some(hard) = self.hard.take().filter(|hard| *hard.start() <= most && least <= *hard.end()) {
            let (below, above) = (hard.start() - least, most - hard.end());
            if below.max(above) > (most - least) / RESOLUTION {
                self.hard = Some(hard);
                return if below > above { least + (below - 1) / 2 } else { most - (above - 1) / 2 };
            }
            self.conflicts *= driver.tuning().probing.growth;
        }
        least.midpoint(most).max(least)
    }

    fn probe(
        &mut self,
        driver: &mut Driver,
        incumbent: &mut Incumbent,
        (var, bound, conflicts): (IntVar, i64, u64),
        end: u64,
    ) -> Turn {
        let Problem { engine, integers, .. } = &mut driver.problem;
        let rounded = integers.round_up(engine, var, bound);
        let lit = integers.at_most(engine, var, rounded);
        incumbent.enter(driver, false, &[lit]);
        incumbent.guide(driver);
        driver.engine().stats_mut().bound_probes += 1;
        let start = driver.engine().stats().conflicts;
        match incumbent.solve(driver, end, conflicts)? {
            Outcome::Model => {}
            Outcome::Refuted if driver.refuted_frame() <= Frame::Bound => return Err(Stop::Proven),
            Outcome::Refuted => incumbent.exceed(driver, self.priority, rounded)?,
            Outcome::Paused => match conflicts.saturating_sub(driver.engine().stats().conflicts - start) {
                0 => {
                    let hard = self.hard.take().unwrap_or(bound..=bound);
                    self.hard = Some(bound.min(*hard.start())..=bound.max(*hard.end()));
                }
                left => self.unfinished = Some((bound, left)),
            },
        }
        Ok(())
    }
}
