//! Stops bounds that creep around a cycle through inequalities, by adding up the cycle.
//!
//! Each step says that one variable is at least a multiple of the one before, plus a constant. The other terms of an
//! inequality count with their current bounds. If the steps make a variable exceed itself, that is a conflict.

use bigdecimal::num_traits::{CheckedAdd, CheckedMul};
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Cause, IntVar, NO_CHANGE, Premise, Premises};
use super::inequalities::{FIRST_DERIVED, Inequalities, Inequality};
use super::inferences::Reasoner;
use crate::engine::{Conflict, Lit, Trail, Value};

type Fraction = num_rational::Ratio<i128>;

#[derive(Clone, Copy)]
enum Step<'a> {
    Arc {
        lit: Lit,
        weight: i64,
    },
    /// The variable of the term `from` has pushed the negation of that of the term `to`.
    Inequality {
        inequality: Inequality<'a>,
        from: usize,
        to: usize,
    },
}

/// Looks for such a cycle behind the latest change of a bound.
pub(super) fn refute_cycle(reasoner: &mut Reasoner, inequalities: &Inequalities) -> Result<(), Conflict> {
    let Some(cycle) = latest_cycle(reasoner.bounds, reasoner.context, inequalities) else { return Ok(()) };
    reasoner.context.charge(8 * cycle.len());
    let mut premises = Premises::default();
    let compose = |(slope, offset): (Fraction, Fraction), &step: &Step| {
        let (own_slope, own_offset) = line(step, reasoner.bounds, reasoner.context, &mut premises);
        Some((slope.checked_mul(&own_slope)?, slope.checked_mul(&own_offset)?.checked_add(&offset)?))
    };
    match cycle.iter().try_fold((1.into(), 0.into()), compose) {
        Some((slope, offset)) if slope == 1.into() && offset > 0.into() => {
            reasoner.context.stats().creeping_cycles += 1;
            reasoner.imply(Lit::FALSE, |kept| {
                kept.lits.append(&mut premises.lits);
                kept.bounds.append(&mut premises.bounds);
            })
        }
        _ => Ok(()),
    }
}

/// The steps, the latest first.
fn latest_cycle<'a>(bounds: &Bounds, trail: &Trail, inequalities: &'a Inequalities) -> Option<Vec<Step<'a>>> {
    let (mut steps, mut places) = (Vec::new(), FxHashMap::<IntVar, usize>::default());
    let mut id = bounds.now().checked_sub(1)?;
    while id != NO_CHANGE {
        let change = bounds.change(id);
        if let Some(first) = places.insert(change.var, steps.len()) {
            return Some(steps.split_off(first));
        }
        let (step, from) = match change.cause {
            Cause::Arc { from, lit, weight } => (Step::Arc { lit, weight }, from),
            Cause::Premises(_) | Cause::Inequality { index: FIRST_DERIVED.., .. } => return None,
            Cause::Inequality { index, term, .. } => {
                let (inequality, to) = (inequalities.get(index), term as usize);
                let others =
                    inequality.terms.iter().enumerate().filter(|entry| entry.0 != to && trail.is_true(entry.1.lit));
                let (from, term) = others.max_by_key(|entry| bounds.lower_before(entry.1.var, id).1.wrapping_add(1))?;
                (Step::Inequality { inequality, from, to }, term.var)
            }
        };
        steps.push(step);
        id = bounds.lower_before(from, id).1;
    }
    None
}

/// The factor and the constant of a step. It adds what they rest on to the premises.
fn line(step: Step, bounds: &Bounds, trail: &Trail, premises: &mut Premises) -> (Fraction, Fraction) {
    let (Inequality { terms, bound, lit }, from, to) = match step {
        Step::Inequality { inequality, from, to } => (inequality, from, to),
        Step::Arc { lit, weight } => {
            premises.lits.push(lit);
            return (1.into(), i128::from(weight).into());
        }
    };
    premises.lits.push(lit);
    let mut rest = -bound;
    for (place, term) in terms.iter().enumerate() {
        let (truth, lower) = (trail.value(term.lit), bounds.lower(term.var));
        premises.lits.extend((truth != Value::Open).then_some(term.lit.negated_if(truth == Value::False)));
        if place != from && place != to {
            premises.bounds.push(Premise::exactly(term.var, lower));
            rest += term.least(lower, truth);
        }
    }
    let divisor = i128::from(terms[to].coefficient);
    let (slope, offset) = (Fraction::new(terms[from].coefficient.into(), divisor), Fraction::new(rest, divisor));
    (slope, if slope.is_integer() { offset.ceil() } else { offset })
}
