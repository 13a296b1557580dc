//! Literals that are true exactly when a variable reaches a value. Each is made when it is first asked for.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::bounds::{Bounds, Cause, IntVar};
use super::graph::Arc;
use super::inferences::{Reasoner, Source};
use crate::engine::{Conflict, Context, Lit, PhaseLifetime, Var};
use crate::support::{IndexVec, narrow};

#[derive(Default)]
pub(super) struct Thresholds {
    /// The literals of each variable, by rising value. Those of its negation are their negations.
    of: IndexVec<IntVar, VecDeque<(i64, Lit)>>,
    /// What each literal says, as an arc from the constant.
    pub arcs: Vec<Arc>,
    /// The places of arcs whose literals have been removed.
    vacant: Vec<u32>,
}

impl Thresholds {
    pub fn grow(&mut self, vars: usize) {
        self.of.resize(2 * vars, VecDeque::new());
    }

    pub fn count(&self, var: IntVar) -> usize {
        self.of[var].len()
    }

    #[inline]
    pub fn find(&self, var: IntVar, value: i64) -> Option<Lit> {
        let known = &self.of[var];
        known.binary_search_by_key(&value, |entry| entry.0).ok().map(|index| known[index].1)
    }

    /// Returns the literal and its negation, each with the index by which it [raises its bound](Self::raise_bound).
    pub fn add(&mut self, var: IntVar, value: i64, lit: Lit) -> [(Lit, u32); 2] {
        [(var, value, lit), (-var, 1 - value, !lit)].map(|(var, value, lit)| {
            let place = self.of[var].partition_point(|entry| entry.0 < value);
            self.of[var].insert(place, (value, lit));
            let arc = Arc { from: IntVar::ZERO, to: var, weight: value, lit };
            let index = self.vacant.pop().unwrap_or_else(|| narrow(self.arcs.len()));
            match self.arcs.get_mut(index as usize) {
                Some(vacant) => *vacant = arc,
                None => self.arcs.push(arc),
            }
            (lit, index)
        })
    }

    pub fn remove(&mut self, vars: &FxHashSet<Var>) {
        let mut affected = FxHashSet::default();
        for (index, arc) in (0..).zip(&mut self.arcs).filter(|(_, arc)| vars.contains(&arc.lit.var())) {
            affected.insert(arc.to);
            arc.lit = Lit::FALSE;
            self.vacant.push(index);
        }
        affected.into_iter().for_each(|var| self.of[var].retain(|entry| !vars.contains(&entry.1.var())));
    }

    /// Raises the bound of a literal that has become true.
    #[inline]
    pub fn raise_bound(&self, index: u32, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        let Arc { from, to, weight, lit } = self.arcs[index as usize];
        if weight > reasoner.bounds.lower(to) {
            reasoner.raise(to, weight, Cause::Arc { from, lit, weight })
        } else {
            Ok(())
        }
    }

    /// Makes the literals true that the lower bound has reached.
    #[inline]
    pub fn imply_reached(&self, var: IntVar, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        let Reasoner { context, bounds, inferences, .. } = reasoner;
        let reached = self.of[var].range(..self.count_up_to(var, bounds.lower(var)));
        // A literal that was true on an earlier level has had all those below it follow.
        for &(value, lit) in reached.rev() {
            if context.is_open(lit) {
                inferences.imply_by(context, lit, || Source::Bound(var, value))?;
            } else if context.level_of(lit) < context.level() {
                break;
            }
        }
        Ok(())
    }

    /// Has the decisions on the open literals of a variable agree with this value.
    pub fn set_phases_towards(&self, (var, target): (IntVar, i64), bounds: &Bounds, context: &mut Context) {
        let open = self.of[var].range(self.open(var, bounds));
        context.charge(open.len() / 4);
        open.for_each(|&(value, lit)| context.set_phase(lit.negated_if(value > target), PhaseLifetime::UntilReplaced));
    }

    /// The middle one among the open literals of a variable.
    pub fn median(&self, var: IntVar, bounds: &Bounds) -> Option<Lit> {
        let open = self.open(var, bounds);
        (!open.is_empty()).then(|| self.of[var][open.start.midpoint(open.end)].1)
    }

    fn open(&self, var: IntVar, bounds: &Bounds) -> Range<usize> {
        self.count_up_to(var, bounds.lower(var))..self.count_up_to(var, bounds.upper(var))
    }

    #[inline]
    fn count_up_to(&self, var: IntVar, value: i64) -> usize {
        self.of[var].partition_point(|entry| entry.0 <= value)
    }
}
