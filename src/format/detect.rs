//! Tells the formats and source text apart by content.
//!
//! It reads no further than the first line that decides, so a program on a pipe is known as soon as it starts.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::decode::{Source, decode};
use super::{Cause, ReadError};

/// Text that shows no sign of source for this many bytes is in no known format.
const LONGEST_PLAIN_TEXT: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Aspif,
    Smodels,
    /// CNF, with cardinality constraints or weights or without.
    Dimacs,
    Opb,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Ground(Format),
    /// gringo's language.
    Source,
    Empty,
    Unknown,
}

/// An input whose content is known.
pub(crate) struct Detected<'a> {
    pub content: Content,
    /// The first line that is not blank.
    pub line: u64,
    /// All of the input, decoded.
    pub bytes: Source<'a>,
}

pub(crate) fn detect<'a>(source: impl Read + 'a) -> Result<Detected<'a>, ReadError> {
    let detect = || {
        let mut lines = Lookahead { source: BufReader::new(decode(Box::new(source))?), seen: Vec::new() };
        let content = classify(&mut lines)?;
        let blank = lines.seen.iter().take_while(|byte| byte.is_ascii_whitespace());
        let line = 1 + blank.filter(|&&byte| byte == b'\n').count() as u64;
        Ok(Detected { content, line, bytes: Box::new(Cursor::new(lines.seen).chain(lines.source)) })
    };
    detect().map_err(|error| ReadError::unplaced(Cause::Io(error)))
}

struct Lookahead<'a> {
    source: BufReader<Source<'a>>,
    seen: Vec<u8>,
}

impl Lookahead<'_> {
    /// The next line that is not blank, trimmed. A zero byte ends a line too, so that binary input ends soon.
    fn next(&mut self) -> io::Result<Option<&[u8]>> {
        let mut start = self.seen.len();
        loop {
            let buffer = self.source.fill_buf()?;
            let end = buffer.iter().position(|byte| b"\n\r\0".contains(byte));
            let (taken, is_over) = (end.map_or(buffer.len(), |end| end + 1), buffer.is_empty());
            self.seen.extend_from_slice(&buffer[..taken]);
            self.source.consume(taken);
            if is_over || end.is_some() && !self.seen[start..].trim_ascii().is_empty() {
                return Ok(Some(self.seen[start..].trim_ascii()).filter(|line| !line.is_empty()));
            }
            if end.is_some() {
                start = self.seen.len();
            }
        }
    }
}

fn classify(lines: &mut Lookahead) -> io::Result<Content> {
    use Content::Ground;
    // What the lines so far would be if nothing followed.
    let mut so_far = Content::Empty;
    loop {
        let is_long = lines.seen.len() > LONGEST_PLAIN_TEXT;
        let Some(line) = lines.next()? else { return Ok(so_far) };
        let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
        let (is_first, has_punctuation) = (so_far == Content::Empty, line.iter().any(|byte| b".:{(%#;".contains(byte)));
        let follows_numbers = so_far == Ground(Format::Smodels);
        so_far = match words[..] {
            _ if line.ends_with(b"\0") => return Ok(Content::Unknown),
            [b"asp", ..] if is_first && !has_punctuation => return Ok(Ground(Format::Aspif)),
            [[b'*' | b'+', ..], ..] if is_first => return Ok(Ground(Format::Opb)),
            [b"min:", weight, [b'x' | b'~', ..], ..] if is_first && is_integer(weight) => {
                return Ok(Ground(Format::Opb));
            }
            [b"p", [b'a'..=b'z', ..], ..] if !has_punctuation => return Ok(Ground(Format::Dimacs)),
            [b"h", ref rest @ ..] if !rest.is_empty() && rest.iter().all(|word| is_integer(word)) => {
                return Ok(Ground(Format::Dimacs));
            }
            // A comment of DIMACS, or a statement about an atom that starts with `c`.
            [[b'c', ..], ..] if has_punctuation || so_far == Content::Source => Content::Source,
            [[b'c', ..], ..] => Ground(Format::Dimacs),
            [_] if is_integer(line) && line != b"0" => Ground(Format::Smodels),
            // No rule of smodels has a negative number, and few end in their only 0, as a weighted clause does.
            [ref first @ .., last] if words.iter().all(|word| is_integer(word)) => {
                let is_clause = last == b"0" && first.len() > 1 && !first.contains(&&b"0"[..]);
                match (is_first || follows_numbers, is_clause) {
                    (true, false) => return Ok(Ground(Format::Smodels)),
                    (true, true) if !line.contains(&b'-') => Ground(Format::Smodels),
                    _ => return Ok(Ground(Format::Dimacs)),
                }
            }
            _ if has_punctuation => return Ok(Content::Source),
            [[b'0'..=b'9', ..], ..] if is_first || follows_numbers => Ground(Format::Smodels),
            [b"a" | b"as"] if is_first => Ground(Format::Aspif),
            _ if is_long => return Ok(Content::Unknown),
            _ if is_first => Content::Unknown,
            _ => so_far,
        };
    }
}

fn is_integer(word: &[u8]) -> bool {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Looking at each of them more than once would not end.
    #[test]
    fn millions_of_blank_lines_are_skipped() {
        let text = "\n".repeat(3_000_000) + "asp 1 0 0\n";
        let (sender, result) = std::sync::mpsc::channel();
        std::thread::spawn(move || sender.send(detect(text.as_bytes()).map(|found| (found.content, found.line)).ok()));
        let found = result.recv_timeout(std::time::Duration::from_secs(180));
        assert_eq!(found, Ok(Some((Content::Ground(Format::Aspif), 3_000_001))));
    }

    #[test]
    fn content_decides_and_nothing_is_lost() {
        let source = "a.|c.|c:- a.|c(1).\nc(2).|c: d.\n|1 { a; b } 1.|1\n{ a }.|1 <=\n{ a }.|a\n:- b.|p :- q.|p\n.|\
            h(1).|asp(1).|asp :- b.|% c|#show.|min: a.|cell(1).\n\n1 { a } 1.|-a.";
        let dimacs = "p cnf 1 1|c: by x.\np cnf 1 1|c(1).\np wcnf 1 1|c x\n3 1 0|h 1 2 0|3 1 0\nh 1 0|3 1 0\n2 -1 0|c";
        let cases = [
            (Content::Source, source),
            (Content::Ground(Format::Dimacs), dimacs),
            (Content::Ground(Format::Smodels), "1 2 0 0|0\n0|90 0|91 2 0\n0\n2 a(1)|3 2 2 3 0|1 2 x"),
            (Content::Ground(Format::Opb), "* #variable= 1|+1 x1 >= 1;|min: -1 x1;"),
            (Content::Ground(Format::Aspif), "asp 1 0 0|\n\r\nasp 1 0 0 incremental\r"),
            (Content::Unknown, "hello|\x7fELF.\0"),
            (Content::Empty, "| \n"),
        ];
        for (content, text) in cases.into_iter().flat_map(|(kind, all)| all.split('|').map(move |text| (kind, text))) {
            let detected = detect(text.as_bytes()).unwrap();
            assert_eq!((detected.content, &io::read_to_string(detected.bytes).unwrap()[..]), (content, text));
        }
    }
}
