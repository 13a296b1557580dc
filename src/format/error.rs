use std::fmt;

/// Input that cannot be read. Its message names the line and the cause.
#[derive(Debug, thiserror::Error)]
pub struct ReadError(Box<(Option<u64>, Cause)>);

impl ReadError {
    pub(super) fn at(line: u64, cause: Cause) -> Self {
        Self(Box::new((Some(line), cause)))
    }

    pub(super) fn unplaced(cause: Cause) -> Self {
        Self(Box::new((None, cause)))
    }

    /// Adds which format the input was taken for, where that was in doubt.
    pub(super) fn read_as(self, reading: &'static str) -> Self {
        match *self.0 {
            (_, Cause::Io(_) | Cause::TooLarge(..) | Cause::CostOverflow) => self,
            (line, cause) => Self(Box::new((line, Cause::Malformed(format!("{cause} (read as {reading})"))))),
        }
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.0.1
    }

    /// The line of the fault, counted from 1; `None` if the input is in no known format at all.
    pub fn line(&self) -> Option<u64> {
        self.0.0
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &*self.0 {
            (Some(line), cause) => write!(f, "parse error in line {line}: {cause}"),
            (None, cause) => cause.fmt(f),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("the input is empty; the grounder may have failed")]
    Empty,
    #[error("line {0} looks like source text, not a ground program; pipe it through gringo first")]
    SourceText(u64),
    #[error("line {0} starts no known format (aspif, smodels, DIMACS, OPB or source text)")]
    UnknownFormat(u64),
    #[error("cannot read the input: {0}")]
    Io(std::io::Error),
    #[error("the input ends where {0} should follow; it may be truncated")]
    Truncated(&'static str),
    #[error("expected {what}, found '{found}'")]
    Expected { what: &'static str, found: String },
    #[error("{found} is out of range for {what} ({min} to {max})")]
    OutOfRange { what: &'static str, found: String, min: i64, max: i64 },
    #[error("unknown {0} {1}")]
    Unknown(&'static str, i64),
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("here, a second step is not supported")]
    SecondStep,
    #[error("redefinition of atom {0}, which an earlier step has closed")]
    Redefinition(u32),
    #[error("the program is too large: more than {0} {1}")]
    TooLarge(usize, &'static str),
    #[error("the weights of the objective add up to more than 2^63 - 1, which is the highest cost")]
    CostOverflow,
    #[error("{0}")]
    Malformed(String),
}

/// Something in the input that is accepted, but may not mean what its author expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Warning {
    #[error("theory atoms have no meaning here: each is free unless a rule defines it")]
    TheoryAtoms,
    #[error("the '{0} {1}' line is a plain comment without --parse-ext")]
    IgnoredExtension(char, &'static str),
    #[error("the '{0} {1}' line is a plain comment: extensions must directly follow the header")]
    MisplacedExtension(char, &'static str),
    #[error("without a 'p' line this is read as weighted CNF, where each clause starts with its weight")]
    NoHeader,
    #[error("there are no clauses")]
    NoClauses,
    #[error("the header announces {declared} clauses, but there are {found}")]
    ClauseCount { declared: i64, found: i64 },
}
