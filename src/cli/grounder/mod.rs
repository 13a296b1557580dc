//! Source text, ground by another program whose output is read as it comes.

mod command;
mod directives;
mod process;
mod sources;

use std::ffi::OsString;

pub(super) use self::process::GroundOutput;
pub(super) use self::sources::SourceFile;
use self::sources::Sources;

/// The flags for source text.
#[derive(clap::Args)]
#[command(next_help_heading = "Grounding", about = None)]
pub(super) struct Grounding {
    /// Set a constant of the source, as in n=5
    #[arg(short, long = "const", value_name = "ID=TERM")]
    constants: Vec<String>,
    /// Turn the grounder's warnings on or off, as in none
    #[arg(short = 'W', long = "warn", value_name = "WARNING")]
    warnings: Vec<String>,
    /// Ground with this command, in place of gringo
    #[arg(long, value_name = "CMD")]
    grounder: Option<OsString>,
}

impl Grounding {
    pub fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    pub fn start(&self, files: Vec<SourceFile>) -> Result<GroundOutput, String> {
        let sources = Sources::gather(files)?;
        let mut command = command::find(self.grounder.as_deref())?;
        command.args(self.constants.iter().map(|constant| format!("--const={}", constant.trim_start())));
        command.args(self.warnings.iter().map(|warning| format!("--warn={}", warning.trim_start())));
        GroundOutput::start(command, sources)
    }
}
