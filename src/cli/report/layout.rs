//! What the text and JSON layouts have in common.

use std::io::{self, BufWriter};

use super::tally::{Range, Tally};
use crate::cli::terminal::Stdout;

pub(super) type Out = BufWriter<Stdout>;

pub(super) const SOLVER: &str = concat!("dagasp version ", env!("CARGO_PKG_VERSION"));

/// A model or an approximation, ready to print now or at the end of its step.
#[derive(Default)]
pub(super) struct Witness {
    pub number: u64,
    /// From [`Layout::spell`].
    pub names: Vec<u8>,
    pub costs: Vec<i64>,
    pub consequences: Option<Range>,
}

/// The parts of a witness to print.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub names: bool,
    pub costs: bool,
}

/// How the input's format shapes the output.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::cli) enum Dialect {
    #[default]
    Asp,
    Dimacs,
    /// DIMACS whose shown names are its literals.
    DimacsNumbers,
}

pub(super) trait Layout: Send {
    fn set_dialect(&mut self, dialect: Dialect);

    fn begin(&mut self, out: &mut Out, inputs: &[String]) -> io::Result<()>;

    fn begin_step(&mut self, out: &mut Out) -> io::Result<()>;

    /// Appends one name to the names of a witness.
    fn spell(&self, name: &[u8], names: &mut Vec<u8>);

    fn witness(&mut self, out: &mut Out, witness: &Witness, parts: Parts) -> io::Result<()>;

    /// `costs` is empty without a model.
    fn lower_bound(&mut self, out: &mut Out, lower: &[i64], costs: &[i64]) -> io::Result<()>;

    /// `summary` is given if steps have summaries of their own.
    fn end_step(&mut self, out: &mut Out, summary: Option<&Tally>) -> io::Result<()>;

    fn end(&mut self, out: &mut Out, tally: &Tally) -> io::Result<()>;
}
