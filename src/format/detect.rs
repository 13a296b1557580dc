//! Tells the formats and source text apart by content, and where that leaves a doubt by the name of the file.
//!
//! It reads no further than the first line that decides, so a program on a pipe is known as soon as it starts.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::decode::decode;
use super::decompress::Source;
use super::{Cause, Hint, ReadError};

/// Text that shows no sign of source for this many bytes is in no known format.
const LONGEST_PLAIN_TEXT: usize = 1 << 16;

const OPB_LABELS: [&[u8]; 4] = [b"min:", b"max:", b"soft:", b"preserved:"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Aspif,
    Smodels,
    /// CNF, with or without cardinality constraints or weights.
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
    pub hint: Hint,
    /// All of the input, decoded.
    pub bytes: Source<'a>,
}

pub(crate) fn detect<'a>(source: impl Read + 'a, hint: Hint) -> Result<Detected<'a>, ReadError> {
    let detect = || {
        let mut lines = Lookahead { source: BufReader::new(decode(Box::new(source))?), seen: Vec::new() };
        let content = classify(&mut lines, hint)?;
        let blank = lines.seen.iter().take_while(|byte| byte.is_ascii_whitespace());
        let line = 1 + blank.filter(|&&byte| byte == b'\n').count() as u64;
        Ok(Detected { content, line, hint, bytes: Box::new(Cursor::new(lines.seen).chain(lines.source)) })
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

fn classify(lines: &mut Lookahead, hint: Hint) -> io::Result<Content> {
    use Content::Ground;
    let named = match hint {
        Hint::Cnf | Hint::WeightedCnf => Some(Ground(Format::Dimacs)),
        Hint::Opb => Some(Ground(Format::Opb)),
        Hint::Smodels | Hint::None => None,
    };
    // What the lines so far would be if nothing followed.
    let mut so_far = Content::Empty;
    let (mut numbers, mut follows_label) = (NumberLines::default(), false);
    loop {
        let is_long = lines.seen.len() > LONGEST_PLAIN_TEXT;
        let Some(line) = lines.next()? else { break };
        let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
        let (is_first, has_punctuation) = (so_far == Content::Empty, line.iter().any(|byte| b".:{(%#;".contains(byte)));
        let follows_numbers = so_far == Ground(Format::Smodels);
        let may_be_opb = std::mem::take(&mut follows_label) || is_first;
        so_far = match words[..] {
            _ if line.ends_with(b"\0") => return Ok(Content::Unknown),
            [b"asp", ..] if is_first && !has_punctuation => return Ok(Ground(Format::Aspif)),
            _ if may_be_opb && starts_opb(line) => return Ok(Ground(Format::Opb)),
            _ if is_first && OPB_LABELS.contains(&line) => {
                follows_label = true;
                Content::Source
            }
            [b"p", [b'a'..=b'z', ..], ..] if !has_punctuation => return Ok(Ground(Format::Dimacs)),
            [b"h", ref rest @ ..] if !rest.is_empty() && rest.iter().all(|word| is_integer(word)) => {
                return Ok(Ground(Format::Dimacs));
            }
            [[b'c', ..], ..] if numbers.clauses > 0 => return Ok(Ground(Format::Dimacs)),
            [b"c", ..] if named == Some(Ground(Format::Dimacs)) => Ground(Format::Dimacs),
            // A comment of DIMACS, or a statement about an atom that starts with `c`.
            [[b'c', ..], ..] if has_punctuation || so_far == Content::Source => Content::Source,
            [[b'c', ..], ..] => Ground(Format::Dimacs),
            // A lone number decides nothing yet, since it may be the bound of an aggregate.
            [_] if is_integer(line) && line != b"0" && so_far != Ground(Format::Dimacs) => Ground(Format::Smodels),
            _ if words.iter().all(|word| is_integer(word)) => match numbers.decide(&words, hint) {
                _ if !is_first && !follows_numbers => return Ok(Ground(Format::Dimacs)),
                Some(format) => return Ok(Ground(format)),
                None => Ground(Format::Smodels),
            },
            // The names of smodels follow its rules.
            _ if numbers.has_lone_zero => return Ok(Ground(Format::Smodels)),
            _ if named.is_some() && !is_plainly_source(line) => return Ok(named.unwrap_or(so_far)),
            _ if has_punctuation => return Ok(Content::Source),
            [[b'0'..=b'9', ..], ..] if is_first || follows_numbers => Ground(Format::Smodels),
            [b"a" | b"as"] if is_first => Ground(Format::Aspif),
            _ if is_long => return Ok(Content::Unknown),
            _ if is_first => Content::Unknown,
            _ => so_far,
        };
    }
    // A rule of smodels that is cut short may look like a clause, but it lacks the end of its line.
    let ends_line = lines.seen[lines.seen.trim_ascii_end().len()..].iter().any(|byte| b"\n\r".contains(byte));
    let is_whole = numbers.clauses > 0 && !numbers.lacks_body && (ends_line || !numbers.may_be_cut);
    Ok(match so_far {
        Content::Empty if hint == Hint::WeightedCnf => Ground(Format::Dimacs),
        Ground(Format::Smodels) => named.unwrap_or(if is_whole { Ground(Format::Dimacs) } else { so_far }),
        _ => so_far,
    })
}

/// Tells smodels from weighted CNF without a header, when the input starts with lines of integers.
#[derive(Default)]
struct NumberLines {
    /// The lines that are a weighted clause, and no whole statement of smodels.
    clauses: usize,
    /// Whether the last of them could go on to be a rule.
    may_be_cut: bool,
    /// Whether it is a basic rule up to the atoms of its body. Alone, that stays an error even as a whole line.
    lacks_body: bool,
    has_lone_zero: bool,
}

impl NumberLines {
    fn decide(&mut self, words: &[&[u8]], hint: Hint) -> Option<Format> {
        let is_zero = |word: &&[u8]| *word == b"0";
        let is_closed = words.last().is_some_and(is_zero);
        let is_clause = words.len() > 1 && is_closed && !words[1..words.len() - 1].iter().any(is_zero);
        let is_statement = match words {
            [b"90", _] | [b"91", _, _] => true,
            [b"5", _, _, length, _, terms @ ..] => *length == (terms.len() / 2).to_string().as_bytes(),
            _ => false,
        };
        self.has_lone_zero |= words.len() == 1;
        self.clauses += usize::from(is_clause && !is_statement);
        self.may_be_cut = matches!(words, [b"1" | b"2" | b"3" | b"5" | b"8", _, _, ..]);
        self.lacks_body = matches!(words, [b"1", _, _, _]);
        match hint {
            Hint::Smodels => Some(Format::Smodels),
            // No number of smodels is negative.
            _ if is_closed && words.iter().any(|word| word.starts_with(b"-")) => Some(Format::Dimacs),
            Hint::Cnf | Hint::WeightedCnf => None,
            _ if !is_clause => Some(Format::Smodels),
            _ => (self.clauses > 1).then_some(Format::Dimacs),
        }
    }
}

/// Whether the line can start OPB, and no source text.
fn starts_opb(line: &[u8]) -> bool {
    let labelled = OPB_LABELS.iter().find_map(|label| line.strip_prefix(*label));
    let rest = labelled.unwrap_or(line).trim_ascii_start();
    let unsigned = rest.strip_prefix(b"-").unwrap_or(rest).trim_ascii_start();
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match (rest, unsigned[digits..].trim_ascii_start()) {
        ([b'*' | b'+', ..] | [b'[' | b'<' | b'>' | b'=', .., b';'], _) => true,
        (_, [b'x', b'0'..=b'9', ..] | [b'~', b'x', ..]) if digits > 0 => true,
        _ => labelled.is_some() && rest.ends_with(b";") && rest.iter().all(|byte| b"x0123456789 \t;".contains(byte)),
    }
}

/// Whether the line is source text even in a file that is named like a formula.
fn is_plainly_source(line: &[u8]) -> bool {
    matches!(line, [b'%' | b'#', ..] | [.., b'.'])
        || line.iter().any(|byte| b"({".contains(byte))
        || line.windows(2).any(|pair| pair == b":-" || pair == b":~" || pair == b". ")
}

fn is_integer(word: &[u8]) -> bool {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This would not end in time if each line were looked at more than once.
    #[test]
    fn millions_of_blank_lines_are_skipped() {
        let text = "\n".repeat(3_000_000) + "asp 1 0 0\n";
        let (sender, result) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            sender.send(detect(text.as_bytes(), Hint::None).map(|found| (found.content, found.line)).ok())
        });
        let found = result.recv_timeout(std::time::Duration::from_secs(180));
        assert_eq!(found, Ok(Some((Content::Ground(Format::Aspif), 3_000_001))));
    }

    #[test]
    fn content_decides_and_nothing_is_lost() {
        let source = "a.|c.|c:- a.|c(1).\nc(2).|c: d.\n|1 { a; b } 1.|1\n{ a }.|1 <=\n{ a }.|a\n:- b.|p :- q.|p\n.|\
            h(1).|asp(1).|asp :- b.|% c|#show.|min: a.|min:\na.|min: x1; b.|min:-1 { a }.|cell(1).\n\n1 { a } 1.|-a.";
        let dimacs = "p cnf 1 1|c: by x.\np cnf 1 1|c(1).\np wcnf 1 1|c x\n3 1 0|h 1 2 0|3 1 0\nh 1 0|3 1 0\n2 -1 0|c|\
            1 1 0\n2 1 2 0|3 1 0\n|5 0|0 1 0|0 0|1 1 0\nc done.|90 0\n4 1 0\n|1 1 0 2 -1 0";
        let cases = [
            (Content::Source, source),
            (Content::Ground(Format::Dimacs), dimacs),
            (
                Content::Ground(Format::Smodels),
                "1 2 0 0|0\n0|90 0|91 2 0\n0\n2 a(1)|3 2 2 3 0|1 2 x|5 2 1 1 1 3 0\n5 4 1 1 1 3 0\n0",
            ),
            (
                Content::Ground(Format::Opb),
                "* #variable= 1|+1 x1 >= 1;|min: -1 x1;|min: +1 x1;|min:-1 ~x1;|-1 x1 >= 0;|2 x1 = 2;|min: ;|\
                min:\n1 x1;|max: 1 x1;|soft: 5 ;|soft:;|[2] 1 x1 >= 1;|preserved: x1 x2 ;|>= 0 ;",
            ),
            (Content::Ground(Format::Aspif), "asp 1 0 0|\n\r\nasp 1 0 0 incremental\r"),
            (Content::Unknown, "hello|<html>|\x7fELF.\0"),
            (Content::Empty, "| \n"),
        ];
        for (content, text) in cases.into_iter().flat_map(|(kind, all)| all.split('|').map(move |text| (kind, text))) {
            let detected = detect(text.as_bytes(), Hint::None).unwrap();
            assert_eq!((detected.content, &io::read_to_string(detected.bytes).unwrap()[..]), (content, text));
        }
    }
}
