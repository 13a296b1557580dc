//! A guard against tests that hang. It is far too generous to measure speed.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(300);

thread_local! {
    /// The test runner gives each test a thread. When that ends, this is dropped and the watchdog ends too.
    static WATCHDOG: Sender<()> = watch(std::thread::current().name().unwrap_or("a test").into());
}

/// Fails the whole run unless this thread ends, or calls this again, within five minutes.
pub fn restart() {
    WATCHDOG.with(|watchdog| watchdog.send(()).unwrap());
}

fn watch(test: String) -> Sender<()> {
    let (sender, signs_of_life) = mpsc::channel();
    std::thread::spawn(move || {
        if std::iter::repeat_with(|| signs_of_life.recv_timeout(PATIENCE)).find_map(Result::err)
            == Some(RecvTimeoutError::Timeout)
        {
            // A thread cannot be stopped from outside, and the runner would swallow `eprintln!`.
            writeln!(std::io::stderr(), "{test} hangs: it has made no progress for {PATIENCE:?}").unwrap();
            std::process::exit(101);
        }
    });
    sender
}
