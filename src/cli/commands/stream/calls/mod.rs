//! A stream whose program grows: clingo grounds into one pipe, and the Python package makes a call for each step.

mod link;
mod messages;
mod relay;
mod tables;

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;

use self::link::Link;
use self::messages::{Call, Core, Reply, Request, Summary};
use self::relay::Relay;
use crate::api::Control;
use crate::cli::report::{Dialect, Reporter};
use crate::cli::watchdog::Watched;
use crate::cli::{args, exit, input};
use crate::compile::ProblemSize;
use crate::format::{self, Extensions, Reader, Target};
use crate::program::{Literal, Program};
use crate::runtime::{Inbox, Verdict};
use crate::support::Interrupt;

/// With a `command_line`, the calls are also reported as the main command would.
pub(super) fn serve(program: &Path, replies: &Path, command_line: &[OsString]) -> ! {
    let replies = File::options().write(true).open(replies);
    let replies = replies.unwrap_or_else(|error| exit::fail(exit::NOT_RUN, format_args!("cannot reply: {error}")));
    let args = (!command_line.is_empty()).then(|| args::parse(command_line));
    let options = args.as_ref().map(args::Args::options).unwrap_or_default();
    let report = args.map(|args| {
        let inputs = args.inputs().iter().map(|path| input::name(path)).collect();
        let mut reporter = Reporter::new(&args.output, inputs, options.reasoning, None);
        reporter.set_dialect(Dialect::default());
        reporter.flush();
        Watched::start(reporter, args.duties(), &options)
    });
    // The next call lowers this interrupt after a stop, but cannot lower the watchdog's.
    let interrupt = options.settings.interrupt.child();
    let mut link = Link::open(replies, interrupt.clone(), report);
    let reader =
        Reader::new(input::open(program), Extensions::None).unwrap_or_else(|error| link.fail(&error.to_string()));
    let mut server = Server { link, reader, control: Control::new(), interrupt, inputs: Vec::new() };
    server.control.configure(options);
    loop {
        server.serve_step().unwrap_or_else(|error| server.link.fail(&error));
    }
}

struct Server {
    link: Link,
    reader: Reader<'static>,
    control: Control<'static>,
    interrupt: Interrupt,
    /// The inputs as the package knows them.
    inputs: Vec<u32>,
}

impl Server {
    fn serve_step(&mut self) -> Result<(), String> {
        if !self.control.read(&mut self.reader, Reader::read_step).map_err(|error| error.to_string())? {
            // The package is gone or about to end the report.
            loop {
                self.link.request();
            }
        }
        for warning in self.reader.take_warnings() {
            self.link.queue(&Reply::Warning(&warning.to_string()));
        }
        loop {
            match self.link.request() {
                Request::Solve(call) => return self.solve(&call),
                Request::CleanUp => {
                    let settled = self.control.clean_up(&mut self.reader);
                    self.link.send(&Reply::Settled(numbers(self.control.program(), &settled)));
                    return Ok(());
                }
                Request::Export(path, call) => return self.export(&path, &call),
                Request::Reset => {
                    (self.link.tables, self.inputs) = Default::default();
                    self.link.send(&Reply::Reset(()));
                    return Ok(());
                }
                // These requests came too late for their call.
                Request::Resume | Request::Clause(_) | Request::Stop | Request::End => {}
            }
        }
    }

    /// Writes the program with its atoms renumbered, since after a cleanup two atoms may share a number.
    fn export(&mut self, path: &Path, call: &Call) -> Result<(), String> {
        remove_directives(self.control.program_mut(), call);
        let (mut program, mut text) = (self.control.program().clone(), Vec::new());
        program.renumber_atoms();
        format::write(&program, Target::Aspif, &mut text).map_err(|error| error.to_string())?;
        std::fs::write(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        self.link.send(&Reply::Exported(()));
        Ok(())
    }

    fn configure(&mut self, flags: &[String]) {
        let words: Vec<OsString> =
            ["dagasp"].into_iter().chain(flags.iter().map(String::as_str)).map(Into::into).collect();
        let mut options = args::parse(&words).options();
        (options.settings.interrupt, options.conflicts) =
            (self.interrupt.clone(), self.control.options.conflicts.clone());
        self.control.configure(options);
    }

    fn solve(&mut self, call: &Call) -> Result<(), String> {
        if let Some(flags) = &call.flags {
            self.configure(flags);
        }
        remove_directives(self.control.program_mut(), call);
        let Self { link, control, .. } = self;
        let mut task = control.call();
        let (program, options) = (task.program, &mut task.options);
        let pace = relay::pace(program, options, link.report.is_some());
        if call.wants_models {
            options.inbox = (options.quota(program) > 1).then(Inbox::default);
            options.models = pace.quota.map_or(options.models, |_| Some(0));
        }
        if let Some(report) = &link.report {
            let mut reporter = report.lock();
            reporter.note_program(program);
            reporter.begin_step();
            reporter.flush();
        }
        let options = options.clone();
        let mut relay = Relay::new(link, program, &options, call, pace);
        let verdict = task.run(&mut relay).map_err(|error| error.to_string())?;
        let tally = relay.tally;
        if let Some(report) = &link.report {
            report.lock().end_step(verdict.clone());
        }

        let Verdict { is_exhausted, stats, size, threads, .. } = verdict;
        let core = call.core.filter(|_| is_exhausted && tally.models == 0);
        let core = core
            .map_or(Ok(None), |core| control.steps.core(core == Core::Minimal))
            .map_err(|error| error.to_string())?;
        let program = control.program();
        let inputs: Vec<u32> = program.inputs().map(|input| program.number(input.0)).collect();
        let ProblemSize { atoms, rules, bodies, components, edges, variables, constraints, .. } = size;
        link.send(&Reply::End(Summary {
            is_exhausted,
            is_optimum_proven: tally.is_optimum_proven,
            is_refuted: control.steps.is_refuted(),
            models: tally.models,
            optimal_models: tally.optimal_models,
            costs: &tally.costs,
            bound: &tally.bound,
            core: core.map(|core| numbers(program, &core)),
            inputs: (inputs != self.inputs).then(|| inputs.clone()),
            search: [stats.choices, stats.conflicts, stats.restarts],
            size: [atoms, rules, bodies, components, edges, variables, constraints],
            threads: threads.unwrap_or((1, 0)),
        }));
        self.inputs = inputs;
        if call.cleans_up {
            self.control.clean_up_if_grown(&mut self.reader);
        }
        Ok(())
    }
}

fn remove_directives(program: &mut Program, call: &Call) {
    call.removed_terms.iter().for_each(|&(priority, count)| program.remove_costs(priority, count));
    call.removed_projection.into_iter().for_each(|count| program.remove_projection(count));
}

fn numbers(program: &Program, literals: &[Literal]) -> Vec<i64> {
    let sign = |literal: &Literal| if literal.is_negative() { -1 } else { 1 };
    literals.iter().map(|literal| sign(literal) * i64::from(program.number(literal.atom()))).collect()
}
