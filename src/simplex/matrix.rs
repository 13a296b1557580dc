//! The constraint matrix, by rows and by columns.
//!
//! Variables are the columns and then one *slack* for each row, which equals the row's sum: `Ax - s = 0`.

use crate::support::Lists;

/// An index and its coefficient.
pub(super) type Entry = (u32, f64);

pub(super) struct Matrix {
    pub column_count: usize,
    pub rows: Lists<usize, Entry>,
    /// Includes the slacks. Out of date from a change of the rows to the next [`transpose`](Self::transpose).
    pub columns: Lists<usize, Entry>,
}

impl Matrix {
    pub fn new(column_count: usize) -> Self {
        Self { column_count, rows: Lists::default(), columns: Lists::default() }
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

    /// Writes the sum of the rows, each times its factor, for all variables. Returns the entries read.
    pub fn combine_rows(&self, factors: &[f64], sum: &mut Vec<f64>) -> usize {
        sum.clear();
        sum.resize(self.column_count, 0.0);
        let mut work = 0;
        for (entries, &factor) in self.rows.iter().zip(factors).filter(|(_, factor)| factor.abs() > 1e-13) {
            entries.iter().for_each(|&(column, value)| sum[column as usize] += factor * value);
            work += entries.len();
        }
        sum.extend(factors.iter().map(|factor| -factor));
        work
    }
}
