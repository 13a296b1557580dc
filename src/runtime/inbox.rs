//! Clauses that an observer adds while a task runs. They last for that task.

use std::sync::{Arc, Mutex};

use crate::compile::Problem;
use crate::engine::Lit;
use crate::program::Literal;
use crate::support::{Lists, lock};

/// Clones share the clauses.
#[derive(Clone, Default)]
pub(crate) struct Inbox(Arc<Mutex<Lists<usize, Literal>>>);

impl Inbox {
    #[cfg(feature = "python")]
    pub fn post(&self, clause: impl IntoIterator<Item = Literal>) {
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
    pub fn deliver(&mut self, Problem { engine, mapping, .. }: &mut Problem) {
        let clauses = lock(&self.inbox.0);
        for index in std::mem::replace(&mut self.taken, clauses.len())..clauses.len() {
            let lits = clauses[index].iter().map(|&literal| mapping.lit(literal));
            engine.add_clause(&Vec::from_iter(lits.chain([!self.guard])));
        }
    }
}
