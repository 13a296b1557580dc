use std::io::{self, Write};

/// Writes lines for a caller that cannot fail. The first error stops it, and is kept for [`flush`](Self::flush).
pub(crate) struct Lines<W> {
    out: W,
    result: io::Result<()>,
    pub count: u64,
}

impl<W: Write> Lines<W> {
    pub fn new(out: W) -> Self {
        Self { out, result: Ok(()), count: 0 }
    }

    /// Returns whether all lines so far are written.
    pub fn line(&mut self, text: &[u8]) -> bool {
        if self.result.is_ok() {
            self.result = self.out.write_all(text).and_then(|()| self.out.write_all(b"\n"));
        }
        self.count += 1;
        self.result.is_ok()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.result, Ok(())).and_then(|()| self.out.flush())
    }
}
