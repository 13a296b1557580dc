//! Weight constraints by counting: each keeps its slack, the weight it can still afford to lose.
//!
//! A literal heavier than the slack must be true. Its reason is the earliest losses that suffice.

use std::cmp::Reverse;
use std::ops::Range;

use super::Linear;
use crate::engine::{Conflict, Context, Effort, Level, LinearVisitor, Lit, Propagator, Setup, SumSide, Trail};
use crate::support::{IndexVec, index_type, narrow, prefetch};

index_type!(ConstraintId);

#[derive(Clone, Copy)]
struct Term {
    lit: Lit,
    constraint: ConstraintId,
    weight: i64,
}

struct Constraint {
    /// Its terms, heaviest first, are `terms[start..end]`; its losses are `losses[start..][..loss_count]`.
    start: u32,
    end: u32,
    loss_count: u32,
    is_queued: bool,
    slack: i64,
    initial_slack: i64,
    heaviest: i64,
}

/// Events and tokens are indices into `terms`.
#[derive(Default)]
pub(super) struct Weights {
    constraints: IndexVec<ConstraintId, Constraint>,
    origins: IndexVec<ConstraintId, Option<SumSide>>,
    terms: Vec<Term>,
    /// For each constraint, its false terms in the order of the trail.
    losses: Vec<u32>,
    /// Each loss again, so that undoing it need not look up its term.
    history: Vec<(Level, ConstraintId, i64)>,
    queue: Vec<ConstraintId>,
}

impl Weights {
    pub fn add(&mut self, setup: &mut Setup, mut linear: Linear, origin: Option<SumSide>) {
        self.origins.push(origin);
        linear.terms.sort_by_key(|term| Reverse(term.1));
        let (constraint, start) = (self.constraints.next_key(), narrow(self.terms.len()));
        for &(lit, weight) in &linear.terms {
            setup.subscribe(!lit, narrow(self.terms.len()));
            self.terms.push(Term { lit, constraint, weight });
        }
        self.losses.resize(self.terms.len(), 0);
        let (end, slack, heaviest) = (narrow(self.terms.len()), linear.total() - linear.bound, linear.terms[0].1);
        self.constraints.push(Constraint {
            start,
            end,
            loss_count: 0,
            is_queued: true,
            slack,
            initial_slack: slack,
            heaviest,
        });
        self.queue.push(constraint);
    }

    fn force_heavy_terms(&mut self, context: &mut Context, id: ConstraintId) -> Result<(), Conflict> {
        let constraint = &mut self.constraints[id];
        constraint.is_queued = false;
        // With a single loss, as in every at-most-one constraint, the reason is a binary clause.
        let only_loss =
            (constraint.loss_count == 1).then(|| self.terms[self.losses[constraint.start as usize] as usize].lit);
        let terms = &self.terms[constraint.start as usize..constraint.end as usize];
        let scanned = terms.partition_point(|term| term.weight > constraint.slack);
        for (index, &Term { lit, .. }) in terms[..scanned].iter().enumerate() {
            if !context.is_open(lit) {
                continue;
            }
            if let Some(loss) = only_loss {
                let reason = context.reason(&[loss]);
                context.imply(lit, reason)?;
            } else {
                context.imply_lazily(lit, constraint.start + explained_term(context, index, 0..scanned) as u32)?;
            }
        }
        context.charge(1 + scanned / 4);
        Ok(())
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
        for (place, &index) in events.iter().enumerate() {
            // One literal's terms lie in many constraints, far apart.
            if let Some(&later) = events.get(place + 8) {
                prefetch(&self.terms[later as usize]);
            }
            let term = self.terms[index as usize];
            let constraint = &mut self.constraints[term.constraint];
            if constraint.slack < term.weight {
                return context.imply_lazily(term.lit, index);
            }
            constraint.slack -= term.weight;
            self.losses[(constraint.start + constraint.loss_count) as usize] = index;
            constraint.loss_count += 1;
            self.history.push((context.level(), term.constraint, term.weight));
            if constraint.slack < constraint.heaviest && !std::mem::replace(&mut constraint.is_queued, true) {
                self.queue.push(term.constraint);
            }
        }
        while let Some(constraint) = self.queue.pop() {
            self.force_heavy_terms(context, constraint)?;
        }
        Ok(())
    }

    fn explain(&mut self, _: Lit, token: u32, _: &Trail, reason: &mut Vec<Lit>) {
        let implied = self.terms[token as usize];
        let constraint = &self.constraints[implied.constraint];
        let losses = &self.losses[constraint.start as usize..][..constraint.loss_count as usize];
        let losses = losses.iter().map(|&index| self.terms[index as usize]).map(|term| (term.lit, term.weight));
        let is_enough = explain_excess(losses, constraint.initial_slack - implied.weight, reason);
        debug_assert!(is_enough);
    }

    fn for_each_linear(&self, visit: &mut LinearVisitor) {
        for (constraint, &origin) in self.constraints.iter().zip(&self.origins) {
            let terms = &self.terms[constraint.start as usize..constraint.end as usize];
            let terms: Vec<_> = terms.iter().map(|term| (term.lit, term.weight)).collect();
            visit(&terms, terms.iter().map(|term| term.1).sum::<i64>() - constraint.initial_slack, origin);
        }
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, id, weight)) = self.history.pop_if(|entry| entry.0 > level) {
            let constraint = &mut self.constraints[id];
            constraint.slack += weight;
            constraint.loss_count -= 1;
        }
        self.queue.drain(..).for_each(|id| self.constraints[id].is_queued = false);
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        for constraint in &self.constraints {
            let terms = &self.terms[constraint.start as usize..constraint.end as usize];
            let lost = terms.iter().filter(|term| trail.is_false(term.lit));
            assert_eq!(lost.clone().count(), constraint.loss_count as usize);
            assert_eq!(lost.map(|term| term.weight).sum::<i64>(), constraint.initial_slack - constraint.slack);
            assert!(
                constraint.slack >= 0
                    && terms.iter().all(|term| term.weight <= constraint.slack
                        || trail.is_true(term.lit)
                        || trail.is_false(term.lit))
            );
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        self.constraints.iter().any(|constraint| {
            let terms = &self.terms[constraint.start as usize..constraint.end as usize];
            assignment.lost(terms.iter().map(|term| (term.lit, term.weight))) > constraint.initial_slack
        })
    }
}

/// The term whose reason stands for the one at `index`, when all of `forced` are forced at once.
#[inline]
pub(super) fn explained_term(context: &Context, index: usize, forced: Range<usize>) -> usize {
    if forced.len() < context.tuning.sums.shared_reason { index } else { forced.end - 1 }
}

/// Appends early literals whose weights exceed `allowance`, none of them needlessly. If even all of them do not,
/// appends them all and returns false.
#[inline]
pub(super) fn explain_excess(
    terms: impl DoubleEndedIterator<Item = (Lit, i64)> + ExactSizeIterator + Clone,
    allowance: i64,
    reason: &mut Vec<Lit>,
) -> bool {
    let (mut spare, mut count) = (-allowance - 1, 0);
    for (_, weight) in terms.clone() {
        if spare >= 0 {
            break;
        }
        spare += weight;
        count += 1;
    }
    for (lit, weight) in terms.take(count).rev() {
        if weight <= spare { spare -= weight } else { reason.push(lit) }
    }
    spare >= 0
}
