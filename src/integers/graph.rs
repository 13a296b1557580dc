//! Difference constraints as arcs that push bounds along.
//!
//! The lower bounds always meet the active arcs, so they serve as the potentials of Cotton and Maler: a new arc raises
//! each variable at most once, the largest rise first, and closes a cycle exactly if that comes back to its tail.
//! Each arc has a mirror image between the negated variables, which carries the upper bounds.

use std::collections::BinaryHeap;

use super::bounds::{Bounds, Cause, FLOOR, IntVar};
use super::inferences::Inferences;
use super::limits::Limits;
use crate::engine::{Conflict, Context, Level, Lit};
use crate::support::{IndexVec, topological_ranks};

/// While its literal is true, `to` is at least `from` plus the weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub from: IntVar,
    pub to: IntVar,
    pub weight: i64,
    pub lit: Lit,
}

impl Arc {
    #[inline]
    pub(super) fn mirrored(self) -> Self {
        Self { from: -self.to, to: -self.from, ..self }
    }
}

/// An arc as seen from its tail.
#[derive(Clone, Copy)]
struct Link {
    to: IntVar,
    lit: Lit,
    weight: i64,
}

#[derive(Default)]
pub(super) struct Graph {
    pub arcs: Vec<Arc>,
    /// The arcs whose literals were open when they were added, and those that are in force, oldest first.
    optional: IndexVec<IntVar, Vec<Link>>,
    active: IndexVec<IntVar, Vec<Link>>,
    /// The optional arcs to the constant, which are not among the others.
    limits: Limits,
    /// The tail of each active arc above the root.
    history: Vec<(Level, IntVar)>,
    /// The variables that a pass has yet to raise, by their rise, and for each the best offer so far.
    queue: BinaryHeap<(i64, IntVar)>,
    offers: IndexVec<IntVar, Option<(i64, Cause)>>,
    batch: Vec<u32>,
}

impl Graph {
    pub fn grow(&mut self, vars: usize) {
        self.optional.resize(2 * vars, Vec::new());
        self.active.resize(2 * vars, Vec::new());
        self.offers.resize(2 * vars, None);
        self.limits.grow(vars);
    }

    /// Returns the arc's index, by which it is [activated](Self::activate).
    pub fn add(&mut self, bounds: &mut Bounds, arc: Arc, is_open: bool) -> usize {
        for Arc { from, to, weight, lit } in [arc, arc.mirrored()].into_iter().filter(|_| is_open) {
            if to.index() == 0 {
                self.limits.add(from, -weight, lit);
            } else {
                self.optional[from].push(Link { to, lit, weight });
            }
            bounds.touch(from);
        }
        self.arcs.push(arc);
        self.arcs.len() - 1
    }

    /// Puts the arcs of these indices in force.
    pub fn activate(
        &mut self,
        context: &mut Context,
        (bounds, inferences): (&mut Bounds, &mut Inferences),
        indices: impl Iterator<Item = u32>,
    ) -> Result<(), Conflict> {
        let mut batch = std::mem::take(&mut self.batch);
        batch.clear();
        batch.extend(indices);
        let is_large = batch.len() >= context.tuning.integers.sorted_batch.max(bounds.var_count() / 16);
        let ranks = is_large.then(|| self.ranks(&batch, bounds.var_count()));
        let mut result = Ok(());
        // In the order of the arcs, each variable has its final bound before it passes that on.
        for is_mirrored in [false, true] {
            if let Some(ranks) = &ranks {
                let rank = |Arc { from, to, .. }| if is_mirrored { !ranks[to.index()] } else { ranks[from.index()] };
                batch.sort_by_cached_key(|&index| rank(self.arcs[index as usize]));
            }
            result = result.and_then(|()| {
                batch.iter().try_for_each(|&index| {
                    let arc = self.arcs[index as usize];
                    self.insert(context, bounds, inferences, if is_mirrored { arc.mirrored() } else { arc })
                })
            });
        }
        context.charge(batch.len() * if is_large { 4 } else { 1 });
        self.batch = batch;
        result
    }

    fn ranks(&self, batch: &[u32], vars: usize) -> Vec<u32> {
        let arcs = || batch.iter().map(|&index| self.arcs[index as usize]).filter(|arc| arc.weight >= 0);
        topological_ranks(vars, || arcs().map(|arc| (arc.from.index() as u32, arc.to.index() as u32)))
    }

    #[inline]
    fn insert(
        &mut self,
        context: &mut Context,
        bounds: &mut Bounds,
        inferences: &mut Inferences,
        Arc { from, to, weight, lit }: Arc,
    ) -> Result<(), Conflict> {
        let (level, lit) = (context.level(), if context.level() == 0 { Lit::TRUE } else { lit });
        // An arc that holds whatever values are left can push nothing until its level is undone.
        if bounds.upper(from) + weight <= bounds.lower(to) {
            return Ok(());
        }
        self.active[from].push(Link { to, lit, weight });
        self.history.extend((level > 0).then_some((level, from)));
        let value = bounds.lower(from) + weight;
        if value <= bounds.lower(to) || from.is_negated() && bounds.lower(from) == FLOOR {
            return Ok(());
        }
        self.raise(context, (bounds, inferences), to, (value, Cause::Arc { from, lit, weight }))
    }

    /// Raises a bound, and all that follows from it. If an arc is the cause, that must be the newest one. Any other
    /// cause must stay within the upper bound.
    pub fn raise(
        &mut self,
        context: &mut Context,
        (bounds, inferences): (&mut Bounds, &mut Inferences),
        start: IntVar,
        offer: (i64, Cause),
    ) -> Result<(), Conflict> {
        let tail = if let Cause::Arc { from, lit, .. } = offer.1 { Some((from, lit)) } else { None };
        let (mut var, (mut value, mut cause), mut work) = (start, offer, 0);
        let result = loop {
            if let (Some((tail, new)), Cause::Arc { from, lit, .. }) = (tail, cause)
                && var == tail
                && var.index() > 0
            {
                let mut cycle = vec![new, lit];
                bounds.path(start, from, &mut cycle);
                context.stats().negative_cycles += 1;
                break inferences.imply(context, bounds, Lit::FALSE, |premises| premises.lits.append(&mut cycle));
            }
            if let Cause::Arc { from, lit, weight } = cause
                && value > bounds.upper(var)
            {
                let clash = bounds.weakest_clash(from, weight, -var);
                break inferences.imply(context, bounds, Lit::FALSE, |premises| {
                    premises.lits.push(lit);
                    premises.bounds.extend(clash);
                });
            }
            bounds.raise(var, value, cause);
            work += 2 + self.active[var].len() / 4;
            for &Link { to, lit, weight } in &self.active[var] {
                let rise = value + weight - bounds.lower(to);
                if rise > 0 && self.offers[to].is_none_or(|offer| offer.0 < value + weight) {
                    self.offers[to] = Some((value + weight, Cause::Arc { from: var, lit, weight }));
                    self.queue.push((rise, to));
                }
            }
            let mut waiting = std::iter::from_fn(|| self.queue.pop());
            match waiting.find_map(|(_, next)| Some((next, self.offers[next].take()?))) {
                Some(next) => (var, (value, cause)) = next,
                None => break Ok(()),
            }
        };
        self.queue.drain().for_each(|(_, var)| self.offers[var] = None);
        context.charge(work);
        result
    }

    /// Makes the literals false of the arcs from `var` that would push their heads beyond the upper bounds.
    #[inline]
    pub fn refute_arcs(
        &mut self,
        context: &mut Context,
        (bounds, inferences): (&mut Bounds, &mut Inferences),
        var: IntVar,
    ) -> Result<(), Conflict> {
        let lower = bounds.lower(var);
        context.charge(1 + self.optional[var].len() / 4);
        let exceeded = self.limits.take_exceeded(var, lower, context.level());
        let exceeded = exceeded.iter().map(|&(most, lit)| Link { to: IntVar::ZERO, lit, weight: -most });
        for Link { to, lit, weight } in self.optional[var].iter().copied().chain(exceeded) {
            if lower + weight > bounds.upper(to) && context.is_open(lit) {
                let clash = bounds.weakest_clash(var, weight, -to);
                context.stats().refuted_arcs += 1;
                inferences.imply(context, bounds, !lit, |premises| premises.bounds.extend(clash))?;
            }
        }
        Ok(())
    }

    pub fn undo(&mut self, level: Level) {
        self.limits.undo(level);
        while let Some((_, from)) = self.history.pop_if(|entry| entry.0 > level) {
            self.active[from].pop();
        }
    }
}
