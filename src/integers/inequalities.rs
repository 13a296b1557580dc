//! Linear inequalities, which bound each term by what the least values of the others leave.
//!
//! A conclusion notes only when it was drawn. Its reason is worked out once it is known how much of it is needed.

use super::bounds::{Bounds, Cause, ChangeId, IntVar, NO_CHANGE, Premise, Premises};
use super::inferences::{Reasoner, Source};
use super::splitting::Point;
use crate::engine::{Conflict, Level, Lit, Trail, Value};
use crate::support::Lists;

/// A positive multiple of a variable if the literal is true, and else 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub coefficient: i64,
    pub var: IntVar,
    pub lit: Lit,
}

impl Term {
    #[inline]
    pub(super) fn times(self, value: i64) -> i128 {
        i128::from(self.coefficient) * i128::from(value)
    }

    /// Its least value, given that of its variable and the truth of its literal.
    #[inline]
    pub(super) fn least(self, lower: i64, truth: Value) -> i128 {
        self.times(match truth {
            Value::True => lower,
            Value::Open => lower.min(0),
            Value::False => 0,
        })
    }
}

/// While its literal is true, the terms add up to at most the bound.
#[derive(Clone, Copy)]
pub(crate) struct Inequality<'a> {
    pub terms: &'a [Term],
    pub bound: i128,
    pub lit: Lit,
}

impl Inequality<'_> {
    /// By how much the point violates it, if it does.
    pub(super) fn excess(self, point: &Point) -> Option<i128> {
        let least = |term: &Term| term.least(point.value(term.var), point.truth(term.lit));
        let excess = || self.terms.iter().map(least).sum::<i128>() - self.bound;
        point.holds(self.lit).then(excess).filter(|&excess| excess > 0)
    }
}

/// The indices from this one on are those of derived inequalities.
pub(super) const FIRST_DERIVED: u32 = 1 << 31;

/// An inequality that follows from others, whose literals are true.
#[derive(Default)]
pub(super) struct Derived {
    pub terms: Vec<Term>,
    pub bound: i128,
    pub lits: Vec<Lit>,
}

/// The lengths of the history of bounds and of the trail at some time.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub changes: ChangeId,
    pub trail: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Conclusion {
    /// The terms exceed the bound.
    Violation,
    /// The literal of this term has the value that it has now.
    Literal(u32),
    /// The negation of this term's variable is at least so much.
    Bound { term: u32, needed: i64 },
}

/// A term in a reason, with the bound that is asked of its variable and the change that gave that.
struct Contribution {
    term: Term,
    value: i64,
    change: ChangeId,
    is_on: bool,
}

#[derive(Default)]
pub(super) struct Inequalities {
    terms: Lists<usize, Term>,
    heads: Vec<(i128, Lit)>,
    /// Each lasts until its level is undone.
    derived: Vec<(Level, Derived)>,
    contributions: Vec<Contribution>,
}

/// Division of 128 bits is slow, and seldom needed. Both numbers must not be negative.
#[inline]
fn quotient(dividend: i128, divisor: i64) -> i64 {
    match i64::try_from(dividend) {
        Ok(dividend) if divisor == 1 => dividend,
        Ok(dividend) => dividend / divisor,
        Err(_) => (dividend / i128::from(divisor)).try_into().unwrap_or(i64::MAX),
    }
}

impl Inequalities {
    pub fn add(&mut self, Inequality { terms, bound, lit }: Inequality) {
        self.terms.push(terms.iter().copied());
        self.heads.push((bound, lit));
    }

    /// Returns its index.
    pub fn add_derived(&mut self, derived: Derived, level: Level) -> u32 {
        // No reason is asked for at the root.
        self.derived.truncate(if level == 0 { 0 } else { usize::MAX });
        self.derived.push((level, derived));
        FIRST_DERIVED + self.derived.len() as u32 - 1
    }

    pub fn undo(&mut self, level: Level) {
        while self.derived.pop_if(|entry| entry.0 > level).is_some() {}
    }

    #[inline]
    pub fn get(&self, index: u32) -> Inequality<'_> {
        if let Some(index) = index.checked_sub(FIRST_DERIVED) {
            let Derived { terms, bound, .. } = &self.derived[index as usize].1;
            return Inequality { terms, bound: *bound, lit: Lit::TRUE };
        }
        let (bound, lit) = self.heads[index as usize];
        Inequality { terms: &self.terms[index as usize], bound, lit }
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Inequality<'_>> {
        (0..self.heads.len() as u32).map(|index| self.get(index))
    }

    pub fn propagate(&self, index: u32, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        let Inequality { terms, bound, lit } = self.get(index);
        if reasoner.context.is_false(lit) {
            return Ok(());
        }
        reasoner.context.charge(1 + terms.len() / 2);
        let least = |term: &Term| term.least(reasoner.bounds.lower(term.var), reasoner.context.value(term.lit));
        let slack = bound - terms.iter().map(least).sum::<i128>();
        let imply = |reasoner: &mut Reasoner, lit: Lit, term: Option<u32>| {
            let moment = Moment { changes: reasoner.bounds.now(), trail: reasoner.context.lits().len() as u32 };
            reasoner.inferences.imply_by(reasoner.context, lit, || Source::Inequality { index, term, moment })
        };
        if slack < 0 {
            return imply(reasoner, !lit, None);
        }
        if !reasoner.context.is_true(lit) {
            return Ok(());
        }
        // The slack may shrink on the way, so that the conclusions are only weaker than they could be.
        for (place, term) in (0..).zip(terms) {
            let (lower, upper) = (reasoner.bounds.lower(term.var), reasoner.bounds.upper(term.var));
            match reasoner.context.value(term.lit) {
                Value::True if term.times(upper - lower) > slack => {
                    let cause = Cause::Inequality { index, term: place, trail: reasoner.context.lits().len() as u32 };
                    reasoner.context.stats().linear_bounds += 1;
                    reasoner.raise(-term.var, -lower - quotient(slack, term.coefficient), cause)?;
                }
                Value::Open if term.times(lower).abs() > slack => {
                    imply(reasoner, term.lit.negated_if(lower > 0), Some(place))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Writes weak premises for what an inequality has concluded at some moment. Returns the work.
    pub fn explain(
        &mut self,
        (index, conclusion, moment): (u32, Conclusion, Moment),
        bounds: &Bounds,
        trail: &Trail,
        premises: &mut Premises,
    ) -> usize {
        let mut contributions = std::mem::take(&mut self.contributions);
        let Inequality { terms, bound, lit } = self.get(index);
        premises.lits.extend(index.checked_sub(FIRST_DERIVED).iter().flat_map(|&it| &self.derived[it as usize].1.lits));
        // What the term of the conclusion would be worth if that were wrong.
        let (own, worth) = match conclusion {
            Conclusion::Violation => (None, 0),
            Conclusion::Literal(own) if trail.is_true(terms[own as usize].lit) => (Some(own), 0),
            Conclusion::Literal(own) => {
                let term = terms[own as usize];
                let lower = bounds.lower_before(term.var, moment.changes).0;
                premises.bounds.push(Premise::exactly(term.var, lower));
                (Some(own), term.times(lower))
            }
            Conclusion::Bound { term: own, needed } => {
                premises.lits.push(terms[own as usize].lit);
                (Some(own), terms[own as usize].times(1 - needed))
            }
        };
        premises.lits.extend(own.map(|_| lit));
        let mut spare = worth - bound - 1;
        contributions.clear();
        for (_, &term) in (0..).zip(terms).filter(|entry| Some(entry.0) != own) {
            let is_assigned = !trail.is_open(term.lit) && trail.position(term.lit) < moment.trail as usize;
            let (lower, change) = bounds.lower_before(term.var, moment.changes);
            let (value, is_on) = match if is_assigned { trail.value(term.lit) } else { Value::Open } {
                Value::True => (lower, true),
                Value::Open => (lower.min(0), true),
                Value::False => (0, false),
            };
            spare += term.times(value);
            contributions.push(Contribution { term, value, change, is_on });
        }
        debug_assert!(spare >= 0);
        weaken(&mut contributions, spare, bounds, trail);
        for &Contribution { term, value, is_on, .. } in &contributions {
            // A bound of at most 0 holds of the term whether its literal is true or not.
            premises.lits.extend((!is_on || value > 0).then_some(term.lit.negated_if(!is_on)));
            premises.bounds.extend(is_on.then_some(Premise::exactly(term.var, value)));
        }
        let work = terms.len();
        self.contributions = contributions;
        work
    }
}

/// Spends the spare amount: first on leaving terms out, then on going back to earlier bounds, the latest first.
fn weaken(contributions: &mut Vec<Contribution>, mut spare: i128, bounds: &Bounds, trail: &Trail) {
    let mut affords = |price: i128| (price <= spare).then(|| spare -= price).is_some();
    contributions.retain(|&Contribution { term, value, .. }| {
        let truth =
            if trail.is_fixed(term.lit) || trail.is_fixed(!term.lit) { trail.value(term.lit) } else { Value::Open };
        !affords(term.times(value) - term.least(bounds.lower_at_root(term.var), truth))
    });
    contributions.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.change.wrapping_add(1)));
    for entry in contributions.iter_mut().filter(|entry| entry.is_on && entry.change != NO_CHANGE) {
        let before = bounds.change(entry.change).before;
        if before < entry.value && affords(entry.term.times(entry.value - before)) {
            entry.value = before;
        }
    }
    if let Some(latest) = contributions.iter_mut().find(|entry| entry.is_on) {
        latest.value = latest
            .value
            .saturating_sub(quotient(spare, latest.term.coefficient))
            .max(bounds.lower_at_root(latest.term.var).min(latest.value));
    }
}
