//! Numbers and words from a byte stream, with line numbers.
//!
//! The scanner reads no further than it must, so a step on a pipe is complete once its last line has arrived.

use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;

use super::decompress::Source;
use super::{Cause, ReadError};

pub(super) type Result<T> = std::result::Result<T, ReadError>;

pub(super) const SIGNED: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
pub(super) const UNSIGNED: RangeInclusive<i64> = 0..=i32::MAX as i64;
/// clingo writes a negative priority as the unsigned number with the same bits.
pub(super) const HEURISTIC_PRIORITIES: RangeInclusive<i64> = 0..=u32::MAX as i64;

/// The bytes that are read at a time. A higher value makes fewer system calls, and takes more memory and cache.
const BUFFER_SIZE: usize = 1 << 16;
/// Words are cut here, in messages too; no keyword or number in range is longer.
const LONGEST_WORD: usize = 40;

pub(super) struct Scanner<'a> {
    source: Source<'a>,
    buffer: Vec<u8>,
    /// The unread bytes are `buffer[position..end]`.
    position: usize,
    end: usize,
    line: u64,
    /// The last line with a token; input that ends too early is reported there.
    token_line: u64,
}

fn is_space(byte: u8) -> bool {
    (b'\t'..=b' ').contains(&byte)
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The start of a word, for a message.
pub(super) fn excerpt(word: &[u8]) -> String {
    let (start, rest) = word.split_at(word.len().min(LONGEST_WORD));
    format!("{}{}", String::from_utf8_lossy(start).escape_debug(), if rest.is_empty() { "" } else { "..." })
}

impl<'a> Scanner<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, buffer: vec![0; BUFFER_SIZE], position: 0, end: 0, line: 1, token_line: 1 }
    }

    /// The line of the last token.
    pub fn token_line(&self) -> u64 {
        self.token_line
    }

    pub fn error(&self, cause: Cause) -> ReadError {
        ReadError::at(self.token_line, cause)
    }

    pub fn malformed(&self, message: impl Into<String>) -> ReadError {
        self.error(Cause::Malformed(message.into()))
    }

    pub fn unexpected(&self, what: &'static str, word: &[u8]) -> ReadError {
        self.error(match word {
            [] => Cause::Truncated(what),
            _ => Cause::Expected { what, found: excerpt(word) },
        })
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        if self.position == self.end {
            (self.position, self.end) = (0, 0);
            if !self.read_more()? {
                return Ok(None);
            }
        }
        Ok(Some(self.buffer[self.position]))
    }

    /// The next `count` bytes, unconsumed, or all that are left. It waits for them, so it is not for programs in steps.
    pub fn look_ahead(&mut self, count: usize) -> Result<&[u8]> {
        if self.end - self.position < count {
            self.buffer.copy_within(self.position..self.end, 0);
            (self.position, self.end) = (0, self.end - self.position);
            while self.end < count && self.read_more()? {}
        }
        Ok(&self.buffer[self.position..self.end.min(self.position + count)])
    }

    /// Appends to the unread bytes. Returns false at the end of the input.
    fn read_more(&mut self) -> Result<bool> {
        loop {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(ReadError::at(self.line, Cause::Io(error))),
            }
        }
    }

    /// Consumes the next byte if it is wanted. LF, CRLF and a lone CR each end one line.
    fn next_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        let Some(byte) = self.peek()?.filter(|&byte| is_wanted(byte)) else { return Ok(None) };
        self.position += 1;
        if byte == b'\n' || byte == b'\r' && self.peek()? != Some(b'\n') {
            self.line += 1;
        }
        Ok(Some(byte))
    }

    /// Skips white space and returns the byte after it, unconsumed.
    pub fn next_token(&mut self) -> Result<Option<u8>> {
        while self.next_if(is_space)?.is_some() {}
        let byte = self.peek()?;
        if byte.is_some() {
            self.token_line = self.line;
        }
        Ok(byte)
    }

    /// Skips blanks and tells whether the line holds nothing more.
    pub fn at_line_end(&mut self) -> Result<bool> {
        while self.next_if(|byte| is_space(byte) && !is_line_end(byte))?.is_some() {}
        Ok(self.peek()?.is_none_or(is_line_end))
    }

    /// The next run of bytes other than white space; empty at the end of the input.
    pub fn word(&mut self) -> Result<Vec<u8>> {
        let mut word = self.long_word_while(|word, _| word.len() <= LONGEST_WORD)?;
        if word.len() > LONGEST_WORD {
            word.splice(LONGEST_WORD.., *b"...");
        }
        Ok(word)
    }

    /// Like [`word`](Self::word), but of any length. It also ends before a byte for which `goes_on` is false.
    pub fn long_word_while(&mut self, goes_on: impl Fn(&[u8], u8) -> bool) -> Result<Vec<u8>> {
        self.next_token()?;
        let mut word = Vec::new();
        while let Some(byte) = self.next_if(|byte| !is_space(byte) && goes_on(&word, byte))? {
            word.push(byte);
        }
        Ok(word)
    }

    pub fn keyword(&mut self, quoted: &'static str) -> Result<()> {
        let word = self.word()?;
        if word == quoted.trim_matches('\'').as_bytes() { Ok(()) } else { Err(self.unexpected(quoted, &word)) }
    }

    pub fn expect_end(&mut self, what: &'static str) -> Result<()> {
        let word = self.word()?;
        if word.is_empty() { Ok(()) } else { Err(self.unexpected(what, &word)) }
    }

    /// Reads an integer; `what` names it in errors.
    #[inline]
    pub fn number(&mut self, what: &'static str, range: RangeInclusive<i64>) -> Result<i64> {
        // The usual case: one separator, then a few digits that end inside the buffer.
        if let Some(window @ [separator @ (b' ' | b'\n'), ..]) =
            self.buffer[self.position..self.end].first_chunk::<13>()
        {
            let is_negative = window[1] == b'-';
            let first = 1 + usize::from(is_negative);
            let (mut value, mut after) = (0, first);
            while after < 12 && window[after].is_ascii_digit() {
                value = value * 10 + i64::from(window[after] - b'0');
                after += 1;
            }
            let value = if is_negative { -value } else { value };
            if after > first && is_space(window[after]) && range.contains(&value) {
                self.line += u64::from(*separator == b'\n');
                self.token_line = self.line;
                self.position += after;
                return Ok(value);
            }
        }
        self.untidy_number(what, range)
    }

    #[cold]
    fn untidy_number(&mut self, what: &'static str, range: RangeInclusive<i64>) -> Result<i64> {
        let word = self.word()?;
        self.parse(&word, what, range)
    }

    /// The integer that the last word spells.
    pub fn parse(&self, word: &[u8], what: &'static str, range: RangeInclusive<i64>) -> Result<i64> {
        let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
        if digits.is_empty() || !digits.iter().take(LONGEST_WORD - 1).all(u8::is_ascii_digit) {
            return Err(self.unexpected(what, word));
        }
        let found = String::from_utf8_lossy(word);
        found.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
            self.error(Cause::OutOfRange { what, found: excerpt(word), min: *range.start(), max: *range.end() })
        })
    }

    #[inline]
    pub fn count(&mut self, what: &'static str) -> Result<usize> {
        Ok(self.number(what, UNSIGNED)? as usize)
    }

    /// Reads a length, one separator, and that many bytes.
    pub fn counted_string(&mut self, text: &mut Vec<u8>) -> Result<()> {
        let length = self.count("the length of a name")?;
        text.clear();
        if length > 0 {
            self.next_if(is_space)?;
        }
        match self.buffer[self.position..self.end].get(..length) {
            Some(bytes) if !bytes.iter().any(|&byte| is_line_end(byte)) => {
                text.extend_from_slice(bytes);
                self.position += length;
            }
            _ => {
                while text.len() < length {
                    let byte = self.next_if(|_| true)?;
                    text.push(byte.ok_or_else(|| self.error(Cause::Truncated("the rest of a name")))?);
                }
            }
        }
        if self.peek()?.is_some_and(|byte| !is_space(byte)) {
            return Err(self.malformed(format!("the name does not end after its stated length of {length} bytes")));
        }
        Ok(())
    }

    /// Reads what is left of the line after one separator.
    pub fn rest_of_line(&mut self, text: &mut Vec<u8>) -> Result<()> {
        text.clear();
        self.next_if(|byte| is_space(byte) && !is_line_end(byte))?;
        self.append_line(text)
    }

    /// Appends what is left of the line.
    pub fn append_line(&mut self, text: &mut Vec<u8>) -> Result<()> {
        while let Some(byte) = self.next_if(|byte| !is_line_end(byte))? {
            text.push(byte);
        }
        Ok(())
    }

    pub fn skip_line(&mut self) -> Result<()> {
        while self.next_if(|byte| !is_line_end(byte))?.is_some() {}
        Ok(())
    }
}
