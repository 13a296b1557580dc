//! Shares the time among the strategies.
//!
//! Turns are measured in ticks and grow geometrically. Descent has a fixed share, and the others get more the more they
//! achieve.

use super::colouring::Colouring;
use super::cores::Cores;
use super::descent::Descent;
use super::incumbent::{Incumbent, Turn};
use super::neighbourhood::Neighbourhoods;
use super::probing::Probing;
use super::progress::Progress;
use crate::engine::{Bandit, SavedPhases, SavedScores};
use crate::runtime::{Driver, Strategy};
use crate::scheduler::Share;

pub(super) struct Schedule {
    strategy: Strategy,
    /// The length of the next turn of descent, and of all its turns so far.
    length: f64,
    planned: u64,
    core_share: Share,
    pub cores: Cores,
    core_bias: f64,
    core_progress: Progress,
    core_conflicts: u64,
    /// Where core-guided search has stopped. It may need many turns for a core, and should not start over in each.
    core_search: Option<(SavedPhases, SavedScores)>,
    /// Chooses the policies of core-guided search. Descent has the bandit of the engine.
    core_bandit: Bandit,
    probing: Probing,
    descent: Descent,
    neighbourhoods: Neighbourhoods,
    colouring: Colouring,
    /// The policy of the two strategies that steer the search themselves.
    guided: Bandit,
}

impl Schedule {
    pub fn new(
        driver: &mut Driver,
        strategy: Strategy,
        core_bias: f64,
        cores: Cores,
        neighbourhoods: Neighbourhoods,
        colouring: Colouring,
    ) -> Self {
        let vars = driver.engine().trail().var_count() as u64;
        let tuning = driver.tuning().optimize;
        let length = (tuning.first_turn * (1 + vars / tuning.turn_variables)) as f64;
        Self {
            strategy,
            length,
            planned: 0,
            core_share: Share::new(0.0, 0),
            cores,
            core_bias,
            core_progress: Progress::default(),
            core_conflicts: 0,
            core_search: None,
            core_bandit: Bandit::new(driver.tuning()),
            colouring,
            guided: Bandit::guided(driver.tuning()),
            probing: Probing::new(driver),
            descent: Descent::default(),
            neighbourhoods,
        }
    }

    pub fn round(&mut self, driver: &mut Driver, incumbent: &mut Incumbent) -> Turn {
        let length = self.length as u64;
        self.planned = self.planned.saturating_add(length);
        self.length *= driver.tuning().optimize.growth;
        incumbent.focus(driver)?;
        if self.strategy == Strategy::Cores {
            return raise_bound((&mut self.cores, &mut self.probing), driver, incumbent, u64::MAX);
        }

        if self.core_bias > 0.0 {
            self.core_share.rate =
                self.core_bias * self.core_rate(driver, incumbent) * (1.0 + self.neighbourhoods.share.rate);
            let ticks = self.core_share.take(self.planned);
            self.seek_cores(driver, incumbent, ticks.saturating_add(1))?;
        }
        let priority = incumbent.focus(driver)?;
        driver.note_core_bound(self.cores.lower_bound(priority));
        self.cores.bound_reformulation(driver, &mut incumbent.upper_bound);
        self.descent.take_turn(driver, incumbent, length.saturating_add(1))?;
        if self.strategy == Strategy::Auto {
            let ticks = self.neighbourhoods.share.take(self.planned);
            driver.with_bandit(&mut self.guided, |driver| {
                self.neighbourhoods.take_turn(driver, incumbent, ticks.saturating_add(1))
            })?;
        }
        let ticks = self.colouring.share.take(self.planned);
        driver.with_bandit(&mut self.guided, |driver| {
            self.colouring.take_turn(driver, incumbent, ticks.saturating_add(1))
        })?;
        log::debug!("turns of {length} ticks; cores get {:.2} of that", self.core_share.rate);
        Ok(())
    }

    /// A user who asks for descent still gets some cores, since descent alone can take one model for each unit of cost.
    fn core_rate(&self, driver: &Driver, incumbent: &Incumbent) -> f64 {
        let tuning = driver.tuning().cores;
        let most = if self.strategy == Strategy::Descent { 1.0 } else { tuning.most_share };
        let is_on_trial = self.core_conflicts < tuning.trial_conflicts && !self.core_progress.has_begun();
        let earned = if incumbent.model().is_none() || is_on_trial {
            1.0
        } else {
            tuning.share_per_progress * self.core_progress.recent()
        };
        earned.clamp(tuning.least_share, most)
    }

    fn seek_cores(&mut self, driver: &mut Driver, incumbent: &mut Incumbent, ticks: u64) -> Turn {
        let (start, gap) = (*driver.engine().stats(), incumbent.gap());
        driver.enter(&[]);
        let others = driver.engine().phases();
        if let Some((phases, scores)) = self.core_search.take() {
            driver.engine().restore_phases(&phases);
            driver.engine().restore_scores(&scores);
        }
        driver.with_bandit(&mut self.core_bandit, |driver| {
            raise_bound((&mut self.cores, &mut self.probing), driver, incumbent, ticks)
        })?;
        driver.enter(&[]);
        self.core_search = Some((driver.engine().phases(), driver.engine().scores()));
        // The others go on with these scores, which serves them better than their own.
        driver.engine().restore_phases(&others);
        let work = *driver.engine().stats() - start;
        self.core_conflicts += work.conflicts;
        self.core_progress.note_turn(work.ticks, gap, incumbent.gap());
        Ok(())
    }
}

/// Probes need a variable that stands for the cost, and cores need a sum. With both, each gets half.
fn raise_bound(
    (cores, probing): (&mut Cores, &mut Probing),
    driver: &mut Driver,
    incumbent: &mut Incumbent,
    ticks: u64,
) -> Turn {
    let priority = incumbent.focus(driver)?;
    match (driver.problem.integers.cost_var(priority), driver.problem.integers.lacks_sum(priority)) {
        (_, true) => probing.take_turn(driver, incumbent, ticks),
        (Some(_), false) => {
            cores.take_turn(driver, incumbent, ticks.div_ceil(2))?;
            probing.take_turn(driver, incumbent, ticks / 2)
        }
        (None, false) => cores.take_turn(driver, incumbent, ticks),
    }
}
