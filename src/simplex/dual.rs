//! The dual simplex method with steepest-edge pricing.
//!
//! Every variable has two finite bounds. So any basis becomes dual feasible once each other variable is put at the
//! bound that its reduced cost prefers, and every solve starts from the basis of the last.

use super::factor::{Factor, Singular};
use super::matrix::{Entry, Matrix, pack};
use super::ratio::{Breakpoint, choose_entering};
use crate::support::Lists;

/// The violation of a bound that counts as none, in rows scaled to a largest coefficient of 1.
const PRIMAL_TOLERANCE: f64 = 1e-7;
/// Smaller entries of the pivot row count as 0. A higher value makes pivots more stable and misses more candidates.
const SMALLEST_PIVOT: f64 = 1e-8;
/// The most pivots between two factorizations. A higher value saves some, but solves get slower and less exact.
const MOST_UPDATES: usize = 50;
/// Costs are perturbed by about this part, to break ties. A higher value stalls less and makes the duals less exact.
const PERTURBATION: f64 = 5e-7;
/// Arithmetic operations that take about as long as a cache miss.
const OPERATIONS_PER_TICK: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    /// The multipliers add up to a row that the bounds cannot satisfy.
    Infeasible,
    /// The multipliers show that the minimum is above the cutoff.
    CutOff,
    /// The work is used up. The multipliers still give a lower bound, and the next call goes on from here.
    Unfinished,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Basic,
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
struct Variable {
    lower: f64,
    upper: f64,
    value: f64,
    /// The cost is scaled and perturbed.
    cost: f64,
    reduced_cost: f64,
    place: Place,
}

impl Variable {
    /// How far it has to move to be within its bounds.
    fn violation(&self) -> f64 {
        (self.lower - self.value).max(0.0) + (self.upper - self.value).min(0.0)
    }

    fn squared_violation(&self) -> f64 {
        let violation = self.violation();
        if violation.abs() > PRIMAL_TOLERANCE { violation * violation } else { 0.0 }
    }
}

/// Minimizes a linear cost over bounded columns, subject to bounds on the sums of rows.
pub(crate) struct Simplex {
    matrix: Matrix,
    /// What each row was multiplied by, and what the costs were divided by.
    row_scales: Vec<f64>,
    cost_scale: f64,
    total_perturbation: f64,
    variables: Vec<Variable>,
    /// For each position: its variable, the square of that one's violation, and the squared norm of its row of the
    /// inverse.
    basis: Vec<usize>,
    violations: Vec<f64>,
    weights: Vec<f64>,
    factor: Factor,
    are_rows_changed: bool,
    objective: f64,
    /// The leaving row of the inverse, signed so that the duals move along it; and the same row of the tableau.
    ray: Vec<f64>,
    pivot_row: Vec<Entry>,
    column: Vec<f64>,
    /// The entries of `ray` or `column`, whichever was packed last.
    packed: Vec<Entry>,
    breakpoints: Vec<Breakpoint>,
    operations: u64,
    pub pivots: u64,
}

impl Simplex {
    /// One column from 0 to 1 for each cost, and no rows.
    pub fn new(costs: &[f64]) -> Self {
        Self::with_perturbation(costs, PERTURBATION)
    }

    /// Over wide ranges, a perturbation of the costs loses more of the bound, and so has to be smaller.
    pub fn with_perturbation(costs: &[f64], perturbation: f64) -> Self {
        let largest = costs.iter().fold(0.0, |largest, cost| cost.abs().max(largest));
        // Without costs, the perturbation is all there is to minimize.
        let cost_scale = if largest > 0.0 { largest } else { perturbation };
        let nonzero = costs.iter().filter(|&&cost| cost != 0.0).map(|cost| cost.abs());
        let typical = if largest > 0.0 { nonzero.clone().sum::<f64>() / nonzero.count() as f64 } else { 1.0 };
        let (mut rng, mut total_perturbation) = (fastrand::Rng::with_seed(0), 0.0);
        let column = |&cost: &f64| {
            let shift = perturbation * (cost.abs() + typical) * (0.5 + rng.f64() / 2.0);
            total_perturbation += shift;
            let cost = (cost + shift) / cost_scale;
            Variable { lower: 0.0, upper: 1.0, value: 0.0, cost, reduced_cost: cost, place: Place::Lower }
        };
        Self {
            variables: costs.iter().map(column).collect(),
            matrix: Matrix::new(costs.len()),
            row_scales: Vec::new(),
            cost_scale,
            total_perturbation,
            basis: Vec::new(),
            violations: Vec::new(),
            weights: Vec::new(),
            factor: Factor::default(),
            are_rows_changed: true,
            objective: 0.0,
            ray: Vec::new(),
            pivot_row: Vec::new(),
            column: Vec::new(),
            packed: Vec::new(),
            breakpoints: Vec::new(),
            operations: 0,
            pivots: 0,
        }
    }

    /// A cutoff and a row without an upper bound are right only while all columns lie from 0 to 1.
    #[inline]
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        (self.variables[column].lower, self.variables[column].upper) = (lower, upper);
    }

    /// Adds a row whose sum must lie from `lower` to `upper`, which is no smaller. Each column may occur only once.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone, lower: f64, upper: Option<f64>) {
        let scale = 1.0 / entries.clone().fold(1.0, |largest, entry| entry.1.abs().max(largest));
        let row = self.matrix.rows.push(entries.map(|(column, value)| (column as u32, value * scale)));
        let most: f64 = self.matrix.rows[row].iter().map(|entry| entry.1.max(0.0)).sum();
        // No point reaches the stand-in for an upper bound, so no optimum gives it a dual.
        let (lower, upper) = (lower * scale, upper.map_or(most.max(lower * scale) + 1.0, |upper| upper * scale));
        self.basis.push(self.variables.len());
        self.weights.push(1.0);
        self.variables.push(Variable { lower, upper, value: 0.0, cost: 0.0, reduced_cost: 0.0, place: Place::Basic });
        self.row_scales.push(scale);
        self.are_rows_changed = true;
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        let scale = self.row_scales[row];
        self.set_bounds(self.matrix.column_count + row, lower * scale, upper * scale);
    }

    /// Whether the basis holds the row at a bound.
    pub fn is_binding(&self, row: usize) -> bool {
        self.variables[self.matrix.column_count + row].place != Place::Basic
    }

    /// Removes the rows that are not `kept`, none of which may be binding. The others close up.
    pub fn retain_rows(&mut self, kept: &[bool]) {
        let columns = self.matrix.column_count;
        let (mut rows, mut renamed) = (Lists::<usize, _>::default(), Vec::new());
        for (row, entries) in self.matrix.rows.iter().enumerate() {
            debug_assert!(kept[row] || !self.is_binding(row));
            let new = kept[row].then(|| rows.push(entries.iter().copied()));
            if let Some(new) = new {
                (self.variables[columns + new], self.row_scales[new]) =
                    (self.variables[columns + row], self.row_scales[row]);
            }
            renamed.push(new.map(|new| columns + new));
        }
        let rename = |variable: usize| variable.checked_sub(columns).map_or(Some(variable), |row| renamed[row]);
        let positions = self.basis.iter().zip(&self.weights);
        (self.basis, self.weights) = positions.filter_map(|(&old, &weight)| Some((rename(old)?, weight))).unzip();
        self.variables.truncate(columns + rows.len());
        self.row_scales.truncate(rows.len());
        (self.matrix.rows, self.are_rows_changed) = (rows, true);
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    /// Approximately the lower bound that the duals give.
    pub fn objective(&self) -> f64 {
        self.objective * self.cost_scale
    }

    /// A factor for each row: the duals, or after [`Status::Infeasible`] a ray of them. A negative one is for the upper
    /// bound.
    pub fn multipliers(&self, status: Status) -> impl Iterator<Item = f64> + Clone {
        let slacks = &self.variables[self.matrix.column_count..];
        (0..slacks.len()).map(move |row| {
            let scaled =
                if status == Status::Infeasible { self.ray[row] } else { slacks[row].reduced_cost * self.cost_scale };
            scaled * self.row_scales[row]
        })
    }

    /// The work done so far.
    pub fn ticks(&self) -> u64 {
        self.operations / OPERATIONS_PER_TICK
    }

    /// Pivots until the problem is solved or about `ticks` are spent. The limit always allows one pivot.
    pub fn solve(&mut self, cutoff: f64, ticks: u64) -> Status {
        if std::mem::take(&mut self.are_rows_changed) {
            self.matrix.transpose();
            self.operations += 4 * self.matrix.columns.items().len() as u64;
            self.refactorize();
        } else {
            self.compute_values();
        }
        let (cutoff, end) = ((cutoff + self.total_perturbation) / self.cost_scale, self.ticks().saturating_add(ticks));
        loop {
            if self.objective > cutoff {
                return Status::CutOff;
            }
            let Some((position, violation)) = self.choose_leaving() else { return Status::Optimal };
            if self.ticks() > end {
                return Status::Unfinished;
            }
            self.find_breakpoints(position, violation);
            match choose_entering(&mut self.breakpoints, violation.abs(), PRIMAL_TOLERANCE) {
                Some(flips) => self.pivot(position, violation, flips),
                None => return Status::Infeasible,
            }
        }
    }

    /// Factorizes the basis, and computes duals and values afresh. A singular basis is replaced by that of the slacks.
    fn refactorize(&mut self) {
        let columns = self.matrix.column_count;
        loop {
            match self.factor.factorize(&self.matrix, &self.basis) {
                Ok(work) => break self.operations += work as u64,
                Err(Singular) => {
                    self.basis = (columns..self.variables.len()).collect();
                    self.weights.fill(1.0);
                    for (index, variable) in self.variables.iter_mut().enumerate() {
                        variable.place = if index < columns { Place::Lower } else { Place::Basic };
                    }
                }
            }
        }
        self.ray.clear();
        self.ray.extend(self.basis.iter().map(|&variable| self.variables[variable].cost));
        self.price();
        self.variables.iter_mut().for_each(|variable| variable.reduced_cost = variable.cost);
        self.move_duals(1.0);
        self.basis.iter().for_each(|&variable| self.variables[variable].reduced_cost = 0.0);
        self.compute_values();
    }

    fn compute_values(&mut self) {
        self.column.clear();
        self.column.resize(self.basis.len(), 0.0);
        self.objective = 0.0;
        for (index, variable) in self.variables.iter_mut().enumerate().filter(|entry| entry.1.place != Place::Basic) {
            if variable.reduced_cost.abs() > SMALLEST_PIVOT / 10.0 {
                variable.place = if variable.reduced_cost > 0.0 { Place::Lower } else { Place::Upper };
            }
            variable.value = if variable.place == Place::Lower { variable.lower } else { variable.upper };
            if variable.value != 0.0 {
                self.objective += variable.cost * variable.value;
                self.matrix.add_column(index, -variable.value, &mut self.column);
                self.operations += self.matrix.columns[index].len() as u64;
            }
        }
        self.factor.solve(&mut self.column);
        self.violations.clear();
        for (&variable, &value) in self.basis.iter().zip(&self.column) {
            self.variables[variable].value = value;
            self.violations.push(self.variables[variable].squared_violation());
            self.objective += self.variables[variable].cost * value;
        }
        self.operations += (3 * self.variables.len() + self.factor.size()) as u64;
    }

    /// The position whose bound is violated most steeply, and how far its variable has to move.
    fn choose_leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (position, (&squared, &weight)) in self.violations.iter().zip(&self.weights).enumerate() {
            if squared > steepest * weight {
                (best, steepest) = (Some(position), squared / weight);
            }
        }
        best.map(|position| (position, self.variables[self.basis[position]].violation()))
    }

    /// Multiplies `ray` by the inverse, and the rows by that.
    fn price(&mut self) {
        self.factor.solve_transposed(&mut self.ray);
        pack(&self.ray, &mut self.packed);
        self.operations += self.matrix.combine_rows(&self.packed, &mut self.pivot_row) as u64;
    }

    fn find_breakpoints(&mut self, position: usize, violation: f64) {
        self.ray.clear();
        self.ray.resize(self.basis.len(), 0.0);
        self.ray[position] = -violation.signum();
        self.price();
        self.breakpoints.clear();
        for &(index, entry) in self.pivot_row.iter().filter(|entry| entry.1.abs() > SMALLEST_PIVOT) {
            let index = index as usize;
            let Variable { lower, upper, reduced_cost, place, .. } = self.variables[index];
            if place == [Place::Upper, Place::Lower][usize::from(entry > 0.0)] && lower < upper {
                let (step, pivot) = ((reduced_cost / entry).max(0.0), entry.abs());
                self.breakpoints.push(Breakpoint { variable: index, step, pivot, mends: pivot * (upper - lower) });
            }
        }
        let passes = 4 * self.pivot_row.len() + 3 * self.basis.len() + 12 * self.breakpoints.len();
        self.operations += (100 + passes + 2 * self.factor.size()) as u64;
    }

    /// Flips the first breakpoints, and brings the next one into the basis.
    fn pivot(&mut self, position: usize, violation: f64, flips: usize) {
        let Breakpoint { variable: entering, step, pivot: magnitude, .. } = self.breakpoints[flips];
        let leaving = self.basis[position];
        let norm = self.packed.iter().map(|entry| entry.1 * entry.1).sum();
        let bound = if violation > 0.0 { self.variables[leaving].lower } else { self.variables[leaving].upper };
        self.flip(flips);
        self.column.fill(0.0);
        self.matrix.add_column(entering, 1.0, &mut self.column);
        self.factor.solve(&mut self.column);
        // The pivot is known from its row and from its column. If they disagree, the updates have lost precision.
        let entry = if self.variables[entering].place == Place::Lower { magnitude } else { -magnitude };
        let (pivot, expected) = (self.column[position], -violation.signum() * entry);
        let is_exact = (pivot - expected).abs() <= 1e-6 * expected.abs();
        if !is_exact && self.factor.update_count() > 0 {
            return self.refactorize();
        }
        let change = (self.variables[leaving].value - bound) / pivot;
        self.move_basics(change);
        self.variables[entering].value += change;
        self.objective += self.variables[entering].reduced_cost * change;
        self.move_duals(step);
        (self.variables[entering].place, self.variables[entering].reduced_cost) = (Place::Basic, 0.0);
        self.variables[leaving].place = if violation > 0.0 { Place::Lower } else { Place::Upper };
        (self.basis[position], self.violations[position]) = (entering, self.variables[entering].squared_violation());
        self.pivots += 1;
        self.update_weights(position, -violation.signum(), norm);
        self.factor.update(position, pivot, &self.packed);
        if self.factor.update_count() >= MOST_UPDATES || !is_exact {
            self.refactorize();
        }
    }

    fn flip(&mut self, flips: usize) {
        if flips == 0 {
            return;
        }
        self.column.fill(0.0);
        for point in &self.breakpoints[..flips] {
            let variable = &mut self.variables[point.variable];
            let before = variable.value;
            (variable.place, variable.value) = if variable.place == Place::Lower {
                (Place::Upper, variable.upper)
            } else {
                (Place::Lower, variable.lower)
            };
            self.objective += variable.reduced_cost * (variable.value - before);
            self.matrix.add_column(point.variable, variable.value - before, &mut self.column);
        }
        self.factor.solve(&mut self.column);
        self.move_basics(1.0);
        self.operations += self.factor.size() as u64;
    }

    /// Moves the basic variables for a `change` of the variable whose solved column is in `column`, and packs `column`.
    fn move_basics(&mut self, change: f64) {
        pack(&self.column, &mut self.packed);
        for &(position, entry) in &self.packed {
            let variable = &mut self.variables[self.basis[position as usize]];
            variable.value -= change * entry;
            self.violations[position as usize] = variable.squared_violation();
        }
        self.operations += 4 * self.packed.len() as u64;
    }

    fn move_duals(&mut self, step: f64) {
        self.pivot_row.iter().for_each(|&(index, entry)| self.variables[index as usize].reduced_cost -= step * entry);
    }

    /// The recurrence of Forrest and Goldfarb. `ray` is `sign` times the leaving row of the inverse, has the squared
    /// `norm`, and is used up.
    fn update_weights(&mut self, position: usize, sign: f64, norm: f64) {
        let inverse = 1.0 / self.column[position];
        self.factor.solve(&mut self.ray);
        for &(other, entry) in &self.packed {
            let (weight, product, ratio) =
                (&mut self.weights[other as usize], self.ray[other as usize], entry * inverse);
            *weight = (*weight + ratio * (ratio * norm - 2.0 * sign * product)).max(1e-4);
        }
        self.weights[position] = (norm * inverse * inverse).max(1e-4);
    }
}
