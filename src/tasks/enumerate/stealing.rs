//! Enumeration on several threads.
//!
//! They race for the first model, which settles most tasks. Its finder then owns the whole search space, and gives a
//! part away whenever a thread is idle. At all times, the paths of the busy threads and of the queue partition what is
//! left, so no model is lost or repeated.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{CheapestLast, Enumerator};
use crate::engine::{Lit, Outcome, Var};
use crate::parallel::Worker;
use crate::runtime::{Driver, Publisher, StoredModel, TaskError};
use crate::support::lock;

/// The time between an idle thread's looks at the interrupt. A longer one means fewer wake-ups and a later stop.
const POLL_PERIOD: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(in crate::tasks) struct WorkQueue {
    state: Mutex<QueueState>,
    changed: Condvar,
    has_owner: AtomicBool,
    /// The idle threads that no path is waiting for. It changes only under the lock.
    demand: AtomicUsize,
}

#[derive(Default)]
struct QueueState {
    paths: Vec<Vec<Lit>>,
    /// Parts of the search space that were given away, and parts that are done; the first part was never given.
    given: u64,
    done: u64,
    reported: u64,
    cheapest_last: CheapestLast,
}

/// Returns whether all models were reported, if this thread ends the task. The projection must be frozen.
pub(in crate::tasks) fn enumerate_together(
    driver: &mut Driver,
    publisher: &mut Publisher,
    projection: Option<&[Lit]>,
    (worker, queue): (&Worker, &WorkQueue),
) -> Result<bool, TaskError> {
    // A path may hold any variable so far. Later ones, such as partial sums, differ between threads and stay off it.
    let shared = (projection.is_none() && publisher.remaining > 1)
        .then(|| Vec::from_iter(driver.engine().trail().vars().map(Var::positive)));
    shared.iter().flatten().for_each(|&lit| driver.engine().freeze(lit));
    driver.connect(Some(worker.port.clone()));
    driver.enter(&[]);
    let enumerator = Enumerator::new(driver, projection.or(shared.as_deref()));
    let only_counts = publisher.objective.is_empty() && publisher.observer.only_counts();
    let room = publisher.remaining;
    let mut thread = Thread {
        driver,
        publisher,
        worker,
        queue,
        enumerator,
        only_counts,
        owns_path: false,
        found: 0,
        batch: Vec::new(),
        room,
    };
    loop {
        if let Some(is_exhausted) = thread.step()? {
            return Ok(is_exhausted);
        }
    }
}

struct Thread<'a, 'b> {
    driver: &'a mut Driver,
    publisher: &'a mut Publisher<'b>,
    worker: &'a Worker<'a>,
    queue: &'a WorkQueue,
    enumerator: Enumerator,
    only_counts: bool,
    /// This is false during the race for the first model.
    owns_path: bool,
    /// The models not reported yet, and how many were still wanted at the last report.
    found: u64,
    batch: Vec<StoredModel>,
    room: u64,
}

/// `Some` ends the thread's work, and tells whether the search space is exhausted.
type Ending = Option<bool>;

impl<'a> Thread<'a, '_> {
    /// Goes on to the next model, the end of a slice or the end of the path.
    fn step(&mut self) -> Result<Ending, TaskError> {
        let queue = self.queue;
        let outcome = self.enumerator.next_in_slice(self.driver);
        if !self.owns_path {
            if queue.has_owner.fetch_or(outcome != Outcome::Paused, Ordering::Relaxed) {
                return Ok(self.wait_for_path(lock(&queue.state)));
            }
            self.owns_path = outcome != Outcome::Paused;
        }
        if outcome == Outcome::Model {
            self.publisher.inspect(&mut self.driver.problem)?;
            self.found += 1;
            self.batch.extend((!self.only_counts).then(|| self.publisher.keep(&mut self.driver.problem)));
            if self.found < self.room
                && (self.only_counts || !self.publisher.options.reports_at_once)
                && self.batch.len() < self.driver.tuning().threads.batch
                && queue.demand.load(Ordering::Relaxed) == 0
            {
                return Ok(None);
            }
        }

        let mut state = lock(&queue.state);
        if self.worker.has_lost() {
            return Ok(Some(false));
        }
        self.report(&mut state);
        if self.room == 0 || self.driver.is_stopped() && outcome == Outcome::Paused {
            let is_last = outcome == Outcome::Model && self.enumerator.is_at_last_model(self.driver.engine());
            let is_exhausted = is_last && state.given == 0;
            return Ok(self.end(&mut state, is_exhausted));
        }
        if outcome == Outcome::Refuted {
            state.done += 1;
            return Ok(if state.done > state.given { self.end(&mut state, true) } else { self.wait_for_path(state) });
        }
        if self.owns_path
            && queue.demand.load(Ordering::Relaxed) > 0
            && let Some(path) = self.enumerator.split_off(self.driver.engine())
        {
            queue.demand.fetch_sub(1, Ordering::Relaxed);
            state.given += 1;
            state.paths.push(path);
            queue.changed.notify_one();
        }
        Ok(None)
    }

    fn report(&mut self, state: &mut QueueState) {
        let count = std::mem::take(&mut self.found).min(self.publisher.remaining - state.reported);
        state.reported += count;
        self.room = self.publisher.remaining - state.reported;
        if self.only_counts && count > 0 {
            self.publisher.observer.count(count);
        }
        for model in self.batch.drain(..).take(count as usize) {
            state.cheapest_last.report(self.publisher, &self.driver.problem.mapping, model);
        }
    }

    fn wait_for_path(&mut self, mut state: MutexGuard<'a, QueueState>) -> Ending {
        let queue = self.queue;
        queue.demand.fetch_add(1, Ordering::Relaxed);
        loop {
            if self.driver.is_stopped() {
                return self.end(&mut state, false);
            }
            if let Some(path) = state.paths.pop() {
                drop(state);
                self.enumerator.restart_on(self.driver.engine(), &path);
                self.owns_path = true;
                return None;
            }
            state = queue.changed.wait_timeout(state, POLL_PERIOD).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn end(&mut self, state: &mut QueueState, is_exhausted: bool) -> Ending {
        let is_winner = self.worker.claim();
        if is_winner {
            self.publisher.has_model = state.reported > 0;
            state.cheapest_last.close(self.publisher, &self.driver.problem.mapping, is_exhausted);
            self.driver.connect(None);
            self.queue.changed.notify_all();
        }
        Some(is_winner && is_exhausted)
    }
}
