//! Keeps the scripts in source text from doing harm to the ground program.
//!
//! A grounder hands control to a script's `main`, and only pretends to solve for it. It also lets a script print into
//! the program. So it is given a guard, which is a script of ours in each language that the sources use. The guard is
//! the first file and the last one, since grounders differ in the order in which they read files. It sends prints to
//! standard error, and creates the verdict file. If a `main` exists by then, however it was made, the guard writes its
//! language there and ends the grounder.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::directives::{Language, Script};

const STEPS_HINT: &str = "which a grounder alone cannot run; use 'python -m dagasp'";

/// The scripts of all sources, each with its file and line.
#[derive(Default)]
pub(super) struct Scripts {
    found: Vec<(String, Script)>,
    /// Whether an included file was not found, so that it may hold more.
    pub may_be_more: bool,
    /// The place of `#include <incmode>`.
    pub incremental_mode: Option<String>,
    verdict: PathBuf,
}

/// A file for the grounder.
pub(super) struct Guard {
    pub text: String,
    /// The place of each script in the guard, and that of the user's script which messages about it should name.
    pub places: Vec<(String, String)>,
}

impl Scripts {
    pub fn add(&mut self, place: String, script: Script) {
        self.found.push((place, script));
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub fn has_lua(&self) -> bool {
        self.found.iter().any(|(_, script)| script.language == Language::Lua)
    }

    /// Whether the text alone shows that the source solves while it is ground.
    pub fn clearly_solve(&self) -> bool {
        self.incremental_mode.is_some() || self.found.iter().any(|(_, script)| script.defines_main)
    }

    pub fn refuse_incremental_mode(&self) -> Result<(), String> {
        let refusal = |place| format!("{place}: '#include <incmode>' is a loop of grounding and solving, {STEPS_HINT}");
        self.incremental_mode.as_ref().map(refusal).map_or(Ok(()), Err)
    }

    /// The guard will write its verdict into `folder`.
    pub fn guard(&mut self, folder: &Path) -> Guard {
        self.verdict = folder.join("verdict");
        let verdict = self.verdict.as_os_str().as_encoded_bytes().iter().fold(String::new(), |mut literal, byte| {
            let _ = write!(literal, "\\x{byte:02x}");
            literal
        });
        let mut guard = Guard { text: String::new(), places: Vec::new() };
        for language in Language::ALL {
            let Some((place, _)) = self.found.iter().find(|(_, script)| script.language == language) else { continue };
            let code = match language {
                // A namespace of its own keeps the guard's names apart from the user's.
                Language::Python => {
                    let code = format!("{}guard(b'{verdict}')", include_str!("guard.py"));
                    format!("exec({}, {{}})", serde_json::Value::from(code))
                }
                Language::Lua => format!("{}guard('{verdict}')", include_str!("guard.lua")),
            };
            let first_line = guard.text.lines().count() + 1;
            guard.text += &format!("#script ({})\n{code}\n#end.\n", language.name());
            guard.places.push((format!("{first_line}:1-{}:6", guard.text.lines().count()), place.clone()));
        }
        guard
    }

    /// Fails if there is a `main`. The grounder must be past parsing.
    ///
    /// A standard grounder marks its program as incremental only if a `main` has taken over, which shows one that the
    /// guard has missed. Another grounder may always do so, and is doubted only if some script went unchecked.
    pub fn refuse_main(&self, is_incremental: bool, is_standard: bool) -> Result<(), String> {
        let verdict = std::fs::read_to_string(&self.verdict).ok();
        let scripts = || self.found.iter();
        let culprit = match verdict.as_deref() {
            Some("") => None,
            Some(language) => scripts()
                .filter(|(_, script)| script.language.name() == language)
                .min_by_key(|(_, script)| (!script.seems_to_solve, !script.mentions_main)),
            // The guard has not run, so the text has to decide.
            None => scripts().find(|(_, script)| script.seems_to_solve),
        };
        let is_unchecked = self.may_be_more || !self.is_empty() && verdict.is_none();
        match culprit {
            Some((place, script)) => {
                let port = if script.language == Language::Lua { ", with the script in Python" } else { "" };
                Err(format!("{place}: this script has a 'main', {STEPS_HINT}{port}"))
            }
            None if is_incremental && (is_standard || is_unchecked) => {
                Err(format!("the source has a script's 'main' or the incremental mode, {STEPS_HINT}"))
            }
            None => Ok(()),
        }
    }
}
