//! Simplification at the root, between periods of search and within a share of their work.
//!
//! Easy problems are solved before it is first due. Every clause it adds follows from the problem, and it removes
//! only variables that are not frozen, so it is sound under assumptions and later clauses.

mod budget;
mod eliminate;
mod merges;
mod occurrences;
mod probe;
mod reconstruction;
mod vivify;

use self::budget::Budget;
use self::eliminate::Eliminator;
use self::probe::Prober;
use self::reconstruction::Reconstruction;
use super::analyze::Analyzer;
use super::state::State;
use super::watches::Watched;
use super::{Lit, Stats, Tuning};
use crate::scheduler::Share;
use crate::support::Interrupt;
use crate::tuning;

pub(super) struct Simplifier {
    pub reconstruction: Reconstruction,
    eliminator: Eliminator,
    prober: Prober,
    tuning: tuning::Simplify,
    rounds: u64,
    due_at: u64,
    /// The fewest ticks of search between two rounds.
    least_ticks: u64,
    ticks_at_last_round: u64,
    /// The ticks of the search without simplification, and the shares of probing, vivification and elimination in them.
    searched: u64,
    shares: [Share; 3],
}

impl Simplifier {
    pub fn new(tuning: &Tuning) -> Self {
        let rates = [tuning.simplify.probing_share, tuning.simplify.vivifying_share, tuning.eliminate.share];
        let tuning = tuning.simplify;
        Self {
            reconstruction: Reconstruction::default(),
            eliminator: Eliminator::default(),
            prober: Prober::default(),
            tuning,
            rounds: 0,
            due_at: tuning.interval,
            least_ticks: 0,

            ticks_at_last_round: 0,
            searched: 0,
            shares: rates.map(|rate| Share::new(rate, 0)),
        }
    }

    pub fn note_literals(&mut self, count: usize) {
        self.least_ticks += count as u64 * self.tuning.ticks_per_literal;
    }

    #[inline]
    pub fn is_due(&self, stats: &Stats) -> bool {
        stats.conflicts >= self.due_at && stats.ticks >= self.ticks_at_last_round + self.least_ticks
    }

    pub fn run(&mut self, state: &mut State, analyzer: &mut Analyzer, assumptions: &[Lit], interrupt: &Interrupt) {
        assumptions.iter().for_each(|lit| state.decider.freeze(lit.var()));
        self.searched += state.stats.ticks - self.ticks_at_last_round;
        let [probing, vivifying, eliminating] = self.shares.each_mut().map(|share| share.take(self.searched));
        let budget = |state: &State, ticks: u64| Budget { end: state.stats.ticks + 1000 + ticks, interrupt };
        self.rounds += 1;
        if state.propagate_root() {
            self.prober.run(state, budget(state, probing));
        }
        if state.propagate_root() {
            vivify::run(state, analyzer, budget(state, vivifying));
        }
        if state.propagate_root() {
            remove_satisfied(state);
        }
        if state.propagate_root() && self.eliminator.is_due(self.rounds) {
            self.eliminator.run(state, &mut self.reconstruction, budget(state, eliminating), self.rounds);
        }
        self.due_at = state.stats.conflicts + (self.tuning.interval * (self.rounds.isqrt() + 1)).max(1);
        self.ticks_at_last_round = state.stats.ticks;
    }
}

/// Deletes the clauses that the propagated root satisfies, and the false literals of the others.
pub(super) fn remove_satisfied(state: &mut State) {
    let State { trail, clauses, .. } = state;
    let touched = |&clause: &_| clauses.arena.lits(clause).iter().any(|&lit| !trail.is_open(lit));
    let mut lits = Vec::new();
    for clause in clauses.arena.iter().filter(touched).collect::<Vec<_>>() {
        let meta = state.clauses.arena.meta(clause);
        state.clauses.arena.lits(clause).clone_into(&mut lits);
        state.clauses.arena.discard(clause);
        state.add_clause(&lits, meta);
    }
    let State { trail, clauses, tuning, .. } = state;
    clauses.watches.rewrite(|lit, watch| match watch.unpack() {
        Watched::Binary { other, .. } if trail.is_true(lit) || trail.is_true(other) => None,
        _ => Some(watch),
    });
    clauses.collect_garbage(trail, tuning.reduce.sparseness);
}
