//! Tells the formats apart by content and reads a program step by step.

use std::io::Read;

use super::aspif::Aspif;
use super::builder::Builder;
use super::scanner::{Result, Scanner};
use super::smodels::Smodels;
use super::{Cause, ReadError, Warning, decode, dimacs};
use crate::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Aspif,
    Smodels,
    Dimacs,
}

/// How much of what smodels hides in names, and DIMACS in comments, counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extensions {
    None,
    /// Only the `c output` lines of DIMACS, which a module needs to share anything.
    Names,
    All,
}

enum Parser {
    Aspif(Aspif),
    Smodels(Smodels),
    Dimacs { shows_numbers: bool },
}

pub(crate) struct Reader<'a> {
    scanner: Scanner<'a>,
    builder: Builder,
    parser: Parser,
    extensions: Extensions,
    is_incremental: bool,
    steps: usize,
    warnings_taken: usize,
}

impl<'a> Reader<'a> {
    /// Reads just enough to know the format.
    pub fn new(source: impl Read + 'a, extensions: Extensions) -> Result<Self> {
        let source = decode::decode(Box::new(source)).map_err(|error| ReadError::unplaced(Cause::Io(error)))?;
        let mut scanner = Scanner::new(source);
        let first = scanner.next_token()?.ok_or_else(|| ReadError::unplaced(Cause::Empty))?;
        let (line, text) = (scanner.line(), scanner.line_preview());
        let parser = match text {
            [b'a', b's', b'p', b' ' | b'\t', rest @ ..] if !looks_like_source(rest) => Parser::Aspif(Aspif::default()),
            [b'c', b' ' | b'\t', rest @ ..] if !is_rule_tail(rest) => Parser::Dimacs { shows_numbers: true },
            [b'*', ..] => return Err(ReadError::unplaced(Cause::Unsupported("the OPB format".into()))),
            _ if looks_like_source(text) => return Err(ReadError::unplaced(Cause::SourceText(line))),
            [b'a'] | [b'a', b's'] | [b'a', b's', b'p'] => Parser::Aspif(Aspif::default()),
            [b'0'..=b'9', ..] => Parser::Smodels(Smodels::default()),
            [b'c' | b'p', ..] => Parser::Dimacs { shows_numbers: true },
            _ => return Err(ReadError::unplaced(Cause::UnknownFormat(line))),
        };
        let (builder, is_incremental) = (Builder::default(), first == b'9');
        Ok(Self { scanner, builder, parser, extensions, is_incremental, steps: 0, warnings_taken: 0 })
    }

    /// Adds the next step to the program. Returns false if there is none.
    pub fn read_step(&mut self) -> Result<bool> {
        let Self { scanner, builder, .. } = self;
        if self.steps > 0 {
            if !self.is_incremental || scanner.next_token()?.is_none() {
                return Ok(false);
            }
            builder.begin_step();
        }
        match &mut self.parser {
            Parser::Aspif(aspif) => {
                if self.steps == 0 {
                    self.is_incremental = aspif.read_header(scanner)?;
                }
                aspif.read_step(scanner, builder)?;
            }
            Parser::Smodels(smodels) => smodels.read_step(scanner, builder, self.extensions)?,
            Parser::Dimacs { shows_numbers } => *shows_numbers = dimacs::read(scanner, builder, self.extensions)?,
        }
        if !self.is_incremental {
            scanner.expect_end("the end of the input, since the program is not incremental")?;
            builder.end_input();
        }
        self.steps += 1;
        Ok(true)
    }

    /// Reads a program that must have just one step.
    pub fn read_only_step(&mut self) -> Result<()> {
        self.read_step()?;
        if self.is_incremental && self.scanner.next_token()?.is_some() {
            return Err(self.scanner.error(Cause::Unsupported("here, a second step".into())));
        }
        Ok(())
    }

    pub fn format(&self) -> Format {
        match self.parser {
            Parser::Aspif(_) => Format::Aspif,
            Parser::Smodels(_) => Format::Smodels,
            Parser::Dimacs { .. } => Format::Dimacs,
        }
    }

    /// Whether the shown names are DIMACS literals.
    pub fn shows_numbers(&self) -> bool {
        matches!(self.parser, Parser::Dimacs { shows_numbers: true })
    }

    /// Whether more steps may follow.
    pub fn is_incremental(&self) -> bool {
        self.is_incremental
    }

    /// The warnings that are new since the last call.
    pub fn take_warnings(&mut self) -> &[Warning] {
        let taken = std::mem::replace(&mut self.warnings_taken, self.builder.warnings.len());
        &self.builder.warnings[taken..]
    }

    pub fn program(&self) -> &Program {
        &self.builder.program
    }

    pub fn into_program(self) -> Program {
        self.builder.program
    }
}

/// No first line of a ground format holds these bytes, except in a DIMACS comment.
fn looks_like_source(line: &[u8]) -> bool {
    line.iter().any(|byte| b".:{(%#;".contains(byte))
}

/// Whether a line that starts with `c ` goes on as a rule for the atom `c` and not as a comment.
fn is_rule_tail(rest: &[u8]) -> bool {
    let rest = rest.trim_ascii();
    rest.starts_with(b":-") || matches!(rest, [b';' | b'|', .., b'.'])
}

/// Reads a one-step program in aspif, smodels or DIMACS format, plain or compressed.
///
/// The edge symbols of smodels and the comment extensions of DIMACS count, as under `--parse-ext`.
/// Warnings go to the [`log`] crate.
pub fn read(source: impl Read) -> Result<Program> {
    let mut reader = Reader::new(source, Extensions::All)?;
    reader.read_only_step()?;
    reader.take_warnings().iter().for_each(|warning| log::warn!("{warning}"));
    Ok(reader.into_program())
}
