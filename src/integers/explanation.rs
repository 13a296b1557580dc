//! Follows a reason back through the bounds, until it consists of literals.
//!
//! Each bound is explained only as far as it is needed. A bound that has a true literal of its own stops there.

use std::collections::BinaryHeap;

use super::bounds::{Bounds, Cause, Change, ChangeId, IntVar, NO_CHANGE, Premise, Premises};
use super::grain::Grain;
use super::inequalities::{Conclusion, Inequalities, Moment};
use super::inferences::Source;
use super::thresholds::Thresholds;
use super::wanted::WantedBounds;
use crate::engine::{Lit, Trail};
use crate::support::IndexVec;

const NOT_NEEDED: (i64, ChangeId) = (i64::MIN, NO_CHANGE);

/// What a reason is read from. Its literals lie before the position `end` of the trail.
pub(super) struct Record<'a> {
    pub bounds: &'a Bounds,
    pub inequalities: &'a mut Inequalities,
    pub thresholds: &'a Thresholds,
    pub grain: Grain,
    /// It is told of each bound that lacks a literal.
    pub wanted: &'a mut WantedBounds,
    pub trail: &'a Trail,
    pub end: usize,
}

#[derive(Default)]
pub(super) struct Explainer {
    /// The bound that is needed of each variable, with the change that first gave it.
    needed: IndexVec<IntVar, (i64, ChangeId)>,
    unexplained: BinaryHeap<ChangeId>,
    scratch: Premises,
    /// The work that has not been charged yet.
    pub ticks: usize,
}

impl Explainer {
    pub fn grow(&mut self, vars: usize) {
        self.needed.resize(2 * vars, NOT_NEEDED);
    }

    /// Appends the negations of true literals from which an inference follows.
    pub fn explain(&mut self, mut record: Record, source: Source, reason: &mut Vec<Lit>) {
        let bounds = record.bounds;
        match source {
            Source::Premises(index) => {
                bounds.premises(index).for_each(|part| self.require_all(bounds, part, 0, reason))
            }
            Source::Bound(var, value) => self.require(bounds, var, value),
            Source::Inequality { index, term, moment } => {
                let conclusion = term.map_or(Conclusion::Violation, Conclusion::Literal);
                self.require_terms(&mut record, (index, conclusion, moment), reason);
            }
        }
        self.ticks += 1;
        while let Some(id) = self.unexplained.pop() {
            let Change { var, value, cause, .. } = *bounds.change(id);
            if self.needed[var].1 != id {
                continue;
            }
            self.ticks += 1;
            let needed = std::mem::replace(&mut self.needed[var], NOT_NEEDED).0;
            let is_usable = |&lit: &Lit| record.trail.is_true(lit) && record.trail.position(lit) < record.end;
            let rounded =
                Some(record.grain.at_least(var, needed)).filter(|&rounded| rounded <= value).unwrap_or(needed);
            match record.thresholds.find(var, rounded) {
                Some(lit) if is_usable(&lit) => {
                    reason.push(!lit);
                    continue;
                }
                Some(_) => {}
                None => {
                    record.wanted.note_miss(var, rounded, matches!(cause, Cause::Arc { from, .. } if from.index() == 0))
                }
            }
            match cause {
                Cause::Arc { from, lit, weight } => {
                    reason.extend((lit != Lit::TRUE).then_some(!lit));
                    self.require(bounds, from, needed - weight);
                }
                Cause::Premises(index) => {
                    bounds.premises(index).for_each(|part| self.require_all(bounds, part, value - needed, reason))
                }
                Cause::Inequality { index, term, trail } => {
                    let moment = Moment { changes: id, trail };
                    self.require_terms(&mut record, (index, Conclusion::Bound { term, needed }, moment), reason);
                }
            }
        }
    }

    fn require_terms(&mut self, record: &mut Record, step: (u32, Conclusion, Moment), reason: &mut Vec<Lit>) {
        let mut premises = std::mem::take(&mut self.scratch);
        premises.lits.clear();
        premises.bounds.clear();
        self.ticks += record.inequalities.explain(step, record.bounds, record.trail, &mut premises);
        self.require_all(record.bounds, (&premises.lits, &premises.bounds), 0, reason);
        self.scratch = premises;
    }

    fn require_all(&mut self, bounds: &Bounds, premises: (&[Lit], &[Premise]), spare: i64, reason: &mut Vec<Lit>) {
        reason.extend(premises.0.iter().filter(|&&lit| lit != Lit::TRUE).map(|&lit| !lit));
        for &Premise { var, value, least } in premises.1 {
            self.require(bounds, var, least.max(value.saturating_sub(spare)));
        }
    }

    /// Queues the first change that has met the bound. A stronger bound on the same variable stands for a weaker one.
    #[inline]
    fn require(&mut self, bounds: &Bounds, var: IntVar, value: i64) {
        let (needed, queued) = self.needed[var];
        let id = if value > needed { bounds.first_to_reach(var, value) } else { NO_CHANGE };
        if id != NO_CHANGE {
            self.needed[var] = (value, id);
            if id != queued {
                self.unexplained.push(id);
            }
        }
    }
}
