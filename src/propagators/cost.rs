//! The objective, and a lexicographic upper bound on it that may tighten during search.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::linear::merge_terms;
use super::weights::{explain_excess, explained_term};
use crate::engine::{Conflict, Context, Effort, Level, Lit, Propagator, Setup, Trail, Value, Values};
use crate::support::Lists;

/// No cost is higher. Costs are at least its negation, so differences to a bound may overflow.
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

    /// Folds in the literals that have got a value at the root since.
    fn folded(&self, trail: &Trail) -> Self {
        let is_current = !self.terms.iter().any(|term| trail.is_fixed(term.0) || trail.is_fixed(!term.0));
        if is_current { self.clone() } else { Self::new(self.constant, self.terms.iter().copied(), trail) }
    }

    pub fn value(&self, model: &Values) -> i64 {
        self.constant + self.terms.iter().filter(|term| model[term.0] == Value::True).map(|term| term.1).sum::<i64>()
    }
}

/// One sum for each priority, the most important first.
pub(crate) type Objective = Vec<Sum>;

#[derive(Default)]
struct Priority {
    sum: Sum,
    /// The true terms, negated, in the order of the trail.
    true_terms: Vec<(Lit, i64)>,
    /// The constant and the weights of the true terms.
    cost: i64,
    bound: i64,
    /// All terms before this one are assigned.
    cursor: usize,
}

enum Change {
    TermTrue,
    CursorLeft(u32),
}

/// While its guard is true, keeps the costs lexicographically at or below a bound.
#[derive(Default)]
pub(crate) struct CostBound {
    priorities: Vec<Priority>,
    guard: Lit,
    /// The event of each literal ever subscribed to; subscriptions outlast a change of objective.
    events: FxHashMap<Lit, u32>,
    /// For each event: the priority, the negated literal and its weight.
    occurrences: Lists<usize, (u32, Lit, i64)>,
    history: Vec<(Level, u32, Change)>,
}

impl CostBound {
    /// Starts over without a bound. What was learnt under the old guard stays in force while that guard is true.
    pub fn reset(&mut self, setup: &mut Setup, objective: &[Sum], guard: Lit) {
        setup.freeze(guard);
        self.guard = guard;
        self.history.clear();
        self.priorities.clear();
        for sum in objective {
            let sum = sum.folded(setup);
            for &(lit, _) in sum.terms.iter() {
                let next = self.events.len() as u32;
                self.events.entry(lit).or_insert_with(|| {
                    setup.subscribe(lit, next);
                    next
                });
            }
            self.priorities.push(Priority { cost: sum.constant, sum, bound: UNLIMITED, ..Priority::default() });
        }
        let Self { events, priorities, .. } = &*self;
        self.occurrences = Lists::grouped(events.len(), || {
            (0..).zip(priorities).flat_map(|(index, priority)| {
                priority.sum.terms.iter().map(move |&(lit, weight)| (events[&lit] as usize, (index, !lit, weight)))
            })
        });
    }

    /// Admits only costs up to `bound` from now on; missing entries are unlimited. A looser bound is ignored.
    pub fn at_most(&mut self, bound: &[i64]) {
        let entry = |index| bound.get(index).copied().unwrap_or(UNLIMITED);
        let mut bound: Vec<i64> = (0..self.priorities.len()).map(entry).collect();
        // If a priority cannot meet its entry, the one before it must stay strictly below its own.
        for index in (1..bound.len()).rev() {
            if bound[index] < self.priorities[index].sum.constant {
                bound[index..].fill(UNLIMITED);
                bound[index - 1] = bound[index - 1].saturating_sub(1);
            }
        }
        if bound.iter().lt(self.priorities.iter().map(|priority| &priority.bound)) {
            self.priorities.iter_mut().zip(bound).for_each(|(priority, entry)| priority.bound = entry);
        }
    }

    /// Like [`reset`](Self::reset) with the same objective. The guard must be frozen.
    pub fn unbound(&mut self, guard: Lit) {
        self.guard = guard;
        self.priorities.iter_mut().for_each(|priority| priority.bound = UNLIMITED);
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
        for &(index, negated, weight) in events.iter().flat_map(|&event| &self.occurrences[event as usize]) {
            let priority = &mut self.priorities[index as usize];
            priority.cost += weight;
            priority.true_terms.push((negated, weight));
            self.history.push((context.level(), index, Change::TermTrue));
        }
        if !context.is_true(self.guard) {
            return Ok(());
        }
        // The priorities up to the first with room to spare are the ones that bind.
        let deciding = self.priorities.iter().position(|priority| priority.cost != priority.bound);
        if deciding.is_some_and(|index| self.priorities[index].cost > self.priorities[index].bound) {
            return context.imply_lazily(Lit::FALSE, u32::MAX);
        }
        let binding = deciding.map_or(self.priorities.len(), |index| index + 1);
        let mut first_token = 0;
        for (index, priority) in (0..).zip(&mut self.priorities[..binding]) {
            let start = priority.cursor;
            let (terms, room) = (&priority.sum.terms, priority.bound.saturating_sub(priority.cost));
            priority.cursor += terms[start..].iter().take_while(|term| term.1 > room).count();
            for (place, &(lit, _)) in (start..).zip(&terms[start..priority.cursor]) {
                if context.is_open(lit) {
                    context.imply_lazily(
                        !lit,
                        (first_token + explained_term(context, place, start..priority.cursor)) as u32,
                    )?;
                }
            }
            if priority.cursor > start {
                self.history.push((context.level(), index, Change::CursorLeft(start as u32)));
                context.charge((priority.cursor - start) / 4);
            }
            first_token += priority.sum.terms.len();
        }
        Ok(())
    }

    /// The token counts terms across all priorities. The bound may have tightened since, which only shortens the
    /// reason.
    fn explain(&mut self, lit: Lit, token: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        reason.push(!self.guard);
        let end = if lit == Lit::FALSE { usize::MAX } else { trail.position(lit) };
        let mut term = token as usize;
        for priority in &self.priorities {
            let own_weight = priority.sum.terms.get(term).map_or(0, |term| term.1);
            term = term.wrapping_sub(priority.sum.terms.len());
            let earlier =
                &priority.true_terms[..priority.true_terms.partition_point(|term| trail.position(term.0) < end)];
            let allowance = i128::from(priority.bound) - i128::from(priority.sum.constant) - i128::from(own_weight);
            if explain_excess(earlier.iter().copied(), allowance.clamp(-1, UNLIMITED.into()) as i64, reason) {
                return;
            }
        }
        unreachable!("some priority exceeds its bound");
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, index, change)) = self.history.pop_if(|entry| entry.0 > level) {
            let priority = &mut self.priorities[index as usize];
            match change {
                Change::TermTrue => priority.cost -= priority.true_terms.pop().map_or(0, |term| term.1),
                Change::CursorLeft(cursor) => priority.cursor = cursor as usize,
            }
        }
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        let costs: Vec<i64> = self.priorities.iter().map(|priority| priority.sum.value(trail.values())).collect();
        let bounds: Vec<i64> = self.priorities.iter().map(|priority| priority.bound).collect();
        assert!(self.priorities.iter().map(|priority| &priority.cost).eq(&costs));
        assert!(!trail.is_true(self.guard) || costs <= bounds);
        for (index, priority) in self.priorities.iter().enumerate().filter(|_| trail.is_true(self.guard)) {
            let fits =
                |term: &(Lit, i64)| !trail.is_open(term.0) || term.1 <= priority.bound.saturating_sub(priority.cost);
            assert!(costs[..index] != bounds[..index] || priority.sum.terms.iter().all(fits));
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let least = |Priority { sum, .. }: &Priority| {
            sum.constant + assignment.lost(sum.terms.iter().map(|&(lit, weight)| (!lit, weight)))
        };
        assignment.is_false(!self.guard)
            && self.priorities.iter().map(least).gt(self.priorities.iter().map(|priority| priority.bound))
    }
}
