//! The objective, and a lexicographic upper bound on it that may tighten during search.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::linear::merge_terms;
use super::weights::cite_excess;
use crate::engine::{Conflict, Context, Effort, Level, Lit, Propagator, Setup, Trail, Value, Values};
use crate::support::Lists;

/// Beyond every sum of a program within the size limits, and far enough from overflow.
const UNLIMITED: i64 = 1 << 62;

/// A constant plus positive weights on distinct variables, heaviest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub constant: i64,
    pub terms: Vec<(Lit, i64)>,
}

impl Sum {
    /// Takes any weights, and folds in the literals that have a value at the root.
    pub fn new(constant: i64, terms: impl IntoIterator<Item = (Lit, i64)>, trail: &Trail) -> Self {
        let mut terms: Vec<_> = terms.into_iter().filter(|term| !trail.is_fixed(!term.0)).collect();
        let fixed: i64 = terms.extract_if(.., |term| trail.is_fixed(term.0)).map(|term| term.1).sum();
        let constant = constant + fixed + merge_terms(&mut terms);
        terms.sort_by_key(|term| Reverse(term.1));
        Self { constant, terms }
    }

    pub fn value(&self, model: &Values) -> i64 {
        self.constant + self.terms.iter().filter(|term| model[term.0] == Value::True).map(|term| term.1).sum::<i64>()
    }
}

/// One sum for each priority, the most important first.
pub(crate) type Objective = Vec<Sum>;

#[derive(Default)]
struct Tier {
    sum: Sum,
    /// The true terms, negated, in the order of the trail.
    paid: Vec<(Lit, i64)>,
    /// The constant and the paid weights.
    cost: i64,
    bound: i64,
    /// All terms before this one are assigned.
    cursor: usize,
}

enum Change {
    Paid,
    CursorLeft(usize),
}

/// While its guard is true, keeps the costs lexicographically at or below a bound.
pub(crate) struct CostBound {
    tiers: Vec<Tier>,
    guard: Lit,
    /// The event of each literal ever subscribed to; subscriptions outlast a change of objective.
    events: FxHashMap<Lit, u32>,
    /// For each event: the tier, the negated literal and its weight.
    payments: Lists<usize, (usize, Lit, i64)>,
    history: Vec<(Level, usize, Change)>,
}

impl CostBound {
    /// Starts without a bound.
    pub fn new(setup: &mut Setup, objective: &[Sum], guard: Lit) -> Self {
        let mut bound = Self {
            tiers: Vec::new(),
            guard,
            events: FxHashMap::default(),
            payments: Lists::default(),
            history: Vec::new(),
        };
        bound.reset(setup, objective, guard);
        bound
    }

    /// Starts over without a bound. What was learnt under the old guard stays in force while that guard is true.
    pub fn reset(&mut self, setup: &mut Setup, objective: &[Sum], guard: Lit) {
        setup.freeze(guard);
        self.guard = guard;
        self.history.clear();
        self.tiers.clear();
        let mut payments = Vec::new();
        for sum in objective {
            let sum = Sum::new(sum.constant, sum.terms.iter().copied(), setup);
            for &(lit, weight) in &sum.terms {
                let next = self.events.len() as u32;
                let event = *self.events.entry(lit).or_insert_with(|| {
                    setup.subscribe(lit, next);
                    next
                });
                payments.push((event as usize, (self.tiers.len(), !lit, weight)));
            }
            self.tiers.push(Tier { cost: sum.constant, sum, bound: UNLIMITED, ..Tier::default() });
        }
        self.payments = Lists::grouped(self.events.len(), || payments.iter().copied());
    }

    /// Admits only costs up to `bound` from now on; missing entries are unlimited. A looser bound is ignored.
    pub fn at_most(&mut self, bound: &[i64]) {
        let entry = |index| bound.get(index).map_or(UNLIMITED, |&entry: &i64| entry.clamp(-UNLIMITED, UNLIMITED));
        let mut bound: Vec<i64> = (0..self.tiers.len()).map(entry).collect();
        // If a tier cannot meet its entry, the one before it must stay strictly below its own.
        for index in (1..bound.len()).rev() {
            if bound[index] < self.tiers[index].sum.constant {
                bound[index..].fill(UNLIMITED);
                bound[index - 1] -= 1;
            }
        }
        if bound.iter().lt(self.tiers.iter().map(|tier| &tier.bound)) {
            self.tiers.iter_mut().zip(bound).for_each(|(tier, entry)| tier.bound = entry);
        }
    }

    /// Like [`reset`](Self::reset) with the same objective. The guard must be frozen.
    pub fn unbound(&mut self, guard: Lit) {
        self.guard = guard;
        self.tiers.iter_mut().for_each(|tier| tier.bound = UNLIMITED);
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
        for &(index, negated, weight) in events.iter().flat_map(|&event| &self.payments[event as usize]) {
            let tier = &mut self.tiers[index];
            tier.cost += weight;
            tier.paid.push((negated, weight));
            self.history.push((context.level(), index, Change::Paid));
        }
        if !context.is_true(self.guard) {
            return Ok(());
        }
        // The tiers up to the first with room to spare are the ones that bind.
        let deciding = self.tiers.iter().position(|tier| tier.cost != tier.bound);
        if deciding.is_some_and(|index| self.tiers[index].cost > self.tiers[index].bound) {
            return context.imply_lazily(Lit::FALSE, u32::MAX);
        }
        let binding = deciding.map_or(self.tiers.len(), |index| index + 1);
        let mut first_token = 0;
        for (index, tier) in self.tiers[..binding].iter_mut().enumerate() {
            let start = tier.cursor;
            while let Some(&(lit, _)) = tier.sum.terms.get(tier.cursor).filter(|term| term.1 > tier.bound - tier.cost) {
                if context.is_open(lit) {
                    context.imply_lazily(!lit, (first_token + tier.cursor) as u32)?;
                }
                tier.cursor += 1;
            }
            if tier.cursor > start {
                self.history.push((context.level(), index, Change::CursorLeft(start)));
                context.charge((tier.cursor - start) / 4);
            }
            first_token += tier.sum.terms.len();
        }
        Ok(())
    }

    /// The token counts terms across all tiers. The bound may have tightened since, which only shortens the reason.
    fn explain(&mut self, lit: Lit, token: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        reason.push(!self.guard);
        let end = if lit == Lit::FALSE { usize::MAX } else { trail.position(lit) };
        let mut term = token as usize;
        for tier in &self.tiers {
            let own_weight = tier.sum.terms.get(term).map_or(0, |term| term.1);
            term = term.wrapping_sub(tier.sum.terms.len());
            let earlier = &tier.paid[..tier.paid.partition_point(|paid| trail.position(paid.0) < end)];
            if cite_excess(earlier.iter().copied(), tier.bound - tier.sum.constant - own_weight, reason) {
                return;
            }
        }
        unreachable!("some tier exceeds its bound");
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, index, change)) = self.history.pop_if(|entry| entry.0 > level) {
            let tier = &mut self.tiers[index];
            match change {
                Change::Paid => tier.cost -= tier.paid.pop().map_or(0, |paid| paid.1),
                Change::CursorLeft(cursor) => tier.cursor = cursor,
            }
        }
    }
}
