//! The live line on a terminal's standard error, and a standard output that keeps out of its way.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex};

use super::output_file::OutputFile;
use super::platform;
use crate::support::lock;

/// Both streams may end up on one screen, so the line is erased before anything else is written.
static SCREEN: Mutex<Screen> = Mutex::new(Screen { has_live_line: false, is_mid_line: false });

struct Screen {
    has_live_line: bool,
    /// Whether the output so far lacks a last newline.
    is_mid_line: bool,
}

impl Screen {
    fn erase(&mut self) {
        if std::mem::take(&mut self.has_live_line) {
            let _ = io::stderr().write_all(b"\r\x1b[K");
        }
    }
}

pub(super) fn can_show_live_line() -> bool {
    io::stderr().is_terminal() && platform::enable_escape_codes()
}

/// Replaces the live line. Wrapping is off meanwhile, so that it stays one line in a narrow window.
pub(super) fn show_live_line(text: &str) {
    let mut screen = lock(&SCREEN);
    if !(screen.is_mid_line && io::stdout().is_terminal()) {
        screen.has_live_line = true;
        let _ = io::stderr().write_all(format!("\r\x1b[?7l{text}\x1b[K\x1b[?7h").as_bytes());
    }
}

pub(super) fn erase_live_line() {
    lock(&SCREEN).erase();
}

/// Standard output, if it is redirected to a regular file.
static REDIRECTED: LazyLock<Option<Mutex<OutputFile>>> = LazyLock::new(|| {
    let file = platform::duplicate_stdout().ok()?;
    file.metadata().ok()?.is_file().then(|| Mutex::new(OutputFile::new(file)))
});

/// The file behind standard output, where the system tells it.
pub(super) fn stdout_name() -> String {
    platform::stdout_path().map_or("stdout".into(), |path| path.display().to_string())
}

/// Unbuffered standard output. If a write to a file fails, what was written before is taken back.
pub(super) struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut screen = lock(&SCREEN);
        screen.erase();
        screen.is_mid_line = bytes.last().map_or(screen.is_mid_line, |&last| last != b'\n');
        if let Some(file) = &*REDIRECTED {
            return lock(file).write(bytes);
        }
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
