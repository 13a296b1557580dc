//! How much of the time the linear relaxation gets.
//!
//! It runs in bursts, at every node from a restart on, since a bound at scattered nodes prunes little. The rest of the
//! search earns it credit for the next burst, at a rate that follows what the last one has achieved.

use crate::engine::Stats;
use crate::scheduler::Share;
use crate::tuning::{self, Tuning};

/// Bounds on the priority that is minimized.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub own: Option<i64>,
    pub of_cores: Option<i64>,
    pub upper: Option<i64>,
    /// Whether its own bound is the best that it can reach at the root.
    pub is_root_done: bool,
}

pub(super) struct Budget {
    tuning: tuning::Relaxation,
    share: Share,
    /// The least ticks of a burst.
    shortest: f64,
    /// A problem that is mostly sums has few constraints. Its root may take many bursts, and then decide it.
    has_few_constraints: bool,
    /// Its ticks that the share has paid for.
    paid: u64,
    /// The tick count at which the current task began.
    task_start: u64,
    /// The counters and its lower bound when the running burst began.
    burst: Option<(Stats, Option<i64>)>,
}

impl Budget {
    /// The first burst has to gather the rows from the problem's `variables` and `constraints`.
    pub fn new(variables: usize, constraints: usize, &Tuning { relaxation: tuning, threads, .. }: &Tuning) -> Self {
        let shortest = (threads.slice as f64 / 5.0).max(tuning.burst_ticks * (variables + constraints) as f64);
        let has_few_constraints = constraints as f64 <= tuning.few_constraints * variables as f64;
        Self {
            tuning,
            share: Share::new(tuning.first_share, 0),
            shortest,
            has_few_constraints,
            paid: 0,
            task_start: 0,
            burst: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.burst.is_some()
    }

    /// Drops the credit of earlier tasks. Otherwise a long series of easy tasks would pay for needless bursts.
    pub fn begin_task(&mut self, stats: Stats) {
        if !self.is_running() {
            self.share.skip(stats.ticks - stats.relaxation_ticks);
            self.share.take(0);
            (self.paid, self.task_start) = (stats.relaxation_ticks, stats.ticks);
        }
    }

    /// Without an objective it can only refute, and on a large problem it seldom does.
    pub fn set_first_share(&mut self, has_objective: bool) {
        let part = if has_objective { 1.0 } else { (self.tuning.cheap_burst / self.shortest).min(1.0) };
        self.share.rate = part * self.tuning.first_share;
    }

    /// Begins or ends a burst. Returns the ticks that it may use now.
    pub fn update(&mut self, stats: Stats, bounds: Bounds) -> u64 {
        let (tuning, total, others) =
            (&self.tuning, stats.ticks - self.task_start, stats.ticks - stats.relaxation_ticks);
        let due = self.shortest.max(self.share.rate.min(1.0) * total as f64 * tuning.burst_part);
        self.share.spend(stats.relaxation_ticks - std::mem::replace(&mut self.paid, stats.relaxation_ticks));
        if self.is_running() {
            self.share.skip(others);
        }
        let credit = self.share.credit(others).unwrap_or(0);
        match self.burst {
            None => self.burst = (credit as f64 >= due).then_some((stats, bounds.own)),
            Some((start, before)) if credit == 0 => {
                let work = stats - start;
                let (factor, least) =
                    if has_paid(work, before, bounds, tuning.leading_gap) || is_tree_small(work, total, tuning) {
                        (tuning.share_step, 0.0)
                    } else if is_root_rising(work, before, bounds) {
                        (1.0, tuning.first_share.min(tuning.most_share))
                    } else if is_idle(work, before, bounds) && !self.has_few_constraints {
                        (tuning.idle_fall, tuning.least_share)
                    } else if stats.relaxation_ticks < tuning.trial_ticks && work.leaves < tuning.trial_leaves {
                        (tuning.share_step.min(tuning.first_share / self.share.rate).max(1.0), 0.0)
                    } else if bounds.is_root_done {
                        (1.0 / tuning.share_step, tuning.least_share)
                    } else {
                        (0.5, tuning.least_root_share)
                    };
                self.share.scale(factor, least..=tuning.most_share);
                log::debug!("the relaxation gets {:.3} of the rest; its bound is {:?}", self.share.rate, bounds.own);
                self.burst = None;
            }
            Some(_) => {}
        }
        self.burst.map_or(0, |_| credit + 1)
    }
}

/// Whether a burst with this `work` has shown the relaxation to lead the other lower bound, or to close the gap fast.
fn has_paid(work: Stats, before: Option<i64>, Bounds { own, of_cores, upper, .. }: Bounds, leading_gap: f64) -> bool {
    let (Some(own), Some(upper)) = (own, upper) else {
        return work.relaxation_conflicts > 0 && 3 * work.relaxation_conflicts > work.conflicts;
    };
    let gap = |lower: i64| (i128::from(upper) + 1 - i128::from(lower)) as f64;
    let leads = |other: i64| gap(own) < leading_gap * gap(other);
    of_cores.is_some_and(leads) || before.is_some_and(leads)
}

/// Whether cuts from loops and edges are still raising the bound at the root. Until they are all there, the relaxation
/// is not that of the program, and its bound says little about where it will end.
fn is_root_rising(work: Stats, before: Option<i64>, bounds: Bounds) -> bool {
    !bounds.is_root_done && work.structural_cuts > 0 && bounds.upper.is_some() && bounds.own > before
}

/// Whether a burst with this `work` has inferred nothing, and has not raised the best lower bound.
fn is_idle(work: Stats, before: Option<i64>, Bounds { own, of_cores, .. }: Bounds) -> bool {
    work.relaxation_conflicts + work.relaxation_implied == 0
        && (own <= before.max(of_cores) || of_cores.is_none() && before.is_none())
}

/// Whether the tree, judged by the depth of its leaves, takes no more than a few times the `total` ticks so far.
fn is_tree_small(work: Stats, total: u64, tuning: &tuning::Relaxation) -> bool {
    // Half of the branches above a leaf are second sides, which are implied and have no level.
    let leaves = 4f64.powf(work.leaf_depths as f64 / work.leaves as f64);
    work.leaves >= tuning.fewest_leaves
        && leaves * (work.relaxation_ticks / work.leaves) as f64 <= tuning.tree_factor * total as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether any of a thousand slices of search leads to a burst, if a task takes so many of them.
    fn has_burst(slices_per_task: u64) -> bool {
        const SLICE: u64 = 1000;
        let mut tuning = Tuning::default();
        (tuning.threads.slice, tuning.relaxation.first_share) = (SLICE, 0.1);
        let mut budget = Budget::new(10, 90, &tuning);
        (1..=1000).any(|slice| {
            let stats = Stats { ticks: slice * SLICE, ..Stats::default() };
            let ticks = budget.update(stats, Bounds { own: None, of_cores: None, upper: None, is_root_done: false });
            if slice % slices_per_task == 0 {
                budget.begin_task(stats);
            }
            ticks > 0
        })
    }

    #[test]
    fn a_relaxation_that_infers_nothing_takes_under_a_hundredth() {
        let (tuning, mut stats) = (Tuning::default(), Stats::default());
        let mut budget = Budget::new(1000, 5000, &tuning);
        while stats.ticks < 50_000_000 {
            let ticks = budget.update(stats, Bounds { own: None, of_cores: None, upper: None, is_root_done: false });
            stats.relaxation_ticks += ticks;
            stats.ticks += if ticks > 0 { ticks } else { tuning.threads.slice };
        }
        assert!((1..stats.ticks / 100).contains(&stats.relaxation_ticks), "{stats:?}");
    }

    #[test]
    fn only_a_long_task_earns_a_burst() {
        assert!(!has_burst(2));
        assert!(has_burst(20));
    }
}
