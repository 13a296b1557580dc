//! Whose turn it is: that of a search in a thread of its own, or that of the caller, who has a model to look at.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::signals::SIGNAL_PERIOD;
use crate::support::lock;

/// A thread spins for this long before it sleeps. Waking it takes longer than most models do.
const SPIN_TIME: Duration = Duration::from_micros(50);

const SEARCHING: u8 = 0;
const AT_MODEL: u8 = 1;
const ENDED: u8 = 2;

#[pyclass(frozen, module = "dagasp._native")]
#[derive(Default)]
pub(super) struct Turn {
    phase: AtomicU8,
    /// How many threads sleep.
    sleepers: Mutex<usize>,
    changed: Condvar,
}

impl Turn {
    fn pass(&self, from: u8, to: u8) {
        if self.phase.compare_exchange(from, to, Ordering::SeqCst, Ordering::SeqCst).is_ok()
            && *lock(&self.sleepers) > 0
        {
            self.changed.notify_all();
        }
    }

    /// Returns whether the phase has ended in time.
    fn wait_out(&self, phase: u8, timeout: Duration) -> bool {
        let (start, lasts) = (Instant::now(), || self.phase.load(Ordering::SeqCst) == phase);
        while lasts() && start.elapsed() < SPIN_TIME.min(timeout) {
            std::thread::yield_now();
        }
        let mut sleepers = lock(&self.sleepers);
        *sleepers += 1;
        let woken = self.changed.wait_timeout_while(sleepers, timeout, |_| lasts());
        let (mut sleepers, result) = woken.unwrap_or_else(PoisonError::into_inner);
        *sleepers -= 1;
        !result.timed_out()
    }
}

#[pymethods]
impl Turn {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The search has a model, and waits until it is resumed.
    fn offer(&self, py: Python) {
        py.detach(|| {
            self.pass(SEARCHING, AT_MODEL);
            while !self.wait_out(AT_MODEL, Duration::from_secs(3600)) {}
        });
    }

    fn end(&self, py: Python) {
        py.detach(|| self.pass(SEARCHING, ENDED));
    }

    fn resume(&self) {
        self.pass(AT_MODEL, SEARCHING);
    }

    /// Waits for a model or the end, for so many seconds at most. Signal handlers run meanwhile.
    fn wait(&self, py: Python, resumes: bool, seconds: Option<f64>) -> PyResult<bool> {
        let timeout = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).unwrap_or(Duration::MAX);
        let (start, mut resumes) = (Instant::now(), resumes);
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            let is_ready = py.detach(|| {
                if std::mem::take(&mut resumes) {
                    self.resume();
                }
                self.wait_out(SEARCHING, left.min(SIGNAL_PERIOD))
            });
            if is_ready || left <= SIGNAL_PERIOD {
                return Ok(is_ready);
            }
            py.check_signals()?;
        }
    }

    #[getter]
    fn has_ended(&self) -> bool {
        self.phase.load(Ordering::SeqCst) == ENDED
    }
}
