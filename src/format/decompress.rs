//! Undoes compression, told by its first bytes.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

pub(super) type Source<'a> = Box<dyn Read + 'a>;

/// `source` begins with `start`. It passes unchanged if it is not compressed.
pub(super) fn decompress<'a>(start: &[u8], source: Source<'a>) -> io::Result<Source<'a>> {
    let unsupported = |what| io::Error::other(format!("{what} is not read; unpack it, or use gzip, bzip2, xz or zstd"));
    Ok(match start {
        [0x1f, 0x8b, ..] => Box::new(GzipMembers(Some(GzDecoder::new(BufReader::new(source))))),
        [b'B', b'Z', b'h', b'1'..=b'9'] => Box::new(bzip2::read::MultiBzDecoder::new(source)),
        [0xfd, b'7', b'z', b'X'] => Box::new(lzma_rust2::XzReader::new(BufReader::new(source), true)),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            Box::new(ZstdFrames { source: BufReader::new(source), frame: FrameDecoder::new() })
        }
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => return Err(unsupported("a zip archive")),
        [b'7', b'z', 0xbc, 0xaf] => return Err(unsupported("a 7z archive")),
        [0x5d, 0, 0, _] => return Err(unsupported("the .lzma format")),
        _ => source,
    })
}

/// A gzip file may hold several members, and zeros that fill its last block.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let source = member.get_mut();
            while let zeros @ 1.. = source.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                source.consume(zeros);
            }
            let goes_on = !source.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| goes_on).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// The decoder reads one frame; a zstd file may hold several, and skippable ones between them.
struct ZstdFrames<R> {
    source: R,
    frame: FrameDecoder,
}

impl<R: BufRead> ZstdFrames<R> {
    /// Describes a failure in plain words, since the decoder's own messages are debug text.
    fn fault(&mut self) -> io::Error {
        match self.source.fill_buf() {
            Ok([]) => io::Error::other("the zstd data ends too early; it may be truncated"),
            _ => io::Error::other("the zstd data is damaged, or needs a dictionary or too large a window"),
        }
    }

    fn begin_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.source) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                let skipped = io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?;
                if skipped < length.into() { Err(self.fault()) } else { Ok(()) }
            }
            started => started.map_err(|_| self.fault()),
        }
    }
}

impl<R: BufRead> Read for ZstdFrames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            let stated = self.frame.get_checksum_from_data();
            if !self.frame.is_finished() {
                let block = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.source, block).map_err(|_| self.fault())?;
            } else if stated.is_some() && stated != self.frame.get_calculated_checksum() {
                return Err(io::Error::other("zstd checksum mismatch"));
            } else if self.source.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.begin_frame()?;
            }
        }
        self.frame.read(buffer)
    }
}
