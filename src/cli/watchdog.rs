//! The thread that flushes output, shows progress, and watches for signals and the limits on time and memory.
//!
//! It first asks the search to stop. If the main thread is somewhere that cannot listen, such as waiting for input,
//! the watchdog ends the report itself. So a limit takes effect in every phase.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::report::{Halt, Reporter};
use super::{exit, memory, platform, terminal};
use crate::runtime::{Approximation, Model, ModelKind, Observer, Options};
use crate::support::lock;

/// The time between two rounds of the watchdog. A longer one means fewer wake-ups, and later output and stops.
const PERIOD: Duration = Duration::from_millis(20);
/// How long the main thread gets to stop by itself. A longer time completes more statistics, and delays the exit.
const GRACE: Duration = Duration::from_millis(300);
/// The time before the live line first shows. A longer one spares more short runs its flicker.
const FIRST_PROGRESS: Duration = Duration::from_secs(1);
/// The time between two updates of the live line. A longer one makes the line easier to read, and less current.
const PROGRESS_PERIOD: Duration = Duration::from_millis(200);

/// What the watchdog is asked to do. A limit of 0 is none.
pub(super) struct Duties {
    /// The limits are in seconds and in megabytes.
    pub time_limit: Option<u32>,
    pub memory_limit: Option<u32>,
    pub may_show_progress: bool,
}

impl Duties {
    pub fn reached_limit(&self, started: Instant) -> Option<Halt> {
        let [seconds, megabytes] = [self.time_limit, self.memory_limit].map(|limit| limit.filter(|&limit| limit > 0));
        if seconds.is_some_and(|limit| started.elapsed() >= Duration::from_secs(limit.into())) {
            return Some(Halt::TimeLimit);
        }
        let used = || memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        megabytes.is_some_and(|limit| used() > u64::from(limit) << 20).then_some(Halt::MemoryLimit)
    }
}

/// The reporter, shared with the watchdog.
#[derive(Clone)]
pub(super) struct Watched {
    reporter: Arc<Mutex<Reporter>>,
    signalled: Arc<AtomicBool>,
}

impl Watched {
    pub fn start(reporter: Reporter, duties: Duties, options: &Options) -> Self {
        let (interrupt, conflicts) = (options.settings.interrupt.clone(), options.conflicts.clone());
        let (started, shows_progress) = (Instant::now(), terminal::can_show_live_line() && duties.may_show_progress);
        let watched = Self { reporter: Arc::new(Mutex::new(reporter)), signalled: platform::catch_signals() };
        let (signalled, shared) = (watched.signalled.clone(), watched.clone());
        memory::on_exhaustion(move || shared.finish_without_memory());
        let reason_to_halt =
            move || if signalled.load(Ordering::Relaxed) { Some(Halt::Signal) } else { duties.reached_limit(started) };
        let shared = watched.clone();
        let watch = move || {
            let mut progress_at = FIRST_PROGRESS;
            let halt = loop {
                std::thread::sleep(PERIOD);
                if let Some(halt) = reason_to_halt() {
                    break halt;
                }
                // A busy reporter is printing, and fills its buffer soon enough.
                if let Ok(mut reporter) = shared.reporter.try_lock() {
                    reporter.flush();
                }
                if shows_progress && started.elapsed() >= progress_at {
                    progress_at = started.elapsed() + PROGRESS_PERIOD;
                    let mut reporter = shared.lock();
                    reporter.flush();
                    let (seconds, conflicts) = (started.elapsed().as_secs_f64(), conflicts.load(Ordering::Relaxed));
                    terminal::show_live_line(&format!("{seconds:.1}s  conflicts {conflicts}  {}", reporter.progress()));
                }
            };
            shared.lock().halt = Some(halt);
            interrupt.raise();
            std::thread::sleep(if halt == Halt::MemoryLimit { PERIOD } else { GRACE });
            shared.lock().finish(Some(halt))
        };
        if std::thread::Builder::new().spawn(watch).is_err() {
            memory::exhausted();
        }
        watched
    }

    /// Ends the report and the process. Ctrl-C reaches the grounder too, whose death is then no fault.
    pub fn finish(&self, result: Result<(), String>) -> ! {
        let halt = result.err().map(|error| match self.signalled.load(Ordering::Relaxed) {
            true => Halt::Signal,
            false => {
                exit::error(error);
                Halt::Error
            }
        });
        self.lock().finish(halt)
    }

    /// Returns if the reporter stays busy, as it does when this very thread is printing.
    fn finish_without_memory(&self) {
        let end = Instant::now() + GRACE;
        while Instant::now() < end {
            if let Ok(mut reporter) = self.reporter.try_lock() {
                reporter.finish(Some(Halt::MemoryLimit));
            }
            std::thread::yield_now();
        }
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Reporter> {
        lock(&self.reporter)
    }
}

impl Observer for Watched {
    fn model(&mut self, model: &Model, kind: ModelKind) {
        self.lock().model(model, kind);
    }

    fn only_counts(&self) -> bool {
        self.lock().only_counts()
    }

    fn count(&mut self, models: u64) {
        self.lock().count(models);
    }

    fn consequences(&mut self, approximation: &Approximation) {
        self.lock().consequences(approximation);
    }

    fn optimum(&mut self, costs: &[i64]) {
        self.lock().optimum(costs);
    }

    fn lower_bound(&mut self, costs: &[i64]) {
        self.lock().lower_bound(costs);
    }

    fn warn(&mut self, message: &str) {
        self.lock().warn(message);
    }
}
