//! Shares the time among the strategies.
//!
//! Turns are measured in ticks and grow geometrically. Descent has a fixed share, and the others get more the more they
//! achieve.

use super::cores::Cores;
use super::descent::Descent;
use super::incumbent::{Incumbent, Turn};
use super::neighbourhood::Neighbourhoods;
use super::progress::Progress;
use crate::engine::SavedPhases;
use crate::runtime::{Driver, Strategy};

/// Of the turns, from round to round. Faster growth switches less often, and wastes more on the wrong strategy.
const GROWTH: f64 = 1.25;
/// Added to the first turn for each variable. A turn should outlast a few models, or it only pays for the change.
const TICKS_PER_VARIABLE: u64 = 10;
/// The share of cores that make no progress, beside all other strategies: a late proof against better models.
const LEAST_CORE_SHARE: f64 = 0.2;
/// Their share while they close the gap fast: an early proof against better models meanwhile.
const MOST_CORE_SHARE: f64 = 8.0;
/// The share that a unit of recent progress earns. More trusts cores longer where they are about to stall.
const SHARE_PER_PROGRESS: f64 = 3.0;
/// Cores keep an equal share until they first make progress, or for so many conflicts. On a large program a turn holds
/// too few to judge them by. A longer trial costs more where they never succeed.
const TRIAL_CONFLICTS: u64 = 5000;

pub(super) struct Schedule {
    strategy: Strategy,
    length: f64,
    pub cores: Cores,
    core_bias: f64,
    core_progress: Progress,
    core_conflicts: u64,
    /// A search for a core may last many turns, and should not start over in each.
    core_phases: Option<SavedPhases>,
    descent: Descent,
    neighbourhoods: Neighbourhoods,
}

impl Schedule {
    pub fn new(
        driver: &mut Driver,
        strategy: Strategy,
        core_bias: f64,
        cores: Cores,
        neighbourhoods: Neighbourhoods,
    ) -> Self {
        let vars = driver.engine().trail().var_count() as u64;
        let length = (driver.problem.tuning.first_turn * (1 + TICKS_PER_VARIABLE * vars / 20_000)) as f64;
        Self {
            strategy,
            length,
            cores,
            core_bias,
            core_progress: Progress::default(),
            core_conflicts: 0,
            core_phases: None,
            descent: Descent::default(),
            neighbourhoods,
        }
    }

    pub fn round(&mut self, driver: &mut Driver, incumbent: &mut Incumbent) -> Turn {
        let length = self.length;
        let ticks = |share: f64| (length * share) as u64 + 1;
        self.length *= GROWTH;
        incumbent.focus(driver)?;
        if self.strategy == Strategy::Cores {
            return self.cores.take_turn(driver, incumbent, u64::MAX);
        }
        let neighbourhood_share = if self.strategy == Strategy::Auto { self.neighbourhoods.share() } else { 0.0 };
        if self.core_bias > 0.0 {
            let share = self.core_bias * self.core_share(incumbent) * (1.0 + neighbourhood_share);
            self.seek_cores(driver, incumbent, ticks(share))?;
        }
        let priority = incumbent.focus(driver)?;
        driver.note_rival_bound(self.cores.lower_bound(priority));
        self.cores.bound_reformulation(driver, &mut incumbent.upper_bound);
        self.descent.take_turn(driver, incumbent, ticks(1.0))?;
        if neighbourhood_share > 0.0 {
            self.neighbourhoods.take_turn(driver, incumbent, ticks(neighbourhood_share))?;
        }
        log::debug!("turns of {length:.0} ticks; cores get {:.2} of the others", self.core_share(incumbent));
        Ok(())
    }

    /// A user who asks for descent still gets some cores, since descent alone can take one model for each unit of cost.
    fn core_share(&self, incumbent: &Incumbent) -> f64 {
        let most = if self.strategy == Strategy::Descent { 1.0 } else { MOST_CORE_SHARE };
        let is_on_trial = self.core_conflicts < TRIAL_CONFLICTS && !self.core_progress.has_begun();
        let earned = if incumbent.model().is_none() || is_on_trial {
            1.0
        } else {
            SHARE_PER_PROGRESS * self.core_progress.recent()
        };
        earned.clamp(LEAST_CORE_SHARE, most)
    }

    fn seek_cores(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let (start, gap) = (*driver.engine().stats(), incumbent.gap());
        driver.enter(&[]);
        let others = driver.engine().phases();
        if let Some(phases) = &self.core_phases {
            driver.engine().restore_phases(phases);
        }
        self.cores.take_turn(driver, incumbent, ticks)?;
        driver.enter(&[]);
        self.core_phases = Some(driver.engine().phases());
        driver.engine().restore_phases(&others);
        let work = *driver.engine().stats() - start;
        self.core_conflicts += work.conflicts;
        self.core_progress.note_turn(work.ticks, gap, incumbent.gap());
        Ok(())
    }
}
