//! The command line: flags, subcommands, signals, and reports in clasp's layouts.

mod args;
mod commands;
mod compatibility;
mod cube;
mod exit;
mod help;
mod input;
mod report;
mod solve;
mod terminal;
mod values;
mod watchdog;

use clap::CommandFactory;
#[cfg(fuzzing)]
pub(crate) use commands::replies as stream_replies;

/// Runs the `dagasp` command with the process's arguments, and ends the process.
pub fn main() -> ! {
    env_logger::Builder::from_env("DAGASP_LOG").init();
    let arguments: Vec<_> = std::env::args_os().collect();
    if let Some(command) = commands::Command::parse(&arguments) {
        std::process::exit(command.run());
    }
    let args = args::parse(arguments.into_iter());
    let Some(level) = args.help else { solve::run(&args) };
    exit::unless_written(help::page(&commands::Command::command(), level > 1).print_help());
    std::process::exit(0)
}
