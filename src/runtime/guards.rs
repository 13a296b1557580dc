//! Guards: literals that put a constraint in force while they are assumed.
//!
//! A clause holds a guard only negated, so nothing follows from its being false. That is why a retired guard can be
//! used again, and any number of them takes bounded memory. The one exception is [`Guards::nest`].

use crate::engine::{Engine, Lit};

/// A guard that is in use. Retiring consumes it, and the end of the task retires those that are left.
pub(crate) struct Guard(Lit);

impl Guard {
    pub fn lit(&self) -> Lit {
        self.0
    }
}

#[derive(Default)]
pub(super) struct Guards {
    /// The guards in use, oldest first, each with the guard that it implies.
    active: Vec<(Lit, Option<Lit>)>,
    /// Retired guards that clauses may still mention, and those that none does.
    retired: Vec<Lit>,
    spare: Vec<Lit>,
}

impl Guards {
    pub fn take(&mut self, engine: &mut Engine, may_reuse: bool) -> Guard {
        if may_reuse && self.spare.is_empty() && self.retired.len() >= engine.tuning().steps.guard_batch {
            engine.remove_satisfied();
            self.spare = std::mem::take(&mut self.retired);
        }
        let spare = self.spare.pop_if(|_| may_reuse).inspect(|&guard| engine.reuse_guard(guard));
        let guard = spare.unwrap_or_else(|| engine.add_var().positive());
        self.active.push((guard, None));
        Guard(guard)
    }

    /// Makes `inner` imply the older `outer`. Every clause that holds `outer` unnegated then holds `inner` negated, so
    /// `inner` has to be retired first.
    pub fn nest(&mut self, engine: &mut Engine, inner: &Guard, outer: &Guard) {
        engine.add_clause(&[!inner.0, outer.0]);
        self.active.iter_mut().filter(|entry| entry.0 == inner.0).for_each(|entry| entry.1 = Some(outer.0));
    }

    /// Makes the guard false for good. It must no longer be assumed.
    pub fn retire(&mut self, engine: &mut Engine, Guard(guard): Guard) {
        assert!(self.active.iter().all(|entry| entry.1 != Some(guard)), "an inner guard is retired first");
        engine.add_clause(&[!guard]);
        self.active.retain(|entry| entry.0 != guard);
        self.retired.push(guard);
    }

    pub fn retire_all(&mut self, engine: &mut Engine) {
        while let Some(&(guard, _)) = self.active.last() {
            self.retire(engine, Guard(guard));
        }
    }
}
