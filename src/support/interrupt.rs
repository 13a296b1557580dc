use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops a run from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Interrupt>>,
    /// Asks a source that cannot raise the flag by itself, such as Python's signal handlers.
    source: Option<fn() -> bool>,
}

impl Interrupt {
    /// Asks every search that holds a clone to stop soon.
    pub fn raise(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether [`raise`](Self::raise) was called.
    #[inline]
    pub fn is_raised(&self) -> bool {
        std::iter::successors(Some(self), |link| link.parent.as_deref()).any(|link| link.flag.load(Ordering::Relaxed))
    }

    /// An interrupt that is raised with this one, and can also be raised alone.
    pub(crate) fn child(&self) -> Self {
        Self { flag: Arc::default(), parent: Some(Arc::new(self.clone())), source: self.source }
    }

    /// Makes [`poll`](Self::poll) raise the interrupt if `source` returns true.
    #[cfg(feature = "python")]
    pub(crate) fn polling(self, source: fn() -> bool) -> Self {
        Self { source: Some(source), ..self }
    }

    /// A search calls this every few milliseconds.
    pub(crate) fn poll(&self) {
        if self.source.is_some_and(|source| source()) {
            self.raise();
        }
    }

    /// Takes back [`raise`](Self::raise), but not that of a parent.
    pub(crate) fn lower(&self) {
        self.flag.store(false, Ordering::Relaxed);
    }
}
