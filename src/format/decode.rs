//! Turns compressed or re-encoded input into plain bytes.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::decompress::{Source, decompress};

/// Undoes compression, then UTF-16 or a byte-order mark. Other bytes pass unchanged.
pub(crate) fn decode(source: Source) -> io::Result<Source> {
    let (start, source) = peek(source)?;
    let (start, mut source) = peek(decompress(&start, source)?)?;
    let encoding: &Encoding = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => return source.read_exact(&mut [0; 3]).map(|()| source),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127] => UTF_16BE,
        _ => return Ok(source),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_override(true).build(source)))
}

/// The first four bytes, and a reader that still starts with them. No program is shorter, so this never waits long.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
