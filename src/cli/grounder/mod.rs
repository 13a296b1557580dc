//! Source text, ground by another program whose output is read as it comes.

mod application;
mod command;
mod directives;
mod multisets;
mod process;
mod scripts;
mod sources;

use std::ffi::OsString;
use std::path::Path;

use self::command::Grounder;
pub(super) use self::process::GroundOutput;
use self::process::StartError;
pub(super) use self::sources::SourceFile;
#[cfg(fuzzing)]
pub(crate) use self::sources::with_multisets;
use self::sources::{Gathered, Sources, Theories};
use super::theory::TheoryFlags;
use crate::format::{CONSTRAINT_GRAMMAR, DIFFERENCE_GRAMMAR, Elements, Language, TheorySettings};

const SOURCE_EXTENSIONS: [&str; 7] = ["lp", "lp4", "asp", "gringo", "clingo", "gr", "pl"];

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
    #[command(flatten)]
    pub theory: TheoryFlags,
    /// Whether `python -m dagasp` would understand the command.
    #[arg(skip)]
    pub may_hand_over: bool,
}

impl Grounding {
    pub fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    /// Whether a blank file is an empty source. Under another name it may be what a failed grounder has left.
    pub fn takes_blank(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut extensions = name.rsplit('.').take(name.matches('.').count());
        let extension = extensions.find(|extension| !["gz", "bz2", "xz", "zst"].contains(extension));
        let has_flags = self.has_constants() || !self.warnings.is_empty() || self.grounder.is_some();
        extension.map_or(has_flags && path.is_file(), |extension| SOURCE_EXTENSIONS.contains(&extension))
    }

    /// Also returns what the theory atoms in the output mean. Without a `#theory`, they can only be built in.
    pub fn start(&self, files: Vec<SourceFile>) -> Result<(GroundOutput, TheorySettings), String> {
        let (gathered, scripts) = Gathered::new(files)?;
        let Theories { uses_differences, uses_constraints, has_grammar } = gathered.theories;
        let (used, flag) = match (uses_constraints, uses_differences) {
            (true, _) => (Language::Constraints, Some("--theory=csp")),
            (false, true) => (Language::Differences, Some("--theory=dl")),
            (false, false) => (Language::Detected, None),
        };
        let asked = self.theory.settings();
        let is_implied =
            !has_grammar && !self.theory.is_named() && (uses_constraints || asked.language == Language::Detected);
        let language = match (if is_implied { used } else { asked.language }, has_grammar) {
            // Its own grammar makes it a theory of the user's, and its equal elements are merged.
            (Language::Detected, true) if uses_constraints => Language::Unknown,
            (language, _) => language,
        };
        let grammar = match if language == Language::None { used } else { language } {
            Language::Constraints => Some(CONSTRAINT_GRAMMAR),
            Language::Differences => Some(DIFFERENCE_GRAMMAR),
            Language::Detected | Language::Unknown | Language::None => None,
        };
        let has_multisets = language == Language::Constraints;
        let elements = if has_multisets && !scripts.may_be_more { Elements::KeptApart } else { Elements::MayBeMerged };
        let settings = TheorySettings { language, elements, ..asked };
        let may_hand_over = self.may_hand_over && self.grounder.is_none() && !scripts.has_lua();
        let implied_flag = flag.filter(|_| is_implied);
        // Before the grounder has run the scripts, so that they run only once.
        if may_hand_over && scripts.clearly_solve() {
            application::hand_over(&gathered.files, implied_flag);
        }
        scripts.refuse_incremental_mode()?;
        let sources = Sources::new(&gathered, scripts, grammar.filter(|_| !has_grammar), has_multisets)?;
        let grounder = Grounder::find(self.grounder.as_deref())?;
        let mut command = grounder.command();
        command.args(self.constants.iter().map(|constant| format!("--const={}", constant.trim_start())));
        command.args(self.warnings.iter().map(|warning| format!("--warn={}", warning.trim_start())));
        GroundOutput::start(command, sources, grounder.is_standard()).map(|output| (output, settings)).map_err(
            |error| {
                if may_hand_over && matches!(error, StartError::Main(_)) {
                    application::hand_over(&gathered.files, implied_flag);
                }
                let (StartError::Main(message) | StartError::Other(message)) = error;
                message
            },
        )
    }
}
