//! Lends the engine to Python objects, which may outlive the callback that they were made for.

#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::sync::Mutex;

use crate::engine::Context;
use crate::support::lock;

struct Pointer(NonNull<Context<'static>>);

// SAFETY: it stands for a unique reference to a context, which may be sent.
unsafe impl Send for Pointer where Context<'static>: Send {}

#[derive(Default)]
pub(super) struct Loan(Mutex<Option<Pointer>>);

/// Ends a loan, also in a panic. It waits for a borrower that is still at work.
struct Recall<'a>(&'a Loan);

impl Drop for Recall<'_> {
    fn drop(&mut self) {
        *lock(&self.0.0) = None;
    }
}

impl Loan {
    /// Lets [`with`](Self::with) reach the context while `callback` runs.
    pub fn during<T>(&self, context: &mut Context, callback: impl FnOnce() -> T) -> T {
        let _recall = Recall(self);
        *lock(&self.0) = Some(Pointer(NonNull::from(context).cast()));
        callback()
    }

    /// `None` outside a callback.
    pub fn with<T>(&self, work: impl FnOnce(&mut Context) -> T) -> Option<T> {
        // SAFETY: the lender's reference is unused until the recall, and the lock admits one borrower at a time. `work`
        // has to accept any lifetime, so it can keep nothing.
        lock(&self.0).as_mut().map(|pointer| work(unsafe { pointer.0.as_mut() }))
    }
}
