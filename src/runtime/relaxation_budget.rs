//! How much of the time the linear relaxation gets.
//!
//! It runs in bursts, at every node from a restart on, since a bound at scattered nodes prunes little. The rest of the
//! search earns it credit for the next burst, at a rate that follows what the last one has achieved.

use crate::engine::Stats;

/// Its ticks for each tick of the rest, at first: an early win against a delay where it is useless.
const FIRST_SHARE: f64 = 0.1;
/// Its share where it achieves nothing: a late win against a lasting loss.
const LEAST_SHARE: f64 = 0.005;
/// The same while its root is unfinished, and so may still decide the problem.
const LEAST_ROOT_SHARE: f64 = 0.015;
/// Its share where it leads. The rest finds models and short proofs that it would miss.
const MOST_SHARE: f64 = 12.0;
/// The factor by which one burst changes the share: quick adaptation against trusting one burst too much.
const STEP: f64 = 3.0;
/// A burst lasts at least this part of the task's work so far: fewer restarts against a later verdict.
const BURST_DIVISOR: f64 = 8.0;
/// The share does not fall for so many ticks: a fair trial against its price.
const TRIAL_TICKS: u64 = 3_500_000;
/// A burst with this many leaves ends the trial sooner, with the same trade.
const TRIAL_LEAVES: u64 = 20;
/// A tree of up to this many times the work so far is pursued. The estimate is rough, and mostly too high.
const TREE_FACTOR: f64 = 10.0;
/// Fewer leaves tell nothing about a tree, and more take a longer burst.
const FEWEST_LEAVES: u64 = 3;
/// It leads if its gap to the best model is at most this part of that of the cores. Its nodes are slower than theirs.
const LEADING_GAP: f64 = 0.8;

/// Bounds on the priority that is minimized.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub own: Option<i64>,
    pub rival: Option<i64>,
    pub upper: Option<i64>,
    /// Whether its own bound is the best that it can reach at the root.
    pub is_root_done: bool,
}

pub(super) struct RelaxationBudget {
    share: f64,
    credit: f64,
    /// The least ticks of a burst.
    shortest: f64,
    accounted: Stats,
    /// The tick count at which the current task began.
    task_start: u64,
    /// The counters and its lower bound when the running burst began.
    burst: Option<(Stats, Option<i64>)>,
}

impl RelaxationBudget {
    /// `size` is that of the problem, whose rows the first burst has to gather.
    pub fn new(size: usize, slice: u64) -> Self {
        let shortest = (slice as f64 / 5.0).max(5.0 * size as f64);
        Self { share: FIRST_SHARE, credit: 0.0, shortest, accounted: Stats::default(), task_start: 0, burst: None }
    }

    pub fn is_running(&self) -> bool {
        self.burst.is_some()
    }

    /// A task that the rest has finished alone earns nothing, or a long series of easy ones would pay for bursts.
    pub fn begin_task(&mut self, stats: Stats) {
        if !self.is_running() {
            (self.credit, self.accounted, self.task_start) = (self.credit.min(0.0), stats, stats.ticks);
        }
    }

    /// Begins or ends a burst. Returns the ticks that it may use now.
    pub fn update(&mut self, stats: Stats, bounds: Bounds) -> u64 {
        let news = stats - std::mem::replace(&mut self.accounted, stats);
        let total = stats.ticks - self.task_start;
        let due = self.shortest.max(self.share.min(1.0) * total as f64 / BURST_DIVISOR);
        self.credit -= news.relaxation_ticks as f64;
        match self.burst {
            None => {
                self.credit += self.share * (news.ticks - news.relaxation_ticks) as f64;
                self.burst = (self.credit >= due).then_some((stats, bounds.own));
            }
            Some((start, before)) if self.credit <= 0.0 => {
                let work = stats - start;
                self.share = if has_paid(work, before, bounds) || is_tree_small(work, total) {
                    (self.share * STEP).min(MOST_SHARE)
                } else if stats.relaxation_ticks < TRIAL_TICKS && work.leaves < TRIAL_LEAVES {
                    self.share
                } else if bounds.is_root_done {
                    (self.share / STEP).max(LEAST_SHARE)
                } else {
                    (self.share / 2.0).max(LEAST_ROOT_SHARE)
                };
                log::debug!("the relaxation gets {:.3} of the rest; its bound is {:?}", self.share, bounds.own);
                self.burst = None;
            }
            Some(_) => {}
        }
        self.burst.map_or(0, |_| self.credit as u64 + 1)
    }
}

/// Whether a burst with this `work` has shown the relaxation to be ahead, or on its way there.
fn has_paid(work: Stats, before: Option<i64>, Bounds { own, rival, upper, .. }: Bounds) -> bool {
    let (Some(own), Some(upper)) = (own, upper) else {
        return work.relaxation_conflicts > 0 && 3 * work.relaxation_conflicts > work.conflicts;
    };
    let leads = |other: i64| ((upper + 1 - own) as f64) < LEADING_GAP * (upper + 1 - other) as f64;
    rival.is_some_and(leads) || before.is_some_and(leads)
}

/// Whether the tree, judged by the depth of its leaves, takes no more than a few times the `total` ticks so far.
fn is_tree_small(work: Stats, total: u64) -> bool {
    // Half of the branches above a leaf are second sides, which are implied and have no level.
    let leaves = 4f64.powf(work.leaf_depths as f64 / work.leaves as f64);
    work.leaves >= FEWEST_LEAVES && leaves * (work.relaxation_ticks / work.leaves) as f64 <= TREE_FACTOR * total as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether any of a thousand slices of search leads to a burst, if a task takes so many of them.
    fn has_burst(slices_per_task: u64) -> bool {
        const SLICE: u64 = 1000;
        let mut budget = RelaxationBudget::new(100, SLICE);
        (1..=1000).any(|slice| {
            let stats = Stats { ticks: slice * SLICE, ..Stats::default() };
            let ticks = budget.update(stats, Bounds { own: None, rival: None, upper: None, is_root_done: false });
            if slice % slices_per_task == 0 {
                budget.begin_task(stats);
            }
            ticks > 0
        })
    }

    #[test]
    fn only_a_long_task_earns_a_burst() {
        assert!(!has_burst(2));
        assert!(has_burst(20));
    }
}
