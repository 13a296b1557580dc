//! The constraint matrix, by rows and by columns.
//!
//! Variables are the columns and then one *slack* for each row, which equals the row's sum: `Ax - s = 0`.

use crate::support::Lists;

/// An index and its coefficient.
pub(super) type Entry = (u32, f64);

/// Smaller numbers count as rounding errors.
pub(super) const TINY: f64 = 1e-11;

/// Lists the entries of a dense vector that are not [`TINY`].
pub(super) fn pack(dense: &[f64], entries: &mut Vec<Entry>) {
    entries.clear();
    entries.extend((0..).zip(dense.iter().copied()).filter(|entry| entry.1.abs() > TINY));
}

pub(super) struct Matrix {
    pub column_count: usize,
    pub rows: Lists<usize, Entry>,
    /// The columns, with the slacks. After a change of the rows they are stale until [`transpose`](Self::transpose).
    pub columns: Lists<usize, Entry>,
    /// A sum for each column. All are 0 between two [combinations](Self::combine_rows).
    sums: Vec<f64>,
}

impl Matrix {
    pub fn new(column_count: usize) -> Self {
        Self { column_count, rows: Lists::default(), columns: Lists::default(), sums: vec![0.0; column_count] }
    }

    pub fn transpose(&mut self) {
        self.columns = Lists::grouped(self.column_count + self.rows.len(), || {
            (0..).zip(self.rows.iter()).flat_map(|(row, entries)| {
                let slack = (self.column_count + row as usize, (row, -1.0));
                entries.iter().map(move |&(column, value)| (column as usize, (row, value))).chain([slack])
            })
        });
    }

    /// Adds a multiple of a variable's column to `sum`.
    #[inline]
    pub fn add_column(&self, variable: usize, factor: f64, sum: &mut [f64]) {
        self.columns[variable].iter().for_each(|&(row, value)| sum[row as usize] += factor * value);
    }

    /// Lists the sum of these multiples of rows, over all variables. Returns the work done.
    pub fn combine_rows(&mut self, multiples: &[Entry], combined: &mut Vec<Entry>) -> usize {
        let mut work = 0;
        for &(row, factor) in multiples {
            let entries = &self.rows[row as usize];
            entries.iter().for_each(|&(column, value)| self.sums[column as usize] += factor * value);
            work += entries.len();
        }
        // The sums are collected by the shorter way: through all columns, or through the same rows again.
        if work > self.column_count / 2 {
            pack(&self.sums, combined);
            self.sums.fill(0.0);
        } else {
            let columns = multiples.iter().flat_map(|multiple| &self.rows[multiple.0 as usize]).map(|entry| entry.0);
            combined.clear();
            columns.for_each(|column| {
                let sum = std::mem::take(&mut self.sums[column as usize]);
                combined.extend((sum.abs() > TINY).then_some((column, sum)));
            });
        }
        combined.extend(multiples.iter().map(|&(row, factor)| (self.column_count as u32 + row, -factor)));
        work + self.column_count.min(2 * work)
    }
}
