//! Sums that are compared with many bounds, as `S = #sum {..}` grounds to. All bounds share two
//! [slack counters](super::slack), one for the sum and one for the sum of the negated terms.
//!
//! Binary clauses make each output imply the one of the next lower bound. So only the highest true output and the
//! lowest false one constrain the terms, and a change of the counters sets at most two outputs here.

use super::decomposition::GuardedSum;
use super::slack::{CounterId, SlackCounters};
use super::usage::Usage;
use super::{Justification, Linear};
#[cfg(debug_assertions)]
use crate::engine::Trail;
use crate::engine::{
    AnyJustification, Conflict, Context, Effort, ExplainContext, Level, LinearVisitor, Lit, Propagator, Setup, SumSide,
};
use crate::support::{IndexVec, narrow};

/// Events and tokens from here on stand for limits, and those below for terms.
const FIRST_LIMIT: u32 = 1 << 31;

/// While the literal is true, at most this weight of a side may be false.
#[derive(Clone, Copy)]
struct Limit {
    lit: Lit,
    side: CounterId,
    allowance: i64,
}

struct Side {
    /// Its limits are `limits[start..end]`, the strictest first. The last one allows all, and is always in force.
    start: usize,
    end: usize,
    /// The strictest limit in force.
    strictest: usize,
    is_queued: bool,
    origin: SumSide,
}

#[derive(Default)]
pub(super) struct Thresholds {
    sums: SlackCounters,
    pub usage: Usage,
    sides: IndexVec<CounterId, Side>,
    limits: Vec<Limit>,
    /// For each implied term, the limit that has implied it.
    causes: Vec<u32>,
    /// Each limit that a stricter one has replaced.
    history: Vec<(Level, usize)>,
    queue: Vec<CounterId>,
}

impl Thresholds {
    /// Makes each output true exactly when the terms reach its bound. The terms have distinct open variables and
    /// positive weights; the bounds rise, from above 0 to at most the total.
    pub fn add(&mut self, setup: &mut Setup, terms: &[(Lit, i64)], outputs: &[(Lit, i64)], origins: [SumSide; 2]) {
        let total: i64 = terms.iter().map(|term| term.1).sum();
        let lower: Vec<_> = outputs.iter().rev().map(|&(lit, bound)| (lit, total - bound)).collect();
        let upper: Vec<_> = outputs.iter().map(|&(lit, bound)| (!lit, bound - 1)).collect();
        for (origin, limits) in origins.into_iter().zip([lower, upper]) {
            let side = self.sums.add(
                setup,
                terms.iter().map(|&(lit, weight)| (lit.negated_if(origin.is_upper), weight)),
                total,
            );
            let start = self.limits.len();
            (start..).zip(&limits).for_each(|(index, limit)| setup.subscribe(limit.0, FIRST_LIMIT + narrow(index)));
            self.limits.extend(limits.into_iter().chain([(Lit::TRUE, total)]).map(|(lit, allowance)| Limit {
                lit,
                side,
                allowance,
            }));
            let end = self.limits.len();
            self.sides.push(Side { start, end, strictest: end - 1, is_queued: false, origin });
        }
        self.causes.resize(self.sums.terms.len(), 0);
    }

    /// The rows of the sum that was added last.
    pub fn newest_rows(&self) -> Vec<(Linear, SumSide)> {
        self.sides.keys().rev().take(2).map(|id| (self.row(id), self.sides[id].origin)).collect()
    }

    pub fn origin(&self, id: CounterId) -> SumSide {
        self.sides[id].origin
    }

    pub fn bounds(&self, id: CounterId) -> GuardedSum {
        let (loosest, limits) = self.limits_of(id).split_last().expect("one limit allows all");
        let guarded = limits.iter().map(|limit| (limit.lit, loosest.allowance - limit.allowance)).collect();
        GuardedSum { terms: self.sums.terms_of(id).collect(), guarded, row: self.row(id) }
    }

    fn limits_of(&self, id: CounterId) -> &[Limit] {
        &self.limits[self.sides[id].start..self.sides[id].end]
    }

    /// One inequality that says all that the limits of a side say, given that the outputs imply each other.
    fn row(&self, id: CounterId) -> Linear {
        let limits = self.limits_of(id);
        let steps = limits.windows(2).map(|pair| (!pair[0].lit, pair[1].allowance - pair[0].allowance));
        let bound = limits[limits.len() - 1].allowance - limits[0].allowance;
        Linear { terms: self.sums.terms_of(id).chain(steps).collect(), bound }
    }

    /// Puts a limit in force, and returns the one that it replaces.
    fn enforce(&mut self, index: usize) -> usize {
        let Limit { side, allowance, .. } = self.limits[index];
        self.sums.set_allowance(side, allowance);
        std::mem::replace(&mut self.sides[side].strictest, index)
    }

    fn propagate_side(&mut self, context: &mut Context, id: CounterId) -> Result<(), Conflict> {
        self.sides[id].is_queued = false;
        let (&Side { start, strictest, .. }, lost) = (&self.sides[id], self.sums.lost(id));
        if let Some(exceeded) = self.limits_of(id).partition_point(|limit| limit.allowance < lost).checked_sub(1) {
            // Citing the limit in force makes the shorter conflict.
            let index = strictest.min(start + exceeded);
            context.imply_lazily(!self.limits[index].lit, FIRST_LIMIT + index as u32)?;
        }
        self.causes[self.sums.force(context, id, false)?].fill(strictest as u32);
        Ok(())
    }
}

impl Propagator for Thresholds {
    fn effort(&self) -> Effort {
        Effort::Counting
    }

    fn name(&self) -> &'static str {
        super::WEIGHTS
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        context.charge(events.len());
        for &event in events {
            let id = match event.checked_sub(FIRST_LIMIT).map(|index| index as usize) {
                None => self.sums.lose(event, context.level()).0.counter,
                Some(index) if index >= self.sides[self.limits[index].side].strictest => continue,
                Some(index) => {
                    let replaced = self.enforce(index);
                    self.history.push((context.level(), replaced));
                    self.limits[index].side
                }
            };
            if !std::mem::replace(&mut self.sides[id].is_queued, true) {
                self.queue.push(id);
            }
        }
        while let Some(id) = self.queue.pop() {
            self.propagate_side(context, id)?;
        }
        Ok(())
    }

    fn explain(&mut self, implied: Lit, token: u32, context: &ExplainContext, reason: &mut Vec<Lit>) {
        let index = token.checked_sub(FIRST_LIMIT).unwrap_or_else(|| self.causes[token as usize]);
        let Limit { lit, side, mut allowance } = self.limits[index as usize];
        if token < FIRST_LIMIT {
            reason.push(!lit);
            allowance -= self.sums.terms[token as usize].weight;
        }
        let start = reason.len();
        let is_enough = self.sums.explain(side, implied, allowance, context, reason);
        debug_assert!(is_enough);
        self.usage.note_reason(side, reason.len() - start, context);
    }

    /// The row propagates the terms and finds the conflicts, but it may leave an exceeded limit open.
    fn justify(&self, token: u32, reason: &[Lit]) -> Option<Box<dyn AnyJustification>> {
        let index = token.checked_sub(FIRST_LIMIT)? as usize;
        let is_in_force = index == self.sides[self.limits[index].side].strictest;
        let clause = reason.iter().copied().chain([!self.limits[index].lit]);
        (!is_in_force).then(|| Box::new(Justification::Clause(clause.collect())) as _)
    }

    fn for_each_linear(&self, visit: &mut LinearVisitor) {
        for (id, side) in self.sides.iter_enumerated() {
            let Linear { terms, bound } = self.row(id);
            visit(&terms, bound, Some(side.origin));
        }
    }

    fn undo(&mut self, level: Level) {
        self.sums.undo(level);
        while let Some((_, replaced)) = self.history.pop_if(|entry| entry.0 > level) {
            self.enforce(replaced);
        }
        self.queue.drain(..).for_each(|id| self.sides[id].is_queued = false);
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        for &Limit { lit, side, allowance } in &self.limits {
            assert!(self.sums.lost(side) <= allowance || trail.is_false(lit));
            assert!(self.sums.counters[side].allowance <= allowance || !trail.is_true(lit));
        }
        self.sides.keys().for_each(|id| self.sums.audit(id, true, trail));
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        let is_exceeded = |limit: &Limit| assignment.lost(self.sums.terms_of(limit.side)) > limit.allowance;
        self.limits.iter().any(|limit| assignment.is_false(!limit.lit) && is_exceeded(limit))
    }
}
