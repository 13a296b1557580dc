//! Clauses that an observer adds while a task runs. They last for that task.

use std::sync::{Arc, Mutex};

use crate::engine::{Engine, Lit};
use crate::support::{Lists, lock};

/// Clones share the clauses.
#[derive(Clone, Default)]
pub(crate) struct Inbox(Arc<Mutex<Lists<usize, Lit>>>);

impl Inbox {
    /// Adds a clause. Its literals must be those of atoms.
    pub fn post(&self, clause: impl IntoIterator<Item = Lit>) {
        lock(&self.0).push(clause);
    }
}

/// One engine's place in an inbox.
pub(super) struct InboxReader {
    pub inbox: Inbox,
    pub guard: Lit,
    pub taken: usize,
}

impl InboxReader {
    pub fn deliver(&mut self, engine: &mut Engine) {
        let clauses = lock(&self.inbox.0);
        for index in std::mem::replace(&mut self.taken, clauses.len())..clauses.len() {
            engine.add_clause(&[&clauses[index], &[!self.guard]].concat());
        }
    }
}
