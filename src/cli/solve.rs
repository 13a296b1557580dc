//! The main command: reads each step, solves it and reports.

use super::args::Args;
use super::layout::Dialect;
use super::reporter::Reporter;
use super::tally::Halt;
use super::watchdog::Watched;
use super::{exit, input};
use crate::format::{Format, Reader};
use crate::tasks::Solver;

pub(super) fn run(args: &Args) -> ! {
    let (path, options) = (args.input(), args.options());
    let name = input::name(&path);
    let interrupt = &options.settings.interrupt;
    let mut reporter =
        Watched::start(Reporter::new(args, vec![name.clone()], options.reasoning), args, interrupt.clone());
    let mut reader = input::reader(&path, args.extensions());
    reporter.lock().set_dialect(dialect(&reader));
    let mut solver = Solver::default();
    let failure = loop {
        match reader.read_step() {
            Ok(true) => reader.take_warnings().iter().for_each(|warning| exit::warn(format_args!("{name}: {warning}"))),
            Ok(false) => reporter.lock().finish(None),
            Err(error) => break format!("{name}: {error}"),
        }
        reporter.lock().set_dialect(dialect(&reader));
        reporter.lock().begin_step();
        match solver.solve(reader.program(), &options, reader.is_incremental(), &mut reporter) {
            Ok(verdict) if interrupt.is_raised() && !verdict.is_exhausted => {
                let mut reporter = reporter.lock();
                reporter.end_step(verdict);
                reporter.finish(None);
            }
            Ok(verdict) => reporter.lock().end_step(verdict),
            Err(error) => break error.to_string(),
        }
    };
    exit::error(failure);
    reporter.lock().finish(Some(Halt::Error))
}

fn dialect(reader: &Reader) -> Dialect {
    match reader.format() {
        Format::Dimacs if reader.shows_numbers() => Dialect::DimacsNumbers,
        Format::Dimacs => Dialect::Dimacs,
        Format::Aspif | Format::Smodels => Dialect::Asp,
    }
}
