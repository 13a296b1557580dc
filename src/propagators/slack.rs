//! The slack counter under weight constraints, thresholds and cost bounds.
//!
//! A counter has weighted literals, and an *allowance*: the weight of those that may be false. A false term is a
//! *loss*, and the *slack* is what the losses leave of the allowance. A term that is heavier than the slack must be
//! true, and its reason is losses that suffice: those that the learnt clause has already, and then the earliest.

use std::cmp::Reverse;
use std::ops::Range;

#[cfg(debug_assertions)]
use crate::engine::Trail;
use crate::engine::{Conflict, Context, ExplainContext, Level, Lit, Setup};
use crate::support::{IndexVec, index_type, narrow, prefetch};

index_type!(pub(super) CounterId);

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub lit: Lit,
    pub counter: CounterId,
    pub weight: i64,
}

pub(super) struct Counter {
    /// Its terms, heaviest first, are `terms[start..end]`, and its losses are `losses[start..][..loss_count]`.
    start: u32,
    end: u32,
    loss_count: u32,
    /// All terms before this one are assigned, so a long sum is scanned once on each branch.
    cursor: u32,
    /// The weight of the term at the cursor, or 0 at the end.
    pub heaviest: i64,
    pub slack: i64,
    pub allowance: i64,
}

/// The index of a term is the event of its loss, and the token for its implication.
#[derive(Default)]
pub(super) struct SlackCounters {
    pub counters: IndexVec<CounterId, Counter>,
    pub terms: Vec<Term>,
    /// For each counter, its false terms in the order of the trail.
    losses: Vec<u32>,
    /// Each loss again, so that undoing it need not look up its term.
    history: Vec<(Level, CounterId, i64)>,
    /// Each move of a cursor, with the place and the weight that it has left.
    moves: Vec<(Level, CounterId, u32, i64)>,
}

impl SlackCounters {
    /// The terms have positive weights. Their variables are distinct and open.
    pub fn add(&mut self, setup: &mut Setup, terms: impl Iterator<Item = (Lit, i64)>, allowance: i64) -> CounterId {
        let (counter, start) = (self.counters.next_key(), narrow(self.terms.len()));
        self.terms.extend(terms.map(|(lit, weight)| Term { lit, counter, weight }));
        let added = &mut self.terms[start as usize..];
        added.sort_by_key(|term| Reverse(term.weight));
        (start..).zip(&*added).for_each(|(event, term)| setup.subscribe(!term.lit, event));
        let (heaviest, end) = (added.first().map_or(0, |term| term.weight), narrow(self.terms.len()));
        self.losses.resize(self.terms.len(), 0);
        self.counters.push_and_get_key(Counter {
            start,
            end,
            loss_count: 0,
            cursor: start,
            heaviest,
            slack: allowance,
            allowance,
        })
    }

    /// Drops all counters and their subscriptions.
    pub fn clear(&mut self, setup: &mut Setup) {
        setup.unsubscribe(self.terms.iter().map(|term| !term.lit));
        *self = Self::default();
    }

    pub fn terms_of(&self, id: CounterId) -> impl Iterator<Item = (Lit, i64)> + Clone {
        self.terms[self.counters[id].start as usize..self.counters[id].end as usize]
            .iter()
            .map(|term| (term.lit, term.weight))
    }

    /// The weight of the losses.
    #[inline]
    pub fn lost(&self, id: CounterId) -> i64 {
        self.counters[id].allowance - self.counters[id].slack
    }

    /// The allowance must be at least -1. Raising it leaves the cursor, as the terms before that are still assigned.
    pub fn set_allowance(&mut self, id: CounterId, allowance: i64) {
        self.counters[id].slack = allowance - self.lost(id);
        self.counters[id].allowance = allowance;
    }

    /// One literal's terms lie in many counters, far apart, so they are loaded ahead of their events.
    #[inline]
    pub fn prefetch(&self, events: &[u32]) {
        if let Some(&later) = events.get(8) {
            prefetch(self.terms.as_ptr().wrapping_add(later as usize));
        }
    }

    /// Counts the term of an event as false.
    #[inline]
    pub fn lose(&mut self, event: u32, level: Level) -> (Term, &Counter) {
        let term = self.terms[event as usize];
        let counter = &mut self.counters[term.counter];
        counter.slack -= term.weight;
        self.losses[(counter.start + counter.loss_count) as usize] = event;
        counter.loss_count += 1;
        self.history.push((level, term.counter, term.weight));
        (term, counter)
    }

    /// Makes the open terms true that are heavier than the slack, and returns the terms that it has passed. If the
    /// counter `stands_alone`, its losses are the whole reason.
    #[inline(always)]
    pub fn force(
        &mut self,
        context: &mut Context,
        id: CounterId,
        stands_alone: bool,
    ) -> Result<Range<usize>, Conflict> {
        let counter = &mut self.counters[id];
        if counter.heaviest <= counter.slack {
            return Ok(0..0);
        }
        let (start, rest) = (counter.cursor, &self.terms[counter.cursor as usize..counter.end as usize]);
        // A cardinality constraint forces all of its terms at once, which needs no search.
        let is_heavy = |term: &Term| term.weight > counter.slack;
        let forced = if rest.last().is_none_or(is_heavy) { rest } else { &rest[..rest.partition_point(is_heavy)] };
        self.moves.push((context.level(), id, start, counter.heaviest));
        counter.cursor += forced.len() as u32;
        counter.heaviest = rest.get(forced.len()).map_or(0, |term| term.weight);
        // With a single loss, as in every at-most-one constraint, the reason is a binary clause.
        let only_loss = (stands_alone && counter.loss_count == 1)
            .then(|| self.terms[self.losses[counter.start as usize] as usize].lit);
        let only_loss = only_loss.map(|loss| context.reason(&[loss]));
        // Many terms share the reason of the lightest. It is longer than their own, but analysis reads it only once.
        let shared = (forced.len() >= context.tuning.sums.shared_reason).then(|| counter.cursor - 1);
        for (index, &Term { lit, .. }) in (start..).zip(forced) {
            match only_loss {
                _ if !context.is_open(lit) => {}
                Some(reason) => context.imply(lit, reason)?,
                None => context.imply_lazily(lit, shared.unwrap_or(index))?,
            }
        }
        context.charge(1 + forced.len() / 4);
        Ok(start as usize..counter.cursor as usize)
    }

    /// The false terms of a counter, in the order of the trail.
    #[inline]
    pub fn losses(&self, id: CounterId) -> &[u32] {
        &self.losses[self.counters[id].start as usize..][..self.counters[id].loss_count as usize]
    }

    /// Appends losses from before `lit` whose weights exceed `allowance`, none of them needlessly. If even all of them
    /// do not, appends them all and returns false.
    #[inline]
    pub fn explain(
        &self,
        id: CounterId,
        lit: Lit,
        allowance: i64,
        context: &ExplainContext,
        reason: &mut Vec<Lit>,
    ) -> bool {
        let (losses, term) = (self.losses(id), |&loss: &u32| self.terms[loss as usize]);
        let end = context.end_of_reason(lit);
        let losses = &losses[..losses.partition_point(|loss| context.position(term(loss).lit) < end)];
        let (terms, is_new) = (losses.iter().map(term), |term: &Term| !context.is_in_clause(term.lit));
        let known = terms.clone().filter(|term| !is_new(term));
        let (mut spare, mut count) = (known.clone().map(|term| term.weight).sum::<i64>() - 1 - allowance, 0);
        for term in terms.clone() {
            if spare >= 0 {
                break;
            }
            spare += if is_new(&term) { term.weight } else { 0 };
            count += 1;
        }
        for Term { lit, weight, .. } in terms.take(count).rev().filter(is_new).chain(known.rev()) {
            if weight <= spare { spare -= weight } else { reason.push(lit) }
        }
        spare >= 0
    }

    #[inline]
    pub fn undo(&mut self, level: Level) {
        while let Some((_, id, weight)) = self.history.pop_if(|entry| entry.0 > level) {
            self.counters[id].slack += weight;
            self.counters[id].loss_count -= 1;
        }
        while let Some((_, id, cursor, heaviest)) = self.moves.pop_if(|entry| entry.0 > level) {
            (self.counters[id].cursor, self.counters[id].heaviest) = (cursor, heaviest);
        }
    }

    /// Asserts that the counter equals a recount, and if it `is_binding` that it has nothing left to imply.
    #[cfg(debug_assertions)]
    pub fn audit(&self, id: CounterId, is_binding: bool, trail: &Trail) {
        let (lost, slack) = (self.terms_of(id).filter(|term| trail.is_false(term.0)), self.counters[id].slack);
        assert_eq!((lost.clone().count(), lost.map(|term| term.1).sum()), (self.losses(id).len(), self.lost(id)));
        assert!(!is_binding || slack >= 0 && self.terms_of(id).all(|term| term.1 <= slack || !trail.is_open(term.0)));
    }
}
