//! The basis as a sparse LU factorization, and the pivots since then in product form.
//!
//! Solves take dense vectors. Those are indexed either by row or by *position*, the place of a variable in the basis.

use super::matrix::{Entry, Matrix, TINY};
use crate::support::Lists;

/// A pivot is at least this part of its column's largest entry. A higher value is more stable and causes more fill-in.
const PIVOT_THRESHOLD: f64 = 0.1;

#[derive(Clone, Copy)]
struct Pivot {
    row: u32,
    position: u32,
    value: f64,
}

pub(super) struct Singular;

#[derive(Default)]
pub(super) struct Factor {
    pivots: Vec<Pivot>,
    /// For each pivot that has any: its row, and the multiples of it that other rows have lost.
    lower_rows: Vec<u32>,
    lower: Lists<usize, Entry>,
    /// For each pivot, the rest of its row by position; and for each position, the same entries by row.
    upper: Lists<usize, Entry>,
    upper_columns: Lists<usize, Entry>,
    /// For each update: the position with its entry of the entering column, and the rest of that column.
    update_pivots: Vec<Entry>,
    updates: Lists<usize, Entry>,
    active: Active,
    scratch: Vec<f64>,
}

/// What elimination has not reached yet.
#[derive(Default)]
struct Active {
    rows: Vec<Vec<Entry>>,
    /// The rows of each position. A list may hold rows that are done.
    columns: Vec<Vec<u32>>,
    counts: Vec<u32>,
    is_row_done: Vec<bool>,
    /// Positions and rows that may have one entry left.
    single_columns: Vec<u32>,
    single_rows: Vec<u32>,
    /// Holds every position that is not done.
    open: Vec<u32>,
    /// For each position, its place in the row being changed, counted from 1.
    places: Vec<u32>,
}

const DONE: u32 = u32::MAX;

impl Factor {
    /// Returns the work done.
    pub fn factorize(&mut self, matrix: &Matrix, basis: &[usize]) -> Result<usize, Singular> {
        self.pivots.clear();
        self.lower_rows.clear();
        self.update_pivots.clear();
        [&mut self.lower, &mut self.upper, &mut self.updates].into_iter().for_each(|lists| lists.truncate(0));
        self.active.load(matrix, basis);
        let (mut work, mut multiples) = (0, Vec::new());
        for _ in basis {
            let pivot = self.active.choose_pivot(&mut work)?;
            work += self.active.eliminate(pivot, &mut multiples);
            self.upper.push(self.active.rows[pivot.row as usize].iter().copied());
            self.pivots.push(pivot);
            if !multiples.is_empty() {
                self.lower_rows.push(pivot.row);
                self.lower.push(multiples.drain(..));
            }
        }
        self.upper_columns = Lists::grouped(basis.len(), || {
            let rows = self.pivots.iter().zip(self.upper.iter());
            rows.flat_map(|(pivot, entries)| entries.iter().map(|entry| (entry.0 as usize, (pivot.row, entry.1))))
        });
        Ok(work + 4 * self.size())
    }

    pub fn update_count(&self) -> usize {
        self.updates.len()
    }

    /// About the work of one solve.
    pub fn size(&self) -> usize {
        self.pivots.len() + self.lower.items().len() + self.upper.items().len() + self.updates.items().len()
    }

    /// Replaces the variable at `position` by the one whose column has been [solved](Self::solve) to `column`,
    /// which has `pivot` there.
    pub fn update(&mut self, position: usize, pivot: f64, column: &[Entry]) {
        self.update_pivots.push((position as u32, pivot));
        self.updates.push(column.iter().copied().filter(|entry| entry.0 != position as u32));
    }

    /// Multiplies by the inverse of the basis, from rows to positions.
    pub fn solve(&mut self, vector: &mut Vec<f64>) {
        for (&row, multiples) in self.lower_rows.iter().zip(self.lower.iter()) {
            subtract(multiples, vector[row as usize], vector);
        }
        self.scratch.resize(vector.len(), 0.0);
        for &Pivot { row, position, value } in self.pivots.iter().rev() {
            let solved = if vector[row as usize] == 0.0 { 0.0 } else { vector[row as usize] / value };
            self.scratch[position as usize] = solved;
            if solved != 0.0 {
                subtract(&self.upper_columns[position as usize], solved, vector);
            }
        }
        std::mem::swap(vector, &mut self.scratch);
        for (&(position, value), column) in self.update_pivots.iter().zip(self.updates.iter()) {
            vector[position as usize] /= value;
            subtract(column, vector[position as usize], vector);
        }
    }

    /// Multiplies by the transposed inverse, from positions to rows.
    pub fn solve_transposed(&mut self, vector: &mut Vec<f64>) {
        for (index, &(position, value)) in self.update_pivots.iter().enumerate().rev() {
            vector[position as usize] = (vector[position as usize] - dot(&self.updates[index], vector)) / value;
        }
        self.scratch.resize(vector.len(), 0.0);
        for (index, &Pivot { row, position, value }) in self.pivots.iter().enumerate() {
            let solved = if vector[position as usize] == 0.0 { 0.0 } else { vector[position as usize] / value };
            self.scratch[row as usize] = solved;
            if solved != 0.0 {
                subtract(&self.upper[index], solved, vector);
            }
        }
        std::mem::swap(vector, &mut self.scratch);
        for (index, &row) in self.lower_rows.iter().enumerate().rev() {
            vector[row as usize] -= dot(&self.lower[index], vector);
        }
    }
}

#[inline]
fn subtract(entries: &[Entry], factor: f64, vector: &mut [f64]) {
    if factor.abs() > TINY * TINY {
        entries.iter().for_each(|&(index, value)| vector[index as usize] -= factor * value);
    }
}

#[inline]
fn dot(entries: &[Entry], vector: &[f64]) -> f64 {
    entries.iter().map(|&(index, value)| value * vector[index as usize]).sum()
}

impl Active {
    fn load(&mut self, matrix: &Matrix, basis: &[usize]) {
        let size = basis.len();
        self.rows.resize_with(size, Vec::new);
        self.columns.resize_with(size, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        for ((position, &variable), column) in (0..).zip(basis).zip(&mut self.columns) {
            column.clear();
            for &(row, value) in &matrix.columns[variable] {
                self.rows[row as usize].push((position, value));
                column.push(row);
            }
        }
        self.counts = self.columns.iter().map(|column| column.len() as u32).collect();
        (self.is_row_done, self.places) = (vec![false; size], vec![0; size]);
        self.open = (0..size as u32).collect();
        self.single_columns.clone_from(&self.open);
        self.single_rows.clone_from(&self.open);
    }

    fn entries(&self, position: u32) -> impl Iterator<Item = Pivot> + Clone {
        let rows = self.columns[position as usize].iter().filter(|&&row| !self.is_row_done[row as usize]);
        rows.filter_map(move |&row| {
            let entry = self.rows[row as usize].iter().find(|entry| entry.0 == position)?;
            Some(Pivot { row, position, value: entry.1 })
        })
    }

    /// A singleton, which causes no fill-in; or else the shortest stable row of the shortest column.
    fn choose_pivot(&mut self, work: &mut usize) -> Result<Pivot, Singular> {
        let single_column = std::iter::from_fn(|| self.single_columns.pop()).find(|&at| self.counts[at as usize] == 1);
        let is_single = |&row: &u32| !self.is_row_done[row as usize] && self.rows[row as usize].len() == 1;
        let position = single_column.or_else(|| {
            std::iter::from_fn(|| self.single_rows.pop()).find(is_single).map(|row| self.rows[row as usize][0].0)
        });
        let position = position.or_else(|| self.shortest_column(work));
        let entries = self.entries(position.ok_or(Singular)?);
        let largest = entries.clone().map(|entry| entry.value.abs()).fold(100.0 * TINY, f64::max);
        let stable = entries.filter(|entry| entry.value.abs() >= PIVOT_THRESHOLD * largest);
        stable.min_by_key(|entry| self.rows[entry.row as usize].len()).ok_or(Singular)
    }

    /// No column has a single entry, so the search ends at the first with two.
    fn shortest_column(&mut self, work: &mut usize) -> Option<u32> {
        let mut shortest = (DONE, None);
        for place in (0..self.open.len()).rev() {
            *work += 1;
            let position = self.open[place];
            match self.counts[position as usize] {
                DONE => _ = self.open.swap_remove(place),
                ..=2 => return Some(position),
                count if count < shortest.0 => shortest = (count, Some(position)),
                _ => {}
            }
        }
        shortest.1
    }

    /// Clears the pivot's column, and leaves the rest of its row in place. Returns the work done.
    fn eliminate(&mut self, Pivot { row, position, value }: Pivot, multiples: &mut Vec<Entry>) -> usize {
        let mut pivot_row = std::mem::take(&mut self.rows[row as usize]);
        pivot_row.retain(|entry| entry.0 != position);
        (self.is_row_done[row as usize], self.counts[position as usize]) = (true, DONE);
        let (column, mut work) = (std::mem::take(&mut self.columns[position as usize]), pivot_row.len());
        for &other in column.iter().filter(|&&other| !self.is_row_done[other as usize]) {
            let entries = &mut self.rows[other as usize];
            let Some(place) = entries.iter().position(|entry| entry.0 == position) else { continue };
            let multiple = entries.swap_remove(place).1 / value;
            if multiple.abs() > TINY {
                multiples.push((other, multiple));
                (1..).zip(&*entries).for_each(|(place, entry)| self.places[entry.0 as usize] = place);
                for &(at, entry) in &pivot_row {
                    match self.places[at as usize] {
                        0 => {
                            entries.push((at, -multiple * entry));
                            self.columns[at as usize].push(other);
                            self.counts[at as usize] += 1;
                        }
                        place => entries[place as usize - 1].1 -= multiple * entry,
                    }
                }
                entries.iter().for_each(|entry| self.places[entry.0 as usize] = 0);
            }
            work += 4 * entries.len();
            self.single_rows.extend((entries.len() == 1).then_some(other));
        }
        for &(at, _) in &pivot_row {
            self.counts[at as usize] -= 1;
            self.single_columns.extend((self.counts[at as usize] == 1).then_some(at));
        }
        pivot_row.retain(|entry| entry.1.abs() > TINY);
        (self.rows[row as usize], self.columns[position as usize]) = (pivot_row, column);
        work
    }
}
