//! Units and short clauses, passed between the engines of several threads.
//!
//! All threads compile the same program into the same variables, and what an engine learns does not depend on its
//! assumptions. So a clause over those variables holds in each of them.

use std::sync::{Arc, Mutex};

use crate::engine::{Engine, Lit};
use crate::support::{Lists, lock};

type Clauses = Lists<usize, Lit>;

/// One thread's end of the exchange.
#[derive(Clone)]
pub(crate) struct Port {
    inboxes: Arc<[Mutex<Clauses>]>,
    index: usize,
    pub shared_vars: usize,
    /// How much of the root has been sent.
    sent_units: usize,
    /// The conflict count at which it next takes in clauses. It waits in between, since each import costs a restart.
    receives_at: u64,
}

impl Port {
    pub fn for_threads(threads: usize) -> impl Iterator<Item = Self> {
        let inboxes: Arc<[_]> = (0..threads).map(|_| Mutex::default()).collect();
        (0..threads).map(move |index| Self {
            inboxes: inboxes.clone(),
            index,
            shared_vars: 0,
            sent_units: 0,
            receives_at: 0,
        })
    }

    pub fn trade(&mut self, engine: &mut Engine) {
        let (learnt, tuning) = (engine.collect_lemmas(true), engine.tuning().threads);
        let root = &engine.trail().lits()[..engine.trail().end_of(0)];
        let units = root[std::mem::replace(&mut self.sent_units, root.len())..].chunks(1);
        let is_shared = |clause: &&[Lit]| clause.iter().all(|lit| usize::from(lit.var()) < self.shared_vars);
        for (_, inbox) in self.inboxes.iter().enumerate().filter(|&(index, _)| index != self.index) {
            let mut inbox = lock(inbox);
            for clause in units.clone().chain(learnt.iter()).filter(is_shared) {
                if inbox.items().len() < tuning.inbox_size {
                    inbox.push(clause.iter().copied());
                }
            }
        }
        let conflicts = engine.stats().conflicts;
        if conflicts >= self.receives_at {
            self.receives_at = conflicts + (conflicts / 4).min(tuning.longest_wait);
            let received = std::mem::take(&mut *lock(&self.inboxes[self.index]));
            engine.stats_mut().received_clauses += received.len() as u64;
            received
                .iter()
                .for_each(|clause| engine.lemmas().add(clause, (clause.len() as u32 - 1).min(tuning.received_glue)));
        }
    }
}
