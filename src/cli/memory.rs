//! Ends a run in good order when the system refuses memory, as under `ulimit -v`.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

use super::exit;

/// The memory that is set aside to print a report. It is never touched, so it takes address space only.
const RESERVE_BYTES: usize = 2 << 20;

static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static END_REPORT: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// `end_report` ends the process, or returns if the report is out of reach.
pub(super) fn on_exhaustion(end_report: impl Fn() + Send + Sync + 'static) {
    let reserve = Vec::with_capacity(RESERVE_BYTES);
    *crate::support::lock(&RESERVE) = reserve;
    let _ = END_REPORT.set(Box::new(end_report));
}

/// May be called from within the allocator.
#[cold]
pub(super) fn exhausted() -> ! {
    thread_local!(static IS_ENDING: Cell<bool> = const { Cell::new(false) });
    if !IS_ENDING.replace(true) {
        if let Ok(mut reserve) = RESERVE.try_lock() {
            *reserve = Vec::new();
        }
        if let Some(end_report) = END_REPORT.get() {
            end_report();
        }
    }
    exit::fail(exit::OUT_OF_MEMORY, "the memory limit is reached")
}
