//! Algorithm 2 of Dodaro, Eiter, Ogris and Schekotihin: a bandit chooses the learnt clauses that stay active.
//!
//! Each clause has a weight that follows its rewards. After a tick the heaviest are active, the next are frozen and
//! the rest are dropped. Binary clauses are cheap and always active.

use rustc_hash::FxHashMap;

use crate::engine::{Engine, Lit};

/// The paper's coefficient `a`. A larger one lets rewards outweigh the initial weight sooner.
const SCALE: f64 = 20.0;
/// The weight of a new clause. It is above every reward, so new clauses are tried even ahead of proven ones.
const INITIAL_WEIGHT: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct BanditSettings {
    /// How fast weights follow the rewards. It is above 0 and at most 1.
    pub learning_rate: f64,
    pub active: usize,
    /// The most active and frozen clauses together.
    pub size: usize,
}

impl Default for BanditSettings {
    fn default() -> Self {
        Self { learning_rate: 0.1, active: 3000, size: 6000 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    New,
    Active { was_used: bool },
    Frozen { is_rediscovered: bool },
}

struct Arm {
    weight: f64,
    glue: u32,
    state: State,
    is_in_engine: bool,
}

impl Arm {
    fn learn(&mut self, rate: f64) {
        let usage = match self.state {
            State::New | State::Active { was_used: false } => 0.0,
            State::Active { was_used: true } => 1.0,
            State::Frozen { is_rediscovered: true } => -1.0,
            State::Frozen { is_rediscovered: false } => -0.25,
        };
        let reward = SCALE * (1.0 - 2.0 * f64::from(self.glue) + usage);
        self.weight += rate * if self.state == State::New { reward } else { reward - self.weight };
    }
}

/// The arms by their sorted clauses.
#[derive(Default)]
pub(super) struct Cache(FxHashMap<Box<[Lit]>, Arm>);

impl Cache {
    /// Rewards the clauses for the tick just ended, and leaves the active ones in the engine. Clauses on variables
    /// from `vars` on are not kept.
    pub fn review(&mut self, engine: &mut Engine, bandit: BanditSettings, vars: usize) {
        let mut sorted = Vec::new();
        let mut sort = |lits: &[Lit]| {
            lits.clone_into(&mut sorted);
            sorted.sort_unstable();
            sorted.clone()
        };
        engine.lemmas().retain_long(|lemma| {
            let is_lasting = lemma.lits.iter().all(|lit| usize::from(lit.var()) < vars);
            if is_lasting {
                let new = Arm { weight: INITIAL_WEIGHT, glue: 0, state: State::New, is_in_engine: false };
                let arm = self.0.entry(sort(lemma.lits).into()).or_insert(new);
                match &mut arm.state {
                    State::New => {}
                    State::Active { was_used } => *was_used |= lemma.was_used,
                    State::Frozen { is_rediscovered } => *is_rediscovered = true,
                }
                arm.glue = lemma.glue;
            }
            is_lasting
        });
        self.choose(bandit);
        engine.lemmas().retain_long(|lemma| {
            let arm = self.0.get_mut(&sort(lemma.lits)[..]).filter(|arm| matches!(arm.state, State::Active { .. }));
            arm.is_some_and(|arm| !std::mem::replace(&mut arm.is_in_engine, true))
        });
        for (lits, arm) in &mut self.0 {
            if !std::mem::take(&mut arm.is_in_engine) && matches!(arm.state, State::Active { .. }) {
                engine.lemmas().add(lits, arm.glue);
            }
        }
    }

    fn choose(&mut self, bandit: BanditSettings) {
        self.0.values_mut().for_each(|arm| arm.learn(bandit.learning_rate));
        let mut arms: Vec<&mut Arm> = self.0.values_mut().collect();
        if arms.len() > bandit.active {
            arms.sort_unstable_by(|a, b| b.weight.total_cmp(&a.weight));
        }
        for (rank, arm) in arms.into_iter().enumerate() {
            arm.state = match rank {
                _ if rank >= bandit.size => State::New,
                _ if rank >= bandit.active => State::Frozen { is_rediscovered: false },
                _ => State::Active { was_used: false },
            };
        }
        self.0.retain(|_, arm| arm.state != State::New);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Tuning;

    #[test]
    fn weights_follow_the_reward() {
        let after = |state| {
            let mut arm = Arm { weight: 100.0, glue: 3, state, is_in_engine: false };
            arm.learn(0.5);
            arm.weight
        };
        assert_eq!(after(State::New), 50.0);
        assert_eq!(after(State::Active { was_used: true }), 10.0);
        assert_eq!(after(State::Active { was_used: false }), 0.0);
        assert_eq!(after(State::Frozen { is_rediscovered: false }), -2.5);
        assert_eq!(after(State::Frozen { is_rediscovered: true }), -10.0);
    }

    #[test]
    fn the_best_is_active_the_next_frozen_and_the_rest_dropped() {
        let mut engine = Engine::new(Tuning::default(), Default::default());
        let lits: Vec<Lit> = (0..5).map(|_| engine.add_var().positive()).collect();
        lits.windows(3).zip([4, 2, 3]).for_each(|(clause, glue)| engine.lemmas().add(clause, glue));
        let mut cache = Cache::default();
        cache.review(&mut engine, BanditSettings { learning_rate: 1.0, active: 1, size: 2 }, usize::MAX);

        let mut glues = Vec::new();
        engine.lemmas().for_each(|lemma| glues.push(lemma.glue));
        assert_eq!(glues, [2]);
        assert_eq!(cache.0[&lits[2..]].state, State::Frozen { is_rediscovered: false });
        assert_eq!(cache.0.len(), 2);
    }
}
