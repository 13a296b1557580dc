//! The objective, and a lexicographic upper bound on it that may tighten during search.

use std::cmp::Reverse;
use std::sync::Arc;

use super::linear::merge_terms;
use super::slack::{CounterId, SlackCounters};
use crate::engine::{Conflict, Context, Effort, ExplainContext, Level, Lit, Propagator, Setup, Trail, Value, Values};
use crate::support::IndexVec;

/// The bound that admits every cost. Costs go down to its negation, so a difference to a bound may overflow.
const UNLIMITED: i64 = i64::MAX;

/// A constant plus positive weights on distinct variables, heaviest first. Clones share the terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub constant: i64,
    pub terms: Arc<[(Lit, i64)]>,
}

impl Sum {
    /// Takes any weights, and folds in the literals that have a value at the root.
    pub fn new(constant: i64, terms: impl IntoIterator<Item = (Lit, i64)>, trail: &Trail) -> Self {
        let mut terms: Vec<_> = terms.into_iter().filter(|term| !trail.is_fixed(!term.0)).collect();
        let fixed: i64 = terms.extract_if(.., |term| trail.is_fixed(term.0)).map(|term| term.1).sum();
        let constant = constant + fixed + merge_terms(&mut terms);
        terms.sort_by_key(|term| Reverse(term.1));
        Self { constant, terms: terms.into() }
    }

    pub fn value(&self, model: &Values) -> i64 {
        self.constant + self.terms.iter().filter(|term| model[term.0] == Value::True).map(|term| term.1).sum::<i64>()
    }
}

/// One sum for each priority, the most important first.
pub(crate) type Objective = Vec<Sum>;

#[derive(Clone, Copy)]
struct Priority {
    constant: i64,
    bound: i64,
}

impl Priority {
    /// The weight that the other terms may cost beside one of this weight.
    fn allowance(self, weight: i64) -> i64 {
        (i128::from(self.bound) - i128::from(self.constant) - i128::from(weight)).clamp(-1, UNLIMITED.into()) as i64
    }
}

/// While its guard is true, keeps the costs lexicographically at or below a bound. Each priority has a
/// [slack counter](super::slack) over its negated cost literals.
#[derive(Default)]
pub(crate) struct CostBound {
    sums: SlackCounters,
    priorities: IndexVec<CounterId, Priority>,
    guard: Lit,
}

impl CostBound {
    /// Starts over without a bound. What was learnt under the old guard stays in force while that guard is true.
    pub fn reset(&mut self, setup: &mut Setup, objective: &[Sum], guard: Lit) {
        setup.freeze(guard);
        self.guard = guard;
        self.sums.clear(setup);
        self.priorities.clear();
        for sum in objective {
            let open = Vec::from_iter(sum.terms.iter().filter(|term| setup.is_open(term.0)));
            self.priorities.push(Priority { constant: sum.value(setup.values()), bound: UNLIMITED });
            self.sums.add(setup, open.into_iter().map(|&(lit, weight)| (!lit, weight)), UNLIMITED);
        }
    }

    /// Admits only costs up to `bound` from now on; missing entries are unlimited. A looser bound is ignored.
    pub fn at_most(&mut self, bound: &[i64]) {
        let entry = |index| bound.get(index).copied().unwrap_or(UNLIMITED);
        let mut bound: Vec<i64> = (0..self.priorities.len()).map(entry).collect();
        // If a priority cannot meet its entry, the one before it must stay strictly below its own.
        for index in (1..bound.len()).rev() {
            if bound[index] < self.priorities.raw[index].constant {
                bound[index..].fill(UNLIMITED);
                bound[index - 1] = bound[index - 1].saturating_sub(1);
            }
        }
        if bound.iter().lt(self.priorities.iter().map(|priority| &priority.bound)) {
            self.set_bound(bound.into_iter());
        }
    }

    /// Like [`reset`](Self::reset) with the same objective. The guard must be frozen.
    pub fn unbound(&mut self, guard: Lit) {
        self.guard = guard;
        self.set_bound(std::iter::repeat(UNLIMITED));
    }

    fn set_bound(&mut self, bound: impl Iterator<Item = i64>) {
        for ((id, priority), entry) in self.priorities.iter_mut_enumerated().zip(bound) {
            priority.bound = entry;
            self.sums.set_allowance(id, priority.allowance(0));
        }
    }

    /// The constant and the weights of the true cost literals.
    fn cost(&self, id: CounterId) -> i64 {
        self.priorities[id].constant + self.sums.lost(id)
    }
}

impl Propagator for CostBound {
    fn effort(&self) -> Effort {
        Effort::Counting
    }

    fn name(&self) -> &'static str {
        "cost bound"
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        events.iter().for_each(|&event| _ = self.sums.lose(event, context.level()));
        if !context.is_true(self.guard) {
            return Ok(());
        }
        // The priorities up to the first with room to spare are the ones that bind.
        let deciding = self.priorities.keys().find(|&id| self.cost(id) != self.priorities[id].bound);
        if deciding.is_some_and(|id| self.cost(id) > self.priorities[id].bound) {
            return context.imply_lazily(Lit::FALSE, u32::MAX);
        }
        let mut binding = self.priorities.keys().take_while(|&id| deciding.is_none_or(|deciding| id <= deciding));
        binding.try_for_each(|id| self.sums.force(context, id, false).map(drop))
    }

    /// The bound may have tightened since, which only shortens the reason.
    fn explain(&mut self, lit: Lit, token: u32, context: &ExplainContext, reason: &mut Vec<Lit>) {
        reason.push(!self.guard);
        let implied = self.sums.terms.get(token as usize);
        let is_exceeded = self.priorities.iter_enumerated().any(|(id, priority)| {
            let own_weight = implied.filter(|term| term.counter == id).map_or(0, |term| term.weight);
            self.sums.explain(id, lit, priority.allowance(own_weight), context, reason)
        });
        assert!(is_exceeded, "some priority exceeds its bound");
    }

    fn undo(&mut self, level: Level) {
        self.sums.undo(level);
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        let mut is_binding = trail.is_true(self.guard);
        for (id, priority) in self.priorities.iter_enumerated() {
            self.sums.audit(id, is_binding, trail);
            is_binding &= self.cost(id) == priority.bound;
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let least =
            self.priorities.keys().map(|id| self.priorities[id].constant + assignment.lost(self.sums.terms_of(id)));
        assignment.is_false(!self.guard) && least.gt(self.priorities.iter().map(|priority| priority.bound))
    }
}
