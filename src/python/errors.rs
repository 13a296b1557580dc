//! How errors, panics and signals leave a search.

use std::any::Any;
use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pyo3::create_exception;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::support::{Interrupt, lock};

/// The time between two runs of Python's signal handlers. Each has to wait for the interpreter.
pub(super) const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

create_exception!(
    dagasp,
    SolverError,
    PyRuntimeError,
    "The solver has refused the program or has failed. Its `Control` cannot solve any more."
);

pub(super) fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    format!("the solver has panicked, which is a bug in dagasp: {}", text.unwrap_or("no message"))
}

/// The first exception of a call's callbacks. It stops the search.
pub(super) struct FirstError {
    error: Mutex<Option<PyErr>>,
    interrupt: Interrupt,
}

impl FirstError {
    pub fn new(interrupt: Interrupt) -> Arc<Self> {
        Arc::new(Self { error: Mutex::default(), interrupt })
    }

    pub fn call<T>(&self, callback: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        let error = match Python::attach(callback) {
            Ok(result) => return Some(result),
            Err(error) => error,
        };
        lock(&self.error).get_or_insert(error);
        self.interrupt.raise();
        None
    }

    pub fn has_occurred(&self) -> bool {
        self.interrupt.is_raised() && lock(&self.error).is_some()
    }

    pub fn take(&self) -> PyResult<()> {
        lock(&self.error).take().map_or(Ok(()), Err)
    }
}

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
