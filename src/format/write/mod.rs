//! Writes a program as aspif, smodels or gringo's text. Atoms keep the numbers they were read with.

mod aspif;
mod smodels;
mod text;

use std::io::{self, Write};

use crate::program::{Literal, Program, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Aspif,
    Smodels,
    Text,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    /// Found before anything is written.
    #[error("the {0} format cannot express {1}")]
    Inexpressible(&'static str, String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) fn write(program: &Program, target: Target, out: &mut impl Write) -> Result<(), WriteError> {
    match target {
        Target::Aspif => Ok(aspif::write(program, out)?),
        Target::Smodels => smodels::write(program, out),
        Target::Text => text::write(program, out),
    }
}

/// Leaves out the rules for inputs. They derive nothing, but in another form they might void the declaration.
fn rules(program: &Program) -> impl Iterator<Item = Rule<'_>> {
    let rules = program.rules.iter().map(|(_, rule)| rule);
    rules.filter(|rule| rule.head.iter().all(|&atom| program.external(atom).is_none()))
}

fn signed_number(program: &Program, literal: Literal) -> i64 {
    i64::from(program.number(literal.atom())) * if literal.is_negative() { -1 } else { 1 }
}
