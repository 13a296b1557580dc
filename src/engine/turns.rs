//! Which policy the search follows: the warm-up first, and then the choice of a [`Bandit`].

use super::analyze::Analysis;
use super::bandit::{Bandit, Sample};
use super::policy::{Policy, Signs};
use super::state::State;
use super::{Level, Lit, Tuning};

pub(super) struct Turns {
    pub bandit: Bandit,
    /// The ticks of the warm-up, once it is over.
    warm_up: Option<u64>,
    /// The tick count up to which work has been counted.
    counted: u64,
    pub current: Policy,
    /// The variables whose strongest sign is known.
    weighed: usize,
}

impl Turns {
    pub fn new(tuning: &Tuning) -> Self {
        Self { bandit: Bandit::new(tuning), warm_up: None, counted: 0, current: Policy::WARM_UP, weighed: 0 }
    }

    /// Charges the ticks since the last conflict to no policy.
    #[inline]
    pub fn skip(&mut self, state: &State) {
        self.counted = state.stats.ticks;
    }

    /// While the search `is_guided` by a propagator, its conflicts say nothing about a policy.
    pub fn note_conflict(&mut self, state: &State, analysis: &Analysis, is_guided: bool, has_model: bool) {
        let State { stats, trail, .. } = state;
        let ticks = stats.ticks - std::mem::replace(&mut self.counted, stats.ticks);
        let tuning = &state.tuning.decide;
        let is_warm = stats.conflicts >= tuning.warm_up
            || stats.conflicts >= tuning.shortest_warm_up && stats.ticks >= tuning.warm_up_ticks;
        if is_warm && !is_guided {
            if self.bandit.policy().is_none() {
                return self.bandit.start(*self.warm_up.get_or_insert(stats.ticks - stats.relaxation_ticks));
            }
            let open = trail.var_count() - stats.eliminated as usize - trail.end_of(analysis.conflict_level - 1);
            self.bandit.note_conflict(Sample { ticks, glue: analysis.glue, open }, has_model);
        }
    }

    /// The policy to switch to, if it is not the current one.
    #[inline]
    pub fn next(&self, is_guided: bool) -> Option<Policy> {
        self.warm_up?;
        let wanted = self.bandit.policy().filter(|_| !is_guided).unwrap_or(Policy::GUIDED);
        (wanted != self.current).then_some(wanted)
    }

    /// The levels up to `floor` hold assumptions, and stay.
    pub fn switch(&mut self, state: &mut State, policy: Policy, floor: Level) {
        state.backtrack(floor);
        let State { decider, trail, clauses, stats, .. } = state;
        if policy.signs == Signs::Strongest {
            let implied = |lit: Lit| clauses.binaries(!lit).filter(|&(_, is_learnt)| !is_learnt).count();
            for var in trail.vars().skip(std::mem::replace(&mut self.weighed, trail.var_count())) {
                decider.phases.set_strongest(var.lit(implied(var.positive()) > implied(!var.positive())));
            }
        }
        decider.phases.reset_best_lengths();
        decider.follow(policy);
        stats.policy_switches += 1;
        self.current = policy;
    }
}
