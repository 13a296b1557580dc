//! Checks a proof, and takes nothing in it on trust.
//!
//! The model is checked against the definitions. The rest of a claim says that no answer set is better than that model,
//! or that there is none. For this the checker writes *axioms* that any such answer set would satisfy, once the defined
//! variables have their values, and the `veripb` program checks that the proof derives a contradiction from them.
//!
//! `formula.rs` has the axioms that come from the program and the claim, and `witnesses.rs` those that a proof can ask
//! for. `lines.rs` reads a proof, and `inferences.rs` lets through only steps that derive. `magnitudes.rs` keeps their
//! numbers from wrapping around in VeriPB, and `veripb.rs` vets that program and reads its result.

mod axioms;
mod formula;
mod inferences;
mod lines;
mod magnitudes;
mod names;
#[cfg(feature = "cli")]
pub(crate) mod veripb;
mod witnesses;

use std::fmt;
use std::io::{self, BufRead, Write};
use std::path::Path;

pub(super) use self::axioms::{Side, negated_sum};
pub(super) use self::formula::cost_terms;
pub(super) use self::lines::HEADER;
pub(crate) use self::names::Name;
pub(super) use self::names::spell_inequality;
pub(super) use self::witnesses::entering_edges;
use crate::program::{Program, Semantics, verify};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Unsatisfiable,
    Satisfiable,
    /// The least costs, the highest priority first.
    Optimum(Vec<i64>),
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unsatisfiable => f.write_str("there is no answer set"),
            Self::Satisfiable => f.write_str("there is an answer set"),
            Self::Optimum(costs) => {
                f.write_str("the optimum is")?;
                costs.iter().try_for_each(|cost| write!(f, " {cost}"))
            }
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CheckError {
    /// The proof is wrong, or not for this program.
    #[error("line {line}: {cause}")]
    Rejected { line: u64, cause: String },
    /// Nothing is known about the proof.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Why a line has not been translated.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("{0}")]
    Wrong(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::Wrong(cause)
    }
}

impl From<&str> for Refusal {
    fn from(cause: &str) -> Self {
        Self::Wrong(cause.into())
    }
}

/// Adds the file's name to an error in writing an input of VeriPB.
pub(crate) fn not_written(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// Checks all but the derivation, and writes VeriPB's two inputs. [`Claim::Satisfiable`] needs neither.
pub(crate) fn prepare(
    program: &Program,
    proof: impl BufRead,
    formula: impl Write,
    derivation: impl Write,
) -> Result<Claim, CheckError> {
    let lines::Ending { line, claim, model } = lines::translate(program, proof, derivation)?;
    let rejected = |cause| CheckError::Rejected { line, cause };
    let costs = if let Claim::Optimum(costs) = &claim { Some(&costs[..]) } else { None };
    if claim != Claim::Unsatisfiable {
        let model = model.ok_or_else(|| rejected("the claim needs a model, and there is none".into()))?;
        verify(program, Semantics::Stable, (&model, &[]), costs)
            .map_err(|violation| rejected(format!("the model does not bear out the claim: {violation}")))?;
    }
    if claim != Claim::Satisfiable {
        formula::write_claim(program, costs, formula)?;
    }
    Ok(claim)
}
