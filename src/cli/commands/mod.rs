//! The subcommands. One is meant only if its name is the first argument.

mod check;
mod merge;
mod split;
mod stream;
mod translate;
mod wellfounded;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};

#[cfg(fuzzing)]
pub(crate) use self::stream::replies;
use super::{exit, help};

#[derive(Parser)]
#[command(name = "dagasp", about = None)]
pub(super) enum Command {
    /// Check a proof from --proof against its program
    Check(check::Check),
    /// Answer a stream of changes to a program's externals, one JSON line each
    Stream(stream::Stream),
    /// Cut the search space into cubes, for --cube
    Split(split::Split),
    /// Join the JSON reports on cubes into one result
    Merge(merge::Merge),
    /// Turn edges into rules or loops into edges, or change the format
    Translate(translate::Translate),
    /// Print the well-founded model, without search
    Wellfounded(wellfounded::WellFounded),
    /// Print a completion script
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

impl Command {
    /// `None` for the main command. Ends the process if the arguments are bad or ask for help.
    pub fn parse(arguments: &[OsString]) -> Option<Self> {
        let is_command = arguments.get(1)?.to_str().is_some_and(Self::has_subcommand);
        is_command.then(|| Self::try_parse_from(arguments).unwrap_or_else(|error| exit::reject(&error)))
    }

    /// Returns the exit code.
    pub fn run(self) -> i32 {
        let mut text = Vec::new();
        match self {
            Self::Check(command) => return command.run(),
            Self::Stream(command) => return command.run(),
            Self::Split(command) => return command.run(),
            Self::Merge(command) => command.run(),
            Self::Translate(command) => return command.run(),
            Self::Wellfounded(command) => return command.run(),
            Self::Completions { shell } => {
                clap_complete::generate(shell, &mut help::page(&Self::command(), true), "dagasp", &mut text)
            }
            Self::Man => {
                exit::unless_written(clap_mangen::Man::new(help::page(&Self::command(), true)).render(&mut text))
            }
        }
        exit::unless_written(io::stdout().write_all(&text));
        0
    }
}
