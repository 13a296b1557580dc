//! Long clauses, sums and components with head cycles: whether each still constrains anything, and how.

use std::sync::Arc;

use super::key::Key;
use super::places::Place;
use crate::compile::Settings;
use crate::engine::{Lit, Trail, Value, Var};
use crate::propagators::{ComponentCheck, Loops};
use crate::support::{IndexVec, Lists, index_type};

index_type!(pub(super) ConstraintId);

/// A longer clause is kept as a sum, whose counters spare a scan at each step.
const LONGEST_CLAUSE: usize = 64;

struct Sum {
    /// Each is true exactly when the terms reach its bound.
    outputs: Vec<(Lit, i64)>,
    /// The weight of the true terms, and of those that are not false.
    least: i64,
    most: i64,
}

impl Sum {
    /// What the assigned outputs ask of the open terms: the weight that must become true, and the weight that must not.
    fn demands(&self, trail: &Trail) -> [i64; 2] {
        self.outputs.iter().fold([0, 0], |[reached, missed], &(output, bound)| match trail.value(output) {
            Value::True => [reached.max(bound - self.least), missed],
            Value::False => [reached, missed.max(self.most - bound + 1)],
            Value::Open => [reached, missed],
        })
    }

    fn open_bounds(&self, trail: &Trail) -> impl Iterator<Item = i64> + Clone {
        self.outputs.iter().filter(|output| trail.is_open(output.0)).map(|output| output.1)
    }

    /// The weight that the highest open output lacks. It is the same for all sums that settle the open outputs alike.
    fn shortfall(&self, trail: &Trail) -> Option<i64> {
        let (lowest, highest) = self.open_bounds(trail).min().zip(self.open_bounds(trail).max())?;
        Some(highest - self.least.min(highest) - (lowest - self.most - 1).max(0))
    }

    fn has_open_output(&self, trail: &Trail) -> bool {
        self.outputs.iter().any(|output| trail.is_open(output.0))
    }
}

enum Kind {
    Clause,
    Sum(u32),
    /// Its state is the whole assignment so far, and it is tested once that is total.
    HeadCycles(u32),
}

#[derive(Default)]
pub(super) struct Constraints {
    kinds: IndexVec<ConstraintId, Kind>,
    pub members: Lists<ConstraintId, Lit>,
    pub occurrences: Lists<Var, ConstraintId>,
    sums: Vec<Sum>,
    /// Each variable's terms: the sum, the literal and the weight.
    terms: Lists<Var, (u32, Lit, i64)>,
    unsorted_terms: Vec<(u32, Lit, i64)>,
    tests: Vec<ComponentCheck>,
    /// Whether it has to find violated clauses and sums, as the engine lacks some.
    pub is_checking: bool,
    ticks: usize,
}

impl Constraints {
    pub fn add_clause(&mut self, lits: &[Lit]) {
        if lits.len() > LONGEST_CLAUSE {
            return self.add_sum(&Vec::from_iter(lits.iter().map(|&lit| (lit, 1))), &[(Lit::TRUE, 1)]);
        }
        self.kinds.push(Kind::Clause);
        self.members.push(lits.iter().copied());
    }

    pub fn add_sum(&mut self, terms: &[(Lit, i64)], outputs: &[(Lit, i64)]) {
        let index = self.sums.len() as u32;
        self.kinds.push(Kind::Sum(index));
        self.members.push(terms.iter().chain(outputs).map(|term| term.0));
        self.unsorted_terms.extend(terms.iter().map(|&(lit, weight)| (index, lit, weight)));
        self.sums.push(Sum { outputs: outputs.to_vec(), least: 0, most: terms.iter().map(|term| term.1).sum() });
    }

    pub fn add_head_cycles(&mut self, loops: Arc<Loops>, settings: &Settings) {
        let mut lits: Vec<Lit> = loops.all_lits().map(|lit| lit.var().positive()).collect();
        lits.sort_unstable();
        lits.dedup();
        self.kinds.push(Kind::HeadCycles(self.tests.len() as u32));
        self.members.push(lits);
        self.tests.push(ComponentCheck::new(loops, settings.tuning, settings.interrupt.clone()));
    }

    /// Links the variables to the constraints, once all are added.
    pub fn finish(&mut self, vars: usize) {
        let members = &self.members;
        self.occurrences =
            Lists::grouped(vars, || members.keys().flat_map(|id| members[id].iter().map(move |lit| (lit.var(), id))));
        self.terms = Lists::grouped(vars, || self.unsorted_terms.iter().map(|&term| (term.1.var(), term)));
    }

    pub fn is_clause(&self, id: ConstraintId) -> bool {
        matches!(self.kinds[id], Kind::Clause)
    }

    /// About twice the number of bits that its state takes.
    pub fn half_bits(&self, id: ConstraintId, trail: &Trail) -> u32 {
        match self.kinds[id] {
            Kind::Clause => 1,
            Kind::Sum(index) => {
                let sum = &self.sums[index as usize];
                let (range, demands) = (sum.most - sum.least, sum.demands(trail));
                let open = sum.open_bounds(trail).map(|bound| bound - sum.least);
                let needs = demands.into_iter().filter(|&demand| demand > 0).chain(open);
                let states = needs.map(|need| need.min(range - need)).max().unwrap_or(range).max(1);
                (2 * (states + 1).ilog2()).min(self.members[id].len() as u32 * 2)
            }
            Kind::HeadCycles(_) => self.members[id].len() as u32,
        }
    }

    /// Adds literals that have become true to the sums, or with the `sign` -1 takes them out again.
    #[inline]
    pub fn weigh(&mut self, lits: &[Lit], sign: i64) {
        for &lit in if self.sums.is_empty() { &[] } else { lits } {
            for &(index, term, weight) in &self.terms[lit.var()] {
                let sum = &mut self.sums[index as usize];
                if term == lit { sum.least += sign * weight } else { sum.most -= sign * weight }
            }
        }
    }

    /// Whether the constraint still constrains anything. Propagation must be at a fixpoint.
    #[inline]
    pub fn is_active(&self, id: ConstraintId, trail: &Trail) -> bool {
        match self.kinds[id] {
            Kind::Clause => !self.members[id].iter().any(|&lit| trail.is_true(lit)),
            Kind::Sum(index) => {
                let sum = &self.sums[index as usize];
                sum.demands(trail) != [0, 0] || sum.has_open_output(trail)
            }
            Kind::HeadCycles(_) => self.members[id].iter().any(|&lit| trail.is_open(lit)),
        }
    }

    fn is_violated(&self, id: ConstraintId, trail: &Trail) -> bool {
        match self.kinds[id] {
            Kind::Clause => self.members[id].iter().all(|&lit| trail.is_false(lit)),
            Kind::Sum(index) => {
                let sum = &self.sums[index as usize];
                let [reached, missed] = sum.demands(trail);
                reached > sum.most - sum.least - missed
            }
            Kind::HeadCycles(_) => false,
        }
    }

    /// Sets `touched` to the active constraints among those `before` and those of the new `lits`, but for the clauses
    /// of hubs. False if it finds one violated.
    pub fn advance(
        &mut self,
        before: &[ConstraintId],
        (lits, hubs): (&[Lit], &Hubs),
        trail: &Trail,
        touched: &mut Vec<ConstraintId>,
    ) -> bool {
        touched.extend_from_slice(before);
        for &lit in lits {
            let ids = &self.occurrences[lit.var()];
            if self.is_checking && ids.iter().any(|&id| self.is_violated(id, trail)) {
                return false;
            }
            match hubs.contains(lit) {
                true => touched.extend(ids.iter().filter(|&&id| !self.is_clause(id))),
                false => touched.extend_from_slice(ids),
            }
        }
        touched.sort_unstable();
        touched.dedup();
        let mut holds = true;
        touched.retain(|&id| {
            let is_active = self.is_active(id, trail);
            if let (Kind::HeadCycles(index), false) = (&self.kinds[id], is_active) {
                holds = holds && self.tests[*index as usize].is_minimal(trail, &mut self.ticks);
            }
            is_active
        });
        holds
    }

    pub fn take_ticks(&mut self) -> usize {
        std::mem::take(&mut self.ticks)
    }

    /// The key has the open variables already, so a clause needs nothing but its id.
    pub fn write_key(&self, touched: &[ConstraintId], trail: &Trail, key: &mut Key) {
        key.rising(touched.len(), touched.iter().map(|&id| id.into()));
        for &id in touched {
            match self.kinds[id] {
                Kind::Clause => {}
                Kind::Sum(index) => {
                    let sum = &self.sums[index as usize];
                    sum.demands(trail).into_iter().for_each(|demand| key.number(demand as u64));
                    if let Some(shortfall) = sum.shortfall(trail) {
                        key.number(shortfall as u64);
                    }
                }
                Kind::HeadCycles(_) => self.members[id].chunks(56).for_each(|lits| {
                    key.number(lits.iter().fold(0, |bits, &lit| bits << 1 | u64::from(trail.is_true(lit))));
                }),
            }
        }
    }
}

/// Variables with very many clauses. A key has the value of such a hub, in place of all the clauses that it shortens.
#[derive(Default)]
pub(super) struct Hubs {
    /// For each hub, the last place in its clauses. It is empty unless the problem is thin.
    ends: IndexVec<Var, Option<Place>>,
}

impl Hubs {
    pub fn new(constraints: &Constraints, places: &IndexVec<Var, Place>, most_clauses: usize) -> Self {
        let end = |var: Var| {
            let clauses = constraints.occurrences[var].iter().filter(|&&id| constraints.is_clause(id));
            let is_hub = clauses.clone().count() > most_clauses;
            let places = clauses.flat_map(|&id| &constraints.members[id]).map(|lit| places[lit.var()]);
            is_hub.then(|| places.filter(|&place| place != Place::MAX).max())?
        };
        Self { ends: places.keys().map(end).collect() }
    }

    #[inline]
    pub fn contains(&self, lit: Lit) -> bool {
        self.matters_from(lit, 0)
    }

    /// Whether the literal is a hub with a clause at or beyond the place.
    #[inline]
    pub fn matters_from(&self, lit: Lit, place: Place) -> bool {
        self.ends.get(lit.var()).is_some_and(|&end| end >= Some(place))
    }
}
