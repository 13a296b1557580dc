//! The subcommands. One is meant only if its name is the first argument.

mod check;
mod count;
mod merge;
mod split;
mod stream;
mod translate;
mod wellfounded;

use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser, Subcommand};

#[cfg(fuzzing)]
pub(crate) use self::count::probabilities::parse as parse_probabilities;
#[cfg(fuzzing)]
pub(crate) use self::stream::replies;
use super::terminal::Stdout;
use super::{compatibility, exit, help};
use crate::format::{Extensions, Reader};

#[derive(Parser)]
#[command(name = "dagasp", about = None)]
pub(super) enum Command {
    /// Count the answer sets exactly, without listing them
    Count(count::Count),
    /// Draw answer sets uniformly at random
    Sample(count::Sample),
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

/// A ground program in a file that is named like one of these commands is read as input, since scripts rely on that.
fn names_a_program(name: &str) -> bool {
    let is_ground = |file| Reader::new(file, Extensions::default()).and_then(|mut reader| reader.read_step()).is_ok();
    ["count", "sample", "check"].contains(&name) && Path::new(name).is_file() && File::open(name).is_ok_and(is_ground)
}

impl Command {
    /// `None` for the main command. Ends the process if the arguments are bad or ask for help.
    pub fn parse(arguments: &[OsString]) -> Option<Self> {
        let page = Self::command();
        let command = page.find_subcommand(arguments.get(1)?).filter(|command| !names_a_program(command.get_name()))?;
        let words = compatibility::respell_all(command, arguments);
        Some(Self::try_parse_from(words).unwrap_or_else(|error| exit::reject(&error)))
    }

    /// Ends the process if a command stands among the files of the main one, where no such file is.
    pub fn refuse_misplaced(files: &[PathBuf]) {
        if let Some(name) = files.iter().find(|file| file.to_str().is_some_and(Self::has_subcommand) && !file.exists())
        {
            let cause = "cannot open the file; as a command, it must be the first argument";
            exit::fail(exit::NOT_RUN, format_args!("{}: {cause}", name.display()));
        }
    }

    /// Returns the exit code.
    pub fn run(self) -> i32 {
        let mut text = Vec::new();
        match self {
            Self::Count(command) => command.run(),
            Self::Sample(command) => command.run(),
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
        exit::unless_written(Stdout.write_all(&text));
        0
    }
}
