//! Containers and small tools that every layer may use. Nothing here knows of rules or clauses.

mod backoff;
mod components;
mod decimal;
mod index;
mod interrupt;
mod lines;
mod lists;
mod paths;
mod prefetch;

pub(crate) use backoff::Backoff;
pub(crate) use components::{strong_components, weak_components};
pub(crate) use decimal::{DecimalError, parse_decimal};
pub(crate) use index::{IndexSlice, IndexVec, filled, index_type, narrow};
pub use interrupt::Interrupt;
pub(crate) use lines::Lines;
pub(crate) use lists::Lists;
pub(crate) use paths::{UNREACHED, chain_ends, raise_along_arcs, topological_ranks};
pub(crate) use prefetch::prefetch;

/// Locks a mutex even if a thread has panicked while holding it: the others still have to wind down.
#[inline]
pub(crate) fn lock<T: ?Sized>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
