//! The flags for theory atoms.

use super::grammar::{self, Parsed};
use crate::format::{Language, TheorySettings};
use crate::program::{DEFAULT_RANGE, Integer, MAGNITUDE_LIMIT, Program};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Theories", about = None)]
pub(crate) struct TheoryFlags {
    /// Obey theory atoms: dl as clingo-dl, csp as clingcon, or none
    #[arg(long, value_name = "NAME", value_parser = language)]
    theory: Option<Language>,
    /// Differences are over the rationals
    #[arg(long, value_name = "YES", value_parser = yes_or_no, hide_short_help = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "yes")]
    rdl: Option<bool>,
    /// Minimize a variable of &diff, from this bound down
    #[arg(long, value_name = "NAME[,B]", value_parser = minimized)]
    minimize_variable: Option<(String, Option<i64>)>,
    /// The least value of a variable under --theory=csp
    #[arg(long, value_name = "N", value_parser = limit, allow_negative_numbers = true, hide_short_help = true)]
    min_int: Option<i64>,
    /// The greatest value of a variable under --theory=csp
    #[arg(long, value_name = "N", value_parser = limit, allow_negative_numbers = true, hide_short_help = true)]
    max_int: Option<i64>,
}

fn limit(text: &str) -> Parsed<i64> {
    match text {
        "min" => Ok(*DEFAULT_RANGE.start()),
        "max" => Ok(*DEFAULT_RANGE.end()),
        _ => (text.parse().ok().filter(|limit| (1 - MAGNITUDE_LIMIT..MAGNITUDE_LIMIT).contains(limit)))
            .ok_or("it needs a whole number whose magnitude is below 2^60".into()),
    }
}

fn language(text: &str) -> Parsed<Language> {
    grammar::keyword(text, &[("dl", Language::Differences), ("csp", Language::Constraints), ("none", Language::None)])
}

fn yes_or_no(text: &str) -> Parsed<bool> {
    let words = [("yes", true), ("on", true), ("true", true), ("1", true), ("0", false)];
    if grammar::is_off(text) { Ok(false) } else { grammar::keyword(text, &words) }
}

/// The name loses its blanks outside strings, as a grounder prints it without them.
fn minimized(text: &str) -> Parsed<(String, Option<i64>)> {
    let bounded = text.rsplit_once(',').and_then(|(name, bound)| Some((name, bound.trim().parse().ok()?)));
    let (name, bound) = bounded.map_or((text, None), |(name, bound)| (name, Some(bound)));
    let (mut is_in_string, mut is_escaped) = (false, false);
    let name = String::from_iter(name.chars().filter(|&symbol| {
        is_in_string ^= symbol == '"' && !is_escaped;
        is_escaped = symbol == '\\' && !is_escaped;
        is_in_string || !symbol.is_whitespace()
    }));
    if name.is_empty() { Err("it needs the name of a variable".into()) } else { Ok((name, bound)) }
}

impl TheoryFlags {
    /// Each of the other flags asks for the theory that it belongs to.
    pub fn settings(&self) -> TheorySettings {
        let language = match self.theory {
            Some(language) => language,
            None if self.has_range() => Language::Constraints,
            None if self.is_rational() || self.minimize_variable.is_some() => Language::Differences,
            None => Language::Detected,
        };
        let range = self.min_int.unwrap_or(*DEFAULT_RANGE.start())..=self.max_int.unwrap_or(*DEFAULT_RANGE.end());
        TheorySettings { language, is_rational: self.is_rational(), range, ..TheorySettings::default() }
    }

    /// Whether the flags leave no choice of the theory.
    pub fn is_named(&self) -> bool {
        self.theory.is_some() || self.is_rational()
    }

    fn has_range(&self) -> bool {
        self.min_int.is_some() || self.max_int.is_some()
    }

    fn is_rational(&self) -> bool {
        self.rdl == Some(true)
    }

    pub fn contradiction(&self) -> Option<&'static str> {
        let TheorySettings { language, range, .. } = self.settings();
        if self.has_range() && language != Language::Constraints {
            Some("--min-int and --max-int need --theory=csp")
        } else if range.is_empty() {
            Some("--min-int is above --max-int")
        } else if self.is_rational() && language == Language::Constraints {
            Some("--rdl does not combine with --theory=csp")
        } else if self.is_rational() && self.minimize_variable.is_some() {
            Some("--minimize-variable takes only integers, and does not combine with --rdl")
        } else if self.theory == Some(Language::None) && (self.is_rational() || self.minimize_variable.is_some()) {
            Some("--rdl and --minimize-variable do not combine with --theory=none")
        } else {
            None
        }
    }

    /// Gives the program its minimized variable, once.
    pub fn set_objective(&self, program: &mut Program) -> Result<(), String> {
        let Some((name, bound)) = self.minimize_variable.as_ref().filter(|_| program.integers.minimized.is_none())
        else {
            return Ok(());
        };
        let variable = program.integers.find(name.as_bytes());
        let variable =
            variable.ok_or_else(|| format!("cannot minimize '{name}': no theory atom has such a variable"))?;
        program.integers.minimized = Some(variable);
        let bounded = bound.map_or(Ok(()), |bound| program.add_difference(variable, Integer::ZERO, bound, &[]));
        bounded.map_err(|overflow| format!("--minimize-variable: {overflow}"))
    }
}
