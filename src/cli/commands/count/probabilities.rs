//! The file of `--weights`: on each line a shown name and its probability. `%` starts a line of comment.

use std::io::Read;
use std::path::Path;

use crate::cli::input;
use crate::format;
use crate::tasks::count::{Probability, parse_probability};

pub(super) fn read(path: &Path) -> Result<Vec<(Vec<u8>, Probability)>, String> {
    let (name, mut bytes) = (input::name(path), Vec::new());
    let read = format::decode(input::open(path)).and_then(|mut source| source.read_to_end(&mut bytes));
    read.map_err(|error| error.to_string()).and_then(|_| parse(&bytes)).map_err(|error| format!("{name}: {error}"))
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<(Vec<u8>, Probability)>, String> {
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = (1..).zip(bytes.split(|&byte| byte == line_end).map(<[u8]>::trim_ascii));
    let entries = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(b"%")).map(|(number, line)| {
        let gap = line.iter().rposition(u8::is_ascii_whitespace);
        let (name, value) = line.split_at(gap.ok_or(format!("line {number}: expected a name and a probability"))?);
        let value = String::from_utf8_lossy(&value[1..]);
        let wrong = |cause| format!("line {number}: '{}' {cause}", value.escape_debug());
        Ok((name.trim_ascii().to_vec(), parse_probability(&value).map_err(wrong)?))
    });
    entries.collect()
}
