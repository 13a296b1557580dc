//! The file formats: aspif, smodels and DIMACS.

mod aspif;
mod builder;
mod decode;
mod decompress;
mod dimacs;
mod error;
mod reader;
mod scanner;
mod smodels;
mod symbols;
mod write;

pub(crate) use decode::decode;
pub use error::ReadError;
pub(crate) use error::{Cause, Warning};
pub use reader::read;
pub(crate) use reader::{Extensions, Format, Reader};
pub(crate) use write::{Target, WriteError, write};
