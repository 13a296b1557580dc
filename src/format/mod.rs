//! The file formats: aspif, smodels, DIMACS and OPB.

mod aspif;
mod builder;
mod counting;
mod decode;
mod decompress;
mod detect;
mod dimacs;
mod error;
mod extensions;
mod hint;
mod opb;
mod reader;
mod scanner;
mod smodels;
mod symbols;
mod theory;
mod variables;
mod write;

#[cfg(feature = "python")]
pub(crate) use aspif::{EXTERNAL_VALUES, MODIFIERS};
#[cfg(feature = "python")]
pub(crate) use builder::{Builder, MAX_ATOM};
pub(crate) use decode::decode;
pub(crate) use detect::{Content, Detected, Format, detect};
pub use error::ReadError;
pub(crate) use error::{Cause, Warning};
pub(crate) use extensions::{Directives, Extensions};
pub(crate) use hint::Hint;
pub(crate) use reader::Reader;
pub use reader::read;
pub(crate) use theory::{
    CONSTRAINT_GRAMMAR, DIFFERENCE_GRAMMAR, Elements, Kind as TheoryKind, Language, TheorySettings,
};
#[cfg(feature = "python")]
pub(crate) use theory::{FreeAtoms, Term, TheoryAtom};
pub(crate) use write::{Target, WriteError, write, write_wide_aspif};
