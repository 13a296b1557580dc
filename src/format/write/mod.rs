//! Writes a program as aspif, smodels or gringo's text. Atoms keep the numbers they were read with.

mod aspif;
mod smodels;
mod text;

use std::io::{self, Write};

pub(crate) use self::aspif::write as write_wide_aspif;
use super::builder::MAX_ATOM;
use crate::program::{Literal, Program, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Aspif,
    Smodels,
    Text,
}

impl Target {
    fn name(self) -> &'static str {
        match self {
            Self::Aspif => "aspif",
            Self::Smodels => "smodels",
            Self::Text => "text",
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    /// This is found before anything is written.
    #[error("the {0} format cannot express {1}")]
    Inexpressible(&'static str, String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub(crate) fn write(program: &Program, target: Target, out: &mut impl Write) -> Result<(), WriteError> {
    if let Some(number) = wide_number(program) {
        let what = format!("the weight or bound {number}, which needs more than 32 bits");
        return Err(WriteError::Inexpressible(target.name(), what));
    }
    if program.has_theory() {
        return Err(WriteError::Inexpressible(target.name(), "constraints on integers, as dagasp writes it".into()));
    }
    // Near the limit, a dry run shows whether the auxiliary atoms fit.
    let is_near_limit = i64::from(program.highest_number()) > MAX_ATOM / 2;
    if is_near_limit && target != Target::Text && i64::from(write_as(program, target, &mut io::sink())?) > MAX_ATOM {
        let what = format!("the auxiliary atoms, whose numbers would exceed {MAX_ATOM}");
        return Err(WriteError::Inexpressible(target.name(), what));
    }
    write_as(program, target, out).map(drop)
}

/// Returns the highest atom number.
fn write_as(program: &Program, target: Target, out: &mut impl Write) -> Result<u32, WriteError> {
    match target {
        Target::Aspif => Ok(aspif::write(program, out)?),
        Target::Smodels => smodels::write(program, out),
        Target::Text => text::write(program, out).map(|()| program.highest_number()),
    }
}

/// A weight or bound that the readers of all three formats would refuse or cut short.
fn wide_number(program: &Program) -> Option<i64> {
    let in_rules = rules(program).flat_map(|rule| rule.body.terms().map(|term| term.1).chain([rule.body.bound()]));
    let costs = program.objective.values().flatten().map(|term| term.1);
    costs.chain(in_rules).find(|&number| i32::try_from(number).is_err())
}

/// Leaves out the rules for inputs. They derive nothing, but in another form they might void the declaration.
fn rules(program: &Program) -> impl Iterator<Item = Rule<'_>> {
    let rules = program.rules.iter().map(|(_, rule)| rule);
    rules.filter(|rule| rule.head.iter().all(|&atom| program.external(atom).is_none()))
}

fn signed_number(program: &Program, literal: Literal) -> i64 {
    i64::from(program.number(literal.atom())) * if literal.is_negative() { -1 } else { 1 }
}
