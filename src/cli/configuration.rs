//! `--configuration`: a preset, which only tunes clasp, or a file of lines `[name]: options`.
//!
//! Only the first line can change results, since the others tune further threads.

use std::path::Path;

use super::exit;
use super::grammar::{keyword, unsigned};
use crate::format;

const PRESETS: [&str; 8] = ["auto", "frumpy", "jumpy", "tweety", "handy", "crafty", "trendy", "many"];

/// The options that the value stands for; `None` for a preset. Ends the process if the file is bad.
///
/// As in clasp, a file that cannot be read is a bad command line, and a fault within it has another exit code.
pub(super) fn options(value: &Path) -> Option<Vec<String>> {
    // A number may follow a preset.
    let base = value.to_str().map(|value| value.split_once(',').unwrap_or((value, "0")));
    if base.is_some_and(|(name, number)| preset(name).is_ok() && unsigned(number).is_ok()) {
        return None;
    }
    let name = value.display();
    let text = std::fs::File::open(value).and_then(|file| std::io::read_to_string(format::decode(Box::new(file))?));
    let text = text.unwrap_or_else(|error| {
        let presets = PRESETS.join(", ");
        let message = format!("the configuration '{name}' is no preset ({presets}) and no readable file: {error}");
        exit::fail(exit::BAD_COMMAND_LINE, message)
    });
    let (mut entries, mut lines) = (Vec::new(), (1..).zip(text.lines().map(str::trim)));
    while let Some((number, line)) = lines.find(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
        let mut line = line.to_owned();
        while line.ends_with('\\') {
            line.pop();
            line = format!("{line} {}", lines.next().unwrap_or_default().1);
        }
        let refuse = |cause| exit::fail(exit::NOT_RUN, format_args!("{name}: line {number}: {cause}"));
        entries.push(entry(&line).unwrap_or_else(refuse));
    }
    Some(entries.into_iter().next().unwrap_or_default())
}

fn preset(name: &str) -> Result<(), String> {
    keyword(name, &PRESETS.map(|preset| (preset, ())))
}

fn entry(line: &str) -> Result<Vec<String>, String> {
    const FORM: &str = "expected '[name]: options' or '[name](preset): options'";
    let (label, options) = line.split_once(':').filter(|_| line.starts_with('[')).ok_or(FORM)?;
    match label.split_once(']').ok_or(FORM)?.1.trim() {
        "" => {}
        base => preset(base.strip_prefix('(').and_then(|base| base.strip_suffix(')')).ok_or(FORM)?)?,
    }
    shlex::split(options).ok_or_else(|| "a quotation does not end".into())
}
