//! The main command: reads each step, solves it and reports.

use std::fs::File;
use std::io::{self, BufWriter};

use super::args::Args;
use super::report::{Dialect, Drawing, Halt, Reporter};
use super::watchdog::Watched;
use super::{cube, exit, input};
use crate::compile::TraceSink;
use crate::format::{Format, Reader};
use crate::program::Program;
use crate::runtime::Options;
use crate::tasks::Steps;

pub(super) fn run(args: &Args) -> ! {
    let mut options = args.options();
    options.settings.trace = args.trace.as_ref().map(|path| match path {
        None => TraceSink::new(BufWriter::new(io::stderr())),
        Some(path) => TraceSink::new(BufWriter::new(File::create(path).unwrap_or_else(|error| {
            exit::fail(exit::NOT_RUN, format_args!("{}: cannot write the trace: {error}", path.display()))
        }))),
    });
    let inputs = if args.module.is_empty() { vec![args.input()] } else { args.module.clone() };
    let label = args.cube.as_ref().map(|cube| cube::label(cube, &options));
    let mut reporter =
        Reporter::new(&args.output, inputs.iter().map(|path| input::name(path)).collect(), options.reasoning, label);
    reporter.drawing =
        args.dot.clone().map(|path| Drawing::create(path).unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error)));

    let mut run = Run { reporter: Watched::start(reporter, args, &options), args, options, steps: Steps::default() };
    let result = if args.module.is_empty() { run.answer_steps() } else { run.answer_system() };
    let halt = result.err().map(exit::error).map(|()| Halt::Error);
    run.reporter.lock().finish(halt)
}

struct Run<'a> {
    args: &'a Args,
    options: Options,
    reporter: Watched,
    steps: Steps,
}

impl Run<'_> {
    fn answer_steps(&mut self) -> Result<(), String> {
        let path = self.args.input();
        let mut reader = input::reader(&path, self.args.extensions());
        self.reporter.lock().set_dialect(dialect(&reader));
        // A cube is a part of one program, so no second step may follow.
        let mut has_step =
            if self.args.cube.is_some() { reader.read_only_step().map(|()| true) } else { reader.read_step() };
        while has_step.map_err(|error| format!("{}: {error}", input::name(&path)))? {
            input::pass_on_warnings(&path, &mut reader);
            self.reporter.lock().set_dialect(dialect(&reader));
            if !self.answer(reader.program(), reader.is_incremental())? {
                break;
            }
            has_step = reader.read_step();
        }
        Ok(())
    }

    fn answer_system(&mut self) -> Result<(), String> {
        let program = input::read_modules(&self.args.module, self.args.parse_ext)?;
        self.answer(&program, false).map(drop)
    }

    /// Returns false if the step was interrupted.
    fn answer(&mut self, program: &Program, may_grow: bool) -> Result<bool, String> {
        if let Some(cube) = &self.args.cube {
            self.options.premises = cube.premises(program, self.options.projection)?;
        }
        self.reporter.lock().drawing.iter_mut().for_each(|drawing| drawing.begin_step(program));
        self.reporter.lock().begin_step();
        let verdict = self.steps.solve(program, &self.options, may_grow, &mut self.reporter);
        let traced = self.options.settings.trace.as_ref().map_or(Ok(()), TraceSink::flush);
        let verdict = verdict.map_err(|error| error.to_string())?;
        let goes_on = verdict.is_exhausted || !self.options.settings.interrupt.is_raised();
        self.reporter.lock().end_step(verdict);
        traced.map(|()| goes_on).map_err(|error| format!("cannot write the trace: {error}"))
    }
}

fn dialect(reader: &Reader) -> Dialect {
    match reader.format() {
        Format::Dimacs if reader.shows_numbers() => Dialect::DimacsNumbers,
        Format::Dimacs => Dialect::Dimacs,
        Format::Aspif | Format::Smodels => Dialect::Asp,
    }
}
