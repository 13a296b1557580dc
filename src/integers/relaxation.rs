//! The linear relaxation of the inequalities and the arcs.
//!
//! The simplex minimizes the first cost within the current bounds, and only suggests. Its duals are rounded to whole
//! multipliers, and the sum of the rows with those is an inequality like any other. That gives the conflicts and bounds.

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, IntVar};
use super::graph::Arc;
use super::inequalities::{Derived, Inequality, Term};
use super::splitting::Split;
use super::thresholds::Thresholds;
use crate::engine::{Context, Lit, PhaseLifetime, Trail};
use crate::scheduler::Share;
use crate::simplex::{Simplex, Status};
use crate::support::Lists;
use crate::tuning;

const PERTURBATION: f64 = 1e-12;
/// A value this near to a whole one counts as that.
const TOLERANCE: f64 = 1e-6;
/// The multipliers are scaled until the coefficients of the sum could add up to this.
const LARGEST_TOTAL: f64 = (1u64 << 59) as f64;

/// A variable that is not negated, or 0 unless the literal is true.
type Column = (IntVar, Lit);

pub(super) struct Relaxation {
    tuning: tuning::IntegerRelaxation,
    simplex: Simplex,
    columns: Vec<Column>,
    /// Each row is at most its bound while its literal is true.
    rows: Lists<usize, (u32, i64)>,
    heads: Vec<(i128, Lit)>,
    /// The bounds of the columns in the last solve.
    ranges: Vec<(f64, f64)>,
    share: Share,
    spent: u64,
    /// The solves since the last decision or backtrack, and whether the latest has ended at an optimum.
    solves: u32,
    is_optimal: bool,
}

impl Relaxation {
    /// `None` if there are too many terms.
    pub fn new<'a>(
        inequalities: impl Iterator<Item = Inequality<'a>>,
        (arcs, bounds): (&[Arc], &Bounds),
        cost: Option<IntVar>,
        tuning: tuning::IntegerRelaxation,
    ) -> Option<Self> {
        let (mut rows, mut heads, mut places) = (Lists::default(), Vec::new(), FxHashMap::default());
        let mut add = |Inequality { terms, mut bound, lit }: Inequality| {
            let mut row = FxHashMap::<u32, i64>::default();
            for &Term { coefficient, mut var, mut lit } in terms {
                // A constant under a literal and under its negation share one column.
                if bounds.is_fixed(var) && !lit.is_positive() {
                    bound -= i128::from(coefficient) * i128::from(bounds.lower(var));
                    (var, lit) = (-var, !lit);
                }
                let (column, next) = ((IntVar::new(var.index()), lit), places.len() as u32);
                let entry = row.entry(*places.entry(column).or_insert(next)).or_default();
                *entry += if var.is_negated() { -coefficient } else { coefficient };
            }
            rows.push(row.into_iter().filter(|entry| entry.1 != 0));
            heads.push((bound, lit));
            (rows.items().len() <= tuning.most_terms).then_some(())
        };
        { inequalities }.try_for_each(&mut add)?;
        for arc in arcs.iter().filter(|arc| arc.from != IntVar::ZERO && arc.to != IntVar::ZERO) {
            let terms = [arc.from, -arc.to].map(|var| Term { coefficient: 1, var, lit: Lit::TRUE });
            add(Inequality { terms: &terms, bound: (-arc.weight).into(), lit: arc.lit })?;
        }
        let mut columns = vec![(IntVar::ZERO, Lit::TRUE); places.len()];
        places.into_iter().for_each(|(column, place)| columns[place as usize] = column);
        let is_cost = |var: IntVar, lit: Lit| f64::from(cost == Some(var) && lit == Lit::TRUE);
        let costs = Vec::from_iter(columns.iter().map(|&(var, lit)| is_cost(var, lit) - is_cost(-var, lit)));
        let mut simplex = Simplex::with_perturbation(&costs, PERTURBATION);
        for row in rows.iter() {
            simplex.add_row(
                row.iter().map(|&(column, factor): &(u32, i64)| (column as usize, factor as f64)),
                0.0,
                None,
            );
        }
        let share = Share::new(tuning.first_share, tuning.first_ticks);
        Some(Self {
            tuning,
            simplex,
            columns,
            rows,
            heads,
            ranges: Vec::new(),
            share,
            spent: 0,
            solves: 0,
            is_optimal: false,
        })
    }

    pub fn begin_round(&mut self) {
        (self.solves, self.is_optimal) = (0, false);
    }

    /// The ticks that it may take, if a solve is due.
    pub fn credit(&mut self, context: &Context) -> Option<u64> {
        self.share.credit(context.ticks() - self.spent).filter(|_| self.solves < self.tuning.solves_per_round)
    }

    /// Solves it, and returns the sum of the rows that the duals give.
    pub fn derive(&mut self, context: &mut Context, bounds: &Bounds, credit: u64) -> Option<Derived> {
        let (start, work) = (context.ticks(), self.simplex.ticks());
        self.solves += 1;
        self.set_bounds(bounds, context);
        let status = self.simplex.solve(f64::INFINITY, credit + self.rows.items().len() as u64);
        self.is_optimal = status == Status::Optimal;
        let derived = self.sum_of_rows(status, context);
        context.stats().integer_solves += 1;
        context.charge((self.simplex.ticks() - work) as usize + 1 + self.rows.items().len() / 4);
        self.spent += context.ticks() - start;
        self.share.spend(context.ticks() - start);
        derived
    }

    /// A conflict earns it more time, and so does anything else that it infers at the root.
    pub fn note_outcome(&mut self, has_paid: bool) {
        let tuning = self.tuning;
        self.share.scale(
            if has_paid { tuning.share_rise } else { tuning.share_fall },
            tuning.least_share..=tuning.most_share,
        );
    }

    /// Whether it has paid so well that the search should follow its optimum.
    pub fn is_guiding(&self) -> bool {
        self.share.rate >= self.tuning.guiding_share
    }

    /// If it is guiding, it has the next decisions follow the optimum of this round.
    pub fn set_phases(&self, thresholds: &Thresholds, bounds: &Bounds, context: &mut Context) {
        if self.is_guiding() {
            let point = self.point().map(|(var, value)| (var, value.round() as i64));
            point.for_each(|target| thresholds.set_phases_towards(target, bounds, context));
            self.literals(bounds).for_each(|lit| context.set_phase(lit, PhaseLifetime::UntilReplaced));
        }
    }

    fn set_bounds(&mut self, bounds: &Bounds, trail: &Trail) {
        self.ranges.clear();
        for (column, &(var, lit)) in self.columns.iter().enumerate() {
            let least = |var| Term { coefficient: 1, var, lit }.least(bounds.lower(var), trail.value(lit)) as f64;
            self.ranges.push((least(var), -least(-var)));
            self.simplex.set_bounds(column, least(var), -least(-var));
        }
        for (index, (row, &(bound, lit))) in self.rows.iter().zip(&self.heads).enumerate() {
            let reach = |&(column, factor): &(u32, i64)| {
                let (least, most) = self.ranges[column as usize];
                (factor as f64).abs() * least.abs().max(most.abs())
            };
            // No point comes near these bounds, so no optimum gives them a dual.
            let far = 2.0 * row.iter().map(reach).sum::<f64>() + 1.0;
            let upper = if trail.is_true(lit) { far.min(bound as f64) } else { far };
            self.simplex.set_row_bounds(index, upper.min(0.0) - far, upper);
        }
    }

    fn sum_of_rows(&self, status: Status, trail: &Trail) -> Option<Derived> {
        let multipliers = self.simplex.multipliers(status).map(|multiplier| -multiplier).enumerate();
        let used = Vec::from_iter(multipliers.filter(|&(row, it)| it > 0.0 && trail.is_true(self.heads[row].1)));
        let weight =
            |row: usize| self.rows[row].iter().map(|entry| entry.1.unsigned_abs() as f64).sum::<f64>().max(1.0);
        let scale = LARGEST_TOTAL / used.iter().map(|&(row, multiplier)| multiplier * weight(row)).sum::<f64>();
        let (mut factors, mut derived) = (vec![0i64; self.columns.len()], Derived::default());
        for (row, multiplier) in used {
            let (multiplier, (bound, lit)) = ((multiplier * scale) as i64, self.heads[row]);
            // Rounding errors of the simplex would only lengthen the reasons.
            if multiplier as f64 * weight(row) > LARGEST_TOTAL * f64::EPSILON {
                for &(column, factor) in &self.rows[row] {
                    factors[column as usize] = factors[column as usize].checked_add(factor.checked_mul(multiplier)?)?;
                }
                derived.bound += bound * i128::from(multiplier);
                derived.lits.push(lit);
            }
        }
        let term = |(&(var, lit), factor): (&Column, i64)| Term {
            coefficient: factor.abs(),
            var: if factor < 0 { -var } else { var },
            lit,
        };
        derived.terms.extend(self.columns.iter().zip(factors).filter(|entry| entry.1 != 0).map(term));
        (derived.lits.len() > 1).then_some(derived)
    }

    /// The value of each variable at the optimum of this round, if there is one.
    fn point(&self) -> impl Iterator<Item = (IntVar, f64)> {
        let plain = self.columns.iter().enumerate().filter(|entry| self.is_optimal && entry.1.1 == Lit::TRUE);
        plain.map(|(column, &(var, _))| (var, self.simplex.value(column)))
    }

    /// Each literal with a constant, signed as the optimum of this round would have it.
    fn literals(&self, bounds: &Bounds) -> impl Iterator<Item = Lit> {
        let is_switch = |&(var, lit): &Column| {
            self.is_optimal && lit != Lit::TRUE && bounds.lower(var) == 1 && bounds.is_fixed(var)
        };
        let switches = self.columns.iter().enumerate().filter(move |entry| is_switch(entry.1));
        switches.map(|(column, &(_, lit))| lit.negated_if(self.simplex.value(column) < 0.5))
    }

    /// Rounds the value that is furthest from a whole one. If all are whole, it raises the lower bounds to them.
    pub fn splits(&self, bounds: &Bounds) -> Vec<Split> {
        let split = |(var, value): (IntVar, f64)| match (value.round() as i64, value.round() < value - TOLERANCE) {
            (whole, true) => (bounds.lower(var)..bounds.upper(var)).contains(&whole).then_some(Split(var, whole)),
            (whole, false) => (bounds.lower(var) < whole && whole <= bounds.upper(var)).then_some(Split(-var, -whole)),
        };
        let distance = |entry: &(IntVar, f64)| (entry.1 - entry.1.round()).abs();
        let fractional = self.point().filter(|entry| distance(entry) > TOLERANCE && split(*entry).is_some());
        match fractional.max_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(entry) => split(entry).into_iter().collect(),
            None => self.point().filter_map(split).collect(),
        }
    }
}
