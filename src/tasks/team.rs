//! Runs one task on several threads, each with an engine of its own, tuned differently.
//!
//! The threads share the program, an exchange of clauses, the bounds of an optimization and a pool of paths to
//! enumerate. The first that can end the task *claims* it: the others stop, and its verdict counts.

use std::sync::{Arc, Mutex, OnceLock};

use super::enumerate::Pool;
use super::exchange::Port;
use super::optimize::Bounds;
use super::{Approximation, Goal, Model, Observer, Options, Reasoning, Standing, TaskError, Verdict};
use crate::engine::{Mode, Stats};
use crate::program::Program;
use crate::support::{Interrupt, lock};

pub(super) struct Team {
    pub bounds: Arc<Mutex<Bounds>>,
    pub pool: Pool,
    interrupts: Vec<Interrupt>,
    winner: OnceLock<usize>,
}

/// One thread's place in the team.
pub(super) struct Seat<'a> {
    pub team: &'a Team,
    pub index: usize,
    pub port: Port,
}

impl Seat<'_> {
    /// False if another thread was first.
    pub fn claim(&self) -> bool {
        let Team { winner, interrupts, .. } = self.team;
        let winner = *winner.get_or_init(|| self.index);
        interrupts.iter().enumerate().filter(|&(index, _)| index != winner).for_each(|(_, other)| other.raise());
        winner == self.index
    }

    pub fn is_outrun(&self) -> bool {
        self.team.winner.get().is_some_and(|&winner| winner != self.index)
    }
}

/// Stops all threads when one leaves by an error or a panic.
struct Alarm<'a>(Option<&'a Team>);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.iter().flat_map(|team| &team.interrupts).for_each(Interrupt::raise);
    }
}

/// What keeps a task on one thread.
pub(super) fn obstacle(program: &Program, options: &Options) -> Option<&'static str> {
    match options.reasoning {
        _ if options.settings.trace.is_some() => Some("tracing"),
        Reasoning::Brave | Reasoning::Cautious => Some("the search for consequences"),
        Reasoning::SubsetMinimal => Some("the search for subset-minimal models"),
        Reasoning::Models => (options.goal == Goal::Rank && options.optimizes(program)).then_some("ranking"),
    }
}

/// Makes one `attempt` on each thread, and returns the winner's with the statistics of all.
pub(super) fn run<T: Send>(
    options: &Options,
    observer: &mut dyn Observer,
    attempt: impl Fn(&Options, &Seat, &mut dyn Observer) -> Result<(Verdict, T), TaskError> + Sync,
) -> Result<(Verdict, T), TaskError> {
    let interrupts = (0..options.threads).map(|_| options.settings.interrupt.child()).collect();
    let team = Team { bounds: Arc::default(), pool: Pool::default(), interrupts, winner: OnceLock::new() };
    let observer = Mutex::new(observer);
    let work = |index: usize, port| {
        let mut alarm = Alarm(Some(&team));
        let options = vary(options, index, team.interrupts[index].clone());
        let result = attempt(&options, &Seat { team: &team, index, port }, &mut Relay { observer: &observer, index });
        alarm.0.take_if(|_| result.is_ok());
        result
    };
    let results: Vec<_> = std::thread::scope(|scope| {
        let ports = Port::for_threads(options.threads).enumerate();
        let workers: Vec<_> = ports.map(|(index, port)| scope.spawn(move || work(index, port))).collect();
        workers
            .into_iter()
            .zip(0..)
            .map(|(worker, index)| worker.join().unwrap_or(Err(TaskError::Panicked(index))))
            .collect()
    });
    let mut results = results.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut stats = Stats::default();
    results.iter().for_each(|(verdict, _)| stats += verdict.stats);
    let winner = *team.winner.get().expect("a task ends with a claim");
    let (verdict, rest) = results.swap_remove(winner);
    Ok((Verdict { stats, threads: Some((options.threads, winner)), ..verdict }, rest))
}

/// The first two threads take one search mode each; the next two alternate as a single thread does, and so on.
fn vary(options: &Options, index: usize, interrupt: Interrupt) -> Options {
    let mut options = options.clone();
    let tuning = &mut options.settings.tuning;
    tuning.seed = tuning.seed.wrapping_add(1000 * index as u64);
    tuning.only_mode = [Some(Mode::Focused), Some(Mode::Stable), None, None][index % 4];
    options.settings.interrupt = interrupt;
    options
}

/// Lets the threads take turns at the observer. They all have the same warnings, so only the first is heard.
struct Relay<'a, 'b> {
    observer: &'a Mutex<&'b mut dyn Observer>,
    index: usize,
}

impl Observer for Relay<'_, '_> {
    fn model(&mut self, model: &Model, standing: Standing) {
        lock(self.observer).model(model, standing);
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
