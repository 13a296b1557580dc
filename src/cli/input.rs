//! Opens the input that the command line names: a ground program, or source text by way of a grounder.

use std::fs::File;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use super::extensions::ExtensionFlags;
use super::grounder::{Grounding, SourceFile};
use super::report::{Dialect, Syntax};
use super::theory::TheoryFlags;
use super::{children, exit};
use crate::api::Control;
use crate::format::{self, Content, Detected, Extensions, Format, Hint, ReadError, Reader, TheorySettings};
use crate::program::{Program, System};

/// The operands and flags of a subcommand that takes a program of one step.
#[derive(clap::Args)]
#[command(about = None)]
pub(super) struct Input {
    /// Source files, or one ground program
    #[arg(default_value = "-", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    extensions: ExtensionFlags,
    #[command(flatten)]
    grounding: Grounding,
}

impl Input {
    pub fn read_program(&self) -> Program {
        children::stop_all_on_signal();
        self.open().and_then(Opened::into_only_step).unwrap_or_else(|error| exit::fail(exit::FAILED, error))
    }

    pub fn open(&self) -> Result<Opened, String> {
        Opened::new(&self.files, self.extensions.extensions(), &self.grounding)
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == "-" || path == "stdin"
}

pub(super) fn name(path: &Path) -> String {
    if is_stdin(path) { "stdin".into() } else { path.display().to_string() }
}

pub(super) fn open(path: &Path) -> Box<dyn Read> {
    if is_stdin(path) {
        return Box::new(io::stdin());
    }
    Box::new(File::open(path).unwrap_or_else(|error| refuse(path, format!("cannot open the file: {error}"))))
}

fn refuse(path: &Path, cause: impl std::fmt::Display) -> ! {
    exit::fail(exit::NOT_RUN, format_args!("{}: {cause}", name(path)))
}

/// What the program is read for. That decides which of a formula's lines for model counters have an effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Count,
    ProjectedSolving,
    Other,
}

/// A program that is being read.
pub(super) struct Opened {
    pub reader: Reader<'static>,
    /// It holds what has been read so far. It is never dropped, since freeing a large engine would delay the exit.
    pub control: ManuallyDrop<Control<'static>>,
    pub usage: Usage,
    /// `None` for the output of a grounder.
    name: Option<String>,
    theory: TheoryFlags,
    /// A module gets no minimized variable, since its system does.
    is_module: bool,
}

impl Opened {
    /// Waits for the first bytes. Ends the process unless the files are source text or one ground program.
    pub fn new(paths: &[PathBuf], extensions: Extensions, grounding: &Grounding) -> Result<Self, String> {
        if let Some(contradiction) = grounding.theory.contradiction() {
            exit::fail(exit::NOT_RUN, contradiction);
        }
        let mut sources = Vec::new();
        for path in paths {
            let detected = format::detect(open(path), Hint::of(path)).unwrap_or_else(|error| refuse(path, error));
            match detected.content {
                Content::Source => {}
                Content::Empty if grounding.takes_blank(path) => {}
                _ if paths.len() == 1 => return Ok(Self::ground(path, detected, extensions, grounding)),
                Content::Ground(_) => refuse(path, "a ground program must be the only file; name several by --module"),
                Content::Empty | Content::Unknown => {}
            }
            let source = SourceFile::read(if is_stdin(path) { Path::new("-") } else { path }, detected.bytes);
            sources.push(source.unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error)));
        }
        let (output, settings) = grounding.start(sources).unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error));
        let reader = Reader::new(output, extensions).map_err(|error| describe(None, &error))?;
        Ok(Self::of(reader, None, settings, &grounding.theory))
    }

    fn of(mut reader: Reader<'static>, name: Option<String>, settings: TheorySettings, theory: &TheoryFlags) -> Self {
        reader.set_theory(settings);
        let (control, theory) = (ManuallyDrop::default(), theory.clone());
        Self { reader, control, usage: Usage::Other, name, theory, is_module: false }
    }

    fn ground(path: &Path, detected: Detected<'static>, extensions: Extensions, grounding: &Grounding) -> Self {
        let reader = Reader::of(detected, extensions).unwrap_or_else(|error| refuse(path, error));
        if grounding.has_constants() {
            exit::warn(format_args!("{}: --const has no effect on a ground program", name(path)));
        }
        Self::of(reader, Some(name(path)), grounding.theory.settings(), &grounding.theory)
    }

    pub fn dialect(&self) -> Dialect {
        let syntax = match self.reader.format() {
            Format::Aspif | Format::Smodels => Syntax::Asp,
            Format::Dimacs => Syntax::Dimacs,
            Format::Opb => Syntax::Opb,
        };
        Dialect { syntax, has_numbers: self.control.program().first_number.is_some() }
    }

    /// A grounder's output counts only once it has ended, and so as one step.
    pub fn may_have_steps(&self) -> bool {
        self.name.is_some()
    }

    /// Adds the next step to the program. Returns false if there is none.
    pub fn read_step(&mut self) -> Result<bool, String> {
        let has_step = self
            .control
            .read(&mut self.reader, Reader::read_step)
            .map_err(|error| describe(self.name.as_deref(), &error))?;
        if has_step {
            self.end_step()?;
        }
        Ok(has_step)
    }

    pub fn read_only_step(&mut self) -> Result<(), String> {
        self.control
            .read(&mut self.reader, Reader::read_only_step)
            .map_err(|error| describe(self.name.as_deref(), &error))?;
        self.end_step()
    }

    fn end_step(&mut self) -> Result<(), String> {
        self.pass_on_warnings()?;
        if self.is_module { Ok(()) } else { self.theory.set_objective(self.control.program_mut()) }
    }

    pub fn into_program(self) -> Program {
        ManuallyDrop::into_inner(self.control).into_program()
    }

    fn into_only_step(mut self) -> Result<Program, String> {
        self.read_only_step().map(|()| self.into_program())
    }

    /// Fails if the task needs a projection that cannot be read.
    fn pass_on_warnings(&mut self) -> Result<(), String> {
        let place = self.name.as_ref().map_or(String::new(), |name| format!("{name}: "));
        self.reader.take_warnings().iter().for_each(|warning| exit::warn(format_args!("{place}{warning}")));
        let counting = &self.control.program().counting;
        match (self.usage, &counting.projection_fault) {
            (Usage::Count, _) => return Ok(()),
            (Usage::ProjectedSolving, Some(fault)) => return Err(format!("{place}cannot project: {fault}")),
            (Usage::Other, _) if counting.projection.is_some() => {
                exit::warn(format_args!("{place}the formula's projection applies only to count, sample and --project"));
            }
            _ => {}
        }
        if let Some(fault) = counting.fault() {
            exit::warn(format_args!("{place}the formula could not be counted: {fault}"));
        } else if counting.is_weighted() {
            exit::warn(format_args!("{place}the formula's weights on literals apply only to count and sample"));
        }
        Ok(())
    }
}

fn describe(name: Option<&str>, error: &ReadError) -> String {
    match (name, error.cause()) {
        (Some(name), _) => format!("{name}: {error}"),
        (None, format::Cause::Io(failure)) => failure.to_string(),
        (None, format::Cause::SecondStep) => {
            "a script solves while it is ground, which a grounder alone cannot do; use 'python -m dagasp'".into()
        }
        (None, _) => format!("the grounder's output: {error}"),
    }
}

pub(super) fn read_modules(
    paths: &[PathBuf],
    extensions: Extensions,
    grounding: &Grounding,
) -> Result<Program, String> {
    let (mut system, extensions) = (System::default(), Extensions { has_outputs: true, ..extensions });
    for path in paths {
        let opened = Opened::new(std::slice::from_ref(path), extensions, grounding)?;
        let mut module = Opened { is_module: true, ..opened }.into_only_step()?;
        if module.integers.finite.is_some() {
            return Err(format!("{}: a module cannot have variables with finite domains", name(path)));
        }
        if let Some(first) = module.first_number {
            module.shows.retain(|show| show.0 < first);
            if module.shows.is_empty() {
                exit::warn(format_args!("{}: without 'c output' lines, the module shares no atom", name(path)));
            }
        }
        system.add(name(path), module).map_err(|overflow| format!("{}: {overflow}", name(path)))?;
    }
    grounding.theory.set_objective(&mut system.program)?;
    if !system.program.costs_fit() {
        return Err("the weights of the modules add up to more than 2^63 - 1, which is the highest cost".into());
    }
    Ok(system.program)
}
