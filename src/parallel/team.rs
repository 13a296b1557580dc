//! Starts the threads and decides the race: the first that can end the task *claims* it, and the others stop.

use std::any::Any;
use std::sync::{Mutex, OnceLock};

use super::Port;
use crate::support::Interrupt;

struct Team {
    interrupts: Vec<Interrupt>,
    winner: OnceLock<usize>,
}

/// One thread's view of the team.
pub(crate) struct Worker<'a> {
    team: &'a Team,
    pub index: usize,
    pub port: Port,
}

impl Worker<'_> {
    /// The thread's interrupt. It is raised with the caller's, and when another thread wins or fails.
    pub fn interrupt(&self) -> Interrupt {
        self.team.interrupts[self.index].clone()
    }

    /// Claims the task and stops the other threads. Returns false if another thread was first.
    pub fn claim(&self) -> bool {
        let Team { winner, interrupts } = self.team;
        let winner = *winner.get_or_init(|| self.index);
        interrupts.iter().enumerate().filter(|&(index, _)| index != winner).for_each(|(_, other)| other.raise());
        winner == self.index
    }

    pub fn has_lost(&self) -> bool {
        self.team.winner.get().is_some_and(|&winner| winner != self.index)
    }
}

/// Each variant holds the index of the thread.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ThreadError {
    #[error("thread {0} has panicked, which is a bug in dagasp")]
    Panicked(usize, Mutex<Box<dyn Any + Send>>),
    #[error("the system has no resources for thread {0}")]
    NotStarted(usize),
}

/// Stops all threads when one leaves by an error or a panic.
struct StopOnFailure<'a>(Option<&'a Team>);

impl Drop for StopOnFailure<'_> {
    fn drop(&mut self) {
        self.0.iter().flat_map(|team| &team.interrupts).for_each(Interrupt::raise);
    }
}

/// Runs `work` on each thread. Returns all results and the index of the thread that claimed the task.
pub(crate) fn race<T: Send, E: Send + From<ThreadError>>(
    threads: usize,
    interrupt: &Interrupt,
    work: impl Fn(&Worker) -> Result<T, E> + Sync,
) -> Result<(Vec<T>, usize), E> {
    let team = Team { interrupts: (0..threads).map(|_| interrupt.child()).collect(), winner: OnceLock::new() };
    let guarded = |index: usize, port| {
        let mut guard = StopOnFailure(Some(&team));
        let result = work(&Worker { team: &team, index, port });
        guard.0.take_if(|_| result.is_ok());
        result
    };
    let results: Vec<_> = std::thread::scope(|scope| {
        let ports = Port::for_threads(threads).enumerate();
        let start = |(index, port)| {
            let handle = std::thread::Builder::new().spawn_scoped(scope, move || guarded(index, port));
            handle.inspect_err(|_| drop(StopOnFailure(Some(&team)))).map_err(|_| ThreadError::NotStarted(index))
        };
        let handles: Vec<_> = ports.map(start).collect();
        (0..)
            .zip(handles)
            .map(|(index, handle)| handle?.join().map_err(|payload| ThreadError::Panicked(index, payload.into()))?)
            .collect()
    });
    let results = results.into_iter().collect::<Result<_, _>>()?;
    Ok((results, *team.winner.get().expect("a task ends with a claim")))
}
