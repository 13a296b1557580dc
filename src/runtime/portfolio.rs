//! Gives each thread differently tuned options, and all of them one observer.

use std::sync::Mutex;

use super::{Approximation, Model, ModelKind, Observer, Options, TaskError, Verdict};
use crate::engine::Stats;
use crate::parallel::{Worker, race};
use crate::support::{Interrupt, lock};

/// Makes one `attempt` on each thread, and returns the winner's with the statistics of all.
pub(crate) fn run_portfolio<T: Send>(
    options: &Options,
    observer: &mut dyn Observer,
    attempt: impl Fn(&Options, &Worker, &mut dyn Observer) -> Result<(Verdict, T), TaskError> + Sync,
) -> Result<(Verdict, T), TaskError> {
    let observer = Mutex::new(observer);
    let (mut results, winner) = race(options.threads, &options.settings.interrupt, |worker| {
        let options = vary(options, worker.index, worker.interrupt());
        attempt(&options, worker, &mut Relay { observer: &observer, index: worker.index })
    })?;
    let mut stats = Stats::default();
    results.iter().for_each(|(verdict, _)| stats += verdict.stats);
    let (verdict, rest) = results.swap_remove(winner);
    Ok((Verdict { stats, threads: Some((options.threads, winner)), ..verdict }, rest))
}

/// Each thread gets its own seed, and its own choice of policies.
fn vary(options: &Options, index: usize, interrupt: Interrupt) -> Options {
    let mut options = options.clone();
    let tuning = &mut options.settings.tuning;
    tuning.seed = tuning.seed.wrapping_add(1000 * index as u64);
    tuning.thread = Some(index);
    options.settings.interrupt = interrupt;
    options
}

/// Lets the threads take turns at the observer. They all have the same warnings, so only the first thread warns.
struct Relay<'a, 'b> {
    observer: &'a Mutex<&'b mut dyn Observer>,
    index: usize,
}

impl Observer for Relay<'_, '_> {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        let mut observer = lock(self.observer);
        observer.note_thread(self.index);
        observer.model(model, kind);
    }

    fn only_counts(&self) -> bool {
        lock(self.observer).only_counts()
    }

    fn count(&mut self, models: u64) {
        lock(self.observer).count(models);
    }

    fn consequences(&mut self, approximation: &Approximation) {
        lock(self.observer).consequences(approximation);
    }

    fn optimum(&mut self, costs: &[i64]) {
        lock(self.observer).optimum(costs);
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        lock(self.observer).lower_bound(costs);
    }

    fn warn(&mut self, message: &str) {
        if self.index == 0 {
            lock(self.observer).warn(message);
        }
    }
}
