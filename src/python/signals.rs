//! Runs Python's signal handlers during a search, so that Ctrl-C ends it.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::errors::FirstError;

/// The time between two runs of Python's signal handlers. Each has to wait for the interpreter.
pub(super) const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

thread_local! {
    /// While a search on this thread runs the signal handlers: when that is next due, and where an exception goes.
    static HANDLING: RefCell<Option<(Instant, Arc<FirstError>)>> = const { RefCell::new(None) };
}

/// Lets [`poll_signals`] act on this thread during `search`, if there is a place for exceptions.
pub(super) fn handling_signals<T>(errors: Option<Arc<FirstError>>, search: impl FnOnce() -> T) -> T {
    // A callback may run the search of another control.
    let outer = HANDLING.replace(errors.map(|errors| (Instant::now() + SIGNAL_PERIOD, errors)));
    let result = search();
    HANDLING.set(outer);
    result
}

/// Runs the signal handlers if that is due. Returns whether one has raised an exception, as that for Ctrl-C does.
pub(super) fn poll_signals() -> bool {
    let errors = HANDLING.with_borrow_mut(|handling| {
        let (due, errors) = handling.as_mut().filter(|handling| Instant::now() >= handling.0)?;
        *due = Instant::now() + SIGNAL_PERIOD;
        Some(errors.clone())
    });
    errors.is_some_and(|errors| errors.call(|py| py.check_signals()).is_none())
}
