//! The domain heuristic. It implies nothing: it follows the conditions of heuristic statements and steers decisions.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Conflict, Context, Effort, Level, Lit, Preference, Propagator, Setup, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Level,
    Sign,
    Factor,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Modification {
    pub target: Lit,
    pub property: Property,
    pub bias: i16,
    pub priority: u64,
    pub condition: Lit,
}

/// Events are indices into `modifications`.
#[derive(Default)]
pub(crate) struct DomainHeuristic {
    modifications: Vec<Modification>,
    /// Of the modifications whose condition is true, that of the highest priority wins, and then the latest.
    winners: FxHashMap<(Var, Property), u32>,
    /// Each change of winner: the level, the new winner and the one it displaced.
    history: Vec<(Level, u32, Option<u32>)>,
    changed: Vec<Var>,
}

impl DomainHeuristic {
    pub fn add(&mut self, setup: &mut Setup, modifications: Vec<Modification>) {
        for entry in modifications {
            setup.freeze(entry.target);
            setup.subscribe(entry.condition, self.modifications.len() as u32);
            self.modifications.push(entry);
        }
    }

    pub fn targets_of_priority(&self, priority: u64) -> FxHashSet<Lit> {
        self.modifications.iter().filter(|entry| entry.priority == priority).map(|entry| entry.target).collect()
    }

    fn preference(&self, var: Var) -> Preference {
        let winner = |property| self.winners.get(&(var, property)).map(|&index| self.modifications[index as usize]);
        Preference {
            priority: winner(Property::Level).map_or(0, |entry| entry.bias),
            phase: winner(Property::Sign)
                .filter(|sign| sign.bias != 0)
                .map(|sign| (sign.bias > 0) == sign.target.is_positive()),
            factor: winner(Property::Factor).map_or(1, |entry| entry.bias.max(0) as u16),
        }
    }

    /// The literals that a model avoids, by decisions ahead of all variables without modifications. A variable that has
    /// a level and no sign gives both of its literals.
    pub fn avoided(&self) -> Vec<Lit> {
        let leads =
            |entry: &&Modification| entry.condition == Lit::TRUE && self.preference(entry.target.var()).priority > 0;
        let has_phase = |entry: &&Modification| self.preference(entry.target.var()).phase.is_some();
        let (mut signs, mut levels): (Vec<&Modification>, Vec<&Modification>) =
            self.modifications.iter().filter(leads).partition(has_phase);
        levels.retain(|entry| entry.property == Property::Level);
        // Equivalent atoms share a variable, so each atom's own modification counts, and not just the variable's
        // winner.
        signs.retain(|entry| entry.property == Property::Sign && entry.bias != 0);
        signs.sort_by_key(|entry| (entry.target, entry.priority));
        let winners = signs.chunk_by(|a, b| a.target == b.target).filter_map(|entry| entry.last());
        let signed = winners.map(|entry| entry.target.negated_if(entry.bias > 0));
        signed.chain(levels.iter().flat_map(|entry| [entry.target, !entry.target])).collect()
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
            let Modification { target, property, priority, .. } = self.modifications[event as usize];
            let winner = self.winners.get(&(target.var(), property)).copied();
            if winner.is_none_or(|winner| (self.modifications[winner as usize].priority, winner) < (priority, event)) {
                self.winners.insert((target.var(), property), event);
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
            let Modification { target, property, .. } = self.modifications[event as usize];
            match displaced {
                Some(winner) => self.winners.insert((target.var(), property), winner),
                None => self.winners.remove(&(target.var(), property)),
            };
            self.changed.push(target.var());
        }
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &crate::engine::Trail) {
        let mut active: Vec<_> =
            (0..).zip(&self.modifications).filter(|entry| trail.is_true(entry.1.condition)).collect();
        active.sort_by_key(|entry| entry.1.priority);
        let winners = active.into_iter().map(|(index, entry)| ((entry.target.var(), entry.property), index));
        assert_eq!(self.winners, winners.collect());
    }
}
