//! A bounded dual simplex over sparse rows, in floating point. It knows nothing of literals.
//!
//! Nothing that it returns is exact. Callers use its point as a guide, and its duals as multipliers for a sum of rows
//! that they compute themselves.

mod dual;
mod factor;
mod matrix;
mod ratio;
#[cfg(test)]
mod tests;

pub(crate) use dual::{Simplex, Status};
