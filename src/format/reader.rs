//! Reads a program in any format, step by step.

use std::io::Read;

use super::aspif::Aspif;
use super::builder::Builder;
use super::scanner::{Result, Scanner};
use super::smodels::Smodels;
use super::{
    Cause, Content, Detected, Extensions, Format, Hint, ReadError, TheorySettings, Warning, detect, dimacs, opb,
};
use crate::program::Program;

enum Parser {
    Aspif(Aspif),
    Smodels(Smodels),
    Dimacs,
    Opb,
}

pub(crate) struct Reader<'a> {
    scanner: Scanner<'a>,
    builder: Builder,
    parser: Parser,
    extensions: Extensions,
    hint: Hint,
    is_incremental: bool,
    steps: usize,
    warnings_taken: usize,
}

impl<'a> Reader<'a> {
    /// Reads just enough to know the format.
    pub fn new(source: impl Read + 'a, extensions: Extensions) -> Result<Self> {
        Self::of(detect(source, Hint::None)?, extensions)
    }

    pub fn of(Detected { content, line, hint, bytes }: Detected<'a>, extensions: Extensions) -> Result<Self> {
        let parser = match content {
            Content::Ground(Format::Aspif) => Parser::Aspif(Aspif::default()),
            Content::Ground(Format::Smodels) => Parser::Smodels(Smodels::default()),
            Content::Ground(Format::Dimacs) => Parser::Dimacs,
            Content::Ground(Format::Opb) => Parser::Opb,
            Content::Source => return Err(ReadError::unplaced(Cause::SourceText(line))),
            Content::Empty => return Err(ReadError::unplaced(Cause::Empty)),
            Content::Unknown => return Err(ReadError::unplaced(Cause::UnknownFormat(line))),
        };
        let mut scanner = Scanner::new(bytes);
        let is_incremental = matches!(parser, Parser::Smodels(_)) && scanner.next_token()? == Some(b'9');
        let builder = Builder::default();
        Ok(Self { scanner, builder, parser, extensions, hint, is_incremental, steps: 0, warnings_taken: 0 })
    }

    /// Says what theory atoms mean.
    pub fn set_theory(&mut self, settings: TheorySettings) {
        self.builder.theory.settings = settings;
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
            Parser::Smodels(smodels) => smodels.read_step(scanner, builder, self.extensions).map_err(|error| {
                // Up to its first name, smodels is only numbers, as weighted CNF may be.
                let is_in_doubt = self.hint == Hint::None && self.steps == 0 && builder.program.names.is_empty();
                let reading = "smodels; weighted CNF needs one whole clause a line, or a name that ends in .wcnf";
                if is_in_doubt { error.read_as(reading) } else { error }
            })?,
            Parser::Dimacs => dimacs::read(scanner, builder, self.extensions, self.hint)?,
            Parser::Opb => opb::read(scanner, builder, self.extensions)?,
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
            return Err(self.scanner.error(Cause::SecondStep));
        }
        Ok(())
    }

    pub fn format(&self) -> Format {
        match self.parser {
            Parser::Aspif(_) => Format::Aspif,
            Parser::Smodels(_) => Format::Smodels,
            Parser::Dimacs => Format::Dimacs,
            Parser::Opb => Format::Opb,
        }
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

    /// Lets `work` read on into a program that is kept elsewhere between steps.
    pub fn with_program<R>(&mut self, program: &mut Program, work: impl FnOnce(&mut Self) -> R) -> R {
        std::mem::swap(&mut self.builder.program, program);
        let result = work(self);
        std::mem::swap(&mut self.builder.program, program);
        result
    }

    pub fn into_program(self) -> Program {
        self.builder.program
    }
}

/// Reads a one-step program in aspif, smodels, DIMACS or OPB format, plain or compressed.
///
/// The edge symbols of smodels and the comment extensions of DIMACS and OPB count, as under `--parse-ext`.
/// The projection and the weights that a formula states for model counters apply to a [`Counter`](crate::Counter).
/// The difference constraints in aspif that clingo-dl has written count too. Warnings go to the [`log`] crate.
pub fn read(source: impl Read) -> Result<Program> {
    let mut reader = Reader::new(source, Extensions::ALL)?;
    reader.read_only_step()?;
    reader.take_warnings().iter().for_each(|warning| log::warn!("{warning}"));
    reader.program().counting.fault().into_iter().for_each(|fault| log::warn!("{fault}"));
    Ok(reader.into_program())
}
