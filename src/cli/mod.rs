//! The command line: flags, subcommands, signals, and reports in clasp's layouts.

mod allocator;
mod args;
mod children;
mod commands;
mod compatibility;
mod configuration;
mod cube;
#[cfg(feature = "python")]
pub(crate) mod embedded;
mod exit;
mod extensions;
mod grammar;
mod grounder;
mod help;
mod input;
mod memory;
mod output_file;
mod overwrite;
mod platform;
mod report;
mod solve;
mod terminal;
mod theory;
mod values;
mod watchdog;

pub use allocator::Allocator;
use clap::CommandFactory;
#[cfg(fuzzing)]
pub(crate) use commands::{parse_probabilities, replies as stream_replies};
#[cfg(fuzzing)]
pub(crate) use grounder::with_multisets;

/// Runs the `dagasp` command with the process's arguments, and ends the process.
pub fn main() -> ! {
    platform::map_large_blocks();
    env_logger::Builder::from_env("DAGASP_LOG").init();
    platform::survive_file_size_limit();
    let arguments: Vec<_> = std::env::args_os().collect();
    platform::serve_as_keeper_if_asked(&arguments);
    if let Some(command) = commands::Command::parse(&arguments) {
        exit::with(command.run());
    }
    let mut args = args::parse(&arguments);
    args.grounding.may_hand_over = args.suit_application();
    let Some(level) = args.help else {
        commands::Command::refuse_misplaced(&args.inputs());
        solve::run(&args)
    };
    exit::unless_written(help::page(&commands::Command::command(), level > 1).print_help());
    exit::with(0)
}
