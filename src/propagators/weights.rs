//! Weight constraints, each a [slack counter](super::slack) with a fixed allowance.

use super::Linear;
use super::decomposition::GuardedSum;
use super::slack::{CounterId, SlackCounters};
use super::usage::Usage;
#[cfg(debug_assertions)]
use crate::engine::Trail;
use crate::engine::{Conflict, Context, Effort, ExplainContext, Level, LinearVisitor, Lit, Propagator, Setup, SumSide};
use crate::support::IndexVec;

#[derive(Default)]
pub(super) struct Weights {
    sums: SlackCounters,
    pub usage: Usage,
    pub origins: IndexVec<CounterId, Option<SumSide>>,
    /// The constraints with a term that has become heavier than their slack.
    queue: Vec<CounterId>,
}

impl Weights {
    pub fn add(&mut self, setup: &mut Setup, linear: &Linear, origin: Option<SumSide>) {
        self.origins.push(origin);
        self.queue.push(self.sums.add(setup, linear.terms.iter().copied(), linear.total() - linear.bound));
    }

    fn row(&self, id: CounterId) -> Linear {
        let terms: Vec<_> = self.sums.terms_of(id).collect();
        Linear { bound: terms.iter().map(|term| term.1).sum::<i64>() - self.sums.counters[id].allowance, terms }
    }

    /// The heaviest term is the negated guard, if it satisfies the constraint by itself.
    pub fn bounds(&self, id: CounterId) -> GuardedSum {
        let row = self.row(id);
        let (guard, terms) = match row.terms.split_first() {
            Some((&(lit, weight), rest)) if weight >= row.bound => (!lit, rest),
            _ => (Lit::TRUE, &row.terms[..]),
        };
        GuardedSum { terms: terms.to_vec(), guarded: vec![(guard, row.bound)], row }
    }
}

impl Propagator for Weights {
    fn effort(&self) -> Effort {
        Effort::Counting
    }

    fn name(&self) -> &'static str {
        super::WEIGHTS
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        context.charge(events.len());
        for (place, &event) in events.iter().enumerate() {
            self.sums.prefetch(&events[place..]);
            let (term, counter) = self.sums.lose(event, context.level());
            if counter.slack < 0 {
                return context.imply_lazily(term.lit, event);
            }
            if counter.slack < counter.heaviest && counter.heaviest <= counter.slack + term.weight {
                self.queue.push(term.counter);
            }
        }
        while let Some(id) = self.queue.pop() {
            self.sums.force(context, id, true)?;
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, token: u32, context: &ExplainContext, reason: &mut Vec<Lit>) {
        let implied = self.sums.terms[token as usize];
        let allowance = self.sums.counters[implied.counter].allowance - implied.weight;
        let start = reason.len();
        let is_enough = self.sums.explain(implied.counter, lit, allowance, context, reason);
        debug_assert!(is_enough);
        self.usage.note_reason(implied.counter, reason.len() - start, context);
    }

    fn for_each_linear(&self, visit: &mut LinearVisitor) {
        for (id, &origin) in self.origins.iter_enumerated() {
            let Linear { terms, bound } = self.row(id);
            visit(&terms, bound, origin);
        }
    }

    fn undo(&mut self, level: Level) {
        self.sums.undo(level);
        self.queue.clear();
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        self.origins.keys().for_each(|id| self.sums.audit(id, true, trail));
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        self.origins.keys().any(|id| assignment.lost(self.sums.terms_of(id)) > self.sums.counters[id].allowance)
    }
}
