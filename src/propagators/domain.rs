//! The domain heuristic. It implies nothing: it follows the conditions of heuristic statements and steers decisions.

use rustc_hash::FxHashMap;

use crate::engine::{Conflict, Context, Effort, Level, Lit, Preference, Propagator, Setup, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    Level,
    Sign,
    Factor,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Advice {
    pub target: Lit,
    pub aspect: Aspect,
    pub bias: i16,
    pub priority: u32,
    pub condition: Lit,
}

/// Events are indices into `advice`.
pub(crate) struct DomainHeuristic {
    advice: Vec<Advice>,
    /// Of the advice whose condition is true, that of the highest priority wins, and then the latest.
    winners: FxHashMap<(Var, Aspect), u32>,
    /// Each change of winner: the level, the new winner and the one it displaced.
    history: Vec<(Level, u32, Option<u32>)>,
    changed: Vec<Var>,
}

impl DomainHeuristic {
    pub fn new(setup: &mut Setup, advice: Vec<Advice>) -> Self {
        for (event, advice) in (0..).zip(&advice) {
            setup.freeze(advice.target);
            setup.subscribe(advice.condition, event);
        }
        Self { advice, winners: FxHashMap::default(), history: Vec::new(), changed: Vec::new() }
    }

    fn preference(&self, var: Var) -> Preference {
        let winner = |aspect| self.winners.get(&(var, aspect)).map(|&index| self.advice[index as usize]);
        Preference {
            priority: winner(Aspect::Level).map_or(0, |advice| advice.bias),
            phase: winner(Aspect::Sign)
                .filter(|sign| sign.bias != 0)
                .map(|sign| (sign.bias > 0) == sign.target.is_positive()),
            factor: winner(Aspect::Factor).map_or(1, |advice| advice.bias.max(0) as u16),
        }
    }

    /// The literals that are always decided true, ahead of all variables without advice.
    pub fn preferred(&self) -> Vec<Lit> {
        let leads = |advice: &&Advice| {
            let Preference { priority, phase, .. } = self.preference(advice.target.var());
            advice.aspect == Aspect::Sign
                && advice.bias != 0
                && advice.condition == Lit::TRUE
                && priority > 0
                && phase.is_some()
        };
        // Equivalent atoms share a variable, so each atom's own advice counts, and not just the variable's winner.
        let mut signs: Vec<_> = self.advice.iter().filter(leads).collect();
        signs.sort_by_key(|advice| (advice.target, advice.priority));
        let winners = signs.chunk_by(|a, b| a.target == b.target).filter_map(|advice| advice.last());
        winners.map(|advice| advice.target.negated_if(advice.bias < 0)).collect()
    }
}

impl Propagator for DomainHeuristic {
    fn effort(&self) -> Effort {
        Effort::Expensive
    }

    fn name(&self) -> &'static str {
        "domain heuristic"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        for &event in events {
            let Advice { target, aspect, priority, .. } = self.advice[event as usize];
            let winner = self.winners.get(&(target.var(), aspect)).copied();
            if winner.is_none_or(|winner| (self.advice[winner as usize].priority, winner) < (priority, event)) {
                self.winners.insert((target.var(), aspect), event);
                self.history.push((context.level(), event, winner));
                self.changed.push(target.var());
            }
        }
        while let Some(var) = self.changed.pop() {
            context.prefer(var, self.preference(var));
        }
        Ok(())
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, event, displaced)) = self.history.pop_if(|entry| entry.0 > level) {
            let Advice { target, aspect, .. } = self.advice[event as usize];
            match displaced {
                Some(winner) => self.winners.insert((target.var(), aspect), winner),
                None => self.winners.remove(&(target.var(), aspect)),
            };
            self.changed.push(target.var());
        }
    }
}
