//! The literals that the propagator has implied, and the one way in which a constraint draws a conclusion.

use std::ops::Range;

use super::bounds::{Bounds, Cause, IntVar, Offset, Premise, Premises};
use super::graph::Graph;
use super::inequalities::Moment;
use crate::engine::{Conflict, Context, Level, Lit};
use crate::support::narrow;

/// No bound is pushed this far, so sums stay within 64 bits. It is beyond every value that a model needs.
const FARTHEST_PUSH: i64 = 1 << 60;

/// Why a literal was implied.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The index of kept premises.
    Premises(u32),
    /// The variable is at least the value.
    Bound(IntVar, i64),
    /// An inequality has implied the literal of one of its terms, or without a term the negation of its own.
    Inequality { index: u32, term: Option<u32>, moment: Moment },
}

struct Inference {
    level: Level,
    source: Source,
    reason: Option<Range<u32>>,
}

/// A token is an index into these.
#[derive(Default)]
pub(super) struct Inferences {
    entries: Vec<Inference>,
    /// Reasons that have been worked out. A backtrack drops them all.
    reasons: Vec<Lit>,
    explained: Vec<u32>,
}

impl Inferences {
    /// Makes `lit` true for the premises that `write` adds. [`Lit::FALSE`] gives a conflict.
    #[inline]
    pub fn imply(
        &mut self,
        context: &mut Context,
        bounds: &mut Bounds,
        lit: Lit,
        write: impl FnOnce(&mut Premises),
    ) -> Result<(), Conflict> {
        self.imply_by(context, lit, || Source::Premises(bounds.keep(write)))
    }

    #[inline]
    pub fn imply_by(
        &mut self,
        context: &mut Context,
        lit: Lit,
        source: impl FnOnce() -> Source,
    ) -> Result<(), Conflict> {
        if context.level() == 0 {
            let reason = context.reason(&[Lit::FALSE]);
            return context.imply(lit, reason);
        }
        self.entries.push(Inference { level: context.level(), source: source(), reason: None });
        context.imply_lazily(lit, self.entries.len() as u32 - 1)
    }

    /// The reason for a token. `work_out` appends it, unless it is known.
    pub fn reason(&mut self, token: u32, work_out: impl FnOnce(Source, &mut Vec<Lit>)) -> &[Lit] {
        let entry = &mut self.entries[token as usize];
        let span = entry.reason.get_or_insert_with(|| {
            let start = narrow(self.reasons.len());
            work_out(entry.source, &mut self.reasons);
            self.explained.push(token);
            start..narrow(self.reasons.len())
        });
        &self.reasons[span.start as usize..span.end as usize]
    }

    pub fn undo(&mut self, level: Level) {
        self.explained.drain(..).for_each(|token| self.entries[token as usize].reason = None);
        self.reasons.clear();
        self.entries.truncate(self.entries.partition_point(|entry| entry.level <= level));
    }
}

/// What a constraint may read and do. Each method takes a function that writes the premises.
pub(super) struct Reasoner<'a, 'b> {
    pub context: &'a mut Context<'b>,
    pub bounds: &'a mut Bounds,
    pub inferences: &'a mut Inferences,
    pub graph: &'a mut Graph,
    /// It counts the conclusions.
    pub conclusions: u64,
}

impl Reasoner<'_, '_> {
    pub fn imply(&mut self, lit: Lit, write: impl FnOnce(&mut Premises)) -> Result<(), Conflict> {
        self.conclusions += 1;
        self.inferences.imply(self.context, self.bounds, lit, write)
    }

    /// The value must be above the lower bound. Unless an arc is the cause, it must not be above the upper one.
    #[inline]
    pub fn raise(&mut self, var: IntVar, value: i64, cause: Cause) -> Result<(), Conflict> {
        self.conclusions += 1;
        self.graph.raise(self.context, (self.bounds, self.inferences), var, (value, cause))
    }

    /// If `presence` is true, the variable is at least the value. Returns whether anything has followed from that.
    pub fn push(
        &mut self,
        (Offset(var, offset), presence): (Offset, Lit),
        value: i64,
        write: impl FnOnce(&mut Premises),
    ) -> Result<bool, Conflict> {
        let (value, upper) = (value - offset, self.bounds.upper(var));
        if value > upper && !self.context.is_false(presence) {
            self.imply(!presence, |premises| {
                let first = premises.bounds.len();
                write(premises);
                for premise in &mut premises.bounds[first..] {
                    premise.value = premise.least.max(premise.value.saturating_sub(value - upper - 1));
                }
                premises.bounds.push(Premise::exactly(-var, -upper));
            })?;
        } else if self.context.is_true(presence) && value > self.bounds.lower(var) && value < FARTHEST_PUSH {
            let premises = self.bounds.keep(|premises| {
                premises.lits.push(presence);
                write(premises);
            });
            self.raise(var, value, Cause::Premises(premises))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
