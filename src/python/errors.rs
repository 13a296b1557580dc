//! How errors and panics leave a search.

use std::any::Any;
use std::sync::{Arc, Mutex};

use pyo3::create_exception;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::support::{Interrupt, lock};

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
