use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops a run from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Interrupt>>,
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
        Self { flag: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    /// Takes back [`raise`](Self::raise), but not that of a parent.
    pub(crate) fn lower(&self) {
        self.flag.store(false, Ordering::Relaxed);
    }
}
