//! What the text and JSON layouts have in common.

use std::fmt;
use std::io::{self, BufWriter};
use std::time::Duration;

use super::tally::{Range, Tally};

pub(super) type Out = BufWriter<Box<dyn io::Write + Send>>;

/// A model or an approximation, ready to print now or at the end of its step.
#[derive(Default)]
pub(super) struct Witness {
    pub number: u64,
    /// The time since the start of the run.
    pub time: Duration,
    /// The names, as [`Layout::spell`] has written them.
    pub names: Vec<u8>,
    /// The line of `name=value`, for a layout that has one and a model with finite domains.
    pub assignment: Option<Vec<u8>>,
    pub costs: Vec<i64>,
    pub consequences: Option<Range>,
}

/// Displays with three decimals, and faster than a float.
pub(super) struct Seconds(pub Duration);

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{:03}", self.0.as_secs(), self.0.subsec_millis())
    }
}

/// The parts of a witness to print.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub names: bool,
    pub costs: bool,
}

/// How the input's format shapes the output.
#[derive(Clone, Copy, Default)]
pub(in crate::cli) struct Dialect {
    pub syntax: Syntax,
    /// Whether names that are integers stand for literals.
    pub has_numbers: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::cli) enum Syntax {
    #[default]
    Asp,
    Dimacs,
    Opb,
}

impl Dialect {
    /// The sign and digits of a name that stands for a literal.
    #[inline]
    pub(super) fn number(self, name: &[u8]) -> Option<(&[u8], &[u8])> {
        let (sign, digits) = self.has_numbers.then(|| name.split_at(usize::from(name.starts_with(b"-"))))?;
        (matches!(digits, [b'1'..=b'9', ..]) && digits.iter().all(u8::is_ascii_digit)).then_some((sign, digits))
    }
}

pub(super) trait Layout: Send {
    fn set_dialect(&mut self, dialect: Dialect);

    fn begin(&mut self, out: &mut Out, inputs: &[String]) -> io::Result<()>;

    /// Times count from the start of the run.
    fn begin_step(&mut self, out: &mut Out, time: Duration) -> io::Result<()>;

    /// Appends one name to the names of a witness.
    fn spell(&self, name: &[u8], names: &mut Vec<u8>);

    /// Whether the values of finite domains have a line of their own, and so are not among the names.
    fn has_assignment_line(&self) -> bool {
        false
    }

    fn witness(&mut self, out: &mut Out, witness: &Witness, parts: Parts) -> io::Result<()>;

    /// `costs` is empty without a model.
    fn lower_bound(&mut self, out: &mut Out, lower: &[i64], costs: &[i64]) -> io::Result<()>;

    /// `summary` is given if the step has one of its own.
    fn end_step(&mut self, out: &mut Out, time: Duration, summary: Option<&Tally>) -> io::Result<()>;

    fn end(&mut self, out: &mut Out, tally: &Tally) -> io::Result<()>;
}
