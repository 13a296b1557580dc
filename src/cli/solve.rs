//! The main command: reads each step, solves it and reports.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use super::args::Args;
use super::input::{Opened, Usage};
use super::output_file::OutputFile;
use super::report::{Drawing, Reporter, TraceFile};
use super::watchdog::Watched;
use super::{cube, exit, input, memory, overwrite};
use crate::api::Control;
use crate::compile::TraceSink;
use crate::parallel::ThreadError;
use crate::proof::ProofSink;
use crate::runtime::{Options, Projection, TaskError};
use crate::tasks::{self, Outlook};

pub(super) fn run(args: &Args) -> ! {
    let inputs = if args.module.is_empty() { args.inputs() } else { args.module.clone() };
    for (flag, path) in [("--proof", &args.proof), ("--dot", &args.dot), ("--trace", &args.trace.clone().flatten())] {
        if let Some(path) = path {
            overwrite::refuse_programs(flag, path, &inputs);
        }
    }
    let mut options = args.options();
    options.settings.trace = args.trace.as_ref().map(|path| match path {
        None => TraceSink::new(BufWriter::new(io::stderr())),
        Some(path) => TraceSink::new(BufWriter::new(TraceFile::create(path, options.settings.interrupt.clone()))),
    });
    let proof = args.proof.as_ref().map(|path| (path, create_proof(path, &options)));
    let label = args.cube.as_ref().map(|cube| cube::label(cube, &options, false));
    let mut reporter =
        Reporter::new(&args.output, inputs.iter().map(|path| input::name(path)).collect(), options.reasoning, label);
    reporter.drawing =
        args.dot.clone().map(|path| Drawing::create(path).unwrap_or_else(|error| exit::fail(exit::NOT_RUN, error)));

    let mut run = Run { reporter: Watched::start(reporter, args.duties(), &options), args, options };
    let result = match proof {
        Some((path, sink)) => run.answer_with_proof(path, sink),
        None if args.module.is_empty() => run.answer_steps(),
        None => run.answer_system(),
    };
    run.reporter.finish(result)
}

/// Ends the process if there can be no proof.
fn create_proof(path: &Path, options: &Options) -> ProofSink {
    if let Some(obstacle) = tasks::unprovable(options) {
        exit::fail(exit::NOT_RUN, TaskError::Unprovable(obstacle));
    }
    let file = File::create(path)
        .unwrap_or_else(|error| exit::fail(exit::NOT_RUN, proof_failure(path, &TaskError::ProofNotWritten(error))));
    ProofSink::new(Box::new(OutputFile::new(file)), options.settings.interrupt.clone())
}

fn proof_failure(path: &Path, error: &TaskError) -> String {
    match error {
        TaskError::ProofNotWritten(_) => format!("{}: {error}", path.display()),
        _ => error.to_string(),
    }
}

struct Run<'a> {
    args: &'a Args,
    options: Options,
    reporter: Watched,
}

impl Run<'_> {
    fn open(&self) -> Result<Opened, String> {
        let mut input = Opened::new(&self.args.inputs(), self.args.extensions(), &self.args.grounding)?;
        if matches!(self.options.projection, Projection::Auto | Projection::Declared) {
            input.usage = Usage::ProjectedSolving;
        }
        input.control.options = self.options.clone();
        Ok(input)
    }

    fn answer_steps(&mut self) -> Result<(), String> {
        let mut input = self.open()?;
        self.reporter.lock().set_dialect(input.dialect());
        // A cube is a part of one program, so no second step may follow.
        if self.args.cube.is_some() || !input.may_have_steps() {
            input.read_only_step()?;
            self.reporter.lock().set_dialect(input.dialect());
            return self.answer(&mut input.control, false).map(drop);
        }
        while input.read_step()? {
            self.reporter.lock().set_dialect(input.dialect());
            if !self.answer(&mut input.control, input.reader.is_incremental())? {
                break;
            }
        }
        Ok(())
    }

    fn answer_with_proof(&mut self, path: &Path, sink: ProofSink) -> Result<(), String> {
        let mut input = self.open()?;
        self.reporter.lock().set_dialect(input.dialect());
        if !input.may_have_steps() {
            input.read_only_step()?;
        } else if input.read_step()? && input.read_step()? {
            return Err(TaskError::Unprovable("several steps").to_string());
        }
        self.reporter.lock().set_dialect(input.dialect());
        let (control, literals) = (&mut input.control, &self.options.assumptions);
        control.options.assumptions.clear();
        tasks::assume_names(control.program_mut(), literals).map_err(|error| error.to_string())?;
        self.reporter.lock().note_program(control.program());
        self.reporter.lock().begin_step();
        let verdict = control.prove(sink, &mut self.reporter).map_err(|error| proof_failure(path, &error))?;
        self.reporter.lock().end_step(verdict);
        Ok(())
    }

    fn answer_system(&mut self) -> Result<(), String> {
        let program = input::read_modules(&self.args.module, self.args.extensions(), &self.args.grounding)?;
        self.answer(&mut Control::of(Cow::Owned(program), self.options.clone(), Outlook::Nothing), false).map(drop)
    }

    /// Returns false if the step was interrupted.
    fn answer(&mut self, control: &mut Control, may_grow: bool) -> Result<bool, String> {
        control.steps.outlook = if may_grow { Outlook::Steps } else { Outlook::Nothing };
        let mut call = control.call();
        if let Some(cube) = &self.args.cube {
            call.options.premises = cube.premises(call.program, self.options.projection)?;
        }
        self.reporter.lock().note_program(call.program);
        self.reporter.lock().begin_step();
        let verdict = call.run(&mut self.reporter);
        let traced = self.options.settings.trace.as_ref().map_or(Ok(()), TraceSink::flush);
        if let Err(TaskError::Thread(ThreadError::NotStarted(_))) = verdict {
            memory::exhausted();
        }
        let verdict = verdict.map_err(|error| error.to_string())?;
        let goes_on = verdict.is_exhausted || !self.options.settings.interrupt.is_raised();
        self.reporter.lock().end_step(verdict);
        let name = self.args.trace.as_ref().and_then(Option::as_deref).unwrap_or(Path::new("stderr")).display();
        traced.map(|()| goes_on).map_err(|error| format!("{name}: cannot write the trace: {error}"))
    }
}
