//! The signals that end a run. One that was ignored at the start stays ignored, as `nohup` expects.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::signal::*;

#[cfg(unix)]
const SIGNALS: &[c_int] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM];
#[cfg(not(unix))]
const SIGNALS: &[c_int] = &[SIGINT, SIGTERM];

/// Only Linux tells without `unsafe` which signals are ignored.
fn not_ignored(signals: &[c_int]) -> impl Iterator<Item = c_int> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    signals.iter().copied().filter(move |signal| mask.unwrap_or(0) >> (signal - 1) & 1 == 0)
}

/// Makes a write past `ulimit -f` fail with an error, where SIGXFSZ would end the process.
///
/// The signal is caught and not ignored, since children inherit only the latter.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    flag_on(not_ignored(&[SIGXFSZ]));
}

/// Lets this process and its children wait for theirs. While SIGCHLD is ignored, the system discards exit statuses.
pub(super) fn keep_exit_statuses() {
    #[cfg(unix)]
    flag_on([SIGCHLD]);
}

/// Returns the flag that a signal sets.
pub(super) fn catch() -> Arc<AtomicBool> {
    flag_on(not_ignored(SIGNALS))
}

fn flag_on(signals: impl IntoIterator<Item = c_int>) -> Arc<AtomicBool> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in signals {
        if let Err(error) = signal_hook::flag::register(signal, signalled.clone()) {
            log::warn!("cannot catch signal {signal}: {error}");
        }
    }
    signalled
}

/// For a command without a report: a signal still ends the process, but its children first.
pub(super) fn stop_children_on_signal() {
    #[cfg(unix)]
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(not_ignored(SIGNALS)) {
        let wait = move || signals.forever().next().map(super::exit::by_signal);
        if std::thread::Builder::new().spawn(wait).is_err() {
            super::memory::exhausted();
        }
    }
}
