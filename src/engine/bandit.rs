//! Shares the ticks of a search among the [policies](super::policy) by their progress. All keep the same clauses.
//!
//! Nobody knows whether a search will end in a model, so a policy's reward is the product of two measures:
//!
//! - Towards a refutation, a learnt clause counts the more, the lower its glue is. The measure is their sum per tick.
//! - Towards a model, the measure is the inverse of the fewest variables that were still open at a conflict.
//!
//! The policies take turns in rounds of growing length. In each round a policy earns ticks by its reward, and it runs
//! once it has earned enough for a turn.

use super::Tuning;
use super::policy::Policy;
use crate::tuning;

/// What one conflict says about the policy that led to it.
pub(super) struct Sample {
    /// The ticks since the conflict before.
    pub ticks: u64,
    pub glue: u32,
    /// The variables that were open below the level of the conflict.
    pub open: usize,
}

#[derive(Clone, Copy)]
struct Progress {
    /// Sums over the policy's conflicts, in which earlier turns count less.
    ticks: f64,
    learnt: f64,
    /// The fewest open variables at a conflict of its last turn.
    open: usize,
}

impl Progress {
    const NONE: Self = Self { ticks: 0.0, learnt: 0.0, open: usize::MAX };

    fn faded(self, factor: f64) -> Self {
        Self { ticks: factor * self.ticks, learnt: factor * self.learnt, ..Self::NONE }
    }

    fn log_reward(self, nearness: f64) -> f64 {
        (self.learnt / self.ticks).ln() - nearness * (self.open as f64).ln_1p()
    }
}

struct Arm {
    policy: Policy,
    weight: f64,
    /// The ticks that it has earned and not used.
    credit: f64,
    progress: Progress,
}

/// A task that takes turns between different searches keeps one for each, as their rewards cannot be compared.
pub(crate) struct Bandit {
    tuning: tuning::Bandit,
    arms: Vec<Arm>,
    /// The arm whose turn it is. It is `None` before the first turn.
    current: Option<usize>,
    /// The ticks of all turns so far, and those of the shortest turn.
    spent: f64,
    shortest: f64,
}

impl Bandit {
    pub fn new(tuning: &Tuning) -> Self {
        Self::of(&Policy::weighted(tuning), tuning)
    }

    /// Keeps to one policy, which follows the phases that the task sets.
    pub fn guided(tuning: &Tuning) -> Self {
        Self::of(&[(Policy::GUIDED, 1.0)], tuning)
    }

    fn of(policies: &[(Policy, f64)], tuning: &Tuning) -> Self {
        let arms =
            policies.iter().map(|&(policy, weight)| Arm { policy, weight, credit: 0.0, progress: Progress::NONE });
        Self { tuning: tuning.bandit, arms: arms.collect(), current: None, spent: 0.0, shortest: 0.0 }
    }

    #[inline]
    pub(super) fn policy(&self) -> Option<Policy> {
        self.current.map(|index| self.arms[index].policy)
    }

    /// Gives each policy a first turn. `unit` is the ticks of the warm-up.
    pub(super) fn start(&mut self, unit: u64) {
        self.shortest = 1.0 + self.tuning.shortest_turn * unit as f64;
        self.arms.iter_mut().for_each(|arm| arm.credit = self.shortest);
        self.current = Some(0);
    }

    pub(super) fn note_conflict(&mut self, Sample { ticks, glue, open }: Sample, has_model: bool) {
        let Some(current) = self.current else { return };
        let Arm { credit, progress, .. } = &mut self.arms[current];
        let ticks = ticks.max(1) as f64;
        progress.ticks += ticks;
        progress.learnt += f64::from(glue + 1).powf(-self.tuning.glue_power);
        progress.open = progress.open.min(open);
        self.spent += ticks;
        *credit -= ticks;
        if *credit <= 0.0 {
            self.begin_turn(current + 1, if has_model { self.tuning.later_nearness } else { self.tuning.nearness });
        }
    }

    /// Passes the turn to the first arm from `first` on that has earned one, in this round or a later one.
    fn begin_turn(&mut self, mut first: usize, nearness: f64) {
        let next = loop {
            match (first..self.arms.len()).find(|&index| self.arms[index].credit >= self.shortest) {
                Some(index) => break index,
                None => self.begin_round(nearness),
            }
            first = 0;
        };
        self.arms[next].progress = self.arms[next].progress.faded(self.tuning.memory);
        self.current = Some(next);
    }

    /// Hands out the ticks of one round. Each arm has had a turn by now, and so has a reward.
    fn begin_round(&mut self, nearness: f64) {
        let Self { tuning, arms, .. } = self;
        let reward = |arm: &Arm| arm.progress.log_reward(nearness);
        let good = arms.iter().map(reward).fold(f64::MIN, f64::max) - tuning.tolerance.ln();
        let claim = |arm: &Arm| arm.weight * (tuning.greed * (reward(arm) - good).min(0.0)).exp();
        let most = arms.iter().map(claim).fold(0.0, f64::max);
        let parts = Vec::from_iter(arms.iter().map(|arm| (claim(arm) / most).max(tuning.least_part * arm.weight)));
        let length = self.shortest.max(self.spent * tuning.growth) / parts.iter().sum::<f64>();
        log::debug!("the policies get {parts:.2?} of the best one's ticks");
        arms.iter_mut().zip(parts).for_each(|(arm, part)| arm.credit += part * length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The part of 100,000 conflicts that the last policy gets, if its conflicts are like `own` and all others are
    /// like `other`. Each is a glue and a number of open variables.
    fn part_of_last(own: (u32, usize), other: (u32, usize)) -> f64 {
        let mut bandit = Bandit::new(&Tuning::default());
        let last = bandit.arms.last().map(|arm| arm.policy);
        bandit.start(1000);
        let turns = (0..100_000).filter(|_| {
            let is_last = bandit.policy() == last;
            let (glue, open) = if is_last { own } else { other };
            bandit.note_conflict(Sample { ticks: 10, glue, open }, false);
            is_last
        });
        turns.count() as f64 / 100_000.0
    }

    #[test]
    fn a_hopeless_policy_costs_little_and_a_far_better_one_takes_over() {
        assert!((0.001..0.03).contains(&part_of_last((40, 500), (3, 500))));
        assert!(part_of_last((3, 500), (40, 500)) > 0.45);
        assert!(part_of_last((10, 5), (10, 500)) > 0.45);
    }
}
